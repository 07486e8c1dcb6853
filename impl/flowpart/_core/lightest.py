"""Finds the lightest servers without looking at all of them."""

from heapq import heapify, heappop, heappush, heapreplace
from typing import Any

from flowpart_spec.problem import Server


class Lightest:
    """The servers in the order of a list of loads, the lowest of equals first.

    Whoever lowers a load adds its server to `lowered`. A rise needs no notice. A query takes time
    O(log ℓ) for each server that it returns, and for each load that has changed since the last.
    """

    def __init__(self, loads: list[int]) -> None:
        self._loads = loads
        self.lowered: set[Server] = set()
        # Once it is built, each server is in it with its load or less, or else in `lowered`.
        self._heap: list[tuple[int, Server]] = []

    def __reduce__(self) -> tuple[Any, ...]:
        """Leave the heap out of a copy, since it is only a cache."""
        return Lightest, (self._loads,)

    def one(self) -> Server:
        loads, heap = self._loads, self._heap
        if not heap or len(heap) + len(self.lowered) > 3 * len(loads):
            heap[:] = zip(loads, map(Server, range(len(loads))), strict=True)
            heapify(heap)
        else:
            for server in self.lowered:
                heappush(heap, (loads[server], server))
        self.lowered.clear()
        return self._top()

    def several(self, count: int) -> list[Server]:
        found = {self.one(): None}
        while len(found) < min(count, len(self._loads)):
            heappop(self._heap)
            found[self._top()] = None
        for server in list(found)[:-1]:
            heappush(self._heap, (self._loads[server], server))
        return list(found)

    def _top(self) -> Server:
        loads, heap = self._loads, self._heap
        while (top := heap[0])[0] != loads[top[1]]:
            heapreplace(heap, (loads[top[1]], top[1]))
        return top[1]
