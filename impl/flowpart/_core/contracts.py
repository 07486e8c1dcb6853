"""Level `step`: attaches an algorithm's monitor to its transitions with icontract.

It is one postcondition, because each further decorator would cost as much as the transition
itself. It is enabled explicitly, so `python -O` does not turn it off.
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


class StepContracts:
    """A step reaches the caller only through `_answer`, whose postcondition is the monitor.

    The transition runs outside it: icontract skips the contracts of a call nested in a call of
    the same function, which would leave the LEARN inside `one-eps` unchecked.
    """

    def __init__(self, transition: Transition, monitor: Monitor) -> None:
        self._transition = transition
        self._monitor = monitor
        self._violation: Violation | None = None

    def run(self, u: Process, v: Process, time: Time) -> Step:
        self._latest = time, u, v, self._transition(u, v, time)
        return self._answer()

    def _monitor_accepts(self) -> bool:
        try:
            self._monitor.check(*self._latest)
        except Violation as violation:
            self._violation = violation
            return False
        return True

    @icontract.ensure(_monitor_accepts, error=lambda self: self._violation, enabled=True)
    def _answer(self) -> Step:
        return self._latest[-1]
