"""Serves any sequence with an algorithm for the learning model, which it restarts in phases.

A phase ends at the request that that algorithm refuses, with a proof that the components
cannot be packed. If its solver only gives up, that refusal comes through, and the phase goes on.
"""

from collections import Counter

from flowpart._core.algorithm import Options
from flowpart._core.closing_table.repacking import Repack
from flowpart._core.collocation import Collocation
from flowpart._core.learn import Learn
from flowpart_spec.errors import ComponentTooLargeError, RestrictionError
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process, Server, Time


class Phases(Collocation):
    """Mixed in ahead of an algorithm, it starts that one afresh at the end of each phase.

    Ending a phase takes time O(log ℓ) for each process that has talked or moved in it, at most.
    """

    def __init__(self, setup: Setup, options: Options) -> None:
        super().__init__(setup, options)
        # Where each process that has talked or moved in this phase began it.
        self._began_on: dict[Process, Server] = {}
        self._earlier_costs: Counter[str] = Counter()
        self._earlier_documented = True

    @property
    def moves_are_documented(self) -> bool:
        return self._earlier_documented and super().moves_are_documented

    def categories(self) -> dict[str, int]:
        now = super().categories()
        return {n: now.get(n, 0) + self._earlier_costs[n] for n in (*now, "excess")} if now else {}

    def _change(self, u: Process, v: Process, time: Time) -> None:
        placement = self._placement
        try:
            super()._change(u, v, time)
        except RestrictionError as proof:
            is_plain = isinstance(proof, ComponentTooLargeError)
            self._earlier_documented = self.moves_are_documented and is_plain
            self._end_phase()
            return
        for process in (u, v, *placement.origin):
            before = placement.origin.get(process, placement.server_of[process])
            if process in (u, v) or before != placement.server_of[process]:
                self._began_on.setdefault(process, before)

    def _end_phase(self) -> None:
        """Bring every load back to k, and start afresh.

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
        self._earlier_costs.update(super().categories())
        self._restart(touched)
        self._began_on.clear()


class LearnPhases(Phases, Learn):
    """The algorithm `learn-phases`."""


class RepackPhases(Phases, Repack):
    """The algorithm `repack-phases`."""
