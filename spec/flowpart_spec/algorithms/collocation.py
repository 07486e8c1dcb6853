"""What the algorithms share that keep every component on one server."""

from collections.abc import Collection, Iterable

from flowpart_spec.checking.monitor import AlgorithmView, Monitor
from flowpart_spec.checking.rules import Rules
from flowpart_spec.claims import serving
from flowpart_spec.components import Minority
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process, Step, Time
from flowpart_spec.violation import require


class CollocationRules(Rules):
    """Act only on a merge, and pay nothing while the optimum pays nothing."""

    _joins = False

    def request(self, u: Process, v: Process, time: Time, joins: bool) -> None:
        self._joins = joins

    def judge(self, u: Process, v: Process, step: Step) -> None:
        moved, components = self.replay.moved_from, self.minority.components
        if not self._joins or self.minority.total == 0:
            require(serving.moves_have_a_cause, list(moved))
        for leader in sorted({components.leader[process] for process in (u, *moved)}):
            self.server_of(components.members(leader))
        self.require_local(u, v)

    def clusters(self) -> Iterable[Collection[Process]]:
        return self.minority.components.nontrivial()


class CollocationMonitor(Monitor):
    def __init__(self, setup: Setup, view: AlgorithmView) -> None:
        super().__init__(setup, view)
        self.minority = Minority(setup.instance)

    def _check_algorithm(self, u: Process, v: Process, step: Step) -> None:
        self.minority.join(u, v)
        components, placement = self.minority.components, self.replay.placement
        require(serving.no_communication, placement[u], placement[v])
        for leader in sorted({components.leader[process] for process, _ in step.moves}):
            members = components.members(leader)
            require(serving.cluster_on_one_server, members, {placement[p] for p in members})
