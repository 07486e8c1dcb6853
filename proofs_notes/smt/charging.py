"""The appendix, and the arithmetic of Lemmas 6.9 to 6.12.

A set has `a` members, `f` of them free, and a total charge `x`; a second has `b`, `g` and `y`.
"""

import z3

from flowpart_spec.claims import bounds, charges
from flowpart_spec.claims.charges import average_charge_bounded as invariant
from proofs_notes.prover import Obligation, Term, counts, minimum, proof


def _two_sets() -> tuple[list[Term], list[Term]]:
    (a, f, x, b, g, y), given = counts("a f x b g y")
    return [a, f, x, b, g, y], [*given, a >= 1, b >= 1, f <= a, g <= b]


def _weighted(first: Term, second: Term, x: Term, y: Term) -> Term:
    return first / (first + second) * x + second / (first + second) * y


@proof
def free_average_leans_to_the_freer_set() -> Obligation:
    (a, f, _, b, g, _), given = _two_sets()
    high, low = z3.Reals("high low")
    given += [f + g > 0, high >= low, f / a <= g / b]
    by_free, by_size = _weighted(f, g, high, low), _weighted(a, b, high, low)
    return Obligation(given, by_free <= by_size, by_free < by_size)


@proof
def averages_of_a_union() -> Obligation:
    (a, f, x, b, g, y), given = _two_sets()
    given += [f > 0, g > 0]
    goal = z3.And(
        (x + y) / (f + g) == _weighted(f, g, x / f, y / g),
        (f + g) / (a + b) == _weighted(a, b, f / a, g / b),
    )
    return Obligation(given, goal, (x + y) / (f + g) == _weighted(a, b, x / f, y / g))


@proof
def free_merge_keeps_the_invariant() -> Obligation:
    """Lemma A.3. The invariant is homogeneous in the charge, so 64 stands for any c > 0."""
    (a, f, x, b, g, y), given = _two_sets()
    given += [invariant(x, f, a), invariant(y, g, b)]
    return Obligation(given, invariant(x + y, f + g, a + b), invariant(x + y + 1, f + g, a + b))


@proof
def paid_merge_keeps_the_invariant() -> Obligation:
    """Lemma A.4, also for a set with no free process, where the paper's average is 0/0."""
    (a, f, x, b, g, y), given = _two_sets()
    given += [4 * f >= a, 16 * g <= b, invariant(x, f, a), invariant(y, g, b)]
    cost = minimum(a, b)
    return Obligation(
        given, invariant(x + y + cost, f + g, a + b), invariant(x + y + 2 * cost, f + g, a + b)
    )


@proof
def doubling_charge_covers_the_merge() -> Obligation:
    (a, f, _, b, g, _), given = _two_sets()
    given += [16 * f >= a, 16 * g >= b]
    cost, payers = minimum(a, b), minimum(f, g)
    return Obligation(given, cost <= bounds.CHARGE_PER_DOUBLING * payers, cost <= 15 * payers)


@proof
def marked_processes_pay_root_k() -> Obligation:
    (moved, marked, k, z_squared), given = counts("moved marked k z_squared")
    given += [moved <= k, marked > 0, marked * marked >= z_squared]
    share = moved / marked
    return Obligation(
        given,
        charges.mark_charge_bounded(share, k, z_squared),
        charges.mark_charge_bounded(2 * share, k, z_squared),
    )


@proof
def iterations_pay_32_root_k() -> Obligation:
    """Each of a process's iterations begins with two more free processes, all below Z."""
    (total, free, iterations, z), given = counts("total free iterations z")
    given += [2 * iterations < z, total <= bounds.CHARGE_PER_ITERATION * iterations * free]
    return Obligation(
        given,
        charges.iteration_charges_bounded(total, free, z * z),
        charges.iteration_charges_bounded(2 * total, free, z * z),
    )


@proof
def charges_bound_the_merge_cost() -> Obligation:
    (merge, by_f, by_m, free, doublings, z), given = counts("merge by_f by_m free doublings z")
    given += [
        charges.charges_cover_the_cost(merge, by_f + by_m),
        by_f <= bounds.CHARGE_PER_DOUBLING * doublings * free,
        charges.iteration_charges_bounded(by_m, free, z * z),
    ]
    return Obligation(
        given,
        bounds.merge_category_bounded(merge, free, doublings, z * z),
        bounds.merge_category_bounded(merge + 1, free, doublings, z * z),
    )
