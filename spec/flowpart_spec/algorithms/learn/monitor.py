"""The contracts on the state of our own LEARN: its costs, its price and its repacks."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol, cast

from flowpart_spec.algorithms.collocation import CountingMonitor, left_home
from flowpart_spec.algorithms.learn.sizes import LearnSizes
from flowpart_spec.algorithms.learn.steps import StepTest
from flowpart_spec.checking.audit import Audit, Cases, cases_of
from flowpart_spec.checking.monitor import AlgorithmView
from flowpart_spec.claims import bounds, learn, serving
from flowpart_spec.exact import ceil_log2, floor_log2
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance, Process, Server, Step
from flowpart_spec.violation import require


@dataclass(slots=True)
class LearnCosts:
    """The processes moved by each rule of LEARN, the number of repacks, and their highest price.

    The price of a repack is what it moves for each server that it cleans, rounded up.
    """

    merge: int = 0
    vote: int = 0
    evict: int = 0
    repack: int = 0
    last_resort: int = 0
    repairs: int = 0
    price: int = 0

    @property
    def total(self) -> int:
        return self.merge + self.vote + self.evict + self.repack + self.last_resort


@dataclass(frozen=True)
class Repacking:
    """A repack as LEARN planned it: when, for which server, and the weight it gave each size."""

    request: int
    overloaded: Server
    weights: Mapping[int, int]


class LearnView(AlgorithmView, Protocol):
    """What the contracts may read of LEARN."""

    @property
    def costs(self) -> LearnCosts: ...
    @property
    def overflowed(self) -> bool: ...
    @property
    def latest_repacking(self) -> Repacking | None: ...


def require_total_cost(
    instance: Instance, sizes: LearnSizes, costs: LearnCosts, migrations: int
) -> None:
    """Check the claims that add up to O(kℓ log k), whatever the optimum pays."""
    n, log_k = instance.processes, ceil_log2(instance.k)
    require(bounds.migrations_are_accounted, migrations, costs.total)
    require(learn.merging_bounded, costs.merge, n, log_k)
    require(learn.voting_bounded, costs.vote, n, log_k)
    require(learn.eviction_bounded, costs.evict, costs.total - costs.evict)
    require(learn.repairs_bounded, costs.repairs, n, instance.servers, sizes.unit, sizes.small)
    require(learn.local_repairs_bounded, costs.repack, costs.repairs, sizes.local_repair)
    allowance = costs.price, n, floor_log2(instance.k), instance.servers, sizes.unit
    require(learn.learn_cost_bounded, migrations, *allowance)


class LearnMonitor(CountingMonitor):
    """The monitor of LEARN: the bound on the cost of each of its rules, and the step test."""

    def __init__(self, setup: Setup, view: LearnView) -> None:
        super().__init__(setup, view)
        self._view = view
        self._sizes = LearnSizes.of(setup)
        self.away = 0
        self.steps = StepTest(self._sizes, self.replay, self.colour_counts)

    def _check_algorithm(self, u: Process, v: Process, step: Step) -> None:
        super()._check_algorithm(u, v, step)
        instance, replay, sizes = self.setup.instance, self.replay, self._sizes
        costs, minority = self._view.costs, self.colour_counts.minority
        self.away += left_home(instance, replay)
        if self._view.overflowed:
            require(learn.overflow_proves_cost, minority, sizes.overflow, instance.k)
        else:
            require(learn.few_away_before_overflow, self.away, minority)
            require(learn.cheap_before_overflow, costs.total, minority, self.log_k)
            require(learn.merging_within_counted, costs.merge, self.counted)
        require_total_cost(instance, sizes, costs, replay.migrations)
        require(learn.voting_within_counted, costs.vote, self.counted)
        if self.joined:
            self.steps.take(u, self.joined)
        else:
            require(serving.moves_have_a_cause, list(replay.moved_from))
        require(learn.price_is_truthful, costs.price, self.steps.price)


def _repacking(audit: Audit) -> Repacking | None:
    latest = cast("LearnView", audit.view).latest_repacking
    return latest if latest and latest.request == audit.replay.time else None


@cases_of(learn.weight_is_rounded)
def weight_is_rounded(audit: Audit) -> Cases:
    if repacking := _repacking(audit):
        for size, weight in repacking.weights.items():
            yield size, weight, audit.setup.instance.k, audit.setup.epsilon


@cases_of(learn.repaired_server_is_clean)
def repaired_server_is_clean(audit: Audit) -> Cases:
    if repacking := _repacking(audit):
        setup, replay, sizes = audit.setup, audit.replay, LearnSizes.of(audit.setup)
        weights: Counter[Server] = Counter()
        repaired = {repacking.overloaded}
        for component in audit.rules.colour_counts.components.all():
            if len(component) > sizes.small:
                server = replay.placement[component[0]]
                weights[server] += sizes.rounded(len(component))
                if not replay.moved_from.keys().isdisjoint(component):
                    repaired.add(server)
        for server in sorted(repaired):
            yield server, weights[server], setup.instance.k, setup.epsilon
