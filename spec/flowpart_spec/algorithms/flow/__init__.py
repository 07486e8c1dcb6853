"""FLOW (section 4.3), which both of the paper's algorithms run.

Owns its `rules`, its `contracts` for mode `full` and its `monitor` for mode
`step`. May not know of the hysteresis, the scheduler or LEARN.
"""

from flowpart_spec.algorithms.flow.contracts import BESIDE_THE_RULES
from flowpart_spec.algorithms.flow.monitor import FlowMonitor
from flowpart_spec.algorithms.flow.rules import FlowRules
from flowpart_spec.description import Description
from flowpart_spec.terms import Model

_NO_STOP = "the stop at Z, which is a part of two-eps and one-eps"

DESCRIPTION = Description(
    name="flow",
    model=Model.GENERAL,
    augmentation=None,
    rules=FlowRules,
    monitor=FlowMonitor,
    checks=BESIDE_THE_RULES,
    takes_stop_at=True,
    is_subroutine=True,
    open_at_paper=_NO_STOP,
    open_at_exact=_NO_STOP,
)
