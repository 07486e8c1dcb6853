"""The one description of an algorithm: its terms, and the checkers that hold it to its claims.

Everything else asks the description, and compares no names. The descriptions themselves are in
`algorithms`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic, Self, TypeVar, cast

from flowpart_spec.checking import audit
from flowpart_spec.checking.audit import Audit, Check
from flowpart_spec.checking.monitor import Ghost, Monitor, MonitorOfPaths
from flowpart_spec.checking.rules import ExactRules, Rules
from flowpart_spec.errors import InputError
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance
from flowpart_spec.terms import TERMS, Augmentation, Terms

View = TypeVar("View")


@dataclass(frozen=True, kw_only=True, eq=False)
class Description(Terms, Generic[View]):
    """All that the spec says of one algorithm. `View` is what its implementation lets us see."""

    # Its claims: on the moves and paths of any implementation, on the state of ours after each
    # change (mode `step`), and on that state beside the rules (mode `full`).
    rules: type[Rules]
    monitor: Callable[[Setup, View], Monitor]
    checks: tuple[Check[Audit], ...] = ()

    # For the oracle: the rules that level `exact` applies once a solver has chosen, and the order
    # of the cost where the rules do not bound it. That is the guarantee with a constant of 1, given
    # the cost of a perfect partition. Then, in words, what the two levels do not judge.
    exact: Callable[[Rules], ExactRules] | None = None
    cost_order: Callable[[Instance, int], int] | None = None
    open_at_paper: str = "its tie-breaks"
    open_at_exact: str = ""

    # For the fuzzer: ghost state to keep beside our implementation.
    ghosts: tuple[Callable[[Setup, View], Ghost], ...] = ()

    # For mode `lemmas`: the claims of the analysis beyond the rules' own bounds. Then, if the
    # algorithm can have variants, the rules that follow their departures.
    lemmas: Callable[[Rules], Ghost] | None = None
    variant_rules: type[Rules] | None = None

    def varied(self, name: str, room: Augmentation) -> Self:
        if self.variant_rules is None:
            raise InputError(f"{self.name} has no variants")
        return replace(
            super().varied(name, room),
            rules=self.variant_rules,
            monitor=cast("Any", MonitorOfPaths),
            checks=(),
            exact=None,
            cost_order=None,
            ghosts=(),
        )

    @property
    def all_checks(self) -> tuple[Check[Audit], ...]:
        """What must hold once the rules have seen a step, with what every algorithm owes."""
        return (
            audit.load_within_limit,
            audit.placement_is_truthful,
            *self.checks,
            audit.cluster_on_one_server,
            audit.totals_are_truthful,
        )


DESCRIPTIONS: dict[str, Description[Any]] = {}


def register(*descriptions: Description[Any]) -> None:
    """Make built-in algorithms known by their names."""
    for description in descriptions:
        if DESCRIPTIONS.setdefault(description.name, description) is not description:
            raise ValueError(f"two algorithms are called {description.name}")
        TERMS[description.name] = description


def describe(terms: Terms) -> Description[Any]:
    """The description that some terms belong to. A user's own algorithm owes only the model."""
    if isinstance(terms, Description):
        return terms
    return Description(**vars(terms), rules=Rules, monitor=Monitor)
