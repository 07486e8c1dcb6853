"""Lemmas 5.1 and 5.3, and the arithmetic of LEARN (proofs_notes/learn.md)."""

import z3

from flowpart_spec.claims import bounds, learn, serving
from proofs_notes.prover import Obligation, counts, maximum, proof


@proof
def first_phase_load() -> Obligation:
    """Only clusterings with |F| < Z are held. That of the terminating step may have two more."""
    (load, free, z, k, eps), given = counts("load free z k eps")
    server, limit = z3.Int("server"), (1 + eps) * k
    given += [load <= k + free, free < z, z <= eps * k]
    return Obligation(
        given,
        serving.load_within_limit(server, load, limit),
        serving.load_within_limit(server, load + 2, limit),
    )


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
def both_phases_cost() -> Obligation:
    (flow, reset, learned, bound, paths, threshold), given = counts("flow reset learned b p t")
    given += [
        bounds.first_phase_bounded(flow, paths, threshold),
        bounds.reset_within_first_phase(reset, flow),
        bounds.switch_has_enough_paths(paths, threshold),
        learned <= bound,
    ]
    total = flow + reset + learned
    return Obligation(
        given,
        bounds.one_eps_is_competitive(total, paths, threshold, bound),
        bounds.one_eps_is_competitive(total + 1, paths, threshold, bound),
    )


@proof
def second_phase_cases() -> Obligation:
    """The two cases of Lemma 5.3. `root` is √(kℓ log k), and `spread` is ℓ log k."""
    (root, spread, k, eps, z, paths), given = counts("root spread k eps z paths")
    given += [eps > 0, k > 0, root * root == k * spread, 2 * paths >= z]
    given += [z3.Or(z3.And(z == root, root <= eps * k), z3.And(z == eps * k, eps * k < root))]
    ratio = maximum(root, spread / eps)
    return Obligation(given, k * spread <= 2 * ratio * paths, k * spread <= ratio * paths)


@proof
def rounding_loses_little() -> Obligation:
    (size, rounded, load, packed, k, eps), given = counts("size rounded load packed k eps")
    given += [eps > 0, eps <= 1, 2 * size > eps * k, 16 * (size - rounded) <= eps * eps * k]
    given += [load * (1 - eps / 8) <= packed, packed <= (1 + eps / 4) * k]
    goal = z3.And(size * (1 - eps / 8) <= rounded, load <= (1 + eps / 2) * k)
    return Obligation(given, goal, load <= (1 + eps / 4) * k)


@proof
def small_evictions_are_paid() -> Obligation:
    (load, evicted, last, k, eps), given = counts("load evicted last k eps")
    settled = (1 + eps / 2) * k
    given += [load > (1 + eps) * k, 2 * last <= eps * k, load - evicted + last > settled]
    goal = z3.And(learn.eviction_bounded(evicted, load - settled), k + last <= settled)
    return Obligation(given, goal, evicted <= load - settled)
