// bare.mjs MODULE: runs a checker built for wasm32-unknown-unknown, and answers its system calls.
import { readFileSync } from "node:fs";

// As in src/system.rs and src/marks.rs.
const [WRITE, CLOSE, EXIT] = [64, 57, 93];
const [BEGIN, END] = [0x7ace0001, 0x7ace0002];

const output = [];

function answer(number, a, b, c) {
    // `instrument.py` adds the last two.
    const { memory, branches, digest } = instance.exports;
    if (number === WRITE) output.push(Buffer.from(memory.buffer, b, c).toString());
    if (number === CLOSE && a === BEGIN) branches.value = digest.value = 0n;
    if (number === CLOSE && a === END) output.push(`\t${branches.value}\t${digest.value.toString(16)}\n`);
    if (number === EXIT) throw { status: a };
}

const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]), { host: { answer } });
try {
    instance.exports._start();
} catch (thrown) {
    if (thrown instanceof Error) throw thrown;
    process.exitCode = thrown.status;
} finally {
    process.stdout.write(output.join(""));
}
