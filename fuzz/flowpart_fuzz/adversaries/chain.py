"""A chain of processes across the first two servers: the gadget of Theorems 1.1 and 1.2."""

from collections.abc import Sequence
from itertools import pairwise

from flowpart_fuzz.adversaries.duel import Duel
from flowpart_fuzz.adversaries.links import Links
from flowpart_spec.problem import Move, Process, Server


class Chain(Links):
    """A chain of processes that spans two servers.

    `left` starts on server 0 and `right` on server 1. Link i joins members i and i + 1.
    """

    def __init__(self, duel: Duel, left: Sequence[Process], right: Sequence[Process]) -> None:
        self.members = [*left, *right]
        self.middle = len(left) - 1
        super().__init__(duel, pairwise(self.members))

    def best_cut(self, padding: Sequence[Sequence[Process]]) -> tuple[list[Move], int]:
        """The cheapest static solution that cuts the chain at one link, and its cost.

        The members between that link and the middle change servers, in exchange for as many
        padding processes. A cut beyond either end keeps the whole chain together.
        """
        lowest = max(-1, self.middle - len(padding[1]))
        highest = min(len(self.members) - 1, self.middle + len(padding[0]))
        asked = dict(enumerate(self.asked))
        cost, cut = min(
            (2 * abs(link - self.middle) + asked.get(link, 0), link)
            for link in range(lowest, highest + 1)
        )
        target = Server(0 if cut > self.middle else 1)
        shifted = self.members[min(cut, self.middle) + 1 : max(cut, self.middle) + 1]
        moves = [(process, target) for process in shifted]
        moves += [(process, Server(1 - target)) for process in padding[target][: len(shifted)]]
        return moves, cost
