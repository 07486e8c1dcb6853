"""Finds solutions with the look-ahead heuristic, once or by trying many outlooks.

One bad choice of the heuristic can cost it much later on, when a group that has been split finds no
server to fit on. So the search goes through the trace stretch by stretch. It tries several outlooks
on each, follows them a little further, and keeps the one that has cost least.
"""

import random
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import exp
from typing import NamedTuple, cast

import numpy as np

from flowpart_spec.checking.witness import Schedule, moves_between
from flowpart_spec.offline.arrays import Ints, as_arrays
from flowpart_spec.offline.solutions.ahead import LookAhead, Outlook, Progress, usual_outlook
from flowpart_spec.offline.solutions.seating import Talkers
from flowpart_spec.offline.solutions.static import improved
from flowpart_spec.problem import Instance, Pair, Server

# A stretch has so many requests for each process. Its outlooks are judged on half a stretch more.
_STRETCH = 6
_MOST_TRIES = 12
# How far the logarithm of each part of an outlook is varied.
_SPREAD = Outlook(0.15, 0.2, 0.3, 0.3)
# The search gives up after so many passes in a row that found nothing cheaper.
_PATIENCE = 8


class Solution(NamedTuple):
    """A schedule, and what its finder says that it costs."""

    schedule: Schedule
    cost: int


class SolutionSearch:
    """The heuristics on one trace, which must have a request between two different processes."""

    def __init__(self, instance: Instance, requests: Sequence[Pair], price: int = 1) -> None:
        self._instance, self._price = instance, price
        self._numbers, self._requests = as_arrays(requests)
        self._talkers = Talkers(instance.processes, self._requests)
        self._ahead = LookAhead(instance, self._requests, self._talkers, price)
        self._outlook, self._random = usual_outlook(instance.processes, price), random.Random(0)
        self._reached = self._ahead.start.placement
        self._seconds_for_a_run = 0.0

    def first(self, deadline: float) -> Solution:
        """One run of the heuristic. Once the time is up, nothing moves any more."""
        started = time.monotonic()
        done = self._ahead.advance(self._ahead.start, len(self._requests), self._outlook, deadline)
        self._seconds_for_a_run = time.monotonic() - started
        self._reached = done.placement
        return self._solution(done)

    def static(self, deadline: float) -> Solution:
        """A static solution, beginning from the homes or from where the first run ended."""
        improve = partial(improved, self._instance, self._talkers, deadline=deadline)
        starts = [self._reached, self._ahead.start.placement]
        if self._price > 1:  # a group may be worth gathering although no single exchange is
            starts.append(improve(starts[-1], 1)[0])
        found = [improve(start, self._price) for start in starts]
        placement, cost = min(found, key=lambda entry: entry[1])
        servers = cast("list[Server]", placement.tolist())
        return Solution({1: moves_between(self._instance.home, servers, self._instance)}, cost)

    def better(self, deadline: float) -> Iterator[Solution]:
        """One solution for each pass over the trace, as long as there is time for two tries."""
        least, in_vain = None, 0
        while in_vain < _PATIENCE and time.monotonic() + 3 * self._seconds_for_a_run < deadline:
            solution, outlook = self._pass(deadline)
            in_vain += 1
            if least is None or solution.cost < least:
                least, in_vain, self._outlook = solution.cost, 0, outlook
                yield solution

    def _pass(self, deadline: float) -> tuple[Solution, Outlook]:
        total, stretch = len(self._requests), _STRETCH * self._instance.processes * self._price
        done, outlook, moves = self._ahead.start, self._outlook, {}
        while (served := done.served) < total and (now := time.monotonic()) < deadline:
            until = min(total, served + stretch)
            its_deadline = now + (deadline - now) * (until - served) / (total - served)
            done, outlook = self._best_try(done, until, outlook, its_deadline, deadline)
            moves.update(done.moves)
        return self._solution(replace(done, moves=moves)), outlook

    def _best_try(
        self, start: Progress, until: int, outlook: Outlook, soft: float, hard: float
    ) -> tuple[Progress, Outlook]:
        """Try outlooks on one stretch. No try is begun that would end after the `soft` deadline."""
        judged_at = min(len(self._requests), until + (until - start.served) // 2)
        tries: list[tuple[int, Progress, Outlook]] = []
        while True:
            started = time.monotonic()
            done = self._ahead.advance(start, until, outlook, hard)
            further = self._ahead.advance(done, judged_at, outlook, hard)
            tries.append((further.cost + self._remote(further, judged_at), done, outlook))
            _, done, outlook = min(tries, key=lambda entry: entry[0])
            if len(tries) == _MOST_TRIES or 2 * time.monotonic() - started > soft:
                return done, outlook
            factors = (exp(self._random.gauss(0, spread)) for spread in _SPREAD)
            outlook = Outlook(*(x * factor for x, factor in zip(outlook, factors, strict=True)))

    def _remote(self, done: Progress, until: int) -> int:
        """What the further requests cost if nothing moves."""
        servers: Ints = done.placement[self._requests[done.served : until]]
        return int(np.count_nonzero(servers[:, 0] != servers[:, 1]))

    def _solution(self, done: Progress) -> Solution:
        moves = {int(self._numbers[index]): made for index, made in done.moves.items()}
        return Solution(
            cast("Schedule", moves), done.cost + self._remote(done, len(self._requests))
        )
