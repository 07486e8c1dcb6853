"""`affinity`: our own heuristic for any sequence, with augmentation 1 + ε and no guarantee.

Owns its way of `deciding`, the `rules` that hold a subject to that, and its `monitor`.
May not know how the implementation keeps its sums.
"""

from flowpart_spec.algorithms.affinity.monitor import AffinityMonitor
from flowpart_spec.algorithms.affinity.rules import AffinityRules
from flowpart_spec.description import Description
from flowpart_spec.terms import ONE_PLUS_EPSILON, Model

DESCRIPTION = Description(
    name="affinity",
    model=Model.GENERAL,
    augmentation=ONE_PLUS_EPSILON,
    weighs_migration_cost=True,
    rules=AffinityRules,
    monitor=AffinityMonitor,
    open_at_paper="",
)
