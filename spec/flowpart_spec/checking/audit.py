"""Mode `full`: claims on the whole state, after every request.

A `Check` pairs a claim with the cases that it must hold on, and the implementation attaches it as
an icontract postcondition. This module has those that every algorithm owes.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import starmap
from typing import Generic, TypeVar

from flowpart_spec.certificates.graph import ExplicitPaths
from flowpart_spec.checking.monitor import AlgorithmView
from flowpart_spec.checking.rules import Rules
from flowpart_spec.claims import serving, state
from flowpart_spec.violation import Violation

State = TypeVar("State")
Cases = Iterable[tuple[object, ...]]


@dataclass(frozen=True)
class Check(Generic[State]):
    """A claim, with a function that lists the arguments that it must hold on in some state."""

    claim: Callable[..., bool]
    cases: Callable[[State], Cases]

    def holds(self, now: State) -> bool:
        return all(starmap(self.claim, self.cases(now)))

    def violation(self, now: State) -> Violation:
        return next(Violation.of(self.claim, c) for c in self.cases(now) if not self.claim(*c))


def cases_of(claim: Callable[..., bool]) -> Callable[[Callable[[State], Cases]], Check[State]]:
    """Make a check from a function that lists the claim's arguments, case by case."""
    return lambda cases: Check(claim, cases)


class Audit:
    """One run of an algorithm of ours, beside the rules that a judge follows for the same run."""

    def __init__(self, view: AlgorithmView, rules: Rules) -> None:
        self.view, self.rules = view, rules
        self.setup, self.replay = rules.setup, rules.replay
        self.paths = ExplicitPaths(self.setup.instance)


@cases_of(serving.load_within_limit)
def load_within_limit(audit: Audit) -> Cases:
    for server, load in Counter(audit.view.placement).items():
        yield server, load, audit.setup.load_limit


@cases_of(serving.cluster_on_one_server)
def cluster_on_one_server(audit: Audit) -> Cases:
    placement = audit.view.placement
    for cluster in audit.rules.clusters():
        yield cluster, {placement[process] for process in cluster}


@cases_of(state.placement_is_truthful)
def placement_is_truthful(audit: Audit) -> Cases:
    told, replayed = list(audit.view.placement), audit.replay.placement
    pairs = () if told == replayed else zip(told, replayed, strict=True)
    yield ([process for process, (one, other) in enumerate(pairs) if one != other],)


@cases_of(state.counters_are_truthful)
def totals_are_truthful(audit: Audit) -> Cases:
    yield vars(audit.replay.summary(audit.setup)), vars(audit.view.summary())
