"""Searches assembly files for instructions that take variable time.

The argument is the kinds to search for, joined by commas. Cargo's JSON messages on standard input say
where the files are. Each kind must be in its planted function, and in none that may see a secret.
"""

import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# For each kind: its instructions, and the compiler's helper functions that stand in for them.
KINDS = {
    "division": (
        r"i?div[bwlq]?|[su]div\w*(\.w)?|(div|rem)u?w?|i(32|64)\.(div|rem)_[su]",
        r"__aeabi_u?[il]div(mod)?|__u?(div|mod|divmod)[sdt]i[34]",
    ),
    "long_multiply": (r"([su]mull|[su]mlal|umaal)\w*(\.w)?", r"__aeabi_lmul|__mulo?[dt]i[34]"),
}
# Of the feature `transform`, only a plan's use is constant-time, and it needs 64-bit products.
EXEMPT = {
    "division": r"mlkem_core(\.\.|9)transform(\.\.|\d+)(prime|exact|naive|complex|error|modular(\.\.|\d+)(Ntt3new|Montgomery(3new|6factor)))",
    "long_multiply": r"mlkem_core(\.\.|9)transform",
}
CRATES = {"mlkem_core", "mlkem_core_checks", "keccak", "subtle", "zeroize"}
FUNCTION = re.compile(r'^"?(_[ZR][^:"]+)"?:')


def functions_with(kind: str, path: Path) -> Iterator[str]:
    instructions, helpers = KINDS[kind]
    wanted = re.compile(rf"\s+({instructions})(\s|$)|\s+[^.\s].*\b({helpers})\b")
    function = f"the start of {path.name}"
    for line in path.read_text().splitlines():
        if label := FUNCTION.match(line):
            function = label[1]
        elif wanted.match(line):
            yield function


def assembly(messages: list[str]) -> Iterator[Path]:
    built = (json.loads(line) for line in messages)
    files = {it["target"]["name"]: it["filenames"] for it in built if it["reason"] == "compiler-artifact"}
    for crate in CRATES:
        metadata = next((Path(name) for name in files.get(crate, []) if name.endswith(".rmeta")), None)
        found = list(metadata.parent.glob(f"{metadata.stem.removeprefix('lib')}*.s")) if metadata else []
        yield from found or sys.exit(f"there is no assembly of {crate}")


def main(kinds: str) -> int:
    paths = list(assembly(sys.stdin.read().splitlines()))
    faults: list[str] = []
    for kind in kinds.split(","):
        found = {function for path in paths for function in functions_with(kind, path)}
        planted = {function for function in found if re.search(f"planted.*{kind}", function)}
        faults += [f"{kind.upper()} in {name}" for name in sorted(found - planted) if not re.search(EXEMPT[kind], name)]
        faults += [] if planted else [f"MISSED: the planted {kind}"]
    print("\n".join(faults) or f"no {kinds.replace(',', ' or ').replace('_', ' ')} but the planted")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
