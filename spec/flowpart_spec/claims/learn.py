"""The checkable parts of LEARN's guarantees. proofs_notes/learn.md proves them."""

from fractions import Fraction

from flowpart_spec.violation import claim


@claim("Lemma 5.2")
def merging_bounded(merge: int, processes: int, log_k: int) -> bool:
    """Moving the smaller component to the larger costs at most (n/2)·log k in total."""
    return 2 * merge <= processes * log_k


@claim("Lemma 5.2")
def voting_bounded(vote: int, processes: int, log_k: int) -> bool:
    """Moving components to the home of their majority costs at most (3n/4)·log k in total."""
    return 4 * vote <= 3 * processes * log_k


@claim("Lemma 5.2")
def eviction_bounded(evict: int, other_moves: int) -> bool:
    """Evictions of small components move at most twice what all other rules move."""
    return evict <= 2 * other_moves


@claim("Lemma 5.2")
def repairs_bounded(repairs: int, processes: int, servers: int, unit: int, small: int) -> bool:
    """Large components are repacked at most ℓ + n/unit + n/(small + 1) times."""
    return repairs <= servers + processes // unit + processes // (small + 1)


@claim("Lemma 5.2")
def local_repairs_bounded(repack: int, repairs: int, budget: int) -> bool:
    """Short of the last resort, each repair moves at most 4k processes."""
    return repack <= repairs * budget


@claim("Lemma 5.2")
def weight_is_rounded(size: int, weight: int, k: int, epsilon: Fraction) -> bool:
    """A repack weighs a component as its size, rounded down to a multiple of max(1, ⌊ε²k/16⌋)."""
    unit = max(1, min(epsilon, Fraction(1)) ** 2 * k // 16)
    return weight % unit == 0 and size - unit < weight <= size


@claim("Lemma 5.2")
def repaired_server_is_clean(server: int, weight: int, k: int, epsilon: Fraction) -> bool:
    """After a repack, its server and each one that received has weight at most (1 + ε/4)k."""
    return 4 * weight <= (4 + min(epsilon, Fraction(1))) * k


@claim("section 5")
def few_away_before_overflow(away: int, minority: int) -> bool:
    """Until a server first overflows, at most 4M processes are away from home."""
    return away <= 4 * minority


@claim("section 5")
def counted_merges_bounded(counted: int, minority: int, log_k: int) -> bool:
    """W ≤ 4·M·log k. W adds the smaller sizes of the merges that no one home dominates."""
    return counted <= 4 * minority * log_k


@claim("section 5")
def merging_within_counted(merge: int, counted: int) -> bool:
    """Until a server first overflows, moving smaller components to larger costs at most W."""
    return merge <= counted


@claim("section 5")
def voting_within_counted(vote: int, counted: int) -> bool:
    """Moving components to the home of their majority costs at most 3W/2."""
    return 2 * vote <= 3 * counted


@claim("section 5")
def cheap_before_overflow(cost: int, minority: int, log_k: int) -> bool:
    """Until a server first overflows, the cost is at most 10·M·log k."""
    return cost <= 10 * minority * log_k


@claim("section 5")
def overflow_proves_cost(minority: int, overflow_load: int, k: int) -> bool:
    """A server overflows only once M > εk/4, so the optimum has paid that much."""
    return 4 * minority > overflow_load - k
