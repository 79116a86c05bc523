"""Fails if the given assembly files divide anywhere but in the planted leak, or not there."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

INSTRUCTION = r"^\s+(i?div[bwlq]?|[su]div(\.w)?|(div|rem)u?w?|i(32|64)\.(div|rem)_[su])(\s|$)"
HELPER = r"^\s+[^.\s].*\b(__aeabi_u?[il]div(mod)?|__u?(div|mod|divmod)[sdt]i[34])\b"
DIVISION = re.compile(f"{INSTRUCTION}|{HELPER}")
FUNCTION = re.compile(r'^"?(_[ZR][^:"]+)"?:')


def dividing_functions(path: Path) -> Iterator[str]:
    function = f"the start of {path.name}"
    for line in path.read_text().splitlines():
        if label := FUNCTION.match(line):
            function = label[1]
        elif DIVISION.match(line):
            yield function


def main(paths: list[str]) -> int:
    found = {function for path in paths for function in dividing_functions(Path(path))}
    planted = {function for function in found if re.search("planted.*division", function)}
    faults = [f"DIVISION in {function}" for function in sorted(found - planted)]
    faults += [] if planted else ["MISSED: the planted division"]
    print("\n".join(faults) or "no division; the planted one was found")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
