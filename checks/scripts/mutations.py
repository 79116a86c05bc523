"""Plants faults in a copy of the library. Each must fail the build, for the right reason."""

import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COPY = ROOT / "checks/target/mutant"
NTT, PRODUCT, LANES, SETS = "backend/ntt.rs", "backend/product.rs", "backend/lanes.rs", "pke/parameters.rs"
CANONICAL, LAZY = "[Keep, Keep, Scale, Keep, Keep, Keep, Reduce]", "[Keep, Reduce, Scale, Keep, Keep, Keep, Restore]"

# What is planted: the file, its text, the replacement, and words of the compiler's message.
MUTATIONS: dict[str, tuple[str, str, str, str]] = {
    "no reduction after the NTT": (NTT, "    !lazy\n", "    lazy && !lazy\n", "output is not reduced"),
    "a smaller offset in the NTT": (NTT, "4 * Q_I16", "3 * Q_I16", "a negative value can reach"),
    "a larger offset in the NTT": (NTT, "4 * Q_I16", "6 * Q_I16", "lane can overflow"),
    "no reduction inside the inverse": (NTT, CANONICAL, CANONICAL.replace("Scale", "Keep"), "must scale"),
    "no reduction after the inverse": (NTT, CANONICAL, CANONICAL.replace("Reduce", "Keep"), "unreduced"),
    "no reduction in the ring product": (NTT, LAZY, LAZY.replace("Reduce", "Keep"), "lane can overflow"),
    "five terms before a reduction": (PRODUCT, "MAX_TERMS: usize = 4", "MAX_TERMS: usize = 5", "lane can overflow"),
    "sums that are not centred": (PRODUCT, "-(MAX_TERMS as i32) * Q_I32 * Q_I32", "0", "lane can overflow"),
    "a quotient that is not rounded": (PRODUCT, "1 << (QUOTIENT_SHIFT - 1)", "0", "unreduced"),
    "a wider split": (LANES, "SPLIT_BITS: i32 = 13", "SPLIT_BITS: i32 = 14", "lane can overflow"),
    "an impossible parameter set": (SETS, "du: 11, dv: 5", "du: 12, dv: 5", "MlKem1024: du must be from 1 to 11"),
}


def compiler_errors() -> str:
    run = subprocess.run(["cargo", "check", "-q", "--lib"], cwd=COPY, capture_output=True, text=True)
    return "\n".join(line for line in run.stderr.splitlines() if line.startswith("error"))


def main() -> int:
    for folder in ("src", "tests", "examples"):
        shutil.rmtree(COPY / folder, ignore_errors=True)
        shutil.copytree(ROOT / folder, COPY / folder, copy_function=shutil.copy)
    (COPY / "benches").mkdir(exist_ok=True)
    for name in ("Cargo.lock", "benches/layers.rs"):
        shutil.copy(ROOT / name, COPY / name)
    (COPY / "Cargo.toml").write_text((ROOT / "Cargo.toml").read_text() + "\n[workspace]\n")
    if errors := compiler_errors():
        sys.exit(f"the copy does not build as it is:\n{errors}")

    missed = 0
    for name, (file, old, new, message) in MUTATIONS.items():
        path = COPY / "src" / file
        source = path.read_text()
        if source.count(old) != 1:
            sys.exit(f"{file} does not have {old!r} exactly once")
        path.write_text(source.replace(old, new))
        errors = compiler_errors()
        path.write_text(source)
        missed += message not in errors
        print(f"{name}: fails the build" if message in errors else f"MISSED: {name}\n{errors}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
