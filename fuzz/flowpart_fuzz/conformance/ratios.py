"""The worst ratio that a subject has shown, kept so that the reference can be set beside it."""

from dataclasses import dataclass

from flowpart_fuzz.harness.session import Session


@dataclass(frozen=True)
class WorstRatio:
    """A subject's `cost` after some `requests` of a session, over a cost that it is compared to."""

    cost: int
    divisor: int
    session: Session
    requests: int

    @property
    def ratio(self) -> float:
        return self.cost / self.divisor

    def of_the_reference(self) -> float | None:
        """The same ratio with the reference's cost on the same requests."""
        cost = self.session.reference_cost(self.requests)
        return None if cost is None else cost / self.divisor


def worse(known: WorstRatio | None, session: Session, divisor: int) -> WorstRatio | None:
    """The higher of a known ratio and a session's present cost over `divisor`."""
    cost = session.judge.replay.cost
    if not divisor or (known and cost <= known.ratio * divisor):
        return known
    return WorstRatio(cost, divisor, session, len(session.requests))
