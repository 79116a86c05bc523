"""Reads qemu's log of executed blocks, to compare branches across secrets or to count instructions."""

import random
import re
import subprocess
import sys

# The first two differ in every one-bit choice, and each secret makes hundreds of coefficients.
SECRETS = [bytes(1024), b"\xff" * 1024] + [random.Random(n).randbytes(1024) for n in range(2)]
PLANTS = {2: "branch", 3: "short comparison"}


def blocks(command: list[str], request: bytes = b"") -> list[bytes]:
    """The address of each block that ran, in order."""
    emulator, *rest = command
    run = subprocess.run([emulator, "-d", "exec,nochain", *rest], input=request, capture_output=True, check=True)
    return re.findall(rb"\[[0-9a-f]+/([0-9a-f]+)/", run.stderr)


def first_difference(command: list[str], subject: int) -> tuple[int, str | None]:
    first = blocks(command, bytes([subject]) + SECRETS[0])
    for number, secret in enumerate(SECRETS[1:], 1):
        other = blocks(command, bytes([subject]) + secret)
        if other != first:
            at = next((n for n, pair in enumerate(zip(first, other)) if pair[0] != pair[1]), 0)
            return len(first), f"secret {number} takes another branch after address {first[at - 1].decode()}"
    return len(first), None


def branches(command: list[str], subject: int) -> int:
    length, leak = first_difference(command, subject)
    faults = [f"LEAK: {leak}"] if leak else []
    faults += [f"MISSED: planted {name}" for n, name in PLANTS.items() if not first_difference(command, n)[1]]
    print("\n".join(faults) or f"  the same {length} blocks for {len(SECRETS)} secrets; the planted branches were found")
    return 1 if faults else 0


def counts(command: list[str]) -> int:
    emulator, program = command
    stepping = [emulator, "-cpu", "max", "-singlestep", program]

    def count(backend: str, name: str) -> int:
        return len(blocks([*stepping, backend, name, "1"])) - len(blocks([*stepping, backend, name, "0"]))

    print("| work | portable | NEON | portable ÷ NEON |\n| --- | ---: | ---: | ---: |")
    for name in subprocess.check_output(command, text=True).splitlines():
        portable, neon = count("portable", name), count("neon", name)
        print(f"| {name} | {portable:,} | {neon:,} | {portable / neon:.2f} |")
    return 0


if __name__ == "__main__":
    mode, *program = sys.argv[1:]
    sys.exit(counts(program) if mode == "counts" else branches(program, ["layers", "masks"].index(mode)))
