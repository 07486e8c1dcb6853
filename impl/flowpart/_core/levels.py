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
    """Shows the monitor each step. `UNLEARNED` has no move and no path, and so nothing to check."""

    def __init__(self, transition: Transition, monitor: Monitor) -> None:
        self._transition, self._monitored = transition, _Monitored(monitor)

    def run(self, u: Process, v: Process, time: Time) -> Step:
        if violation := self._monitored.violation:
            raise violation
        step = self._transition(u, v, time)
        if step is not UNLEARNED:
            self._monitored.submit(time, u, v, step)
        return step


@icontract.invariant(
    lambda self: self._monitor_accepts(), error=lambda self: self.violation, enabled=True
)
class _Monitored(icontract.DBC):
    """Invariant: the monitor has accepted every step. Once broken, it stays broken.

    An invariant costs a third of a postcondition, and icontract would skip the postconditions of a
    nested call, such as that of LEARN inside `one-eps`.
    """

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._unchecked: tuple[Time, Process, Process, Step] | None = None
        self.violation: Violation | None = None

    def submit(self, time: Time, u: Process, v: Process, step: Step) -> None:
        self._unchecked = time, u, v, step

    def _monitor_accepts(self) -> bool:
        if self._unchecked:
            time, u, v, step = self._unchecked
            self._unchecked = None
            try:
                self._monitor.check(time, u, v, step)
            except Violation as violation:
                self.violation = violation
        return self.violation is None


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
