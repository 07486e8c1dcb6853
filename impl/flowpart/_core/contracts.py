"""How the spec's claims are attached to an algorithm, in each check mode.

    @ensure(contracts.two_free_per_path)
    def transition(self, u, v, time): ...

Such lines are icontract postconditions, and are checked from the top down in mode `full`. They are
enabled explicitly, so `python -O` does not turn them off. `Checks` has what follows a whole step.
"""

from collections.abc import Callable, Sequence
from contextvars import Context
from functools import cache, wraps
from inspect import unwrap
from typing import Any, Literal, Protocol, TypeVar

import icontract

from flowpart_spec.checking.audit import Audit, Check
from flowpart_spec.checking.monitor import AlgorithmView
from flowpart_spec.description import Description, describe
from flowpart_spec.judge import Judge, LemmaJudge
from flowpart_spec.problem import Process, Step, Time
from flowpart_spec.violation import LISTENER

Mode = Literal["off", "step", "lemmas", "full"]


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
Transition = Callable[[Owner, Process, Process, Time], Result]


def ensure(check: Check[Any]) -> Callable[[Transition[Owner, Result]], Transition[Owner, Result]]:
    """Make one of the spec's checks a postcondition, ahead of those in the lines below it."""
    return lambda below: _ensuring(unwrap(below), (check, *getattr(below, "checks", ())))


def _ensuring(
    plain: Transition[Owner, Result], checks: Sequence[Check[Any]]
) -> Transition[Owner, Result]:
    """A transition with these postconditions in mode `full`. Other modes bypass icontract."""
    checked = plain
    for check in checks:
        checked = _postcondition(check)(checked)
    checked = icontract.snapshot(_outcome, name="outcome", enabled=True)(checked)

    @wraps(plain)
    def transition(self: Owner, u: Process, v: Process, time: Time, /) -> Result:
        if self.audit is None:
            return plain(self, u, v, time)
        # icontract skips the contracts of a function that it takes to be running already. It notes
        # those in the context, which a thread may share with others, so each call gets its own.
        context = Context()
        context.run(LISTENER.set, LISTENER.get())
        return context.run(checked, self, u, v, time)

    vars(transition)["checks"] = checks
    return transition


def _postcondition(check: Check[Any]) -> icontract.ensure:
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


class Checks:
    """What each step is shown to: a monitor, and above mode `step` a judge that follows the rules.

    Mode `full` holds the state to the paper's rules, so for a variant it is mode `lemmas`.
    """

    def __init__(self, view: AlgorithmView, mode: Mode) -> None:
        self.monitor = describe(view.setup.terms).monitor(view.setup, view)
        self.judge: Judge | None = None
        self.audit: Audit | None = None
        if mode == "full" and not view.setup.variant_of:
            self.judge = Judge(view.setup)
            self.audit = Audit(view, self.judge.rules)
        elif mode != "step":
            self.judge = LemmaJudge(view.setup)

    def take(self, u: Process, v: Process, time: Time, step: Step) -> None:
        """Raise a `Violation` unless every claim of the mode holds after this step."""
        if self.judge and not self.audit:  # first, since it can tell which lemma broke first
            self.judge.take(u, v, step)
        if not step.unlearned:  # that has no move and no path, and so nothing to monitor
            self.monitor.check(time, u, v, step)
        if self.audit:
            self._latest = step
            _judging(describe(self.audit.setup.terms))(self, u, v, time)

    def _show_the_judge(self, u: Process, v: Process, time: Time) -> None:
        assert self.judge
        self.judge.take(u, v, self._latest)

    def _watch(self, audit: Audit, *_: Process) -> Callable[[None], Audit]:
        return lambda _: audit


@cache
def _judging(description: Description[Any]) -> Transition[Checks, None]:
    """The judge's turn. Its postconditions compare the algorithm's state with that of the rules."""
    return _ensuring(Checks._show_the_judge, description.all_checks)
