"""Ω(log k) in the standard learning model: round after round, pair components across servers."""

from collections import Counter

from flowpart_fuzz.adversaries.duel import Attack, Duel
from flowpart_fuzz.adversaries.links import Links
from flowpart_spec.claims.lower import doubling_costs_every_round
from flowpart_spec.errors import InputError
from flowpart_spec.exact import floor_log2
from flowpart_spec.packing.assignment import Item, bins_to_servers
from flowpart_spec.parameters import Setup
from flowpart_spec.violation import require


def check(setup: Setup) -> None:
    k = setup.instance.k
    if k < 2:
        raise InputError("the doubling adversary needs k ≥ 2")
    size = 1 << floor_log2(k)
    if setup.load_limit >= size * setup.instance.servers:
        raise InputError(
            f"the doubling adversary needs more processes than fit on one server under the "
            f"algorithm {setup.algorithm}; try --servers {-(-2 * setup.load_limit // size)}"
        )


def play(duel: Duel) -> Attack:
    """Play the doubling adversary.

    Of each server it takes the largest power of two. The others stay single, and fill up.
    """
    instance, placement = duel.setup.instance, duel.replay.placement
    rounds, residents = floor_log2(instance.k), instance.residents()
    components = [[process] for own in residents for process in own[: 1 << rounds]]
    talkers, limit = len(components), duel.setup.load_limit
    links, gave_in = Links(duel), True
    for _ in range(rounds):
        # Half the list apart, two components share a server only if that holds more than half.
        components.sort(key=lambda component: placement[component[0]])
        half = len(components) // 2
        pairs = list(zip(components[:half], components[half:], strict=True))
        for first, second in pairs:
            links.ask(links.add(first[-1], second[0]))
        components = [first + second for first, second in pairs]
        gave_in = gave_in and links.insist(talkers * rounds)

    items = [Item(len(c), Counter(instance.home[p] for p in c)) for c in components]
    servers = bins_to_servers(items, range(len(items)), instance.servers)
    moves = [(p, s) for component, s in zip(components, servers, strict=True) for p in component]
    result = duel.finish({1: moves}, talkers, cut_off=not gave_in, rounds=rounds)
    require(doubling_costs_every_round, result.summary.cost, rounds, talkers, limit)
    return result
