"""Offline solutions, and the replay that turns one into a proved upper bound."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from flowpart_spec.answers import as_pairs
from flowpart_spec.checking.proofs import Proof
from flowpart_spec.checking.replay import Replay
from flowpart_spec.claims.lower import witness_has_its_cost
from flowpart_spec.errors import expect
from flowpart_spec.limits import checked_migration_cost
from flowpart_spec.problem import NO_CHANGE, Instance, Move, Pair, Server, Step
from flowpart_spec.violation import require

# The moves made before each request, by its number. A static solution has only request 1.
Schedule = Mapping[int, Sequence[Move]]


@dataclass(frozen=True)
class Bounds:
    """A lower and an upper bound on an optimum. `witness` costs `upper`, and None is unknown.

    `proof` is there only if it was asked for. It may prove less than `lower`.
    """

    lower: float
    upper: float | None
    witness: Schedule | None = field(default=None, compare=False, repr=False)
    proof: Proof | None = field(default=None, compare=False, repr=False)

    @property
    def exact(self) -> bool:
        return self.lower == self.upper


def replay_schedule(
    instance: Instance,
    requests: Iterable[tuple[int, int]],
    schedule: Schedule,
    *,
    migration_cost: int = 1,
) -> Replay:
    """Serve the requests by a schedule. A load above k raises a `Violation`."""
    expect(instance, Instance, "an Instance")
    expect(schedule, Mapping, "a schedule that maps request numbers to moves")
    replay = Replay(instance, instance.k, checked_migration_cost(migration_cost))
    for time, (u, v) in enumerate(as_pairs(instance, requests), 1):
        step = Step(tuple(schedule[time])) if time in schedule else NO_CHANGE
        replay.apply(time, u, v, step, crossable=False)
    return replay


@dataclass(frozen=True)
class Problem:
    """An instance with all its requests, and what a migration costs."""

    instance: Instance
    requests: Sequence[Pair]
    migration_cost: int = 1

    def pair_at(self, number: int) -> Pair:
        return self.requests[number - 1]

    def witnessed(self, lower: float, schedule: Schedule, claimed: int) -> Bounds:
        """Bounds whose upper end is the replayed cost of a schedule. That is at most `claimed`."""
        price = self.migration_cost
        cost = replay_schedule(self.instance, self.requests, schedule, migration_cost=price).cost
        require(witness_has_its_cost, cost, claimed)
        return Bounds(lower, cost, schedule)


def moves_between(
    before: Sequence[Server], after: Sequence[Server], instance: Instance
) -> list[Move]:
    return [(p, after[p]) for p in instance.each_process() if before[p] != after[p]]
