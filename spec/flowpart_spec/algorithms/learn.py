"""LEARN: the standard learning model with augmentation 1 + ε (proofs_notes/learn.md).

The paper only cites it, so its rules accept any LEARN, and leave every branch to ours to count.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import floor
from typing import Protocol, cast

from flowpart_spec.algorithms.collocation import CollocationRules, CountingMonitor, left_home
from flowpart_spec.checking.audit import Audit, Cases, cases_of
from flowpart_spec.checking.closeness import Closeness, Ghost, closeness_to
from flowpart_spec.checking.monitor import AlgorithmView
from flowpart_spec.checking.rules import Rules
from flowpart_spec.claims import bounds, learn
from flowpart_spec.description import Description
from flowpart_spec.exact import ceil_log2
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance, Process, Server, Step
from flowpart_spec.terms import ONE_PLUS_EPSILON, Model
from flowpart_spec.violation import require

BRANCHES = {
    "learn.merge": "the smaller component moves to the larger",
    "learn.merge_in_place": "two components on one server merge",
    "learn.vote": "a component moves to the home of its majority",
    "learn.evict": "small components are evicted",
    "learn.greedy": "large components are repacked greedily",
    "learn.integer_program": "they are repacked by an integer program over a few servers",
    "learn.last_resort": "they are repacked over all servers",
}


@dataclass(frozen=True)
class LearnSizes:
    """LEARN's size thresholds, as whole numbers of processes."""

    epsilon: Fraction
    overflow: int  # a load above this is repaired
    settled: int  # a repair brings the load down to this
    packed: int  # capacity for the rounded sizes of large components
    small: int  # a component above this is large
    unit: int  # large sizes are rounded down to a multiple of this
    local_repair: int  # the most processes that a repair short of the last resort moves

    @classmethod
    def of(cls, setup: Setup) -> "LearnSizes":
        # The rounding argument needs a bounded ε, and more room than 2k is never needed.
        epsilon, k = min(setup.epsilon, Fraction(1)), setup.instance.k
        return cls(
            epsilon=epsilon,
            overflow=floor((1 + epsilon) * k),
            settled=floor((1 + epsilon / 2) * k),
            packed=floor((1 + epsilon / 4) * k),
            small=floor(epsilon * k / 2),
            unit=max(1, floor(epsilon * epsilon * k / 16)),
            local_repair=4 * k,
        )

    def rounded(self, size: int) -> int:
        return size - size % self.unit


@dataclass(slots=True)
class LearnCosts:
    """The processes moved by each rule of LEARN, and the number of repairs."""

    merge: int = 0
    vote: int = 0
    evict: int = 0
    repack: int = 0
    last_resort: int = 0
    repairs: int = 0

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


class LearnMonitor(CountingMonitor):
    """The monitor of LEARN: the bound on the cost of each of its rules."""

    def __init__(self, setup: Setup, view: LearnView) -> None:
        super().__init__(setup, view)
        self._view = view
        self._sizes = LearnSizes.of(setup)
        self.away = 0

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


def learn_bound(setup: Setup, costs: LearnCosts) -> int:
    """The bound B of Lemma 5.2 on LEARN's cost.

    The last resort's constant is not explicit, so that cost enters as measured.
    """
    instance, sizes = setup.instance, LearnSizes.of(setup)
    n = instance.processes
    repairs = instance.servers + n // sizes.unit + n // (sizes.small + 1)
    merging_and_voting = 5 * n * ceil_log2(instance.k) // 4
    return 3 * (merging_and_voting + repairs * sizes.local_repair + costs.last_resort)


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


class LearnGhost(Ghost):
    """The ghost of LEARN, which tells the fuzzer how close each rule's cost is to its bound."""

    def __init__(self, setup: Setup, view: LearnView) -> None:
        self._view, self._sizes = view, LearnSizes.of(setup)

    def closeness(self, rules: Rules) -> Iterator[Closeness]:
        instance, sizes, costs = rules.setup.instance, self._sizes, self._view.costs
        n, servers, log_k = instance.processes, instance.servers, ceil_log2(instance.k)
        yield closeness_to(learn.merging_bounded, costs.merge, n, log_k)
        yield closeness_to(learn.voting_bounded, costs.vote, n, log_k)
        yield closeness_to(learn.eviction_bounded, costs.evict, costs.total - costs.evict)
        yield closeness_to(
            learn.repairs_bounded, costs.repairs, n, servers, sizes.unit, sizes.small
        )
        yield closeness_to(
            learn.local_repairs_bounded, costs.repack, costs.repairs, sizes.local_repair
        )
        if not self._view.overflowed:
            yield closeness_to(
                learn.cheap_before_overflow, costs.total, rules.colour_counts.minority, log_k
            )


DESCRIPTION = Description(
    name="learn",
    model=Model.PACKABLE,
    augmentation=ONE_PLUS_EPSILON,
    rules=CollocationRules,
    monitor=LearnMonitor,
    checks=(weight_is_rounded, repaired_server_is_clean),
    inner_branches=BRANCHES,
    ghost=LearnGhost,
)
