"""`affinity`: our own heuristic for any sequence, with augmentation 1 + ε and no guarantee.

Owns its way of `deciding`, the `rules` that hold a subject to that, its `monitor` and its
`narrator`. May not know how the implementation keeps its sums.
"""

from flowpart_spec.algorithms.affinity.monitor import AffinityMonitor
from flowpart_spec.algorithms.affinity.narrator import AffinityNarrator
from flowpart_spec.algorithms.affinity.rules import BRANCHES, AffinityRules
from flowpart_spec.description import Description
from flowpart_spec.terms import ONE_PLUS_EPSILON, Model

DESCRIPTION = Description(
    name="affinity",
    model=Model.GENERAL,
    augmentation=ONE_PLUS_EPSILON,
    weighs_migration_cost=True,
    rules=AffinityRules,
    monitor=AffinityMonitor,
    narrator=AffinityNarrator,
    branches=BRANCHES,
    open_at_paper="",
)
