"""Mode `full`: the decorators that state a claim on a transition, as an icontract postcondition.

    @in_full_mode
    @ensure(contracts.two_free_per_path)
    def transition(self, u, v, time): ...

They are enabled explicitly, so `python -O` does not turn them off.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any, Protocol, TypeVar, cast

import icontract

from flowpart_spec.checking.audit import Audit, Check
from flowpart_spec.problem import Process, Time


class Audited(Protocol):
    """The owner of a transition."""

    @property
    def audit(self) -> Audit | None:
        """The audit of the run, or None below mode `full`."""

    def _watch(self, audit: Audit, u: Process, v: Process, /) -> Callable[[Any], object]:
        """A function that turns the transition's result into what the checks take.

        It is made before the transition, so that it can remember the earlier state.
        """


Owner = TypeVar("Owner", bound=Audited)
Result = TypeVar("Result")


def ensure(check: Check[Any]) -> icontract.ensure:
    """`icontract.ensure` for one of the spec's checks. Its error is a `Violation`."""
    return icontract.ensure(
        lambda OLD, result: check.holds(OLD.outcome(result)),
        description=check.claim.__name__,
        error=lambda OLD, result: check.violation(OLD.outcome(result)),
        enabled=True,
    )


def _outcome(self: Audited, u: Process, v: Process, time: Time) -> Callable[[object], object]:
    """A function that reads the state after one call, once for all its postconditions."""
    audit, state = self.audit, None
    assert audit is not None
    state_after = self._watch(audit, u, v)

    def read(result: object) -> object:
        nonlocal state
        if state is None:
            audit.paths.note(time, u, v)
            state = state_after(result)
        return state

    return read


def in_full_mode(
    checked: Callable[[Owner, Process, Process, Time], Result],
) -> Callable[[Owner, Process, Process, Time], Result]:
    """Check the postconditions below, top down, in mode `full`. Other modes bypass icontract."""
    unchecked: Callable[[Owner, Process, Process, Time], Result] = inspect.unwrap(checked)
    cast("Any", checked).__postconditions__.reverse()
    icontract.snapshot(_outcome, name="outcome", enabled=True)(checked)

    @functools.wraps(checked)
    def transition(self: Owner, u: Process, v: Process, time: Time, /) -> Result:
        if self.audit is None:
            return unchecked(self, u, v, time)
        return checked(self, u, v, time)

    return transition
