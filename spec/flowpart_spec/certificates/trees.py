"""Checks that trees of the time-expanded graph are connected and disjoint, and adds them up.

Label each node with its server in some solution. A tree with m labels has m − 1 edges whose ends
differ, and the solution pays for each. This module knows nothing of how the trees were found.
"""

from array import array
from collections.abc import Callable, Sequence
from typing import NamedTuple

from flowpart_spec.claims import trees as claims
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
    """

    links: Sequence[Link]
    rooted: bool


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
    """Disjoint trees. In each column they must be added from the bottom up.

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

    def add(self, tree: Tree) -> int:
        """Check a tree against those so far, and return what it adds to the bound."""
        links, used_until = sorted(tree.links), self.used_until
        if self._pair_at:
            for time, pair in links:
                require(claims.link_is_a_request, time, pair, self._pair_at(time))
        # Of each column, the end that is not the same for all.
        ends: dict[Process, int] = {}
        for time, (u, v) in links if tree.rooted else reversed(links):
            ends[u] = ends[v] = time
        last = links[-1][0]
        require(claims.tree_is_connected, _reached(links), len(ends))
        for process, end in ends.items():
            entered, left = (0, end) if tree.rooted else (end, last)
            if not claims.column_is_unused(process, entered, used_until[process]):
                raise Violation.of(claims.column_is_unused, (process, entered, used_until[process]))
            used_until[process] = left
        home, k = self._instance.home, self._instance.k
        labels = len({home[p] for p in ends}) if tree.rooted else -(-len(ends) // k)
        # Without its last link, what is left of a tree is worth at most 1 less.
        self.rises.extend(time for time, _ in links[len(links) - labels + 1 :])
        if self._keep:
            self.trees.append(tree)
        return labels - 1
