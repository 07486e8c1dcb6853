"""What surrounds a whole step in each check mode: the monitor, and in `full` the judge too."""

from collections.abc import Callable
from contextvars import Context
from functools import cache
from typing import Any, Literal

import icontract

from flowpart_spec.checking.audit import Audit
from flowpart_spec.checking.monitor import AlgorithmView, Monitor
from flowpart_spec.description import Description, describe
from flowpart_spec.judge import Judge
from flowpart_spec.problem import Process, Step, Time
from flowpart_spec.violation import LISTENER, Violation

Mode = Literal["off", "step", "full"]
Transition = Callable[[Process, Process, Time], Step]


# The step of a request that is served where its processes are, and not learned.
UNLEARNED = Step(unlearned=True)


class StepContracts:
    """A transition whose steps are shown to a monitor. After a violation it serves no more."""

    def __init__(self, transition: Transition, monitor: Monitor) -> None:
        self._transition, self._monitor = transition, monitor
        self._violation: Violation | None = None

    def run(self, u: Process, v: Process, time: Time) -> Step:
        if self._violation:
            raise self._violation
        step = self._transition(u, v, time)
        if step is not UNLEARNED:  # that has no move and no path, and so nothing to check
            try:
                self._monitor.check(time, u, v, step)
            except Violation as violation:
                self._violation = violation
                raise
        return step


@cache
def _judge_for(
    description: Description[Any],
) -> Callable[[Judge, Audit, Process, Process, Step], None]:
    """A function that shows a judge one step, with the description's checks as postconditions."""

    def take(judge: Judge, now: Audit, u: Process, v: Process, step: Step) -> None:
        judge.take(u, v, step)

    for check in description.all_checks:
        take = icontract.ensure(check.holds, error=check.violation, enabled=True)(take)
    return take


class FullContracts:
    """A transition whose steps are shown to a judge. The state is then compared with the rules'."""

    def __init__(self, transition: Transition, view: AlgorithmView) -> None:
        self._transition, self._judge = transition, Judge(view.setup)
        self.audit = Audit(view, self._judge.rules)

    def run(self, u: Process, v: Process, time: Time) -> Step:
        # icontract skips the contracts of a function that it takes to be running already. It notes
        # those in the context, which a thread may share with others, so each step gets its own.
        context = Context()
        context.run(LISTENER.set, LISTENER.get())
        return context.run(self._judged, u, v, time)

    def _judged(self, u: Process, v: Process, time: Time) -> Step:
        audit, step = self.audit, self._transition(u, v, time)
        audit.paths.note(time, u, v)
        _judge_for(describe(audit.setup.terms))(self._judge, audit, u, v, step)
        return step
