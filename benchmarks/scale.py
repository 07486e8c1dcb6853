"""Time and peak memory of `flowpart run` and `verify` as the input grows tenfold.

Run `python -m benchmarks.scale`. It takes several minutes and about 1 GB of temporary files.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from flowpart import Instance, create

K = 1000
# (servers, requests). The last is the first with ten times the requests, which change nothing.
SIZES = ((100, 10**6), (1000, 10**7), (100, 10**7))


def measure(*arguments: object, path: Sequence[str] = ()) -> tuple[float, float]:
    """Seconds and peak megabytes of one command, in a process with this module path."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "flowpart", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(path)} if path else None
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise SystemExit(f"{command} failed")
    return time.perf_counter() - started, usage.ru_maxrss / (
        1e6 if sys.platform == "darwin" else 976.5625
    )


def main() -> None:
    first: dict[str, float] = {}
    with tempfile.TemporaryDirectory() as folder:
        trace, record = Path(folder, "trace.csv"), Path(folder, "run.jsonl")
        for servers, requests in SIZES:
            shape = ("-k", K, "--servers", servers)
            measure("generate", "planted", *shape, "--requests", requests, "-o", trace)
            for command in (("run", trace, *shape, "--record", record), ("verify", record)):
                seconds, megabytes = measure(*command)
                ratio = seconds / first.setdefault(command[0], seconds)
                print(
                    f"{command[0]:<6} {K * servers:>9,} processes {requests:>10,} requests "
                    f"{seconds:6.1f} s ({ratio:4.1f}× the first) {megabytes:5.0f} MB",
                    flush=True,
                )
    started = time.perf_counter()
    create("two-eps", Instance(K, 1000))
    print(f"set-up of 1,000,000 processes at level step: {time.perf_counter() - started:.2f} s")


if __name__ == "__main__":
    main()
