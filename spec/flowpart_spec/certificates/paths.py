"""Checks that paths are simple, join different servers and are pairwise edge-disjoint.

By Lemma 4.1 their number is then a lower bound on the cost of every offline algorithm. This
module knows the requests and the homes, and nothing of how the paths were found.
"""

from array import array
from bisect import bisect_left
from collections.abc import Iterator
from typing import cast

from flowpart_spec.claims import paths as claims
from flowpart_spec.claims.paths import Stretch
from flowpart_spec.problem import Instance, Pair, Path, Process, Time
from flowpart_spec.violation import require


class Certificate:
    """The set P, checked path by path."""

    def __init__(self, instance: Instance) -> None:
        self.size = 0
        self._home = instance.home
        self._times, self._firsts, self._seconds = array("q"), array("i"), array("i")
        self._crossed: set[Time] = set()
        self._used: dict[Process, list[Stretch] | tuple[Stretch]] = {}

    def note(self, time: int, u: Process, v: Process) -> None:
        """Make a request available to later paths. Times must ascend, and may have gaps."""
        self._times.append(time)
        self._firsts.append(u)
        self._seconds.append(v)

    def __len__(self) -> int:
        return len(self._times)

    def __iter__(self) -> Iterator[Pair]:
        """The requests that were noted."""
        return cast("Iterator[Pair]", zip(self._firsts, self._seconds, strict=True))

    def pair_at(self, time: int) -> Pair | None:
        times = self._times
        if times and 0 < time <= times[-1] == len(times):  # there are no gaps
            index = time - 1
        else:
            index = len(times) - 1 if times and times[-1] == time else bisect_left(times, time)
        if index == len(times) or times[index] != time:
            return None
        return cast("Pair", (self._firsts[index], self._seconds[index]))

    def stretches(self, path: Path) -> list[Stretch]:
        """The parts of columns that a path runs along, in its own order."""
        require(claims.path_starts_at_a_process, path.start, len(self._home))
        column, entered = path.start, 0
        stretches: list[Stretch] = []
        for time in path.crossings:
            pair = self.pair_at(time)
            require(claims.crossing_leaves_the_column, time, pair, column)
            assert pair is not None
            stretches.append((column, entered, time) if entered < time else (column, time, entered))
            column, entered = pair[1] if column == pair[0] else pair[0], time
        stretches.append((column, 0, entered))
        return stretches

    def add(self, path: Path) -> Pair:
        """Check a path against those so far, and return the processes at its two ends."""
        stretches = self.stretches(path)
        first, last = path.start, stretches[-1][0]
        require(claims.path_ends_at_another_server, self._home[first], self._home[last])
        if len(stretches) > 2:  # two stretches are in two columns, as their homes differ
            require(claims.stretches_share_no_node, stretches)
        require(claims.crossings_are_unused, path.crossings, self._crossed)
        self._crossed.update(path.crossings)
        for stretch in stretches:
            used = self._used.get(stretch[0])
            if used is None:
                self._used[stretch[0]] = (stretch,)  # the garbage collector ignores tuples
                continue
            if not isinstance(used, list):
                used = self._used[stretch[0]] = list(used)
            # The list is sorted and disjoint, so only the two neighbours can overlap.
            index = bisect_left(used, stretch)
            require(claims.stretch_is_unused, stretch, used[max(0, index - 1) : index + 1])
            used.insert(index, stretch)
        self.size += 1
        return first, last
