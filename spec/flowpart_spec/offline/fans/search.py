"""Looks for fans round by round, until the time or the rounds are used up."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from flowpart_spec.certificates.fans import Fan
from flowpart_spec.offline.arrays import Ints
from flowpart_spec.offline.fans.batch import Batch, batch_of, fans_of, homes_near, processes_near
from flowpart_spec.offline.fans.graph import Graph
from flowpart_spec.offline.fans.packing import Packing

# A round has fewer searches if there would otherwise be too few rounds for the lengths to adjust.
_SEARCHES_PER_ROUND, _LEAST_ROUNDS = 12, 40
_HOMES_EVERY = 3  # every third search also yields fans of different homes
_MOST_ROOTS = 1 << 14
# How steeply an edge's length grows with its load: at first, and once the search for new fans ends.
_STEEPNESS = 0.5, 8.0
# The last tenth of the search only improves the weights, and makes the lengths steeper still.
_POLISH, _POLISH_FACTOR = 0.1, 4.0
# This bounds the memory: with so many nodes, no fans are added until some have been forgotten.
_MOST_NODES = 25_000_000


@dataclass(frozen=True)
class Found:
    """Fans with whole weights. They are built anew at each iteration, which saves memory."""

    graph: Graph
    batches: list[Batch]

    @property
    def size(self) -> int:
        return sum(batch.size for batch in self.batches)

    def __iter__(self) -> Iterator[Fan]:
        for batch in self.batches:
            yield from fans_of(self.graph, batch)


def find_fans(graph: Graph, deadline: float, rounds: int, seconds_per_node: float) -> Found:
    """Search so that the result can be checked by the deadline, at the given speed."""
    search, started = _Search(graph), time.monotonic()
    packing, (gentle, steep) = search.packing, _STEEPNESS
    for done in range(rounds):
        end = deadline - seconds_per_node * packing.size
        if (now := time.monotonic()) >= end:
            break
        # In whole rounds, so that a search with ample time does not depend on the clock.
        part = max(done, int(rounds * (now - started) / (end - started))) / rounds
        polish = max(0, 1 - (1 - part) / _POLISH)
        packing.settle(gentle * (steep / gentle) ** part * (1 + (_POLISH_FACTOR - 1) * polish))
        end_of_round = now + (end - started) / _LEAST_ROUNDS
        for _ in range(0 if polish else _SEARCHES_PER_ROUND):
            if packing.size < _MOST_NODES and time.monotonic() < end_of_round:
                search.add_fans()
        search.reweigh()
    return Found(graph, packing.rounded())


class _Search:
    """The random choices of one search: how many roots, which ones, and in what order to weigh."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self.packing = graph, Packing(graph)
        self._random, self._searches = np.random.default_rng(0), 0
        most = min(_MOST_ROOTS, max(2, graph.requests // graph.k))
        # What a search has lately gained with 1, 2, 4, … roots. Each number is tried at first.
        self._gains = np.full(most.bit_length(), np.inf)

    def reweigh(self) -> None:
        for index in self._random.permutation(len(self.packing.batches)):
            self.packing.reweigh(self.packing.batches[index])

    def add_fans(self) -> None:
        graph, packing, choice = self._graph, self.packing, self._choose()
        cells = graph.cells(self._roots(1 << choice), packing.lengths)
        batch = batch_of(graph, cells, processes_near(graph, cells, packing.lengths))
        gain, before = packing.add(batch) if batch else 0, self._gains[choice]
        self._gains[choice] = gain if np.isinf(before) else (before + gain) / 2
        self._searches += 1
        with_homes = self._searches % _HOMES_EVERY == 0
        if with_homes and (batch := batch_of(graph, cells, homes_near(graph, cells))):
            packing.add(batch)

    def _choose(self) -> int:
        """The logarithm of the next number of roots. It is mostly near one that has gained much."""
        if np.isinf(self._gains).any():
            return int(np.flatnonzero(np.isinf(self._gains))[-1])
        odds = (np.maximum(self._gains, 0) / (abs(self._gains.max()) + 1e-30)) ** 3 + 1e-9
        odds = np.convolve(odds, [0.1, 1, 0.1])[1:-1]
        return int(self._random.choice(len(odds), p=odds / odds.sum()))

    def _roots(self, about: int) -> Ints:
        """Ends of requests that are spread evenly over the trace."""
        graph, random = self._graph, self._random
        count = max(1, round(about * random.uniform(0.7, 1.4)))
        places = np.arange(count) + random.random() + random.random(count) / 2
        requests = (places * graph.requests / count).astype(np.intp) % graph.requests
        return np.unique(graph.processes + 2 * requests + random.integers(0, 2, count))
