"""What surrounds a whole step at each checking level: the monitor, and at `full` the judge too."""

from collections.abc import Callable
from functools import cache
from typing import Any, Literal

import icontract

from flowpart_spec.checking.audit import Audit, checks_for
from flowpart_spec.checking.monitor import Monitor
from flowpart_spec.description import Description
from flowpart_spec.problem import Process, Step, Time
from flowpart_spec.violation import Violation

Level = Literal["off", "step", "full"]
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
) -> Callable[[Audit, Process, Process, Step], None]:
    def judge(now: Audit, u: Process, v: Process, step: Step) -> None:
        now.judge.take(u, v, step)

    for check in checks_for(description):
        judge = icontract.ensure(check.holds, error=check.violation, enabled=True)(judge)
    return judge


class FullContracts:
    """After the monitor, the judge sees the step, and the state is compared with the judge's."""

    def __init__(self, transition: Transition, audit: Audit) -> None:
        self._transition, self._audit = transition, audit

    def run(self, u: Process, v: Process, time: Time) -> Step:
        audit, step = self._audit, self._transition(u, v, time)
        audit.paths.note(time, u, v)
        _judge_for(audit.setup.description)(audit, u, v, step)
        return step
