"""Serves any sequence with an algorithm for the learning model, which it restarts in phases.

A phase ends at the request that the inner algorithm refuses, with a proof that the components
cannot be packed. If its solver only gives up, that refusal comes through, and the phase goes on.
"""

from collections import Counter
from dataclasses import replace
from typing import Generic, TypeVar

from flowpart._core.algorithm import Algorithm, Options
from flowpart._core.collocation import Collocation
from flowpart._core.learn import Learn
from flowpart._core.repacking import Repack
from flowpart_spec.algorithms.learn import LearnCosts
from flowpart_spec.errors import ComponentTooLargeError, RestrictionError
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process, Server, Time

Inner = TypeVar("Inner", bound=Collocation)


class Phases(Algorithm, Generic[Inner]):
    """An algorithm that runs an inner one, and starts it afresh at the end of each phase.

    Ending a phase takes time O(log ℓ) for each process that has talked or moved in it, at most.
    """

    def __init__(self, setup: Setup, options: Options, inner: type[Inner]) -> None:
        self._inner = inner(setup, replace(options, check="off", on_violation="stop"))
        super().__init__(setup, options)
        self._kept_with, self.branches = self._inner.component_of, self._inner.branches
        # Where each process that has talked or moved in this phase began it.
        self._began_on: dict[Process, Server] = {}
        self._earlier_costs: Counter[str] = Counter()
        self._earlier_documented = True

    @property
    def moves_are_documented(self) -> bool:
        return self._earlier_documented and self._inner.moves_are_documented

    def repack_price(self) -> int | None:
        return self._inner.repack_price()

    def categories(self) -> dict[str, int]:
        now = self._inner.categories()
        return {n: now.get(n, 0) + self._earlier_costs[n] for n in (*now, "excess")} if now else {}

    def _change(self, u: Process, v: Process, time: Time) -> None:
        try:
            moves = self._inner.serve(u, v).moves
        except RestrictionError as proof:
            self._earlier_documented = self.moves_are_documented and isinstance(
                proof, ComponentTooLargeError
            )
            self._end_phase()
            return
        for process in (u, v, *(process for process, _ in moves)):
            self._began_on.setdefault(process, self._placement.server_of[process])
        for process, server in moves:
            self._placement.move((process,), server)

    def _end_phase(self) -> None:
        """Bring every load back to k, and restart the inner algorithm.

        A server above k has gained at least its excess, so it can shed processes that came.
        """
        placement, touched = self._placement, sorted(self._began_on)
        for process in touched:
            server = placement.server_of[process]
            if (
                server != self._began_on[process]
                and placement.loads[server] > self._setup.instance.k
            ):
                placement.move((process,), placement.lightest())
                self._earlier_costs["excess"] += 1
        self._earlier_costs.update(self._inner.categories())
        self._inner.restart({process: placement.server_of[process] for process in touched})
        self._began_on.clear()


class LearnPhases(Phases[Learn]):
    """The algorithm `learn-phases`."""

    def __init__(self, setup: Setup, options: Options) -> None:
        super().__init__(setup, options, Learn)

    @property
    def costs(self) -> LearnCosts:
        return self._inner.costs


class RepackPhases(Phases[Repack]):
    """The algorithm `repack-phases`."""

    def __init__(self, setup: Setup, options: Options) -> None:
        super().__init__(setup, options, Repack)
