"""Ω(k) in the general model: all processes stand on a ring, and some link is always split."""

from itertools import pairwise

from flowpart_fuzz.adversaries.duel import Attack, Duel
from flowpart_fuzz.adversaries.links import Links
from flowpart_fuzz.subjects.contenders import require_general
from flowpart_spec.claims.lower import ring_forces_k
from flowpart_spec.contenders import Contender
from flowpart_spec.errors import InputError
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Server
from flowpart_spec.violation import require

_MOST_REQUESTS = 5_000_000


def check(setup: Setup) -> None:
    require_general(Contender.of_setup(setup))
    k, n, limit = setup.instance.k, setup.instance.processes, setup.load_limit
    if k < 2:
        raise InputError("the ring adversary needs k ≥ 2")
    if limit >= n:
        raise InputError(
            f"the ring adversary needs more processes than fit on one server under the "
            f"algorithm {setup.algorithm}; try --servers {limit // k + 1}"
        )
    if k * n > _MOST_REQUESTS:
        raise InputError(
            f"the ring adversary makes k²ℓ = {k * n:,} requests, above its limit of "
            f"{_MOST_REQUESTS:,}"
        )


def play(duel: Duel) -> Attack:
    """Play the ring adversary.

    Each of k turns of the initial placement cuts other links, so one of them cuts few.
    """
    instance = duel.setup.instance
    k, n = instance.k, instance.processes
    ring = [process for residents in instance.residents() for process in residents]
    links = Links(duel, pairwise([*ring, ring[0]]))
    links.insist(k * n)
    cost, turn = min(
        (abs(turn) * instance.servers + sum(links.asked[(turn - 1) % k :: k]), turn)
        for turn in range(-(k // 2), k - k // 2)
    )
    turned = [(process, Server((place - turn) % n // k)) for place, process in enumerate(ring)]
    moves = [(p, server) for p, server in turned if server != instance.home[p]]
    result = duel.finish({1: moves}, cost)
    require(ring_forces_k, result.summary.cost, result.offline_cost, k)
    return result
