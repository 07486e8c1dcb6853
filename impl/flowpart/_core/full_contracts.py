"""Level `full`: one icontract postcondition for each claim on the whole state, on top of `step`.

The claims on the state are checked first, since they point most directly at a fault.
"""

from collections.abc import Callable, Iterable

import icontract

from flowpart._core.contracts import StepContracts, Transition
from flowpart_spec.checking.audit import JUDGED_CHECKS, STATE_CHECKS, Audit, Check
from flowpart_spec.monitors import Monitor
from flowpart_spec.problem import Process, Step, Time
from flowpart_spec.views import AlgorithmView

_Stage = Callable[[Audit, Process, Process, Step], None]


def _ensure_each(checks: Iterable[Check]) -> Callable[[_Stage], _Stage]:
    def attach(stage: _Stage) -> _Stage:
        for check in checks:
            stage = icontract.ensure(check.holds, error=check.violation, enabled=True)(stage)
        return stage

    return attach


@_ensure_each(STATE_CHECKS)
def _advance(audit: Audit, u: Process, v: Process, step: Step) -> None:
    audit.advance(u, v, step)


@_ensure_each(JUDGED_CHECKS)
def _judge(audit: Audit, u: Process, v: Process, step: Step) -> None:
    audit.judge.observe(u, v, step)


class FullContracts:
    def __init__(self, transition: Transition, monitor: Monitor, view: AlgorithmView) -> None:
        self.audit = Audit(view)
        self._transition = transition
        self._step_contracts = StepContracts(self._audited, monitor)

    def _audited(self, u: Process, v: Process, time: Time) -> Step:
        step = self._transition(u, v, time)
        _advance(self.audit, u, v, step)
        return step

    def run(self, u: Process, v: Process, time: Time) -> Step:
        step = self._step_contracts.run(u, v, time)
        _judge(self.audit, u, v, step)
        return step
