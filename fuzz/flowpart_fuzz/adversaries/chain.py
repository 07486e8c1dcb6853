"""A chain of processes across the first two servers: the gadget of Theorems 1.1 and 1.2."""

from collections import Counter
from collections.abc import Iterable, Sequence
from heapq import heappop, heappush

from flowpart_fuzz.adversaries.duel import Duel
from flowpart_spec.problem import Move, Process, Server


class Chain:
    """`left` starts on server 0 and `right` on server 1. Link i joins members i and i + 1."""

    def __init__(self, duel: Duel, left: Sequence[Process], right: Sequence[Process]) -> None:
        self.members = [*left, *right]
        self.middle = len(left) - 1
        self.split_requests = 0
        self._duel = duel
        self._position = {process: index for index, process in enumerate(self.members)}
        self._asked: Counter[int] = Counter()
        self._suspects = [self.middle]  # a heap that holds every split link

    def _is_split(self, link: int) -> bool:
        return self._duel.apart(self.members[link], self.members[link + 1])

    def notice(self, moved: Iterable[Process]) -> None:
        for process in moved:
            if (index := self._position.get(process)) is not None:
                for link in (index - 1, index):
                    if 0 <= link < len(self.members) - 1 and self._is_split(link):
                        heappush(self._suspects, link)

    def lowest_split(self) -> int | None:
        while self._suspects and not self._is_split(self._suspects[0]):
            heappop(self._suspects)
        return self._suspects[0] if self._suspects else None

    def ask(self, link: int) -> Sequence[Process]:
        self._asked[link] += 1
        self.split_requests += self._is_split(link)
        moved = self._duel.ask(self.members[link], self.members[link + 1])
        self.notice(moved)
        return moved

    def best_cut(self, padding: Sequence[Sequence[Process]]) -> tuple[list[Move], int]:
        """The cheapest static solution that cuts the chain at one link, and its cost.

        The members between that link and the middle change servers, in exchange for as many
        padding processes. A cut beyond either end keeps the whole chain together.
        """
        lowest = max(-1, self.middle - len(padding[1]))
        highest = min(len(self.members) - 1, self.middle + len(padding[0]))
        cost, cut = min(
            (2 * abs(link - self.middle) + self._asked[link], link)
            for link in range(lowest, highest + 1)
        )
        target = Server(0 if cut > self.middle else 1)
        shifted = self.members[min(cut, self.middle) + 1 : max(cut, self.middle) + 1]
        moves = [(process, target) for process in shifted]
        moves += [(process, Server(1 - target)) for process in padding[target][: len(shifted)]]
        return moves, cost
