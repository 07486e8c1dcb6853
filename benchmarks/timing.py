"""Times whole commands, each in a process of its own."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence

YARDSTICK = "benchmarks.union_find"


def measure(
    *arguments: object, path: Sequence[str] = (), module: str = "flowpart"
) -> tuple[float, float]:
    """Seconds and peak megabytes of one command, in a process with this module path."""
    started = time.perf_counter()
    command = [sys.executable, "-m", module, *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(path)} if path else None
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise SystemExit(f"{command} failed")
    return time.perf_counter() - started, usage.ru_maxrss / (
        1e6 if sys.platform == "darwin" else 976.5625
    )
