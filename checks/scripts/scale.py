"""Pipes 100,000 records through `kat`, and fails if it takes 50 MB of memory or more."""

import os
import subprocess
import sys
import time

LIMIT_MB = 50


def check(tool: str, count: int) -> float:
    start = time.monotonic()
    writer = subprocess.Popen([tool, "generate", "--count", str(count)], stdout=subprocess.PIPE)
    reader = subprocess.Popen([tool, "kat", "-"], stdin=writer.stdout, stdout=subprocess.PIPE, text=True)
    assert reader.stdout and reader.stdout.read().endswith(f"\n{count} passed, 0 failed\n")
    # The peak includes this interpreter, from before the child became the tool.
    peak = os.wait4(reader.pid, 0)[2].ru_maxrss / 1000
    assert writer.wait() == 0
    print(f"{count} records: {time.monotonic() - start:.1f} s, at most {peak:.0f} MB")
    return peak


if __name__ == "__main__":
    sys.exit(max(check(sys.argv[1], count) for count in (10_000, 100_000)) >= LIMIT_MB)
