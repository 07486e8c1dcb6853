"""Checks that trees of the time-expanded graph are connected and disjoint, and adds them up.

Label each node with its server in some solution. A tree with m labels has m − 1 edges whose ends
differ, and the solution pays for each. This module knows nothing of how the trees were found.
"""

from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from flowpart_spec.claims import trees as claims
from flowpart_spec.claims.paths import Stretch
from flowpart_spec.problem import Instance, Pair, Process
from flowpart_spec.violation import Violation, require

# A request's number and its pair: one communication edge.
Link = tuple[int, Pair]
PairAt = Callable[[int], Pair | None]


class Tree(NamedTuple):
    """Some links, and a stretch of each column that they touch.

    If `rooted`, a stretch leads from the process's home to its last link, so that the tree has a
    label for each different home. Otherwise it leads from its first link to the last link of the
    tree. Then all m processes are there at one time, and have at least ⌈m/k⌉ labels.

    A rooted tree may also *take over* a column at one of its links. A new stretch then begins at
    that link, and brings no home. `takeovers` has the process, by the number of the request.
    """

    links: Sequence[Link]
    rooted: bool
    takeovers: Mapping[int, Process] = MappingProxyType({})

    def stretches(self) -> Iterator[Stretch]:
        """Its stretches, cut at each link."""
        reached: dict[Process, int] = {}
        for time, pair in sorted(self.links):
            for process in pair:
                if (self.rooted or process in reached) and self.takeovers.get(time) != process:
                    yield process, reached.get(process, 0), time
                reached[process] = time
        if not self.rooted:
            last = max(reached.values())
            yield from ((process, time, last) for process, time in reached.items() if time < last)


def _by_stretch(links: Sequence[Link], takeovers: Mapping[int, Process], n: int) -> list[Link]:
    """The links, as links between stretches. That of process p from time t on is called t·n + p."""
    names: dict[Process, Process] = {}
    renamed = []
    for time, (u, v) in links:
        if time in takeovers:
            names[takeovers[time]] = Process(time * n + takeovers[time])
        renamed.append((time, (names.get(u, u), names.get(v, v))))
    return renamed


def _reached(links: Sequence[Link]) -> list[Process]:
    """The processes that the links connect to the last of them."""
    part_of: dict[Process, list[Process]] = {}
    for _, (u, v) in links:
        larger, smaller = part_of.get(u) or [u], part_of.get(v) or [v]
        if larger is not smaller and u != v:
            if len(larger) < len(smaller):
                larger, smaller = smaller, larger
            larger += smaller
            for process in smaller:
                part_of[process] = larger
        part_of[u] = part_of[v] = larger
    return larger


class Forest:
    """Disjoint trees. In each column, those that are added later must lie above.

    With `pair_at`, which gives the request of a number, each link is looked up too; without
    it, links are taken for requests. After a `Violation` it must not be used.
    """

    def __init__(
        self, instance: Instance, pair_at: PairAt | None = None, keep: bool = False
    ) -> None:
        # The requests at which the bound rises by 1: those before any time are a bound up to it.
        self.rises = array("q")
        self._instance, self._pair_at = instance, pair_at
        self.used_until = [-1] * instance.processes
        self.trees: list[Tree] = []  # only if they are to be kept, for a drawing
        self._keep = keep

    @property
    def bound(self) -> int:
        """The lower bound so far: no solution with capacity k costs less."""
        return len(self.rises)

    def add(self, *trees: Tree) -> int:
        """Check trees against each other and those so far. Returns what they add to the bound."""
        before, used_until = self.bound, self.used_until
        stretches = [stretch for tree in trees for stretch in self._take(tree)]
        for process, entered, left in sorted(stretches) if len(trees) > 1 else stretches:
            if not claims.column_is_unused(process, entered, used_until[process]):
                raise Violation.of(claims.column_is_unused, (process, entered, used_until[process]))
            used_until[process] = left
        if self._keep:
            self.trees += trees
        return self.bound - before

    def _take(self, tree: Tree) -> list[Stretch]:
        """Check a tree by itself, and count it. Returns its whole stretches, earliest first."""
        links, home, n = sorted(tree.links), self._instance.home, self._instance.processes
        if self._pair_at:
            for time, pair in links:
                require(claims.link_is_a_request, time, pair, self._pair_at(time))
        joins = links
        if tree.rooted and tree.takeovers:
            joins = [link for link in links if tree.takeovers.get(link[0]) not in link[1]]
            links = _by_stretch(links, tree.takeovers, n)
        # Of each stretch, the end that is not the same for all.
        ends: dict[Process, int] = {}
        for time, (u, v) in links if tree.rooted else reversed(links):
            ends[u] = ends[v] = time
        require(claims.tree_is_connected, _reached(links), len(ends))
        if tree.rooted:
            labels = len({home[name] for name in ends if name < n})
            stretches = [(Process(name % n), name // n, end) for name, end in ends.items()]
        else:
            labels, last = -(-len(ends) // self._instance.k), links[-1][0]
            stretches = [(process, end, last) for process, end in ends.items()]
        # Without its last link, what is left of a tree is worth at most 1 less, and no less at all
        # if that link is a take-over.
        self.rises.extend(time for time, _ in joins[len(joins) - labels + 1 :])
        return stretches
