"""Claims of the lower-bound constructions, and of the offline solutions that they compare with."""

from collections.abc import Collection

from flowpart_spec.problem import Server
from flowpart_spec.violation import claim


@claim("section 2")
def witness_has_its_cost(replayed: int, claimed: int) -> bool:
    """An offline solution, when replayed, costs no more than was claimed for it."""
    return replayed <= claimed


@claim("Fact 2.1 and Lemma 4.1")
def optima_are_ordered(weaker_lower_bound: float, stronger_upper_bound: float) -> bool:
    """|P| ≤ LP ≤ OPT ≤ OPT_S ≤ the optimum of the standard learning model."""
    return weaker_lower_bound <= stronger_upper_bound


@claim("section 4.2")
def cut_isolates_its_server(cut_edges: int, flow: int, other_servers_reached: int) -> bool:
    """A minimum cut has as many edges as the flow has paths, and no other server is left."""
    return (cut_edges == flow) & (other_servers_reached == 0)


@claim("Theorem 1.1")
def path_forces_root_k(cost: int, offline: int, half: int) -> bool:
    """The path adversary forces a ratio of at least √(half/8), where half = ⌊k/2⌋."""
    return 8 * cost * cost >= half * offline * offline


@claim("Lemma 2.2, repaired")
def gap_is_linear(static: int, dynamic: int, k: int) -> bool:
    """The static optimum costs ⌊(k − 1)/2⌋ where a dynamic solution costs at most 4."""
    return (static >= (k - 1) // 2) & (dynamic <= 4)


@claim("Lemma 3.1")
def some_colour_is_spread_out(spread_out: Collection[Server]) -> bool:
    """Once components are whole, a colour has εk off its main server; above ε = 1/11, half that."""
    return len(spread_out) > 0


@claim("Lemma 3.2, repaired")
def static_solution_is_cheap(offline: int, split_requests: int, eps_k: int) -> bool:
    """OPT_S ≤ 12·min(√R, εk)."""
    return (offline * offline <= 144 * split_requests) & (offline <= 12 * eps_k)


@claim("Lemma 3.3")
def matching_crosses_servers(crossing_pairs: int, component_size: int, per_iteration: int) -> bool:
    """Below rank m, the matching of a spread-out colour forces D migrations, where D > ⌊εk⌋/4."""
    return crossing_pairs * component_size >= per_iteration


@claim("Lemma 3.3")
def online_pays_for_every_rank(cost: int, split_requests: int, forced: int) -> bool:
    """ALG ≥ R + Dℓm, which for the paper's parameters is R + εkℓ·log(εk)."""
    return cost >= split_requests + forced


@claim("Theorem 1.2")
def colours_force_the_ratio(cost: int, offline: int, forced: int, eps_k: int) -> bool:
    """The ratio is at least max(Dℓm/⌊εk⌋, √(Dℓm)) / 12, where Dℓm is `forced`."""
    return (12 * cost * eps_k >= forced * offline) & (
        144 * cost * cost >= forced * offline * offline
    )


@claim("closing table, ring")
def ring_forces_k(cost: int, offline: int, k: int) -> bool:
    """The ring adversary forces a ratio of at least 4k/5."""
    return 5 * cost >= 4 * k * offline


@claim("closing table, pivot")
def pivot_forces_swaps(cost: int, k: int, servers: int) -> bool:
    """The pivot adversary forces (k − 2)(ℓ − 1) − 2 swaps, where a solution costs at most 4."""
    return cost >= 2 * ((k - 2) * (servers - 1) - 2)


@claim("closing table, doubling")
def doubling_costs_every_round(cost: int, rounds: int, talkers: int, limit: int) -> bool:
    """Each round costs min(m/2, m − limit), where m processes talk and a solution costs m."""
    return cost >= rounds * min(talkers // 2, talkers - limit)
