"""Finds trees greedily, in a few passes over the requests. `trees.Forest` checks each."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol, cast

from flowpart_spec.certificates.trees import Forest, Link, PairAt, Tree
from flowpart_spec.components import Components
from flowpart_spec.problem import Instance, Pair, Process


class Requests(Protocol):
    """Requests that can be gone through more than once."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Pair]: ...


class Groups(Components):
    """Components that remember the links that joined them."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self._joined_by = cast("list[Link]", [None] * instance.processes)

    def link(self, time: int, pair: Pair) -> Sequence[Process]:
        """Join two different groups, and return the smaller."""
        moved = self.join(*pair)
        self._joined_by[moved[0]] = time, pair
        return moved

    def cut(self, process: Process, rooted: bool) -> Tree:
        """Dissolve a group, and return its tree."""
        return Tree([self._joined_by[p] for p in self.dissolve(process)[1:]], rooted)


def different_homes(instance: Instance, requests: Iterable[Pair]) -> Iterator[Tree]:
    """Trees whose processes all have different homes.

    Join two groups whenever no home occurs in both. Each join is worth 1.
    """
    groups = Groups(instance)
    # The homes in each process's group. Single processes of one home share a set.
    alone = {server: {server} for server in set(instance.home)}
    homes = [alone[server] for server in instance.home]
    for time, (u, v) in enumerate(requests, 1):
        if homes[u].isdisjoint(homes[v]):
            moved = groups.link(time, (u, v))
            kept = groups.leader[u]
            if len(homes[kept]) == 1:
                homes[kept] = homes[kept].copy()
            united = homes[kept]
            united |= homes[moved[0]]
            for process in moved:
                homes[process] = united
    del homes
    for leader in [members[0] for members in groups.nontrivial()]:
        yield groups.cut(leader, rooted=True)


def crowds(instance: Instance, requests: Iterable[Pair], after: Sequence[int]) -> Iterator[Tree]:
    """Trees on more than k processes, which no server can hold.

    Join groups, and dissolve one once it is above k. Process p takes part after `after[p]`.
    """
    # Nearly every request of such a trace is a join, so this spares the calls of `Groups`.
    group_of, k = [[process] for process in instance.each_process()], instance.k
    joined_by: dict[Process, Link] = {}
    for time, (u, v) in enumerate(requests, 1):
        larger, smaller = group_of[u], group_of[v]
        if larger is smaller or after[u] >= time or after[v] >= time:
            continue
        if len(larger) < len(smaller):
            larger, smaller = smaller, larger
        joined_by[smaller[0]] = time, (u, v)
        larger += smaller
        if len(larger) > k:
            yield Tree([joined_by[process] for process in larger[1:]], rooted=False)
            for process in larger:
                group_of[process] = [process]
        else:
            for process in smaller:
                group_of[process] = larger


def best_forest(
    instance: Instance,
    requests: Requests,
    within_k: bool = False,
    pair_at: PairAt | None = None,
    keep: bool = False,
) -> Forest:
    """The better of two forests: different homes with crowds above them, and crowds alone.

    If every component is known to be `within_k`, there are no crowds, and one pass is enough.
    """
    both = Forest(instance, pair_at, keep)
    for tree in different_homes(instance, requests):
        both.add(tree)
    if within_k:
        return both
    for tree in crowds(instance, requests, both.used_until):
        both.add(tree)
    most_crowds = len(requests) // instance.k  # each takes k requests
    if both.bound >= most_crowds:
        return both
    alone = Forest(instance, pair_at, keep)
    # Checking takes longer than finding, so where these are apt to lose they are counted first.
    is_close = 2 * both.bound > most_crowds
    if is_close and sum(1 for _ in crowds(instance, requests, alone.used_until)) <= both.bound:
        return both
    for tree in crowds(instance, requests, alone.used_until):
        alone.add(tree)
    return alone if alone.bound > both.bound else both
