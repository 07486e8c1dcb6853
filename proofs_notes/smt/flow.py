"""Lemmas 4.5, 4.6, 6.6, 6.7 and 6.8: the steps of the inductions on FLOW's cost.

A pull costs 1 and shrinks X. A collision recalls the |F| − |X| guests and two more processes.
"""

import z3

from flowpart_spec.claims.bounds import flow_category_bounded as linear
from flowpart_spec.claims.bounds import flow_cost_within_half_square as half_square
from flowpart_spec.claims.bounds import flow_cost_within_square as square
from flowpart_spec.claims.bounds import two_free_per_path
from proofs_notes.prover import Obligation, counts, proof


@proof
def free_count_steps() -> Obligation:
    (f, p, g, q), given = counts("f p g q")
    given += [two_free_per_path(f, p), two_free_per_path(g, q)]
    goal = z3.And(two_free_per_path(f + 2, p + 1), two_free_per_path(f + g, p + q))
    return Obligation(given, goal, two_free_per_path(p + 1, f + 2))


@proof
def square_bound_steps() -> Obligation:
    (cost, f, x), given = counts("cost f x")
    given += [x <= f, square(cost, f, x)]
    # The paper's proof allows a collision to cost all of |F'|.
    goal = z3.And(square(cost + 1, f, x - 1), square(cost + f + 2, f + 2, f + 2))
    return Obligation(given, goal, square(cost + f + 3, f + 2, f + 2))


@proof
def half_square_bound_steps() -> Obligation:
    (cost, f, x), given = counts("cost f x")
    given += [x <= f, half_square(cost, f, x)]
    collided = cost + (f - x) + 2
    goal = z3.And(half_square(cost + 1, f, x - 1), half_square(collided, f + 2, f + 2))
    return Obligation(given, goal, half_square(collided + 1, f + 2, f + 2))


@proof
def half_square_implies_square() -> Obligation:
    (cost, f, x), given = counts("cost f x")
    given += [z3.Or(f == 0, f >= 2), half_square(cost, f, x)]
    return Obligation(given, square(cost, f, x), square(cost + 1, f, x))


@proof
def both_bounds_survive_a_merge() -> Obligation:
    (a, f, x, b, g, y), given = counts("a f x b g y")
    goal = z3.And(
        *(
            z3.Implies(z3.And(bound(a, f, x), bound(b, g, y)), bound(a + b, f + g, x + y))
            for bound in (square, half_square)
        )
    )
    too_strong = z3.Implies(
        z3.And(square(a, f, x), square(b, g, y)), square(a + b, f + g, x + y + 1)
    )
    return Obligation(given, goal, too_strong)


@proof
def running_instance_is_linear() -> Obligation:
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
