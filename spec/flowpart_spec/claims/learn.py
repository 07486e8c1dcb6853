"""The checkable parts of LEARN's rules and guarantees, which proofs_notes/learn.md explains."""

from collections.abc import Sequence
from fractions import Fraction

from flowpart_spec.problem import Move, Server
from flowpart_spec.violation import claim

_RULES = "proofs_notes/learn.md"


@claim("Lemma 5.2", limits="cost")
def learn_cost_bounded(
    cost: int, price: int, processes: int, log_k: int, servers: int, unit: int
) -> bool:
    """LEARN costs at most 9·n·⌊log k⌋ + 3·price·(ℓ + 2⌊n/unit⌋), at its highest price so far."""
    return cost <= 9 * processes * log_k + 3 * price * (servers + 2 * (processes // unit))


@claim("Lemma 5.2")
def price_is_truthful(told: int, replayed: int) -> bool:
    """The highest price of a repack that LEARN reports is the one that its moves show."""
    return told == replayed


@claim(_RULES)
def merge_follows_rules_1_and_2(actual: int, expected: int) -> bool:
    """Unless that overflows, a merged component is at its larger side's server or voted home."""
    return actual == expected


@claim(_RULES)
def no_overflow_remains(server: Server, load: int, overflow: int) -> bool:
    """After a step of LEARN no server holds more than (1+ε)k, where an ε above 1 counts as 1."""
    return load <= overflow


@claim(_RULES)
def repack_cleans_a_server(moved: int, fewer_unclean: int) -> bool:
    """A step that moves large components to end an overflow leaves fewer servers unclean."""
    return moved == 0 or fewer_unclean > 0


@claim(_RULES, limits="evicted")
def evictions_remove_surplus(evicted: int, surplus_removed: int) -> bool:
    """Evictions move at most 2 processes for each unit by which the total surplus falls."""
    return evicted <= 2 * surplus_removed


@claim(_RULES)
def repack_is_made_when_due(moved: int, in_large_components: int, settled: int) -> bool:
    """A server that overflows is repacked exactly if its large components exceed (1+ε/2)k."""
    return (moved > 0) == (in_large_components > settled)


@claim(_RULES)
def last_resort_cleans_every_server(moved: int, four_k: int, unclean: Sequence[int]) -> bool:
    """A repack that moves more than 4k processes leaves every server clean."""
    return moved <= four_k or not unclean


@claim(_RULES)
def last_resort_is_near_enough(moved: int, another_repack: int, slack: int) -> bool:
    """A repack moves at most 4k/ε more than twice as much as any that cleans every server."""
    return moved <= 2 * another_repack + slack


@claim(_RULES)
def evictions_follow_rule_4(expected: Sequence[Move], actual: Sequence[Move]) -> bool:
    """An overflowing server evicts its smallest components to the lightest, down to (1+ε/2)k."""
    return list(expected) == list(actual)


@claim("Lemma 5.2", limits="merge")
def merging_bounded(merge: int, processes: int, log_k: int) -> bool:
    """Moving the smaller component to the larger costs at most (n/2)·log k in total."""
    return 2 * merge <= processes * log_k


@claim("Lemma 5.2", limits="vote")
def voting_bounded(vote: int, processes: int, log_k: int) -> bool:
    """Moving components to the home of their majority costs at most (3n/4)·log k in total."""
    return 4 * vote <= 3 * processes * log_k


@claim("Lemma 5.2", limits="evict")
def eviction_bounded(evict: int, other_moves: int) -> bool:
    """Evictions of small components move at most twice what all other rules move."""
    return evict <= 2 * other_moves


@claim("Lemma 5.2", limits="repairs")
def repairs_bounded(repairs: int, processes: int, servers: int, unit: int, small: int) -> bool:
    """Large components are repacked at most ℓ + n/unit + n/(small + 1) times."""
    return repairs <= servers + processes // unit + processes // (small + 1)


@claim("Lemma 5.2", limits="repack")
def local_repairs_bounded(repack: int, repairs: int, budget: int) -> bool:
    """Short of the last resort, each repair moves at most 4k processes."""
    return repack <= repairs * budget


@claim("Lemma 5.2")
def weight_is_rounded(size: int, weight: int, k: int, epsilon: Fraction) -> bool:
    """A repack weighs a component as its size, rounded down to a multiple of max(1, ⌊ε²k/16⌋)."""
    unit = max(1, min(epsilon, Fraction(1)) ** 2 * k // 16)
    return weight % unit == 0 and size - unit < weight <= size


@claim("Lemma 5.2")
def repaired_server_is_clean(server: Server, weight: int, k: int, epsilon: Fraction) -> bool:
    """After a repack, its server and each one that received has weight at most (1 + ε/4)k."""
    return 4 * weight <= (4 + min(epsilon, Fraction(1))) * k


@claim("section 5", limits="away")
def few_away_before_overflow(away: int, minority: int) -> bool:
    """Until a server first overflows, at most 4M processes are away from home."""
    return away <= 4 * minority


@claim("section 5", limits="counted")
def counted_merges_bounded(counted: int, minority: int, log_k: int) -> bool:
    """W ≤ 4·M·log k. W adds the smaller sizes of the merges that no one home dominates."""
    return counted <= 4 * minority * log_k


@claim("section 5", limits="merge")
def merging_within_counted(merge: int, counted: int) -> bool:
    """Until a server first overflows, moving smaller components to larger costs at most W."""
    return merge <= counted


@claim("section 5", limits="vote")
def voting_within_counted(vote: int, counted: int) -> bool:
    """Moving components to the home of their majority costs at most 3W/2."""
    return 2 * vote <= 3 * counted


@claim("section 5", limits="cost")
def cheap_before_overflow(cost: int, minority: int, log_k: int) -> bool:
    """Until a server first overflows, the cost is at most 10·M·log k."""
    return cost <= 10 * minority * log_k


@claim("section 5", limits="overflow_load")
def overflow_proves_cost(minority: int, overflow_load: int, k: int) -> bool:
    """A server overflows only once M > εk/4, so the optimum has paid that much."""
    return 4 * minority > overflow_load - k
