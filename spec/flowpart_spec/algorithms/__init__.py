"""One description for each algorithm, with its rules and its monitor.

Owns everything that is particular to one algorithm. May not know how it is implemented, beyond the
read-only views that it declares.
"""

from flowpart_spec.algorithms import (
    affinity,
    components,
    crep,
    flow,
    learn,
    never,
    one_eps,
    phases,
    ppl,
    repack,
    two_eps,
)
from flowpart_spec.description import register
from flowpart_spec.terms import offered

register(
    flow.DESCRIPTION,
    two_eps.DESCRIPTION,
    one_eps.DESCRIPTION,
    learn.DESCRIPTION,
    never.DESCRIPTION,
    components.DESCRIPTION,
    repack.DESCRIPTION,
    crep.DESCRIPTION,
    phases.LEARN,
    phases.REPACK,
    ppl.DESCRIPTION,
    affinity.DESCRIPTION,
)

ALGORITHMS = offered()
# What runs, and what a user's subject stands in for, unless another algorithm is named.
DEFAULT_ALGORITHM = two_eps.DESCRIPTION.name
