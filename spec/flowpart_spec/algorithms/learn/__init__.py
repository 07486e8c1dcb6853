"""LEARN: the standard learning model with augmentation 1 + ε (proofs_notes/learn.md).

Owns its `sizes`, the test on its `steps` that the Coq proofs are about, the `monitor` of our own
LEARN, and the `exact` rules. May not know how a repack is found.

The paper only cites LEARN, so level `paper` accepts any.
"""

from flowpart_spec.algorithms.collocation import OPEN_AT_PAPER, CollocationRules
from flowpart_spec.algorithms.learn import monitor
from flowpart_spec.algorithms.learn.exact import ExactLearn
from flowpart_spec.description import Description
from flowpart_spec.exact import ceil_log2
from flowpart_spec.problem import Instance
from flowpart_spec.terms import ONE_PLUS_EPSILON, Model

OPEN_AT_EXACT = "which repack it picks, within the bound of rule 3"


def total_cost_order(instance: Instance, perfect: int) -> int:
    """kℓ log k, the order of Lemma 5.2. It holds whatever a perfect partition costs."""
    return instance.k * instance.servers * ceil_log2(instance.k)


def _cost_order(instance: Instance, perfect: int) -> int:
    """The lesser of LEARN's two guarantees."""
    competitive = instance.servers * ceil_log2(instance.k) * perfect
    return min(total_cost_order(instance, perfect), competitive)


DESCRIPTION = Description(
    name="learn",
    model=Model.PACKABLE,
    augmentation=ONE_PLUS_EPSILON,
    rules=CollocationRules,
    monitor=monitor.LearnMonitor,
    checks=(monitor.weight_is_rounded, monitor.repaired_server_is_clean),
    exact=lambda rules: ExactLearn(rules.setup, rules.replay),
    cost_order=_cost_order,
    open_at_paper=OPEN_AT_PAPER,
    open_at_exact=OPEN_AT_EXACT,
)
