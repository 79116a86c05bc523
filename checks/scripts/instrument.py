"""Makes a WebAssembly module digest its own branches and addresses. It filters the text of `wasm2wat`.

Before each such instruction goes a call that absorbs the operands that matter, and returns them all.
A `select` counts as a branch, since an engine may compile it to one.
"""

import re
import sys

# For each watcher: the instructions that it goes before, their last operands, and how many of those,
# from the first, it absorbs. The first match counts.
WATCHERS = {
    "condition": (r"if|br_if|select", "i32", 1),
    "target": (r"br_table|call_indirect", "i32", 1),
    "range": (r"memory\.(copy|fill)", "i32 i32 i32", 3),
    "vector": (r"v128\.(store|(load|store)\d+_lane)", "i32 v128", 1),
    "load": (r"\w+\.load\w*", "i32", 1),
    **{kind: (rf"{kind}\.store\d*", f"i32 {kind}", 1) for kind in ("i32", "i64", "f32", "f64")},
}
# What else might branch or touch memory must get a watcher before a module may have it.
SUSPECT = re.compile(r"load|store|atomic|memory\.|table\.|br_|call_|_call|^select|try|throw")

# Each step is a bijection of the digest, so one changed operand always changes the result.
ABSORB = """i64.extend_i32_u global.get $digest i64.xor i64.const 0x9e3779b97f4a7c15 i64.mul
    i64.const 29 i64.rotl global.set $digest"""
COUNT = "global.get $branches i64.const 1 i64.add global.set $branches"


def watcher(name: str) -> str:
    _, operands, absorbed = WATCHERS[name]
    gets = [f"local.get {place}" for place in range(len(operands.split()))]
    # Of a condition, only whether it is zero shows.
    body = [f"{get} {'i32.eqz' if name == 'condition' else ''} {ABSORB}" for get in gets[:absorbed]]
    body += [COUNT] if name in ("condition", "target") else []
    return f"(func $watch_{name} (param {operands}) (result {operands}) {' '.join(body + gets)})"


def call_before(instruction: str) -> str:
    for name, (pattern, _, _) in WATCHERS.items():
        if re.fullmatch(pattern, instruction):
            return f"call $watch_{name} "
    if SUSPECT.search(instruction):
        sys.exit(f"there is no watcher for {instruction}")
    return ""


def main(module: str) -> None:
    instruction = re.compile(r"^ +([a-z][\w.]*)", re.MULTILINE)
    calls = {name: call_before(name) for name in set(instruction.findall(module))}
    # What is new goes last, so that the module's own items keep their numbers.
    print(instruction.sub(lambda found: calls[found[1]] + found[1], module).rstrip().removesuffix(")"))
    for name in ("branches", "digest"):
        print(f'(global ${name} (export "{name}") (mut i64) (i64.const 0))')
    print(*map(watcher, WATCHERS), ")", sep="\n")


if __name__ == "__main__":
    main(sys.stdin.read())
