"""How each command's time grows with ten times the requests, the processes or the servers.

Run `python -m benchmarks.scale`. It takes about 8 minutes. Each ratio is the median over the turns,
since a machine's speed drifts.
"""

import tempfile
from pathlib import Path
from statistics import median

from benchmarks.timing import YARDSTICK, measure

TURNS = 3
# (k, servers, requests)
BASE = (100, 100, 10**5)
GROWN = {
    "requests": (100, 100, 10**6),
    "processes": (1000, 100, 10**5),
    "servers": (10, 1000, 10**5),
    "all three": (100, 1000, 10**6),
}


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


def main() -> None:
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


if __name__ == "__main__":
    main()
