"""The optimum of the standard learning model: the cheapest move to a perfect partition."""

import time
from collections import Counter
from collections.abc import Sequence
from functools import partial

from flowpart_spec.checking.witness import Bounds, Problem
from flowpart_spec.offline.programs import fits
from flowpart_spec.packing.assignment import (
    Item,
    bins_to_servers,
    nearest_packing,
    packing_cost,
    staying_put,
)
from flowpart_spec.packing.restriction import pack
from flowpart_spec.problem import Process


def learning_bounds(
    problem: Problem,
    components: Sequence[Sequence[Process]],
    proved: int,
    deadline: float,
) -> Bounds | None:
    """Bounds on that optimum, which is at least `proved`. None if the restriction is broken."""
    instance, price = problem.instance, problem.migration_cost
    items = [Item(len(c), Counter(instance.home[p] for p in c)) for c in components]
    sizes = [item.weight for item in items]
    packing = pack(sizes, instance.k, instance.servers, seconds=deadline - time.monotonic())
    if packing.verdict == "no":
        return None
    lower = sum(item.weight - max(item.present.values()) for item in items)
    lower = max(lower, -(-proved // price))  # it counts migrations, which are all that is paid
    guesses = [staying_put(items, instance.servers, instance.k)]
    if packing.verdict == "yes":
        guesses.append(bins_to_servers(items, packing.bins, instance.servers))
    best = min(filter(None, guesses), key=partial(packing_cost, items), default=None)
    kinds = sum(len(item.present) > 1 for item in items) + len(set(sizes))
    if lower == 0:
        best = [next(iter(item.present)) for item in items]
    elif (best is None or packing_cost(items, best) > lower) and fits(
        kinds * instance.servers, deadline
    ):
        servers, seconds = list(instance.each_server()), deadline - time.monotonic()
        found = nearest_packing(
            items, servers, instance.k, seconds=seconds, start=best, at_least=lower
        )
        if found.infeasible:
            return None
        lower, best = max(lower, found.bound), found.servers or best
    if best is None:
        return Bounds(price * lower, None)
    moves = [
        (process, server)
        for component, server in zip(components, best, strict=True)
        for process in component
        if instance.home[process] != server
    ]
    return problem.witnessed(price * lower, {1: moves}, price * packing_cost(items, best))
