"""Lemmas 6.7 and 6.8, from the sharper Lemma 4.6 that Coq proves."""

import z3

from flowpart_spec.claims.bounds import flow_category_bounded as linear
from flowpart_spec.claims.bounds import flow_cost_within_half_square as half_square
from proofs_notes.prover import Obligation, counts, proof


@proof
def running_procedure_is_linear() -> Obligation:
    (cost, f, x, k), given = counts("cost f x k")
    given += [z3.Or(f == 0, f >= 2), f * f < k, half_square(cost, f, x)]
    return Obligation(given, linear(cost, f, k), linear(2 * cost, f, k))


@proof
def stop_at_a_path_is_linear() -> Obligation:
    """The repaired Lemma 6.7: |F| may pass √k, but then X = F and the sharper bound suffices."""
    (cost, before, k), given = counts("cost before k")
    f = before + 2
    given += [k >= 1, z3.Or(before == 0, before >= 2), before * before < k, half_square(cost, f, f)]
    return Obligation(given, linear(cost, f, k), f * f <= k)


@proof
def linear_bounds_add_up() -> Obligation:
    (a, f, b, g, z), given = counts("a f b g z")
    given += [linear(a, f, z * z), linear(b, g, z * z)]
    return Obligation(given, linear(a + b, f + g, z * z), linear(a + b + 1, f + g, z * z))
