"""Judges how a subject's cost grows over a family of cases, where no constant is known for it.

Each cost is divided by the algorithm's guarantee, taken with a constant of 1. A cost that is too
high by a constant factor leaves that quotient level, and one of a higher order makes it rise.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.session import CaseFailedError, Session
from flowpart_spec.claims.bounds import cost_grows_as_guaranteed
from flowpart_spec.packing.assignment import Item, packing_cost, staying_put
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance
from flowpart_spec.violation import Violation

MARGIN = 16
KIND = cost_grows_as_guaranteed.__name__


@dataclass(frozen=True)
class Measurement:
    """What a subject paid on one case of a family, and the reference on the same requests."""

    k: int
    servers: int
    requests: int
    cost: int
    reference_cost: int | None
    guarantee: int


class Growth:
    """The measurements of one family so far, from the smallest case up."""

    def __init__(self, cost_order: Callable[[Instance, int], int]) -> None:
        self._cost_order = cost_order
        self.measurements: list[Measurement] = []

    def watch(self, session: Session) -> None:
        """End a case as soon as it costs more than any further requests could make up for."""
        instance, cost = session.setup.instance, session.judge.replay.cost
        if self.measurements:
            guarantee = self._guarantee(session.setup, instance.processes)
            if not cost_grows_as_guaranteed(*self._values(cost, guarantee)):
                self.finish(session)

    def finish(self, session: Session) -> None:
        """Note the cost of a case, and raise a `CaseFailedError` if it has outgrown the first."""
        instance, cost = session.setup.instance, session.judge.replay.cost
        guarantee = self._guarantee(session.setup, _perfect_partition(session))
        size = instance.k, instance.servers, len(session.requests)
        self.measurements.append(Measurement(*size, cost, session.reference_cost(), guarantee))
        if not cost_grows_as_guaranteed(*(values := self._values(cost, guarantee))):
            violation = Violation.of(cost_grows_as_guaranteed, values)
            violation.request = len(session.requests)
            raise CaseFailedError(Case(session.setup, tuple(session.requests)), violation)

    def _guarantee(self, setup: Setup, perfect: int) -> int:
        return self._cost_order(setup.instance, max(1, perfect)) * setup.migration_cost

    def _values(self, cost: int, guarantee: int) -> tuple[int, int, int, int, int]:
        first = self.measurements[0]
        return cost, guarantee, first.cost, first.guarantee, MARGIN


def _perfect_partition(session: Session) -> int:
    """The cost of some perfect partition. It may be above the least, which favours the subject."""
    instance = session.setup.instance
    components = session.judge.components.all()
    items = [Item(len(c), Counter(instance.home[p] for p in c)) for c in components]
    servers = staying_put(items, instance.servers, instance.k)
    return instance.processes if servers is None else packing_cost(items, servers)
