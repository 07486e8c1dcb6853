"""The arithmetic of Theorem 1.2 and of Lemmas 3.1 to 3.3, as proofs_notes/colors.md has them."""

import z3

from flowpart_spec.claims import lower
from proofs_notes.prover import Obligation, counts, minimum, proof


@proof
def main_servers_differ() -> Obligation:
    """The repaired Lemma 3.1: two colours that are not spread out overfill a shared server."""
    (first, second, k, eps), given = counts("first second k eps")
    given += [k > 0, first > (1 - 5 * eps) * k, second > (1 - 5 * eps) * k]
    overfull = first + second > (1 + eps) * k
    return Obligation(
        given, z3.Implies(11 * eps <= 1, overfull), z3.Implies(10 * eps <= 1, overfull)
    )


@proof
def main_servers_differ_at_half_the_spread() -> Obligation:
    """Calling a colour spread out at εk/2 instead of εk restores the paper's range of ε."""
    (first, second, k, eps), given = counts("first second k eps")
    given += [k > 0, *(at_main > (1 - 4 * eps) * k - eps * k / 2 for at_main in (first, second))]
    overfull = first + second > (1 + eps) * k
    return Obligation(
        given, z3.Implies(10 * eps <= 1, overfull), z3.Implies(9 * eps <= 1, overfull)
    )


@proof
def special_component_displaces() -> Obligation:
    (at_main, k, eps), given = counts("at_main k eps")
    given += [(k - 4 * eps * k) - at_main < eps * k]
    return Obligation(
        given, at_main + 6 * eps * k > (1 + eps) * k, at_main + 5 * eps * k > (1 + eps) * k
    )


@proof
def static_solution_cases() -> Obligation:
    """The repaired Lemma 3.2. With s = ⌊√R⌋, some link costs at most R/(2s + 1) + 1."""
    (offline, root, s, eps_k), given = counts("offline root s eps_k")
    split = root * root
    cut = z3.And(root <= eps_k, (offline - 2 * s - 1) * (2 * s + 1) <= split)
    relocation = z3.And(root > eps_k, offline <= 12 * eps_k)
    given += [eps_k >= 1, s <= root, root < s + 1, z3.Or(cut, relocation)]
    cheap = lower.static_solution_is_cheap(offline, split, eps_k)
    return Obligation(given, z3.Implies(s >= 1, cheap), cheap)


@proof
def matching_is_large() -> Obligation:
    """Lemma 3.3 below rank m, where D is `need` components of the current `size`."""
    total, away, need = z3.Ints("total away need")
    (size, extra), given = counts("size extra")
    d = need * size
    given += [size >= 1, need >= 1, extra < size]
    given += [away * size + extra >= d, total * size + extra >= 6 * d]
    crossing = minimum(total / 2, away)
    return Obligation(
        given,
        lower.matching_crosses_servers(crossing, size, d),
        lower.matching_crosses_servers(crossing - 1, size, d),
    )


@proof
def colour_ratio_cases() -> Obligation:
    """Theorem 1.2. It needs only ALG ≥ max(R, forced), which also holds for a run cut off."""
    (cost, offline, split, forced, eps_k), given = counts("cost offline split forced eps_k")
    given += [cost >= split, cost >= forced, lower.static_solution_is_cheap(offline, split, eps_k)]
    return Obligation(
        given,
        lower.colours_force_the_ratio(cost, offline, forced, eps_k),
        lower.colours_force_the_ratio(cost, 2 * offline, forced, eps_k),
    )
