"""Why a million processes take more than ten times as long as 100,000.

Run `python -m benchmarks.locality`. It takes about 20 minutes and 1 GB of temporary files. Both
large traces are ten times the small one's work. One is planted like it. The other is ten copies of
it in turn, each on its own servers, and so touches only a tenth of its memory at a time.
"""

import tempfile
from collections import defaultdict
from itertools import islice
from pathlib import Path
from statistics import median

from benchmarks.timing import YARDSTICK, measure

K, SERVERS, REQUESTS = 1000, 100, 10**6
TIMES = 10
TURNS = 3


def write_traces(folder: str) -> None:
    """Holds none in memory, since a child's peak memory is at least its parent's."""
    for name, times in (("small", 1), ("planted", TIMES)):
        size = ("-k", K, "--servers", SERVERS * times, "--requests", REQUESTS * times)
        measure("generate", "planted", *size, "-o", Path(folder, name))
    with Path(folder, "copies").open("w") as copies:
        copies.write("src,dst\n")
        for offset in range(0, TIMES * K * SERVERS, K * SERVERS):
            with Path(folder, "small").open() as small:
                pairs = (map(int, line.split(",")) for line in islice(small, 1, None))
                copies.writelines(f"{u + offset},{v + offset}\n" for u, v in pairs)


def costs(folder: str, name: str, command: str) -> tuple[float, float]:
    """Seconds and megabytes."""
    trace, record = Path(folder, name), Path(folder, f"{name}.jsonl")
    servers = SERVERS * (1 if name == "small" else TIMES)
    if command == "run":
        return measure("run", trace, "-k", K, "--servers", servers, "--record", record)
    if command == "verify":
        return measure("verify", record, "--level", "model")
    return measure(trace, module=YARDSTICK)


def main() -> None:
    found: dict[tuple[str, str], list[tuple[float, float]]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        write_traces(folder)
        for command in ("run", "verify", "UnionFind") * TURNS:
            small = found[command, "small"]
            small.append(costs(folder, "small", command))
            for name in ("planted", "copies"):
                seconds, megabytes = costs(folder, name, command)
                small.append(costs(folder, "small", command))
                found[command, name].append(
                    (2 * seconds / (small[-2][0] + small[-1][0]), megabytes)
                )
    for (command, name), turns in found.items():
        times, sizes = zip(*turns, strict=True)
        print(
            f"{command:<10}{name:<8}{median(times):5.1f}{' s' if name == 'small' else '×'} "
            f"({min(times):.1f} to {max(times):.1f}), {max(sizes):.0f} MB"
        )


if __name__ == "__main__":
    main()
