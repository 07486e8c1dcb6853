"""The time of a user's class from the shell, relative to its time in `flowpart.run`.

Run `python -m benchmarks.own_class`, or add a trace, its k and perhaps its placement. The shell's
time includes starting Python and reading the trace, and the library's includes neither.
"""

import sys
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

import flowpart
from benchmarks.timing import measure
from flowpart import Setup

TURNS = 3
AUGMENTATION = "3/2"


class Follows:
    """A cheap algorithm, so that the way to it counts most: u joins v if there is room."""

    def __init__(self, setup: Setup) -> None:
        self._server_of, self._limit = list(setup.instance.home), setup.load_limit
        self._loads = setup.instance.initial_loads()

    def serve(self, u: int, v: int) -> dict[str, object]:
        source, target = self._server_of[u], self._server_of[v]
        if source == target or self._loads[target] == self._limit:
            return {}
        self._server_of[u] = target
        self._loads[source] -= 1
        self._loads[target] += 1
        return {"moves": [(u, target)]}


def compare(title: str, file: str, k: str, placement: str | None = None) -> None:
    options = ["-k", k, "--algorithm", "benchmarks.own_class:Follows"]
    options += ["--augmentation", AUGMENTATION, *(["--placement", placement] if placement else [])]
    turns = []
    for _ in range(TURNS):
        trace, started = flowpart.load_trace(file, int(k), placement=placement), perf_counter()
        moves = flowpart.run(Follows, trace, augmentation=AUGMENTATION).summary.migrations
        turns.append((perf_counter() - started, measure("run", file, *options)[0]))
    print(
        f"{title}: {len(trace):,} requests, {moves:,} moves; {median(s for _, s in turns):.1f} s "
        f"from the shell, {median(shell / library for library, shell in turns):.2f}× flowpart.run"
    )


def main(arguments: list[str]) -> None:
    if arguments:
        compare(arguments[0], *arguments)
        return
    with tempfile.TemporaryDirectory() as folder:
        for workload in ("planted", "noisy"):
            file = str(Path(folder, "trace.csv"))
            measure(
                "generate", workload, "-k", 32, "--servers", 64, "--requests", 10**6, "-o", file
            )
            compare(workload, file, "32")


if __name__ == "__main__":
    main(sys.argv[1:])
