"""Ω(log k) in the standard learning model: round after round, pair components across servers.

`play_at_random` pairs them without a look at the algorithm, and so also bounds one with a coin.
"""

from collections import Counter
from collections.abc import Sequence
from random import Random

from flowpart_fuzz.adversaries.duel import Attack, Duel
from flowpart_fuzz.adversaries.links import Links
from flowpart_spec.checking.witness import Schedule
from flowpart_spec.claims.lower import doubling_costs_every_round
from flowpart_spec.errors import InputError
from flowpart_spec.exact import floor_log2
from flowpart_spec.packing.assignment import Item, bins_to_servers
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance, Process
from flowpart_spec.violation import require


def check_k(setup: Setup) -> None:
    if setup.instance.k < 2:
        raise InputError("the doubling adversary needs k ≥ 2")


def check(setup: Setup) -> None:
    check_k(setup)
    size = 1 << floor_log2(setup.instance.k)
    if setup.load_limit >= size * setup.instance.servers:
        raise InputError(
            f"the doubling adversary needs more processes than fit on one server under the "
            f"algorithm {setup.algorithm}; try --servers {-(-2 * setup.load_limit // size)}"
        )


def _talkers(instance: Instance) -> list[list[Process]]:
    """The first components: of each server the largest power of two. The others stay silent."""
    size = 1 << floor_log2(instance.k)
    return [[process] for own in instance.residents() for process in own[:size]]


def _gathered(instance: Instance, components: Sequence[Sequence[Process]]) -> Schedule:
    """The cheapest solution that gives each of the last components a server of its own."""
    items = [Item(len(c), Counter(instance.home[p] for p in c)) for c in components]
    servers = bins_to_servers(items, range(len(items)), instance.servers)
    return {1: [(p, s) for members, s in zip(components, servers, strict=True) for p in members]}


def play(duel: Duel) -> Attack:
    instance, placement = duel.setup.instance, duel.replay.placement
    rounds, components = floor_log2(instance.k), _talkers(instance)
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
    result = duel.finish(
        _gathered(instance, components), talkers, cut_off=not gave_in, rounds=rounds
    )
    require(doubling_costs_every_round, result.summary.cost, rounds, talkers, limit)
    return result


def play_at_random(duel: Duel, rng: Random) -> Attack:
    instance = duel.setup.instance
    rounds, components = floor_log2(instance.k), _talkers(instance)
    talkers = len(components)
    for _ in range(rounds):
        rng.shuffle(components)
        pairs = list(zip(components[::2], components[1::2], strict=True))
        for first, second in pairs:
            for u, v in zip(first, rng.sample(second, len(second)), strict=True):
                duel.ask(u, v)
        components = [first + second for first, second in pairs]
    return duel.finish(_gathered(instance, components), talkers, rounds=rounds)
