"""Lemmas 6.13 to 6.16, for any tie-breaks. proofs_notes/two-eps.md puts the steps together.

A piece has `l` linked and `f` free members.
"""

import z3

from flowpart_spec.claims import bounds, state
from proofs_notes.prover import Obligation, Term, counts, maximum, proof


def _inside(linked: Term, free: Term) -> Term:
    """The potential of a piece in its coloured cluster."""
    return maximum(0, 3 * free - linked)


def _outside(linked: Term, free: Term) -> Term:
    """The potential of a singleton piece."""
    return 2 * maximum(0, linked - free)


@proof
def potentials_pay_for_crossing() -> Obligation:
    (linked, free), given = counts("l f")
    size = linked + free
    leaves = z3.Not(state.piece_obeys_hysteresis(linked, size, True))
    joins = z3.Not(state.piece_obeys_hysteresis(linked, size, False))
    goal = z3.And(
        z3.Implies(leaves, z3.And(_inside(linked, free) >= size, _outside(linked, free) == 0)),
        z3.Implies(joins, z3.And(_outside(linked, free) >= size, _inside(linked, free) == 0)),
        z3.Implies(z3.Not(joins), linked <= 3 * free),  # case 1: three for each guest recalled
    )
    return Obligation(given, goal, z3.Implies(joins, _outside(linked, free) > size))


@proof
def potentials_rise_with_paid_moves() -> Obligation:
    (linked, free, more_linked, more_free), given = counts("l f m g")
    both, moved = (linked + more_linked, free + more_free), more_linked + more_free
    goal = z3.And(
        _inside(*both) <= _inside(linked, free) + _inside(more_linked, more_free),
        _inside(*both) <= _inside(linked, free) + 3 * moved,
        _outside(*both) <= _outside(linked, free) + 2 * moved,
        _outside(linked, free + 1) <= _outside(linked, free),
        _inside(linked, 0) == 0,
    )
    return Obligation(given, goal, _inside(*both) <= _inside(linked, free) + 2 * moved)


@proof
def mono_cases_add_up() -> Obligation:
    (one, two, three, pulls, recalls, into_inside, into_outside), given = counts("a b c p r i o")
    given += [one <= 3 * recalls, two <= 3 * (pulls + into_inside), three <= 2 * into_outside]
    flow, merge = pulls + recalls, into_inside + into_outside
    goal = z3.And(
        bounds.mono_category_bounded(one + two + three, flow, merge),
        bounds.mono_cases_bounded(one, two, three, flow, merge),
    )
    return Obligation(given, goal, one + two + three <= 2 * (flow + merge))


@proof
def rebalancing_is_paid_by_the_excess() -> Obligation:
    (load, evicted, last, k, top, bottom), given = counts("load evicted last k top bottom")
    given += [top > 0, bottom > 0, bottom * load > (2 * bottom + top) * k, last <= k]
    given += [load - evicted + last > 2 * k]
    excess = load - 2 * k
    return Obligation(
        given, bounds.schedule_category_bounded(evicted, excess, top, bottom), evicted <= excess
    )


@proof
def doublings_stay_below_root_k() -> Obligation:
    """d doublings need k ≥ 2^(d+1). The step of the induction that 2^(d+1) ≥ d², from d = 3."""
    (d, power), given = counts("d power")
    given += [d >= 3, power >= d * d]
    return Obligation(given, 2 * power >= (d + 1) * (d + 1), 2 * power >= (d + 2) * (d + 2))


@proof
def clustering_costs_394_root_k() -> Obligation:
    (flow, large, merge, mono, paths, d, z), given = counts("flow large merge mono paths d z")
    free, k = 2 * paths, z * z
    given += [
        z >= 1,
        d <= z,
        bounds.flow_category_bounded(flow, free, k),
        bounds.large_category_bounded(large, free, k, k),
        bounds.merge_category_bounded(merge, free, d, k),
        bounds.mono_category_bounded(mono, flow, merge),
    ]
    cluster, factor = flow + large + merge + mono, bounds.CLUSTER_FACTOR
    return Obligation(given, cluster <= factor * z * paths, cluster <= (factor - 1) * z * paths)


@proof
def total_cost_is_competitive() -> Obligation:
    (cost, cluster, schedule, paths, z, eps), given = counts("cost cluster schedule paths z eps")
    given += [
        eps > 0,
        cluster <= bounds.CLUSTER_FACTOR * z * paths,
        bounds.schedule_category_bounded(schedule, cluster, eps, 1),
        bounds.migrations_are_accounted(cost, cluster + schedule),
    ]
    ratio: Term = bounds.competitive_constant(eps) * z
    return Obligation(
        given,
        bounds.two_eps_is_competitive(cost, paths, ratio * ratio),
        bounds.two_eps_is_competitive(cost + 1, paths, ratio * ratio),
    )
