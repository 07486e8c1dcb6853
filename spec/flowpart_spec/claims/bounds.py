"""Counting and cost claims, with explicit constants.

These are plain polynomial inequalities without branches. The Z3 proofs in proofs_notes call
the same functions on symbolic terms, so a proof and its contract cannot drift apart. A bound
that contains Z or √k is compared as a square. proofs_notes/two-eps.md derives the constants.
"""

from fractions import Fraction

from flowpart_spec.exact import floor_log2
from flowpart_spec.violation import claim

CHARGE_PER_DOUBLING = 16
CHARGE_PER_ITERATION = 64
CLUSTER_FACTOR = 394


def doublings(k: int) -> int:
    """How often a component that has a free process, so two or more members, can double."""
    return max(0, floor_log2(k) - 1)


def competitive_constant(epsilon: Fraction) -> Fraction:
    """C(ε) in cost ≤ C(ε)·√k·|P|."""
    return CLUSTER_FACTOR * (2 + 1 / epsilon)


@claim("Lemma 4.5")
def two_free_per_path(free: int, paths: int) -> bool:
    """|F| = 2|P|."""
    return free == 2 * paths


@claim("Lemmas 4.6 and 6.6", limits="cost")
def flow_cost_within_square(cost: int, free: int, special: int) -> bool:
    """FLOW's update cost is at most |F|² − |X|."""
    return cost <= free * free - special


@claim("Lemma 4.6, sharpened", limits="cost")
def flow_cost_within_half_square(cost: int, free: int, special: int) -> bool:
    """FLOW's update cost is at most |F|²/2 + |F| − |X|."""
    return 2 * cost <= free * free + 2 * free - 2 * special


@claim("Lemmas 6.7 and 6.8", limits="flow")
def flow_category_bounded(flow: int, free: int, z_squared: int) -> bool:
    """cost_flow ≤ Z·|F|, where Z = √k."""
    return flow * flow <= z_squared * free * free


@claim("Lemma 6.9", limits="large")
def large_category_bounded(large: int, free: int, k: int, z_squared: int) -> bool:
    """cost_large ≤ (k/Z)·|F|, where k/Z = √k."""
    return large * large * z_squared <= k * k * free * free


@claim("Lemma 6.12, sharpened", limits="merge")
def merge_category_bounded(merge: int, free: int, doublings: int, z_squared: int) -> bool:
    """cost_merge ≤ (16·(⌊log k⌋ − 1) + 32·Z)·|F|, where Z = √k."""
    rest = merge - CHARGE_PER_DOUBLING * doublings * free
    per_z = CHARGE_PER_ITERATION // 2 * free
    return (rest <= 0) | (rest * rest <= z_squared * per_z * per_z)


@claim("Lemma 6.13, sharpened", limits="mono")
def mono_category_bounded(mono: int, flow: int, merge: int) -> bool:
    """cost_mono ≤ 3·(cost_flow + cost_merge)."""
    return mono <= 3 * (flow + merge)


@claim("Lemma 6.13", limits="case_1 case_2 case_3")
def mono_cases_bounded(case_1: int, case_2: int, case_3: int, flow: int, merge: int) -> bool:
    """The three cases cost at most 4·flow, 4·(merge + flow) and 2·merge."""
    return (case_1 <= 4 * flow) & (case_2 <= 4 * (merge + flow)) & (case_3 <= 2 * merge)


@claim("Lemma 6.15", limits="schedule")
def schedule_category_bounded(schedule: int, cluster: int, eps_top: int, eps_bottom: int) -> bool:
    """cost_schedule ≤ (1 + 1/ε)·cost_cluster, where ε = eps_top / eps_bottom."""
    return eps_top * schedule <= (eps_top + eps_bottom) * cluster


@claim("sections 5.3 and 6.5", limits="migrations")
def migrations_are_accounted(migrations: int, accounted: int) -> bool:
    """The migrations made are at most the cost that the analysis counts."""
    return migrations <= accounted


@claim("Lemma 6.16", limits="cost")
def two_eps_is_competitive(cost: int, paths: int, ratio_squared: int) -> bool:
    """With any tie-breaks, cost ≤ C(ε)·√k·|P|, where C(ε) = 394·(2 + 1/ε)."""
    return cost * cost <= ratio_squared * paths * paths


@claim("Lemma 6.16, sharpened", limits="cost")
def cost_within_the_budgets(
    cost: int, paths: int, per_path: int, eps_top: int, eps_bottom: int
) -> bool:
    """With the documented tie-breaks, cost ≤ (2 + 1/ε)·(15h + 23)·|P|, where 2h < √k."""
    return eps_top * cost <= (2 * eps_top + eps_bottom) * per_path * paths


@claim("Lemma 6.16, sharpened", limits="moves")
def potential_pays_for_the_step(
    moves: int, excess: int, potential: int, budget: int, eps_top: int, eps_bottom: int
) -> bool:
    """moves + (1 + 1/ε)·excess ≤ (2 + 1/ε)·(budget − potential), each as its rise in one step."""
    spent = eps_top * moves + (eps_top + eps_bottom) * excess
    return spent <= (2 * eps_top + eps_bottom) * (budget - potential)


@claim("Lemma 5.3, repaired", limits="flow")
def first_phase_bounded(flow: int, paths: int, threshold: int) -> bool:
    """Phase 1 of `one-eps` costs at most (⌈Z⌉ + 1)·|P|."""
    return flow <= (threshold + 1) * paths


@claim("Lemma 5.3", limits="reset")
def reset_within_first_phase(reset: int, flow: int) -> bool:
    """Going back to the initial configuration costs at most what phase 1 cost."""
    return reset <= flow


@claim("Lemma 5.3", limits="threshold")
def switch_has_enough_paths(paths: int, threshold: int) -> bool:
    """When `one-eps` switches to LEARN, |P| ≥ Z/2."""
    return 2 * paths >= threshold


@claim("Lemma 5.3, repaired", limits="cost")
def one_eps_is_competitive(cost: int, paths: int, threshold: int, learn_cost: int) -> bool:
    """Both phases cost at most (⌈Z⌉ + 3 + 2B/⌈Z⌉)·|P|, where B is LEARN's cost."""
    return cost * threshold <= (threshold * (threshold + 3) + 2 * learn_cost) * paths


@claim("Theorem 1.3, Lemma 5.2 and the closing table")
def cost_grows_as_guaranteed(
    cost: int, guarantee: int, first_cost: int, first_guarantee: int, margin: int
) -> bool:
    """Cost / guarantee is at most `margin`, or `margin` times what it was on the first case."""
    return cost * first_guarantee <= margin * max(first_cost, first_guarantee) * guarantee
