"""The algorithm with augmentation 1 + ε (section 5): FLOW until it stops, then LEARN."""

from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from math import ceil
from typing import Protocol, cast

from flowpart_spec.algorithms import learn
from flowpart_spec.algorithms.collocation import OPEN_AT_PAPER, CollocationRules
from flowpart_spec.algorithms.flow import rules as flow
from flowpart_spec.algorithms.flow.contracts import BESIDE_THE_RULES
from flowpart_spec.algorithms.flow.monitor import FlowMonitor
from flowpart_spec.algorithms.flow.stopping import blame_the_threshold
from flowpart_spec.algorithms.flow.views import SingleFlowView
from flowpart_spec.algorithms.learn.exact import ExactLearn
from flowpart_spec.algorithms.learn.monitor import LearnCosts
from flowpart_spec.algorithms.learn.sizes import LearnSizes
from flowpart_spec.checking.replay import Replay
from flowpart_spec.checking.rules import Rules, Standing
from flowpart_spec.claims import bounds
from flowpart_spec.components import ColourCounts
from flowpart_spec.description import Description
from flowpart_spec.exact import ceil_sqrt, ceil_times_log2
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import FIRST_SERVER, Instance, Process, Step, Time
from flowpart_spec.terms import ONE_PLUS_EPSILON, Model
from flowpart_spec.violation import require


def threshold(instance: Instance, epsilon: Fraction) -> int:
    """⌈Z⌉ for Z = min(√(kℓ log k), εk)."""
    k, servers = instance.k, instance.servers
    return max(1, min(ceil_sqrt(ceil_times_log2(k * servers, k)), ceil(epsilon * k)))


class OneEpsRules(flow.FlowRules):
    """The rules of `one-eps`: those of FLOW until it stops, and then those of LEARN.

    The request that stops FLOW yields its path, and leads straight to a placement of LEARN.
    """

    _stop_event = "one_eps.switch"

    def __init__(self, setup: Setup, replay: Replay) -> None:
        super().__init__(setup, replay)
        self._learning = CollocationRules(setup, replay)
        self._learning.colour_counts = self.colour_counts

    @property
    def finished(self) -> bool:
        return False

    def request(self, u: Process, v: Process, time: Time, joined: Sequence[Process]) -> None:
        was_stopped, cost_before = self.whole.stopped, self.whole.cost
        super().request(u, v, time, joined)
        self._learning.listeners = self.listeners if was_stopped else []
        self._learning.request(u, v, time, joined)
        if not self.whole.stopped and (joined or self.whole.cost > cost_before):
            self.tell("one_eps.first_phase")

    def judge(self, u: Process, v: Process, step: Step) -> None:
        if not self.whole.stopped:
            super().judge(u, v, step)
        elif self.stopped_now:  # the switch, at which any process may move
            self._require_the_paths(step)
            for component in self.clusters():
                self.replay.server_of(component, component)
            self.require_local(u, v)
        else:
            self._learning.judge(u, v, step)

    def require_own_bounds(self, u: Process) -> None:
        super().require_own_bounds(u)
        paths = len(self.free) // 2
        require(bounds.first_phase_bounded, self.whole.cost, paths, self.setup.threshold)

    def blame(self, u: Process, step: Step) -> None:
        blame_the_threshold(self, u, step)

    def clusters(self) -> Iterable[Collection[Process]]:
        return self._learning.clusters() if self.whole.stopped else super().clusters()

    def standing(self, process: Process) -> Standing:
        return self._learning.standing(process) if self.whole.stopped else super().standing(process)


class OneEpsLemmas:
    """What Lemma 5.3 says of the switch. The rules' own bounds are about the phase before it."""

    def __init__(self, rules: Rules) -> None:
        self._rules = cast("OneEpsRules", rules)

    def before(self, u: Process, v: Process) -> None:
        """Nothing has to be remembered."""

    def after(self, u: Process, step: Step) -> None:
        rules, setup = self._rules, self._rules.setup
        if rules.stopped_now:
            require(bounds.switch_has_enough_paths, rules.replay.certificate.size, setup.threshold)
            away = sum(setup.instance.home[process] != FIRST_SERVER for process in rules.free)
            require(bounds.reset_within_first_phase, away, rules.whole.cost)


