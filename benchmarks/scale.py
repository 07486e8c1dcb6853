"""How the time of each command, and of each algorithm, grows with ten times the size.

Run `python -m benchmarks.scale`, which takes about 12 minutes, or add `commands` or `algorithms`
for one of its two tables. Each ratio is the median over the turns, since a machine's speed drifts.
"""

import argparse
import tempfile
import time
from pathlib import Path
from statistics import median

import flowpart
from benchmarks.timing import YARDSTICK, measure
from benchmarks.traffic import TRAFFIC, UNLIMITED

TURNS = 3
# (k, servers, requests)
BASE = (100, 100, 10**5)
GROWN = {
    "requests": (100, 100, 10**6),
    "processes": (1000, 100, 10**5),
    "servers": (10, 1000, 10**5),
    "all three": (100, 1000, 10**6),
}
# For the algorithms: (k, servers), and the same with ten times the processes.
STEPS = {
    "k 50→500": ((50, 4), (500, 4)),
    "k 500→5000": ((500, 4), (5000, 4)),
    "ℓ 100→1000": ((4, 100), (4, 1000)),
    "ℓ 500→5000": ((4, 500), (4, 5000)),
}
_LEAST_SECONDS = 0.2  # a shorter run is repeated


def seconds(folder: str, size: tuple[int, int, int]) -> dict[str, float]:
    k, servers, requests = size
    trace, record = Path(folder, f"{k}-{servers}-{requests}.csv"), Path(folder, "run.jsonl")
    shape = ("-k", k, "--servers", servers)
    if not trace.exists():
        measure("generate", "planted", *shape, "--requests", requests, "-o", trace)
    commands = (
        ("run", trace, *shape, "--record", record),
        ("verify", record),
        ("report", record),
        # The solvers would use any limit up, and so hide the passes that always finish.
        ("opt", trace, *shape, "--time-limit", 0.01),
        ("compare", trace, *shape, "--time-limit", 0.01),
    )
    found = {str(command[0]): measure(*command)[0] for command in commands}
    return found | {"UnionFind": measure(trace, module=YARDSTICK)[0]}


def commands() -> None:
    with tempfile.TemporaryDirectory() as folder:
        sizes = (BASE, *GROWN.values())
        turns = [{size: seconds(folder, size) for size in sizes} for _ in range(TURNS)]
    print(f"{'':<10}{'base':>8}" + "".join(f"{'10× ' + what:>15}" for what in GROWN))
    for command in turns[0][BASE]:
        base = median(turn[BASE][command] for turn in turns)
        ratios = (
            median(turn[size][command] / turn[BASE][command] for turn in turns)
            for size in GROWN.values()
        )
        print(f"{command:<10}{base:>6.1f} s" + "".join(f"{ratio:>15.1f}" for ratio in ratios))


def _run_seconds(algorithm: str, traffic: str, k: int, servers: int) -> float:
    """The time of `flowpart.run` in mode `step`, without reading and without starting Python."""
    requests, spent, runs = TRAFFIC[traffic](k * servers), 0.0, 0
    while spent < _LEAST_SECONDS:
        trace = flowpart.load_trace(requests, k, servers)
        started = time.perf_counter()
        flowpart.run(algorithm, trace, on_violation="remote")
        spent, runs = spent + time.perf_counter() - started, runs + 1
    return spent / runs


def algorithms() -> None:
    print(f"{'':<22}" + "".join(f"{step:>12}" for step in STEPS))
    for algorithm in UNLIMITED:
        for traffic in TRAFFIC:
            ratios = (
                median(
                    _run_seconds(algorithm, traffic, *large)
                    / _run_seconds(algorithm, traffic, *small)
                    for _ in range(TURNS)
                )
                for small, large in STEPS.values()
            )
            print(
                f"{algorithm:<14}{traffic:<8}" + "".join(f"{ratio:>12.1f}" for ratio in ratios),
                flush=True,
            )


if __name__ == "__main__":
    tables = {"commands": commands, "algorithms": algorithms}
    parser = argparse.ArgumentParser(description="Measure how time grows with size.")
    parser.add_argument("table", nargs="?", choices=tables)
    wanted = parser.parse_args().table
    for name in [wanted] if wanted else tables:
        tables[name]()
