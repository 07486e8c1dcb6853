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
    own,
    phases,
    ppl,
    repack,
    two_eps,
)
from flowpart_spec.description import DESCRIPTIONS, offered, register, register_own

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
register_own(own.DESCRIPTION)

ALGORITHMS = offered()
BRANCHES = {name: text for d in DESCRIPTIONS.values() for name, text in d.all_branches.items()}
