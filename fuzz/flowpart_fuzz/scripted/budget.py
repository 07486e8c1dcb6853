"""Cases that use up the budget of `affinity` and win it back, whatever a migration costs."""

import random
from functools import partial
from itertools import islice, permutations

from flowpart_fuzz.aims.general import Requests
from flowpart_fuzz.scripted.base import Dealer, ScriptedCase
from flowpart_spec.problem import Pair

_REQUESTS = 400


def _swings(dealer: Dealer, rng: random.Random) -> Requests:
    """In turn, requests that make moving look bad, and requests that make it look good.

    A pair that is repeated until it is joined shows the very request at which the budget opens.
    """
    instance, price = dealer.setup.instance, dealer.setup.migration_cost
    pairs = list(permutations(instance.each_process(), 2))

    def is_split(pair: Pair) -> bool:
        return dealer.where(pair[0]) != dealer.where(pair[1])

    def split_pair(same_home: bool) -> Pair:
        split = list(filter(is_split, pairs)) or pairs
        fitting = [(u, v) for u, v in split if (instance.home[u] == instance.home[v]) == same_home]
        return rng.choice(fitting or split)

    while True:
        for _ in range(rng.randrange(8 * instance.processes)):
            yield split_pair(same_home=True)
        for _ in range(3):
            u, v = split_pair(same_home=False)
            yield u, u  # which must not advance any clock
            while is_split((u, v)):
                yield u, v
            yield from ((u, v) for _ in range(rng.randrange(4 * price)))


def swings(dealer: Dealer, seed: int) -> Requests:
    return islice(_swings(dealer, random.Random(seed)), _REQUESTS)


# The budget is tightest early on, so there are several short cases and not one long one.
BUDGET = {
    f"budget/swings-{seed}": ScriptedCase.full(partial(swings, seed=seed), k, "1/2", servers)
    for seed, (k, servers) in enumerate(((2, 2), (2, 3), (3, 2), (4, 3), (3, 3), (6, 4)) * 2)
}
