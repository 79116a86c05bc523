// node race.mjs OURS.wasm PEER.wasm: checks that their handshakes agree, then prints each one's time in µs.
import assert from "node:assert";
import { readFileSync } from "node:fs";

const TRANSCRIPT_BYTES = 1184 + 1088 + 2 * 32;
const [WARM_UP_TURNS, TURNS, HANDSHAKES_A_TURN] = [200, 1000, 4];

/** @typedef {{ handshake: (number: number) => number, memory: WebAssembly.Memory }} Program */

/** @type {(path: string) => Program} */
const load = (path) => new WebAssembly.Instance(new WebAssembly.Module(readFileSync(path))).exports;

/** @type {(program: Program, number: number) => Uint8Array} */
function transcript(program, number) {
    const address = program.handshake(number);
    return new Uint8Array(program.memory.buffer, address, TRANSCRIPT_BYTES);
}

/** @type {(program: Program, turn: number) => number} */
function microseconds(program, turn) {
    const start = performance.now();
    for (let n = 0; n < HANDSHAKES_A_TURN; n++) program.handshake((HANDSHAKES_A_TURN * turn + n) & 255);
    return (1000 * (performance.now() - start)) / HANDSHAKES_A_TURN;
}

const programs = process.argv.slice(2).map(load);
for (let number = 0; number < 256; number++) {
    const [ours, theirs] = programs.map((program) => transcript(program, number));
    assert.deepStrictEqual(ours, theirs);
    assert.ok(ours.subarray(-32).some((byte) => byte !== 0), "the handshake did not run");
}
const turns = Array.from({ length: WARM_UP_TURNS + TURNS }, (_, turn) => programs.map((it) => microseconds(it, turn)));
const times = programs.map((_, n) => turns.slice(WARM_UP_TURNS).map((turn) => turn[n]));
console.log(times.map((list) => list.sort((a, b) => a - b)[TURNS / 10]).join(" "));
