"""The best bounds on OPT so far, and the heuristics and fans that bring them closer together.

Nothing that a search returns is believed. A solution is replayed, and fans go through the checker.
"""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property

from flowpart_spec.answers import as_step
from flowpart_spec.certificates.fans import Fan, TimeExpanded
from flowpart_spec.checking.proofs import proof_by
from flowpart_spec.checking.replay import Replay
from flowpart_spec.checking.witness import Bounds, Problem
from flowpart_spec.claims.lower import optima_are_ordered
from flowpart_spec.offline.arrays import as_arrays
from flowpart_spec.offline.solutions.search import Solution, SolutionSearch
from flowpart_spec.offline.solutions.seating import MAX_TABLE
from flowpart_spec.problem import NO_CHANGE, Instance, Step, Subject
from flowpart_spec.violation import require

# Called with a lower and an upper bound on OPT, at the start and whenever one of them improves.
Watch = Callable[[int, int], object]
Online = Callable[[Instance], Subject]

# A search is begun only if it has this long for each request and process, since it needs some
# passes over them that cannot be cut short.
_LEAST_SECONDS_PER_ITEM = 2e-6
# What the checker needs for each node of a fan, unless it has been timed on this trace.
_SECONDS_PER_NODE = 1.5e-6
_NODES_TO_TIME = 100_000
_SLACK = 1.25  # more fans fit less well into the processor's cache


class Narrowing:
    """Bounds on OPT that only get better. `bounds.proof` is the best proof by fans so far."""

    def __init__(self, problem: Problem, lower: int, watch: Watch | None) -> None:
        self._problem, self._watch = problem, watch
        self._instance, self._requests = problem.instance, problem.requests
        home = problem.instance.home
        self.upper = sum(home[u] != home[v] for u, v in problem.requests)
        self.bounds = Bounds(-1, self.upper, {})
        self._seconds_per_node = _SECONDS_PER_NODE
        self.take(Bounds(lower, None))

    def take(self, found: Bounds) -> None:
        """Take over whatever is better in bounds that have been checked."""
        before = bounds = self.bounds
        if found.upper is not None and found.upper < self.upper:
            bounds = replace(bounds, upper=found.upper, witness=found.witness)
            self.upper = int(found.upper)
        if found.proof and (not bounds.proof or found.proof.bound > bounds.proof.bound):
            bounds = replace(bounds, proof=found.proof)
        self.bounds = replace(bounds, lower=max(bounds.lower, found.lower))
        require(optima_are_ordered, self.bounds.lower, self.upper)
        if self._watch and self.bounds != before:
            self._watch(int(self.bounds.lower), self.upper)

    def _replayed(self, solution: Solution) -> Bounds:
        return self._problem.witnessed(0, *solution)

    def _offer(self, solution: Solution) -> None:
        if solution.cost < self.upper:
            self.take(self._replayed(solution))

    def _has_time(self, deadline: float) -> bool:
        items = len(self._requests) + self._instance.processes
        return time.monotonic() + items * _LEAST_SECONDS_PER_ITEM < deadline

    def _may_look_ahead(self, deadline: float) -> bool:
        instance = self._instance
        is_small = instance.servers * instance.processes <= MAX_TABLE
        return is_small and not self.bounds.exact and self._has_time(deadline)

    @cached_property
    def _search(self) -> SolutionSearch:
        return SolutionSearch(self._instance, self._requests, self._problem.migration_cost)

    def look_ahead(self, deadline: float) -> bool:
        """Run the look-ahead heuristic once. False if it had to be left out."""
        if may := self._may_look_ahead(deadline):
            self._offer(self._search.first(deadline))
        return may

    def look_ahead_again(self, deadline: float) -> None:
        """Run it again and again, with other outlooks."""
        for solution in self._search.better(deadline) if self._may_look_ahead(deadline) else ():
            self._offer(solution)
            if self.bounds.exact:
                return

    def static(self, to_beat: Bounds, deadline: float) -> Bounds:
        """The better of two static solutions: the given one, and one by local search."""
        if self._may_look_ahead(deadline):
            solution = self._search.static(deadline)
            if solution.cost < (to_beat.upper or 0):
                self.take(to_beat := self._replayed(solution))
        return to_beat

    def follow(self, online: Online, deadline: float) -> None:
        """Run an online algorithm for as long as it may yet be the cheapest."""
        if self.bounds.exact or not self._has_time(deadline):
            return
        subject = online(self._instance)
        replay = Replay(self._instance, self._instance.k, self._problem.migration_cost)
        schedule, is_stopped = {}, False
        for number, (u, v) in enumerate(self._requests, 1):
            is_stopped = is_stopped or time.monotonic() > deadline
            step = NO_CHANGE if is_stopped else Step(as_step(subject.serve(u, v)).moves)
            replay.apply(number, u, v, step, crossable=False)
            if replay.cost >= self.upper:
                return
            if step.moves:
                schedule[number] = step.moves
        self.take(Bounds(0, replay.cost, schedule))

    def prove(self, fans: Callable[[], Iterable[Fan]], unit: int = 1) -> None:
        """Check the fans that a function yields, and take their bound."""
        problem = self._problem
        graph = TimeExpanded(
            problem.instance, len(problem.requests), problem.pair_at, problem.migration_cost
        )
        proof = proof_by(fans, unit, graph)
        self.take(Bounds(proof.bound, None, proof=proof))

    def find_fans(self, deadline: float, rounds: int) -> None:
        """Search for fans and check them, all by the deadline."""
        if not self._has_time(deadline):
            return
        # SciPy takes longer to load than a small instance takes to solve.
        from flowpart_spec.offline.fans import graph, packing, search

        whole = graph.Graph(
            self._instance, *as_arrays(self._requests), self._problem.migration_cost
        )
        found = search.find_fans(whole, deadline, rounds, self._seconds_per_node)
        started = time.monotonic()
        self.prove(found.__iter__, packing.UNIT)
        if found.size >= _NODES_TO_TIME:
            self._seconds_per_node = _SLACK * (time.monotonic() - started) / found.size
