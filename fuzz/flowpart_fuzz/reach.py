"""How far fuzzing got: how often each branch was taken, and how close each bound came."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from flowpart_fuzz.session import Session
from flowpart_spec.branches import BRANCHES
from flowpart_spec.checking.judge import two_eps_ratio_squared
from flowpart_spec.claims import bounds, learn, serving, state
from flowpart_spec.exact import ceil_log2
from flowpart_spec.parameters import LearnSizes
from flowpart_spec.rules import FlowRules, TwoEpsRules
from flowpart_spec.views import ClusterCosts, LearnCosts

# A bound's name, the value observed, and its claim as a function of that value.
Reading = tuple[str, int, Callable[[int], bool]]
WORST_RATIO = "cost / (√k·|P|)"


def _allowed(holds: Callable[[int], bool], observed: int) -> int:
    """The largest value on which a claim still holds. Asking the claim avoids restating it."""
    low, high = observed, 2 * observed
    while holds(high):
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def _reading(claim: Callable[..., bool], observed: int, *rest: int) -> Reading:
    return claim.__name__, observed, lambda value: claim(value, *rest)


def _flow_readings(session: Session, rules: FlowRules) -> Iterator[Reading]:
    group = rules.group_of(session.requests[-1][0])
    if not group.stopped:
        free, special = rules.free_in(group), rules.free_in(group) - len(group.routes)
        yield _reading(bounds.flow_cost_within_square, group.cost, free, special)
        yield _reading(bounds.flow_cost_within_half_square, group.cost, free, special)
    if session.setup.algorithm == "one-eps":
        paths = len(rules.free) // 2
        yield _reading(bounds.first_phase_bounded, group.cost, paths, session.setup.threshold)


def _two_eps_readings(session: Session, rules: TwoEpsRules) -> Iterator[Reading]:
    setup, costs, free = session.setup, rules.costs, len(rules.free)
    k, z_squared, flow, merge = setup.instance.k, setup.z_squared, costs.flow, costs.merge
    yield _reading(bounds.flow_category_bounded, flow, free, z_squared)
    yield _reading(bounds.large_category_bounded, costs.large, free, k, z_squared)
    yield _reading(bounds.merge_category_bounded, merge, free, bounds.doublings(k), z_squared)
    yield _reading(bounds.mono_category_bounded, costs.mono, flow, merge)
    cases = bounds.mono_cases_bounded
    yield "mono case 1", costs.mono_recalled, lambda x: cases(x, 0, 0, flow, merge)
    yield "mono case 2", costs.mono_left, lambda x: cases(0, x, 0, flow, merge)
    yield "mono case 3", costs.mono_joined, lambda x: cases(0, 0, x, flow, merge)
    cost = session.judge.replay.cost
    yield _reading(bounds.two_eps_is_competitive, cost, free // 2, two_eps_ratio_squared(setup))
    reported = getattr(session.subject, "costs", None)
    if isinstance(reported, ClusterCosts):
        epsilon = setup.epsilon.as_integer_ratio()
        yield _reading(bounds.schedule_category_bounded, reported.schedule, costs.cluster, *epsilon)
    colour = setup.instance.home[session.requests[-1][0]]
    size = rules.coloured_cluster_size(colour)
    yield (
        "coloured_cluster_within_2k",
        size,
        lambda x: state.coloured_cluster_within_2k(colour, x, k),
    )


def _learn_readings(session: Session, costs: LearnCosts) -> Iterator[Reading]:
    instance, sizes = session.setup.instance, LearnSizes.of(session.setup)
    n, log_k = instance.processes, ceil_log2(instance.k)
    yield _reading(learn.merging_bounded, costs.merge, n, log_k)
    yield _reading(learn.voting_bounded, costs.vote, n, log_k)
    yield _reading(learn.eviction_bounded, costs.evict, costs.total - costs.evict)
    yield _reading(
        learn.repairs_bounded, costs.repairs, n, instance.servers, sizes.unit, sizes.small
    )
    yield _reading(learn.local_repairs_bounded, costs.repack, costs.repairs, sizes.local_repair)
    if not getattr(session.subject, "overflowed", True):
        yield _reading(
            learn.cheap_before_overflow, costs.total, session.judge.minority.total, log_k
        )


def closeness(session: Session) -> dict[str, float]:
    """observed / allowed for each bound that applies, after the latest request."""
    setup, judge = session.setup, session.judge
    server, limit = setup.instance.home[0], setup.load_limit
    readings: list[Reading] = []
    if limit > setup.instance.k and setup.algorithm != "flow":
        name = f"load_within_limit ({setup.algorithm})"
        readings.append(
            (name, judge.replay.max_load, lambda x: serving.load_within_limit(server, x, limit))
        )
    if judge.rules:
        readings += _flow_readings(session, judge.rules)
    if isinstance(judge.rules, TwoEpsRules):
        readings += _two_eps_readings(session, judge.rules)
    if isinstance(costs := getattr(session.subject, "costs", None), LearnCosts):
        readings += _learn_readings(session, costs)
    ratios = {name: seen / _allowed(holds, seen) for name, seen, holds in readings if seen}
    if session.charges and session.charges.closest:
        ratios["average_charge_bounded"] = float(session.charges.closest)
    paths = judge.replay.certificate.size
    if setup.algorithm == "two-eps" and setup.stop_at is None and paths:
        ratios[WORST_RATIO] = judge.replay.cost / (setup.instance.k**0.5 * paths)
    return ratios


@dataclass
class Reach:
    branches: Counter[str] = field(default_factory=Counter)
    ratios: dict[str, float] = field(default_factory=dict)
    sequences: int = 0
    requests: int = 0
    largest_k: int = 0

    def raise_ratios(self, ratios: dict[str, float]) -> None:
        for name, ratio in ratios.items():
            self.ratios[name] = max(ratio, self.ratios.get(name, 0))

    def add(self, other: "Reach") -> None:
        self.branches.update(other.branches)
        self.raise_ratios(other.ratios)
        self.sequences += other.sequences
        self.requests += other.requests
        self.largest_k = max(self.largest_k, other.largest_k)

    def to_plain(self) -> dict[str, Any]:
        """Only built-in types, which can be sent between processes."""
        return {**vars(self), "branches": dict(self.branches)}

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "Reach":
        return cls(**{**plain, "branches": Counter(plain["branches"])})

    def reached_fewer_than(self, times: int) -> list[str]:
        return [branch for branch in BRANCHES if self.branches[branch] < times]

    def lines(self) -> Iterator[str]:
        yield f"{self.sequences:,} sequences, {self.requests:,} requests, k up to {self.largest_k}"
        yield f"{'reached':>9}  branch"
        for branch, meaning in BRANCHES.items():
            yield f"{self.branches[branch]:>9,}  {branch:<30} {meaning}"
        yield f"{'highest':>9}  observed / allowed"
        for name, ratio in sorted(self.ratios.items(), key=lambda entry: entry[0] == WORST_RATIO):
            yield f"{ratio:>9.4f}  {name}"
