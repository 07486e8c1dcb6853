"""Faults in how `affinity` weighs the cost of a migration, each with a vector that shows it.

Run `python -m tests.faults.seeded.priced` to find the vectors that are missing.
"""

import random
from fractions import Fraction
from functools import partial
from itertools import count

from flowpart import Instance, Setup, build, workloads
from flowpart._core.closing_table.affinity import Affinity, Steering
from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.shrink import minimise
from scripts.regenerate import VECTORS, reference_record
from tests.support.patching import Edit, applied

FOLDER = VECTORS / "affinity-priced"
_MOVES, _BUDGET = "moves_follow_the_weights", "move_is_within_the_budget"
# Each fault, and the contract that it breaks first.
FAULTS = {
    "no-threshold": (Edit(Steering, "serve", "(self.price - 1)", "0"), _MOVES),
    "cheap-eviction": (
        Edit(Steering, "_best_move", "(self.price or 0)", "1"),
        _MOVES,
    ),
    "no-budget": (
        Edit(Affinity, "_is_within_budget", "staying // 32", "9 * staying"),
        _BUDGET,
    ),
    "reserve-at-once": (
        Edit(Affinity, "_is_within_budget", "alpha < _DEAR", "True"),
        _BUDGET,
    ),
    "reserve-never-at-once": (
        Edit(Affinity, "_is_within_budget", "alpha < _DEAR", "False"),
        _MOVES,
    ),
    "reserve-never-later": (
        Edit(Affinity, "_is_within_budget", "self._served > 4 * n", "False"),
        _MOVES,
    ),
    "savings-do-not-count": (Edit(Affinity, "_is_within_budget", "4 * staying", "0"), _MOVES),
    "shadows-pay-1": (Edit(Steering, "serve", "self._migration_cost)", "1)"), _MOVES),
    "no-head-start": (Edit(Affinity, "__init__", "else head_start", "else 0"), _MOVES),
    "short-head-start": (Edit(Affinity, "__init__", "2 * n if", "2 * n - 1 if"), _MOVES),
    "scores-fade-fast": (Edit(Affinity, "__init__", "-(-alpha // 4)", "1"), _MOVES),
    "ties-to-the-lowest-rung": (
        Edit(Affinity, "__init__", "(self.ladder, n, alpha)", "(self.ladder, 0, alpha)"),
        _MOVES,
    ),
    "short-ladder": (Edit(Affinity, "__init__", "half_lives(n, alpha)", "half_lives(n)"), _MOVES),
}


def moves(case):
    algorithm = build(case.setup, "off")
    return [algorithm.serve(*pair).moves for pair in case.requests]


def shown_by(edit, case):
    """The case up to the first request at which the fault changes a move, twice, or None."""
    right = moves(case)
    with applied([edit]):
        wrong = moves(case)
    for length, (one, other) in enumerate(zip(right, wrong, strict=True), 1):
        if one != other:
            return (Case(case.setup, case.requests[:length]),) * 2
    return None


def random_case(seed):
    rng = random.Random(seed)
    k, servers, price = rng.randint(2, 4), rng.randint(2, 3), rng.choice((2, 3, 5, 6, 12, 30))
    scale, noise = rng.choice((4, 16, 64, 256)), rng.choice((0, 0.2, 0.5))
    workload = workloads.generate("chatty", k, servers, 600, seed, time_scale=scale, noise=noise)
    setup = Setup("affinity", Instance(k, servers), Fraction(1, 4), migration_cost=price)
    return Case(setup, tuple(workload))


def main():
    FOLDER.mkdir(exist_ok=True)
    for name, (edit, _) in FAULTS.items():
        if (path := FOLDER / f"against-priced-{name}.jsonl").exists():
            continue
        found = filter(None, (shown_by(edit, random_case(seed)) for seed in count()))
        case = min((next(found)[0] for _ in range(3)), key=lambda case: len(case.requests))
        case = minimise(case, case, partial(shown_by, edit), 5)
        path.write_bytes(reference_record(case))
        print(f"{path.name}: {len(case.requests)} requests", flush=True)


if __name__ == "__main__":
    main()
