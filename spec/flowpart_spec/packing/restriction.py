"""The learning restriction: do the components fit on the servers, each on one, k to a server?

That is bin packing. Cheap tests settle nearly all cases, and an integer program with a work
limit gets the rest, so the answer is repeatable and may be "undecided".
"""

from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from flowpart_spec.packing.milp import Program, at_most

Verdict = Literal["yes", "no", "undecided"]
Bins = list[list[int]]

_MAX_ARCS = 12_000
_MAX_NODES = 200
_MAX_SUBSET_WORK = 2_000_000_000


@dataclass(frozen=True)
class Packing:
    """The answer to whether some sizes fit into some bins.

    If the verdict is "yes", `bins[i]` is the bin of the i-th size: a witness.
    """

    verdict: Verdict
    bins: Sequence[int] = ()


def pack(
    sizes: Sequence[int],
    capacity: int,
    bins: int,
    seconds: float | None = None,
    nodes: int | None = None,
) -> Packing:
    """Decide whether the sizes fit into `bins` bins.

    `seconds` adds a time limit, at the cost of repeatability, and `nodes` lowers the work limit.
    """
    # Items of size 1 fill whatever room is left.
    bulky = sorted((size for size in sizes if size > 1), reverse=True)
    if surely_too_many(Counter(sizes), capacity, bins):
        return Packing("no")
    for heuristic in (_best_fit, _fullest_first):
        filled = heuristic(bulky, capacity)
        if filled is not None and len(filled) <= bins:
            return _witness(sizes, filled, capacity, bins)
    result = _arc_flow(bulky, capacity, bins, seconds, at_most(_MAX_NODES, nodes))
    return Packing(result) if isinstance(result, str) else _witness(sizes, result, capacity, bins)


def surely_too_many(of_size: Mapping[int, int], capacity: int, bins: int) -> bool:
    """Whether counting alone shows that the items do not fit, given how many have each size.

    A bin holds at most ⌊capacity/s⌋ items of size s or more.
    """
    count = total = 0
    for size in sorted(of_size, reverse=True):
        count += of_size[size]
        total += size * of_size[size]
        if size > 1 and count > bins * (capacity // size):
            return True
    return total > capacity * bins


def _best_fit(descending: list[int], capacity: int) -> Bins:
    filled: Bins = []
    rooms: list[tuple[int, int]] = []
    for size in descending:
        at = bisect_left(rooms, (size, 0))
        room, index = rooms.pop(at) if at < len(rooms) else (capacity, len(filled))
        if index == len(filled):
            filled.append([])
        filled[index].append(size)
        if room - size > 1:
            insort(rooms, (room - size, index))
    return filled


def _fullest_first(descending: list[int], capacity: int) -> Bins | None:
    """Give each bin the largest item left and a fullest subset of the rest, by subset sums."""
    if len(descending) ** 2 * (capacity + 500) > _MAX_SUBSET_WORK * 4:
        return None
    left, filled = list(descending), []
    while left:
        chosen = [left.pop(0)]
        room = capacity - chosen[0]
        if room * len(left) > _MAX_SUBSET_WORK:
            return None
        sums, mask = [1], (2 << room) - 1
        for size in left:
            if sums[-1] >> room:
                break
            sums.append((sums[-1] | sums[-1] << size) & mask)
        total = sums[-1].bit_length() - 1
        for index in reversed(range(len(sums) - 1)):
            if not sums[index] >> total & 1:
                chosen.append(left.pop(index))
                total -= chosen[-1]
        filled.append(chosen)
    return filled


def _arc_flow(
    descending: list[int], capacity: int, bins: int, seconds: float | None, nodes: int
) -> Bins | Verdict:
    """Decide the packing by an integer program on paths.

    A bin is a path from load 0 whose arcs are its items, largest first.
    """
    counts = Counter(descending)
    loads, arcs = {0}, set()
    for size, count in counts.items():
        frontier = loads
        for _ in range(count):
            frontier = {load + size for load in frontier if load + size <= capacity}
            if not frontier:
                break
            arcs |= {(load - size, size) for load in frontier}
            loads = loads | frontier
            if len(arcs) > _MAX_ARCS:
                return "undecided"
    program = Program()
    used = {arc: program.variable(upper=counts[arc[1]]) for arc in sorted(arcs)}
    balance: defaultdict[int, list[tuple[int, float]]] = defaultdict(list)
    of_size: defaultdict[int, list[tuple[int, float]]] = defaultdict(list)
    for (load, size), variable in used.items():
        balance[load].append((variable, 1))
        balance[load + size].append((variable, -1))
        of_size[size].append((variable, 1))
    for load, terms in balance.items():
        program.constrain(terms, upper=bins if load == 0 else 0)
    for size, terms in of_size.items():
        program.constrain(terms, counts[size], counts[size])
    solution = program.solve(nodes=nodes, seconds=seconds)
    if solution.values is None:
        return "no" if solution.infeasible else "undecided"
    leaving: defaultdict[int, list[int]] = defaultdict(list)
    for (load, size), variable in used.items():
        leaving[load] += [size] * solution.values[variable]
    filled: Bins = []
    while leaving[0]:
        filled.append([])
        while leaving[load := sum(filled[-1])]:
            filled[-1].append(leaving[load].pop())
    return filled


def _witness(sizes: Sequence[int], filled: Bins, capacity: int, bins: int) -> Packing:
    places: defaultdict[int, list[int]] = defaultdict(list)
    singles = sum(size == 1 for size in sizes)
    for index in range(bins):
        contents = filled[index] if index < len(filled) else []
        for size in contents:
            places[size].append(index)
        places[1] += [index] * min(capacity - sum(contents), singles - len(places[1]))
    return Packing("yes", [places[size].pop() for size in sizes])
