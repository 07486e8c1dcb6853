"""Two steps of section 5 that the Coq proofs do not need, but the contracts do."""

import z3

from flowpart_spec.claims import bounds, learn
from proofs_notes.prover import Obligation, counts, proof


@proof
def first_phase_cost() -> Obligation:
    """Either FLOW still runs, or it has just stopped with X = F. `threshold` is ⌈Z⌉."""
    (cost, paths, x, threshold), given = counts("cost paths x threshold")
    free = 2 * paths
    given += [bounds.flow_cost_within_half_square(cost, free, x)]
    given += [z3.Or(free <= threshold - 1, z3.And(free <= threshold + 1, x == free))]
    return Obligation(
        given,
        bounds.first_phase_bounded(cost, paths, threshold),
        bounds.first_phase_bounded(cost, paths, threshold - 1),
    )


@proof
def small_evictions_are_paid() -> Obligation:
    """LEARN's rule 4 passes the step test of proofs_notes/learn.md."""
    (load, evicted, last, k, eps), given = counts("load evicted last k eps")
    settled = (1 + eps / 2) * k
    given += [load > (1 + eps) * k, 2 * last <= eps * k, load - evicted + last > settled]
    goal = z3.And(learn.eviction_bounded(evicted, load - settled), k + last <= settled)
    return Obligation(given, goal, evicted <= load - settled)
