"""The O(√k)-competitive algorithm with augmentation 2 + ε (section 6).

Owns the `rules` of its clustering, the `seats` that its scheduler allows, its `costs` with their
`charging` and `potential`, its `contracts`, its `monitor`, and what holds of its `variants`. May
not know what happens inside a FLOW procedure.
"""

from flowpart_spec.algorithms.flow.contracts import BESIDE_THE_RULES
from flowpart_spec.algorithms.two_eps.charging import Charges
from flowpart_spec.algorithms.two_eps.contracts import categories_are_truthful
from flowpart_spec.algorithms.two_eps.monitor import TwoEpsMonitor
from flowpart_spec.algorithms.two_eps.potential import Potential
from flowpart_spec.algorithms.two_eps.rules import TwoEpsRules
from flowpart_spec.algorithms.two_eps.variants import TwoEpsLemmas, VariantRules
from flowpart_spec.description import Description
from flowpart_spec.exact import ceil_sqrt
from flowpart_spec.terms import TWO_PLUS_EPSILON, Model

DESCRIPTION = Description(
    name="two-eps",
    model=Model.WITHIN_K,
    augmentation=TWO_PLUS_EPSILON,
    rules=TwoEpsRules,
    monitor=TwoEpsMonitor,
    checks=(*BESIDE_THE_RULES, categories_are_truthful),
    threshold=lambda procedure, epsilon: ceil_sqrt(procedure.k),
    takes_stop_at=True,
    ghosts=(Charges, Potential),
    lemmas=TwoEpsLemmas,
    variant_rules=VariantRules,
)
