"""Finds trees greedily, in a few passes over the requests. `trees.Forest` checks each."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Protocol, cast

from flowpart_spec.certificates.trees import Forest, Link, PairAt, Tree
from flowpart_spec.components import Components
from flowpart_spec.problem import Instance, Pair, Process, Server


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

    def cut(self, process: Process) -> Tree:
        """Dissolve a group, and return its tree, which is not rooted."""
        return Tree([self._joined_by[p] for p in self.dissolve(process)[1:]], rooted=False)


class _Homes(set[Server]):
    """The homes of a group, with the rest of what is known of that group.

    `members` may also list processes that another group has taken over since. It is empty for the
    processes that are still alone, because those of one home share a set.
    """

    __slots__ = ("links", "members", "takeovers")

    def __init__(self, homes: Iterable[Server], members: list[Process]) -> None:
        super().__init__(homes)
        self.members = members
        self.links: list[Link] = []
        self.takeovers: dict[int, Process] = {}


@dataclass(slots=True)
class _Takeover:
    """How a group came by a column. This becomes part of its tree only if it leads to a join."""

    link: Link
    process: Process
    earlier: "_Takeover | None"  # how the group came by the other column of the link


def different_homes(instance: Instance, requests: Iterable[Pair], take_over: bool) -> list[Tree]:
    """Trees whose stretches all lead down to different homes, or to none.

    Join two groups whenever no home occurs in both. Each join is worth 1. Otherwise, if allowed to
    `take_over`, a group with at most half as many homes as the other takes the other's process.
    """
    alone = {server: _Homes([server], []) for server in set(instance.home)}
    group_of = [alone[server] for server in instance.home]
    taken: dict[Process, _Takeover] = {}
    groups: dict[int, _Homes] = {}
    # The same two groups tend to meet again and again, in vain.
    idle_one = idle_other = None
    for time, (u, v) in enumerate(requests, 1):
        one, other = group_of[u], group_of[v]
        if one is other or (one is idle_one and other is idle_other):
            continue
        is_join = one.isdisjoint(other)
        if not is_join and not (
            take_over and (len(one) >= 2 * len(other) or len(other) >= 2 * len(one))
        ):
            idle_one, idle_other = one, other
            continue
        idle_one, link = None, (time, (u, v))
        # The group of u will keep its name: the larger in a join, the smaller in a take-over.
        if len(one.members) < len(other.members) if is_join else len(one) > len(other):
            u, v, one, other = v, u, other, one
        if not one.members:
            one = group_of[u] = _Homes(one, [u])
            groups[id(one)] = one
        if is_join:
            one |= other
            one.links += (*other.links, link)
            one.takeovers |= other.takeovers
            for process in other.members or (v,):
                if group_of[process] is other:
                    group_of[process] = one
                    one.members.append(process)
            groups.pop(id(other), None)
            for end in (u, v) if taken else ():
                _include(taken.pop(end, None), one)
        else:
            group_of[v], taken[v] = one, _Takeover(link, v, taken.get(u))
            one.members.append(v)
    return [Tree(group.links, True, group.takeovers) for group in groups.values() if group.links]


def _include(takeover: _Takeover | None, group: _Homes) -> None:
    """Make a take-over part of a group's tree, and with it those that led up to it."""
    while takeover and takeover.link[0] not in group.takeovers:
        group.links.append(takeover.link)
        group.takeovers[takeover.link[0]] = takeover.process
        takeover = takeover.earlier


def _worth(trees: Iterable[Tree]) -> int:
    return sum(len(tree.links) - len(tree.takeovers) for tree in trees)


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
    """The best of three forests, checked.

    They are different homes with crowds above them, crowds alone, and different homes with
    take-overs. If every component is known to be `within_k`, there are no crowds.
    """
    empty = partial(Forest, instance, pair_at, keep)
    best, trees = empty(), different_homes(instance, requests, take_over=False)
    if not within_k:
        best, trees = _with_crowds(instance, requests, trees, empty), []
    # There are fewer than n joins, so near n another pass over the requests could gain little.
    if max(best.bound, _worth(trees)) < instance.processes - instance.processes // 32:
        trees = max(trees, different_homes(instance, requests, take_over=True), key=_worth)
    if _worth(trees) > best.bound:
        best = empty()
        best.add(*trees)
    return best


def _with_crowds(
    instance: Instance, requests: Requests, below: Iterable[Tree], empty: Callable[[], Forest]
) -> Forest:
    """The better of two forests: some trees with crowds above them, and crowds alone."""
    both = empty()
    for tree in chain(below, crowds(instance, requests, both.used_until)):
        both.add(tree)
    most_crowds = len(requests) // instance.k  # each takes k requests
    if both.bound >= most_crowds:
        return both
    alone = empty()
    # Checking takes longer than finding, so where these are apt to lose they are counted first.
    is_close = 2 * both.bound > most_crowds
    if is_close and sum(1 for _ in crowds(instance, requests, alone.used_until)) <= both.bound:
        return both
    for tree in crowds(instance, requests, alone.used_until):
        alone.add(tree)
    return alone if alone.bound > both.bound else both
