"""Fails if a module of the library imports from a later layer, or if `transform` is not apart."""

import re
import sys
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2] / "src"
LAYERS = "error wipe operators field backend ntt ring module encode sponge hash sample pke kem".split()


def forbidden_imports(module: str, text: str) -> set[str]:
    # Comments may link anywhere, and a macro's `$crate` paths belong to its caller.
    code = re.sub(r"//.*|\$crate::", "", text)
    allowed = LAYERS[: LAYERS.index(module) + 1] if module in LAYERS else [module]
    return set(re.findall(r"\bcrate::(\w+|\{)", code)) - set(allowed)


def main() -> int:
    faults = [] if forbidden_imports("ring", "use crate::kem::X;") else ["MISSED: a planted import"]
    for path in sorted(SOURCE.rglob("*.rs")):
        module = path.relative_to(SOURCE).parts[0].removesuffix(".rs")
        if module not in ("bin", "lib"):
            faults += [f"{path} imports {name}" for name in forbidden_imports(module, path.read_text())]
    print("\n".join(faults) or "imports run one way")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
