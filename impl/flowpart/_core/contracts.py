"""Level `step`: attaches an algorithm's monitor to its transitions with icontract.

It is one class invariant. That costs a third of a postcondition, and icontract would skip the
postconditions of a nested call, such as that of LEARN inside `one-eps`. It is enabled explicitly,
so `python -O` does not turn it off.
"""

from collections.abc import Callable
from typing import Literal

import icontract

from flowpart_spec.errors import InputError
from flowpart_spec.monitors import Monitor
from flowpart_spec.problem import Process, Step, Time
from flowpart_spec.violation import Violation

Level = Literal["off", "step", "full"]
Transition = Callable[[Process, Process, Time], Step]


def check_level(level: str) -> None:
    if level not in ("off", "step", "full"):
        raise InputError(f"check must be off, step or full, not {level!r}")


@icontract.invariant(
    lambda self: self._monitor_accepts(), error=lambda self: self._violation, enabled=True
)
class StepContracts(icontract.DBC):
    """Invariant: the monitor has accepted every step. Once broken, it stays broken."""

    def __init__(self, transition: Transition, monitor: Monitor) -> None:
        self._transition = transition
        self._monitor = monitor
        self._unchecked: tuple[Time, Process, Process, Step] | None = None
        self._violation: Violation | None = None

    def run(self, u: Process, v: Process, time: Time) -> Step:
        step = self._transition(u, v, time)
        self._unchecked = time, u, v, step
        return step

    def _monitor_accepts(self) -> bool:
        if self._unchecked:
            time, u, v, step = self._unchecked
            self._unchecked = None
            try:
                self._monitor.check(time, u, v, step)
            except Violation as violation:
                self._violation = violation
        return self._violation is None
