"""FLOW (section 4.3), which both of the paper's algorithms run.

Owns its `rules` with their `events`, its `contracts` for mode `full` and its `monitor` for mode
`step`. May not know of the hysteresis, the scheduler or LEARN.
"""

from flowpart_spec.algorithms.flow.contracts import BESIDE_THE_RULES
from flowpart_spec.algorithms.flow.monitor import FlowMonitor
from flowpart_spec.algorithms.flow.rules import BRANCHES, FlowRules, closeness
from flowpart_spec.description import Description
from flowpart_spec.terms import Model

DESCRIPTION = Description(
    name="flow",
    model=Model.GENERAL,
    augmentation=None,
    rules=FlowRules,
    monitor=FlowMonitor,
    checks=BESIDE_THE_RULES,
    takes_stop_at=True,
    is_subroutine=True,
    branches={**BRANCHES, "flow.stop": "FLOW alone reaches Z"},
    closeness=closeness,
)
