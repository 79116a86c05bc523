"""Compares the digests that a tracer takes of each call, across secrets.

The arguments are the command that runs the program `traced`.
"""

import subprocess
import sys
from collections import defaultdict


def main(command: list[str]) -> int:
    run = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    if run.returncode:
        sys.exit(f"the program failed with status {run.returncode}:\n{run.stdout[-500:]}")
    traces: dict[tuple[str, str], list[tuple[int, str]]] = defaultdict(list)
    for line in run.stdout.splitlines():
        backend, name, blocks, digest = line.split("\t")
        traces[backend, name].append((int(blocks), digest))

    planted = {key for key in traces if key[1].startswith("planted: ")}
    differing = {key for key, seen in traces.items() if len(set(seen)) > 1}
    faults = [f"LEAK: {name} on {backend}: {traces[backend, name]}" for backend, name in sorted(differing - planted)]
    faults += [f"MISSED: {name} on {backend}" for backend, name in sorted(planted - differing)]
    faults += [] if planted and traces.keys() - planted else ["MISSED: the list"]
    if faults:
        print("\n".join(faults))
        return 1
    backends = " and ".join(dict.fromkeys(backend for backend, _ in traces))
    total, secrets = sum(seen[0][0] for seen in traces.values()), min(map(len, traces.values()))
    print(f"  {backends}: {len(traces) - len(planted)} operations take the same {total} jumps, and the same addresses,", end=" ")
    print(f"for {secrets} secrets; {len(planted)} planted faults were found")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
