"""The time of a whole `flowpart run`, relative to another commit and to the yardstick.

Run `python -m benchmarks.whole_run REVISION` for generated traces, or add the arguments of `run`
for one of your own. The contenders take turns. The result is the median of the turns' ratios,
which a machine whose speed drifts disturbs less than it does the ratio of the best times.
"""

import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.revision import sources_at
from benchmarks.timing import YARDSTICK, measure

TURNS = 11
# (workload, k, servers, requests)
INPUTS = (("planted", 256, 256, 10**6), ("mixed", 64, 512, 2**17), ("noisy", 32, 64, 2**18))


def beside(theirs: list[str], title: str, *arguments: object) -> None:
    turns = [
        (
            measure("run", *arguments, path=theirs)[0],
            measure("run", *arguments)[0],
            measure(arguments[0], module=YARDSTICK)[0],
        )
        for _ in range(TURNS)
    ]
    print(
        f"{title}: {median(now for _, now, _ in turns):.2f} s, "
        f"{median(now / then for then, now, _ in turns):.2f}× the other's time; throughput "
        f"{median(plain / now for _, now, plain in turns):.2f}× UnionFind's, and the other's "
        f"{median(plain / then for then, _, plain in turns):.2f}×",
        flush=True,
    )


def main(revision: str, *arguments: str) -> None:
    with sources_at(revision) as theirs, tempfile.TemporaryDirectory() as folder:
        if arguments:
            beside(theirs, arguments[0], *arguments)
            return
        trace = Path(folder, "trace.csv")
        for workload, k, servers, requests in INPUTS:
            shape = ("-k", k, "--servers", servers)
            measure("generate", workload, *shape, "--requests", requests, "-o", trace)
            title = f"{workload}, k = {k}, ℓ = {servers}, {requests:,} requests"
            beside(theirs, title, trace, *shape, "--on-violation", "remote")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    main(*sys.argv[1:])
