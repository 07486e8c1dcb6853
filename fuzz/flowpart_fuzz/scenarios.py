"""Hypothesis strategies for an instance with a hidden perfect partition.

Requests that stay inside the hidden groups obey the learning restriction, and `bins` is the
witness. The groups are dealt in blocks of one colour, because pieces and majorities need many
processes with the same home, which a uniform shuffle rarely gives.
"""

import random
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from hypothesis import strategies as st

from flowpart_spec.description import DESCRIPTIONS, Model
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance, Process

Group = tuple[Process, ...]
SEEDS = st.integers(0, 2**32)
# For k ≤ 4 the first path stops an instance, and a third iteration needs k ≥ 17.
_CAPACITIES = (1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 16, 17, 18, 20, 24, 26, 30, 37, 50)
_LARGE_CAPACITIES = (101, 200, 300)
_SERVERS = (1, 2, 2, 3, 3, 3, 4, 4, 4, 5, 6, 8)
_EPSILONS = tuple(map(Fraction, ("1/4", "1/10", "1/2", "1/32", "1", "1/10", "3")))


@dataclass(frozen=True)
class Terrain:
    """Which instances suit an algorithm."""

    hubs: bool = False  # also some with one server on which every group has a process
    largest: tuple[int, int] | None = None  # k and ℓ, for a slow algorithm
    stops: tuple[int | None, ...] = ()  # the values of `stop_at` to draw from


@dataclass(frozen=True)
class Scenario:
    setup: Setup
    bins: tuple[tuple[Group, ...], ...]  # for each server, groups of at most k processes in all

    @property
    def groups(self) -> list[Group]:
        return [group for groups in self.bins for group in groups]


def _cut(rng: random.Random, members: list[Process], shape: str) -> tuple[Group, ...]:
    size = len(members)
    cuts: set[int] = set()
    if shape == "triples" and size >= 6:
        cuts = {
            rng.randint(size // 4 + 1, size * 2 // 5),
            rng.randint(size * 3 // 5, size * 3 // 4),
        }
    elif shape == "mixed" and size >= 2:
        cuts = {rng.randrange(1, size) for _ in range(rng.randint(0, 3))}
    if cuts and rng.random() < 0.5:
        rng.shuffle(members)
    return tuple(tuple(members[a:b]) for a, b in pairwise([0, *sorted(cuts), size]) if a < b)


def _hide(
    rng: random.Random, instance: Instance, blocks_per_server: int, shape: str
) -> tuple[tuple[Group, ...], ...]:
    blocks = []
    for residents in instance.residents():
        while residents:
            length = rng.randint(1, max(1, 2 * instance.k // blocks_per_server - 1))
            blocks.append(residents[:length])
            residents = residents[length:]
    rng.shuffle(blocks)
    order, k = [process for block in blocks for process in block], instance.k
    return tuple(_cut(rng, order[s * k : (s + 1) * k], shape) for s in instance.each_server())


def _hub(rng: random.Random, algorithm: str) -> Scenario:
    """One group has most of one server, and every other group has a foot on it.

    The first can swing a piece there across both thresholds while the others overload the server.
    """
    instance = Instance(rng.randint(9, 13), rng.randint(3, 4))
    k, residents = instance.k, instance.residents()
    hub = residents.pop(rng.randrange(instance.servers))
    others = [process for own in residents for process in own]
    rng.shuffle(others)
    groups = [[hub.pop()] for _ in residents]
    bins = tuple(((*own, *(others.pop() for _ in range(k - len(own)))),) for own in (hub, *groups))
    return Scenario(Setup(algorithm, instance, Fraction(1, rng.choice((8, 32)))), bins)


@st.composite
def scenarios(
    draw: st.DrawFn, algorithm: str, terrain: Terrain, override_threshold: bool = False
) -> Scenario:
    """`override_threshold` also draws `stop_at`, which the protocol cannot express."""
    rng = random.Random(draw(SEEDS))
    if terrain.hubs and rng.random() < 0.2:
        return _hub(rng, algorithm)
    k, servers, epsilon = rng.choice(_CAPACITIES), rng.choice(_SERVERS), rng.choice(_EPSILONS)
    packs = DESCRIPTIONS[algorithm].model is Model.PACKABLE
    shape = rng.choice(("whole", "mixed", "triples") if packs else ("whole", "whole", "mixed"))
    if packs and draw(st.booleans()):  # little room and awkward sizes, which defeat greedy repairs
        k, epsilon, shape = rng.randint(9, 30), Fraction(1, rng.choice((16, 32))), "triples"
    if terrain.largest:
        k, servers = map(min, (k, servers), terrain.largest)
    elif rng.random() < 0.03:
        k, servers = rng.choice(_LARGE_CAPACITIES), min(servers, 3)
    home = [server for server in range(servers) for _ in range(k)]
    if rng.random() < 0.25:
        loads = [rng.choice((k, k, rng.randint(0, k))) for _ in range(servers)]
        home = [server for server, load in enumerate(loads) for _ in range(load)] or [0]
    if rng.random() < 0.25:
        rng.shuffle(home)
    instance = Instance(k, servers, home)
    stop_at = rng.choice(terrain.stops) if override_threshold and terrain.stops else None
    bins = _hide(rng, instance, rng.choice((2, 3, 6, 2 * servers, k)), shape)
    return Scenario(Setup(algorithm, instance, epsilon, stop_at), bins)
