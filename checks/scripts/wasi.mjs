// wasi.mjs MODULE ARG...: runs a program built for wasm32-wasip1. It can open the folders that the
// arguments name by their absolute paths.
import { readFileSync } from "node:fs";
import { WASI } from "node:wasi";

const args = process.argv.slice(2);
const preopens = Object.fromEntries(args.slice(1).filter((it) => it.startsWith("/")).map((it) => [it, it]));
const wasi = new WASI({ version: "preview1", args, preopens, returnOnExit: true });

// Rust's library names functions that Debian's libc lacks. The tool can do without `realpath`, and calls no other.
const absent = (name) => () => {
    if (name !== "realpath") throw new Error(`wasi-libc has no ${name}`);
};
const imports = { wasi_snapshot_preview1: wasi.wasiImport, env: new Proxy({}, { get: (_, name) => absent(name) }) };
const { instance } = await WebAssembly.instantiate(readFileSync(args[0]), imports);
process.exitCode = wasi.start(instance);