class UnseenLearn:
    """LEARN before the switch. All that matters of it later is whether its voting has ended."""

    def __init__(self, setup: Setup) -> None:
        self.counts, self.voting = ColourCounts(setup.instance), True
        self._overflow = LearnSizes.of(setup).overflow
        # Where it has each component, by its leader, and its loads.
        self._server, self._loads = list(setup.instance.home), setup.instance.initial_loads()

    def request(self, u: Process, v: Process) -> None:
        if not ((smaller := self.counts.join(u, v)) and self.voting):
            return
        members = self.counts.components.members(u)
        larger, home = self._server[members[0]], self.counts.dominant_home(u)
        self._server[members[0]] = server = larger if home is None else home
        self._loads[self._server[smaller[0]]] -= len(smaller)
        self._loads[larger] -= len(members) - len(smaller)
        self._loads[server] += len(members)
        self.voting = self._loads[server] <= self._overflow


class ExactOneEps:
    """The exact rules of `one-eps`: those of LEARN, from wherever the switch has led."""

    def __init__(self, rules: Rules) -> None:
        self._rules, self._unseen = cast("OneEpsRules", rules), UnseenLearn(rules.setup)
        self._learn: ExactLearn | None = None

    def judge(self, u: Process, v: Process) -> None:
        rules, unseen = self._rules, self._unseen
        if self._learn:
            self._learn.judge(u, v)
            return
        unseen.request(u, v)
        if rules.whole.stopped:
            self._learn = ExactLearn(rules.setup, rules.replay, unseen.counts, unseen.voting)


class OneEpsView(SingleFlowView, Protocol):
    """What the contracts may read of `one-eps`."""

    @property
    def reset_cost(self) -> int:
        """What the paper's return to the initial configuration would cost."""

    @property
    def learn_costs(self) -> LearnCosts: ...
    @property
    def learn_migrations(self) -> int:
        """What LEARN has moved since the first request, also while it ran unseen."""


class OneEpsMonitor(FlowMonitor):
    """The monitor of `one-eps`. The LEARN inside it has a monitor of its own."""

    def __init__(self, setup: Setup, view: OneEpsView) -> None:
        super().__init__(setup, view)
        self._phases = view

    def _check_algorithm(self, u: Process, v: Process, step: Step) -> None:
        super()._check_algorithm(u, v, step)
        view, threshold = self._phases, self.setup.threshold
        found = self.replay.certificate.size
        paper_cost = flow = view.latest_flow.cost if view.latest_flow else 0
        require(bounds.first_phase_bounded, flow, found, threshold)
        if view.stopped:
            paper_cost += view.reset_cost + view.learn_costs.total
            require(bounds.switch_has_enough_paths, found, threshold)
            require(bounds.reset_within_first_phase, view.reset_cost, flow)
        require(bounds.migrations_are_accounted, self.replay.migrations, paper_cost)
        cost = self.replay.unit_cost
        require(bounds.one_eps_is_competitive, cost, found, threshold, view.learn_migrations)


DESCRIPTION = Description(
    name="one-eps",
    model=Model.PACKABLE,
    augmentation=ONE_PLUS_EPSILON,
    rules=OneEpsRules,
    monitor=OneEpsMonitor,
    checks=BESIDE_THE_RULES,
    threshold=threshold,
    exact=ExactOneEps,
    lemmas=OneEpsLemmas,
    variant_rules=OneEpsRules,
    # Phase 1 costs O(Z²), which is within the order of Lemma 5.2.
    cost_order=learn.total_cost_order,
    open_at_paper=f"after the switch, {OPEN_AT_PAPER}",
    open_at_exact=f"{learn.OPEN_AT_EXACT}, and where the switch leads if a repack came before it",
)
