"""Pairs of processes that an adversary wants together, and which of them are split."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from heapq import heappop, heappush

from flowpart_fuzz.adversaries.duel import Duel
from flowpart_spec.problem import Pair, Process


class Links:
    """Pairs that an adversary asks for while they are split.

    Numbered from 0 as they are added. A move takes logarithmic time for each of its links.
    """

    def __init__(self, duel: Duel, pairs: Iterable[Pair] = ()) -> None:
        self.pairs: list[Pair] = []
        self.asked: list[int] = []
        self.split_requests = 0
        self._duel = duel
        self._at: defaultdict[Process, list[int]] = defaultdict(list)
        self._suspects: list[int] = []  # a heap that holds every split link
        for pair in pairs:
            self.add(*pair)

    def add(self, u: Process, v: Process) -> int:
        link = len(self.pairs)
        self.pairs.append((u, v))
        self.asked.append(0)
        self._at[u].append(link)
        self._at[v].append(link)
        heappush(self._suspects, link)
        return link

    def _is_split(self, link: int) -> bool:
        return self._duel.apart(*self.pairs[link])

    def notice(self, moved: Iterable[Process]) -> None:
        for process in moved:
            for link in self._at.get(process, ()):
                if self._is_split(link):
                    heappush(self._suspects, link)

    def lowest_split(self) -> int | None:
        while self._suspects and not self._is_split(self._suspects[0]):
            heappop(self._suspects)
        return self._suspects[0] if self._suspects else None

    def ask(self, link: int) -> Sequence[Process]:
        self.asked[link] += 1
        self.split_requests += self._is_split(link)
        moved = self._duel.ask(*self.pairs[link])
        self.notice(moved)
        return moved

    def insist(self, most: int) -> bool:
        """Ask for split links until none is left. False if `most` have been asked for in all.

        Each such request costs the subject at least 1.
        """
        while (link := self.lowest_split()) is not None:
            if self.split_requests >= most:
                return False
            self.ask(link)
        return True
