"""The cut tracker beside `two-eps` on the chain of Theorem 1.1, for docs/randomized.md.

Run `python -m benchmarks.cut_tracker [K...]`. The result is the same on every machine.
"""

import sys
from collections.abc import Sequence
from random import Random
from statistics import fmean

import flowpart
from examples.cut_tracker import CutTracker
from flowpart_fuzz.adversaries.oblivious import DEFAULT_RUNS
from flowpart_spec.checking.replay import Replay
from flowpart_spec.sampling import interval_of_the_mean

SIZES = (16, 64, 256, 1024, 4096)
RUNS = 4096  # on the needle: a multiple of each k, which is the number of the tracker's shifts
ROOM = "3/2"


class Shifted(CutTracker):
    """The tracker with each shift equally often, since most of its mean cost is due to a few."""

    def __init__(self, setup: flowpart.Setup) -> None:
        self._seed = setup.seed
        super().__init__(setup)

    def shift(self, random: Random, places: int) -> int:
        return self._seed % places


def cost_on_the_needle(k: int, seed: int) -> int:
    """What `attack` would report with all k/2 rounds, of which most are left out here.

    The tracker moves only when it pays. So once a round is free, so are all later ones.
    """
    setup = flowpart.Setup("tracker", flowpart.Instance(k, 2), augmentation=ROOM, seed=seed)
    tracker, replay = Shifted(setup), Replay.of(setup)
    chain, placement = tracker.chain, replay.placement
    links = [(chain[i], chain[i + 1]) for i in reversed(range(k - 1)) if i != k // 2]
    for _ in range(k // 2):
        before = replay.cost
        for u, v in links:
            step = tracker.serve(u, v)
            if step.moves or placement[u] != placement[v]:
                replay.follow(u, v, step)
        if replay.cost == before:
            break
    return replay.cost


def coverage(ratios: Sequence[float]) -> float:
    """How often the interval of an attack with the usual number of runs covers the mean of all."""
    random, mean = Random(0), fmean(ratios)
    intervals = (interval_of_the_mean(random.choices(ratios, k=DEFAULT_RUNS)) for _ in range(2000))
    return fmean(low <= mean <= high for low, high in intervals)


def row(k: int) -> str:
    needle = flowpart.attack("needle", "two-eps", k)
    ratios = [cost_on_the_needle(k, seed) / needle.offline_cost for seed in range(RUNS)]
    hidden = flowpart.attack("path", CutTracker, k, augmentation=ROOM, oblivious=True)
    assert hidden.ratio_interval
    cells = [
        f"{flowpart.attack('path', 'two-eps', k).ratio:.1f}",
        f"{needle.ratio:.1f}",
        f"{flowpart.attack('path', CutTracker, k, augmentation=ROOM).ratio:.1f}",
        "{:.1f} ({:.1f} to {:.1f})".format(hidden.ratio, *hidden.ratio_interval),
        "{:.1f} ({:.1f} to {:.1f})".format(fmean(ratios), *interval_of_the_mean(ratios)),
        f"{coverage(ratios):.0%}",
    ]
    return f"| {k:,} | {' | '.join(cells)} |"


if __name__ == "__main__":
    print("| k | two-eps: path | needle | tracker: path | oblivious path | needle | its coverage |")
    for size in map(int, sys.argv[1:] or SIZES):
        print(row(size), flush=True)
