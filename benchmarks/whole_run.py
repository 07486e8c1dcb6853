"""The time of a whole `flowpart run`, relative to that of another commit.

Run `python -m benchmarks.whole_run REVISION` for generated traces, or add the arguments of `run`
for one of your own. The two commits take turns. The result is the median of the turns' ratios,
which a machine whose speed drifts disturbs less than it does the ratio of the best times.
"""

import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.revision import sources_at
from benchmarks.scale import measure

TURNS = 11
# (workload, k, servers, requests)
INPUTS = (("planted", 256, 256, 10**6), ("mixed", 64, 512, 2**17), ("noisy", 32, 64, 2**18))


def beside(theirs: list[str], title: str, *arguments: object) -> None:
    turns = [
        [measure("run", *arguments, path=path)[0] for path in (theirs, ())] for _ in range(TURNS)
    ]
    seconds, ratio = median(now for _, now in turns), median(now / then for then, now in turns)
    print(f"{title}: {seconds:.2f} s, {ratio:.2f}× the other's", flush=True)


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
