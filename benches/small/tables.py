"""Measures the programs that `run` has built. The arguments: [--write] CROSS_RUST RELEASE TABLE..."""

import os
import re
import resource
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
ROOT, PROGRAMS = HERE.parents[1], HERE / "target/programs"
RUNS, BUILDS = 3, 7


def output(*command: str | Path) -> str:
    return subprocess.check_output(command, text=True, cwd=ROOT).strip()


def emulate(emulator: str, *command: str | Path) -> tuple[int, bytes]:
    """The instructions that a program executes outside `_start`, and its output."""
    options = ["-cpu", "max", "-d", "in_asm,exec,nochain"]
    run = subprocess.run([emulator, *options, *command], capture_output=True, check=True)
    # The log lists a block's instructions before its first run, and has a line for each run.
    log = run.stderr.decode()
    lengths = {block: lines.count("\n") for lines, block in re.findall(r"((?:^0x.*\n)+)\nTrace \d+: (\S+)", log, re.M)}
    blocks = re.findall(r"^Trace \d+: (\S+) \S+ (?!_start$)", log, re.M)
    return sum(lengths[block] for block in blocks), run.stdout


def table(heading: str, rows: list[list[str]]) -> str:
    columns = heading.split(" | ")
    lines = [columns, ["---", *["---:"] * (len(columns) - 1)], *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def verdict(target: str, is_met: bool) -> str:
    return target if is_met else f"{target} (missed)"


def cpu() -> str:
    fields = dict(re.findall(r"^(.+?)\t*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE))
    name = re.sub(r"\((R|TM)\)", "", fields["model name"])
    return f"{name} (family {fields['cpu family']}, model {fields['model']})"


def commit() -> str:
    has_changes = output("git", "status", "--porcelain", "src", "Cargo.toml", "benches/small")
    return output("git", "rev-parse", "--short", "HEAD") + (" with changes" if has_changes else "")


class Firmware(NamedTuple):
    flash: int
    instructions: int
    stack: int
    transcript: bytes


def firmware(program: Path) -> Firmware:
    sections = re.findall(r"^\.(?:text|rodata|data)\s+(\d+)", output("size", "-A", program), re.MULTILINE)
    instructions, written = emulate("qemu-arm", program)
    return Firmware(sum(map(int, sections)), instructions, int.from_bytes(written[-4:], "little"), written[:-4])


def size_row(work: str, ours: int, peer: int, kilobytes: int | None = None) -> list[str]:
    target = verdict(f"{kilobytes} KB", ours <= 1000 * kilobytes) if kilobytes else ""
    return [work, f"{ours / 1000:.1f} KB", f"{peer / 1000:.1f} KB", f"{peer / ours:.2f}", target]


def cortex_m4_rows(level: str, flash_target: int, ratio_target: float) -> list[list[str]]:
    ours, peer = (firmware(PROGRAMS / f"m4-{level}-{who}") for who in ("ours", "peer"))
    if ours.transcript != peer.transcript or not any(ours.transcript[-32:]):
        sys.exit(f"the two handshakes differ at opt-level {level}")
    ratio = peer.instructions / ours.instructions
    millions = [f"{it.instructions / 1e6:.2f} M" for it in (ours, peer)]
    return [
        size_row(f"Cortex-M4, opt-level {level}: flash", ours.flash, peer.flash, flash_target),
        ["the same: instructions", *millions, f"{ratio:.2f}", verdict(str(ratio_target), ratio >= ratio_target)],
        size_row("the same: stack, the key included", ours.stack, peer.stack, 24),
    ]


def wasm_rows(work: str, name: str, target: float) -> list[list[str]]:
    modules = [PROGRAMS / f"{name}-{who}" for who in ("ours", "peer")]
    runs = [[float(word) for word in output("node", HERE / "race.mjs", *modules).split()] for _ in range(RUNS)]
    ours, peer = sorted(runs, key=lambda run: run[1] / run[0])[RUNS // 2]
    our_size, peer_size = (module.stat().st_size for module in modules)
    return [
        [work, f"{ours:.0f} µs", f"{peer:.0f} µs", f"{peer / ours:.2f}", verdict(str(target), peer / ours >= target)],
        size_row("the same: size of the module", our_size, peer_size),
    ]


def handshake(cross_rust: str) -> str:
    rows = [*cortex_m4_rows("s", 20, 1.1), *cortex_m4_rows("3", 48, 1.25)]
    rows += [*wasm_rows("WebAssembly: time", "wasm", 1.2), *wasm_rows("WebAssembly with `simd128`: time", "simd128", 1.7)]
    caption = f"Rust {cross_rust}, commit {commit()}. Times are from Node {output('node', '-v')[1:]} on {cpu()}."
    return f"{caption}\n\n" + table("work | ours | `ml-kem` | ratio | target", rows)


def neon(cross_rust: str) -> str:
    def instructions(who: str, work: str) -> int:
        once, never = (emulate("qemu-aarch64", PROGRAMS / "kernels", who, work, times)[0] for times in "10")
        return once - never

    rows: list[list[str]] = []
    for line in output("qemu-aarch64", PROGRAMS / "kernels").splitlines():
        work, has_peer = line.split("\t")
        ours, portable = instructions("neon", work), instructions("portable", work)
        peer = instructions("mlkem-native", work) if has_peer == "true" else None
        beside = [f"{peer:,}", verdict(f"{peer / ours:.2f}", ours <= peer)] if peer else ["", ""]
        rows.append([work, f"{ours:,}", *beside, f"{portable:,}"])
    return f"Rust {cross_rust}, commit {commit()}.\n\n" + table("work | NEON | mlkem-native | ratio | portable", rows)


def build_seconds(source: Path) -> tuple[float, float]:
    """By the clock and of CPU, for the library alone, with its dependencies built."""
    options = ["-q", "--locked", "--release", "--manifest-path", str(source / "Cargo.toml")]
    options += ["--target-dir", str(HERE / "target/compile" / source.name)]
    output("cargo", "build", *options)
    output("cargo", "clean", *options, "--package", "mlkem-core")
    start, used = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    output("cargo", "build", *options)
    return time.perf_counter() - start, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used


def compile_time(release: str) -> str:
    runs = [(build_seconds(ROOT), build_seconds(PROGRAMS / release)) for _ in range(BUILDS)]
    rows: list[list[str]] = []
    for column, kind in enumerate(["by the clock", "of CPU"]):
        ours, released = (min(run[who][column] for run in runs) for who in (0, 1))
        rows.append([f"seconds {kind}", f"{ours:.1f}", f"{released:.1f}", f"{released / ours:.2f}"])
    caption = f"Rust {output('rustc', '-V').split()[1]}, commit {commit()}, on {os.cpu_count()} cores of {cpu()}."
    return f"{caption}\n\n" + table(f"release build | ours | {release} | ratio", rows)


def write(section: str, content: str) -> None:
    page = ROOT / "docs/performance.md"
    marked = rf"(?<=<!-- {section} -->\n).*(?=<!-- end of {section} -->)"
    text, count = re.subn(marked, lambda _: content, page.read_text(), flags=re.DOTALL)
    if count != 1:
        sys.exit(f"{page} has no marks for {section}")
    page.write_text(text)


def main(arguments: list[str]) -> None:
    cross_rust, release, *names = (argument for argument in arguments if argument != "--write")
    for name in names:
        content = compile_time(release) if name == "compile" else {"handshake": handshake, "neon": neon}[name](cross_rust)
        print(content, flush=True)
        if "--write" in arguments:
            write(name, content)


if __name__ == "__main__":
    main(sys.argv[1:])
