"""Phases: an algorithm for the learning model, started afresh whenever the restriction breaks.

A subject does not say when a phase ends, but its moves do. Within a phase every component is on
one server. The end leaves every load within k, and so it splits a component: there is no packing.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Protocol, cast

from flowpart_spec.algorithms import learn, repack
from flowpart_spec.algorithms.collocation import OPEN_AT_PAPER, in_its_component, require_together
from flowpart_spec.algorithms.learn.exact import ExactLearn
from flowpart_spec.algorithms.learn.monitor import LearnCosts, require_total_cost
from flowpart_spec.algorithms.learn.sizes import LearnSizes
from flowpart_spec.checking.loads import LoadRange
from flowpart_spec.checking.monitor import AlgorithmView, RulesMonitor
from flowpart_spec.checking.replay import Replay
from flowpart_spec.checking.rules import ExactRules, Rules, Standing
from flowpart_spec.claims import general, serving
from flowpart_spec.components import Components
from flowpart_spec.description import Description
from flowpart_spec.packing.restriction import pack
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance, Move, Process, Server, Step, Time
from flowpart_spec.terms import Model
from flowpart_spec.violation import Violation, require


class PhaseRules(Rules):
    """The rules for when a phase may end, and what may move then.

    Within a phase they accept any algorithm that keeps its components together.
    """

    def __init__(self, setup: Setup, replay: Replay) -> None:
        super().__init__(setup, replay)
        self._components = Components(setup.instance)
        self._loads = LoadRange(setup.instance)
        self._joined: Sequence[Process] = ()
        self._was_remote = False  # any request of this phase, when it came
        self.migrations = 0  # of this phase
        self.ended_at = 0  # the last request of the latest phase that has ended

    def request(self, u: Process, v: Process, time: Time, joined: Sequence[Process]) -> None:
        self._joined = self._components.join(u, v)
        self._was_remote |= self.replay.placement[u] != self.replay.placement[v]
        if self._joined:
            size, k = len(self._components.members(u)), self.setup.instance.k
            self.tell("phase.too_large" if size > k else "merge.join", u=u, v=v, size=size, k=k)

    def judge(self, u: Process, v: Process, step: Step) -> None:
        self._loads.update(self.replay)
        if not (self._joined and self._was_remote):
            require(serving.moves_have_a_cause, list(self.replay.moved_from))
        if len(self._components.members(u)) > self.setup.instance.k:
            self._end()
        elif self._splits_a_component():
            instance, sizes = self.setup.instance, list(map(len, self.clusters()))
            # Where the search gives up, the subject may have a proof that we lack.
            verdict = pack(sizes, instance.k, instance.servers).verdict
            require(general.phase_ends_with_a_proof, sizes, verdict == "yes")
            self.tell("phase.unpackable")
            self._end()
        else:
            self.migrations += len(self.replay.moved_from)

    def _splits_a_component(self) -> bool:
        try:
            require_together(self._components, self.replay, self._joined)
        except Violation:
            return True
        return False

    def _end(self) -> None:
        replay, k = self.replay, self.setup.instance.k
        require(general.phase_starts_within_k, self._loads.most, k)
        excess = sum(max(0, replay.loads[s] - rise - k) for s, rise in replay.inflows().items())
        require(general.only_the_excess_moves, len(replay.moved_from), excess)
        if excess:
            self.tell("phase.shed", replay.moved_from, k=k)
        for members in list(self._components.nontrivial()):
            self._components.dissolve(members[0])
        self._was_remote, self.migrations, self.ended_at = False, 0, replay.time

    def clusters(self) -> Iterable[Collection[Process]]:
        return self._components.nontrivial()

    def standing(self, process: Process) -> Standing:
        return in_its_component(self._components, process)


class ExactPhases:
    """The exact rules of an algorithm in phases: its inner one's, and the shedding at each end.

    Each phase takes time O(n) to begin.
    """

    def __init__(self, inner: Callable[[Setup, Replay], ExactRules], rules: Rules) -> None:
        self._make_inner, self._rules = inner, cast("PhaseRules", rules)
        self._begin()

    def _begin(self) -> None:
        setup, replay = self._rules.setup, self._rules.replay
        self._start = Instance(setup.instance.k, setup.instance.servers, replay.placement)
        self._inner = self._make_inner(replace(setup, instance=self._start), replay)

    def judge(self, u: Process, v: Process) -> None:
        replay = self._rules.replay
        if self._rules.ended_at == replay.time:
            require(serving.moves_match_the_reference, self._shedding(), list(replay.net_moves()))
            self._begin()
        else:
            self._inner.judge(u, v)

    def _shedding(self) -> list[Move]:
        replay, start, moves = self._rules.replay, self._start, list[Move]()
        loads = list(replay.loads)
        for server, gain in replay.inflows().items():
            loads[server] -= gain
        for process in start.each_process():
            server = replay.server_before(process)
            if server != start.home[process] and loads[server] > start.k:
                lightest = Server(loads.index(min(loads)))
                loads[server] -= 1
                loads[lightest] += 1
                moves.append((process, lightest))
        return moves


class LearnPhasesView(AlgorithmView, Protocol):
    """What the contracts may read of `learn-phases`."""

    @property
    def costs(self) -> LearnCosts:
        """LEARN's costs in the current phase."""


class LearnPhasesMonitor(RulesMonitor):
    """The monitor of `learn-phases`: the rules, and LEARN's bounds within each phase."""

    def __init__(self, setup: Setup, view: LearnPhasesView) -> None:
        super().__init__(PhaseRules, setup, view)
        self._view, self._sizes = view, LearnSizes.of(setup)

    def _check_algorithm(self, u: Process, v: Process, step: Step) -> None:
        migrations = cast("PhaseRules", self.rules).migrations
        require_total_cost(self.setup.instance, self._sizes, self._view.costs, migrations)


LEARN = Description(
    name="learn-phases",
    model=Model.GENERAL,
    augmentation=learn.DESCRIPTION.augmentation,
    rules=PhaseRules,
    monitor=LearnPhasesMonitor,
    exact=partial(ExactPhases, ExactLearn),
    # A sequence that obeys the learning restriction is one phase.
    cost_order=learn.total_cost_order,
    open_at_paper=OPEN_AT_PAPER,
    open_at_exact=learn.OPEN_AT_EXACT,
)
REPACK = Description(
    name="repack-phases",
    model=Model.GENERAL,
    augmentation=repack.DESCRIPTION.augmentation,
    rules=PhaseRules,
    monitor=partial(RulesMonitor, PhaseRules),
    max_processes=repack.DESCRIPTION.max_processes,
    exact=partial(ExactPhases, repack.ExactRepack),
    open_at_paper=repack.OPEN_AT_PAPER,
    open_at_exact=repack.OPEN_AT_EXACT,
)
