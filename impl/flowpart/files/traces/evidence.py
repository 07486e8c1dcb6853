"""The one test of whether two columns without known names hold the two ends of requests.

Two columns *talk* if they share half of all their labels, and are almost never equal in a row. A
column of weights or small times can pass that test, but it then equals its partner about as often
as chance has it. Two columns are *apart* if they are equal far less often than that.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations
from operator import eq, lt
from typing import NamedTuple

from flowpart.files.traces.options import Columns
from flowpart.files.traces.table import SAMPLE_ROWS, Batch
from flowpart_spec.limits import MAX_PROCESSES

ENOUGH_ROWS = 100
_ALMOST_NEVER = 10  # one row in so many may be a request of a process to itself
_BEYOND_CHANCE = 7  # where chance makes 7 rows equal, it makes none so once in a thousand tables
Starts = Sequence[list[int]]  # the first whole numbers of each column


class Pair(NamedTuple):
    """What the rows say of two of the columns that were tested."""

    share: float  # of all their labels, how many are in both
    columns: Columns
    equal: int  # rows
    by_chance: float  # the rows that would be equal if one column were shuffled
    at_best: int  # the rows that could be equal after the best shuffle

    @property
    def is_apart(self) -> bool:
        return self.by_chance >= _BEYOND_CHANCE + _ALMOST_NEVER * self.equal


def weigh(batches: Iterable[Batch], numeric: Sequence[bool]) -> tuple[Pair | None, list[Pair]]:
    """The pair that holds the requests, if one does, and else all pairs by how much they share.

    `numeric` says which of the columns hold numbers. It reads no further than it has to.
    """
    labels, starts = [Counter[str]() for _ in numeric], [list[int]() for _ in numeric]
    equal = {(a, b): 0 for a, b in combinations(range(len(numeric)), 2) if numeric[a] == numeric[b]}
    rows, due = 0, SAMPLE_ROWS

    def pair(a: int, b: int, up_to: str = "") -> Pair:
        both = labels[a].keys() & labels[b].keys()
        one, other = (list(map(labels[column].__getitem__, both)) for column in (a, b))
        seen = [t for t in labels[b] if (len(t), t) <= (len(up_to), up_to)] if up_to else labels[b]
        share = len(both) / max(1, len(labels[a]) + len(seen) - len(both))
        by_chance = sum(map(int.__mul__, one, other)) / max(1, rows)
        return Pair(share, (a, b), equal[a, b], by_chance, sum(map(min, one, other)))

    for lines, columns in batches:
        rows += len(lines)
        for counter, start, column in zip(labels, starts, columns, strict=True):
            counter.update(column)
            start += (int(t[:30]) for t in column[: SAMPLE_ROWS - len(start)] if t.isdecimal())
        for a, b in equal:
            equal[a, b] += sum(map(eq, columns[a], columns[b]))
        if sum(map(len, labels)) > MAX_PROCESSES:
            break
        if rows >= due and lines:
            # The start of a sorted file is a fair sample only of the labels up to its last one.
            has_runs = _rises(starts[0]) and 2 * len(set(starts[0])) < len(starts[0])
            now = [pair(*p, columns[0][-1] if has_runs and p == (0, 1) else "") for p in equal]
            due, found = 2 * rows, _winner(now, rows, starts)
            if found and (found.is_apart or _stays_so(found, starts, has_runs)):
                return found, []
    every = sorted((pair(*columns) for columns in equal), reverse=True)
    return _winner(every, rows, starts), every


def _stays_so(pair: Pair, starts: Starts, has_runs: bool) -> bool:
    """Whether later rows could hardly change the choice of this pair."""
    if has_runs:
        return pair.columns == (0, 1) and not pair.equal
    return not any(map(_rises, starts[: pair.columns[1]]))


def _winner(pairs: list[Pair], rows: int, starts: Starts) -> Pair | None:
    leading = next((p for p in pairs if p.columns == (0, 1) and p.share >= 1 / 4), None)
    talking = [p for p in pairs if p.share >= 1 / 2 and _ALMOST_NEVER * p.equal <= rows]
    if leading in talking and not _rises(starts[0]):
        # A later column that only rises is then a time.
        talking = [p for p in talking if p == leading or not _rises(starts[p.columns[1]])]
    if len(talking) > 1:
        talking = [p for p in talking if p.is_apart] or [p for p in talking if not p.equal]
    elif leading and leading == max(pairs) and rows >= ENOUGH_ROWS * max(1, leading.equal):
        talking = [leading]  # in a sparse graph, many labels stand in only one of the two columns
    if len(talking) != 1:
        return None
    first, second = (pair := talking[0]).columns
    if pair == leading:
        # The first column may be a time, or a count that is mostly 1.
        is_no_time = not _rises(starts[0]) or _are_sorted_edges(pair, starts)
        is_no_count = not pair.equal or pair.at_best >= rows / 4 + 5 * pair.equal
        return pair if pair.is_apart or (is_no_time and is_no_count) else None
    # What follows the labels, such as their weights or their groups, may talk as well. So the
    # columns before this pair must be too few to be the labels, or else be times.
    before = [start for start in starts[:first] if len(set(start)) != 1]
    is_next = second == first + 1
    are_edges = before and leading and _are_sorted_edges(leading, starts)
    are_times = all(map(_rises, before)) and not are_edges
    if rows < ENOUGH_ROWS or not (are_times or (is_next and len(before) == 1)):
        return None
    is_no_weight = not starts[first] or (is_next and are_times)
    return pair if pair.is_apart or (is_no_weight and 3 * pair.equal <= pair.by_chance) else None


def _rises(values: list[int]) -> bool:
    return bool(values) and values == sorted(values)


def _are_sorted_edges(pair: Pair, starts: Starts) -> bool:
    """Whether the order of the first column takes in the second, as that of a time would not."""
    edges = list(zip(*starts[:2], strict=False))
    is_one_sided = bool(edges) and sum(map(lt, *starts[:2])) in (0, len(edges))
    if not edges or _rises(starts[1]):  # as beside a time, if the file is sorted by that column
        is_simple = not pair.equal and len(set(edges)) == len(edges)
        return is_one_sided and is_simple and pair.share >= 1 / 2
    counts_rows = starts[0] == [*range(edges[0][0], edges[0][0] + len(edges))]
    is_a_ring = pair.share == 1 and all(len(set(start)) == len(edges) for start in starts[:2])
    is_sorted = edges == sorted(edges) and not counts_rows
    return is_sorted or (not pair.equal and (is_one_sided or is_a_ring))
