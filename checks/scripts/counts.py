"""Counts the instructions of each operation of the program `counted`, from qemu's log."""

import subprocess
import sys


def main(emulator: str, program: str) -> None:
    def instructions(*arguments: str) -> int:
        command = [emulator, "-d", "exec,nochain", "-cpu", "max", "-singlestep", program, *arguments]
        return subprocess.run(command, capture_output=True, check=True).stderr.count(b"Trace ")

    print("| work | portable | NEON | portable ÷ NEON |\n| --- | ---: | ---: | ---: |")
    for name in subprocess.check_output([emulator, program], text=True).splitlines():
        portable, neon = (instructions(on, name, "1") - instructions(on, name, "0") for on in ("portable", "neon"))
        print(f"| {name} | {portable:,} | {neon:,} | {portable / neon:.2f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
