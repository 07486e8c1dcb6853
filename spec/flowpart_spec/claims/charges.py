"""The invariants of the charging scheme: Lemmas 6.9 to 6.11 and the appendix."""

from fractions import Fraction

from flowpart_spec.claims.bounds import CHARGE_PER_DOUBLING, CHARGE_PER_ITERATION
from flowpart_spec.violation import claim


@claim("Lemma 6.9", limits="charge")
def mark_charge_bounded(charge: Fraction, k: int, z_squared: int) -> bool:
    """A marked free process is charged at most k/Z = √k."""
    return charge * charge * z_squared <= k * k


@claim("Lemma 6.10", limits="charge")
def doubling_charge_bounded(charge: int, doublings: int) -> bool:
    """charge_f(v) ≤ 16·(⌊log k⌋ − 1)."""
    return charge <= CHARGE_PER_DOUBLING * doublings


@claim("Lemmas 6.11, A.3 and A.4", limits="charge")
def average_charge_bounded(charge: Fraction, free: int, size: int) -> bool:
    """Within an iteration, charge-avg(A) ≤ 64·(1 − ffv(A)), here multiplied by |F_A|·|A|."""
    return charge * size <= CHARGE_PER_ITERATION * free * (size - free)


@claim("Lemma 6.11, sharpened", limits="charge")
def iteration_charges_bounded(charge: Fraction, free: int, z_squared: int) -> bool:
    """Σ charge_m(v) ≤ 32·Z·|F|."""
    return 4 * charge * charge <= CHARGE_PER_ITERATION**2 * z_squared * free * free


@claim("Lemmas 6.9 and 6.12", limits="cost")
def charges_cover_the_cost(cost: int, charged: Fraction) -> bool:
    """All of cost_large, and all of cost_merge, is charged to free processes."""
    return cost <= charged
