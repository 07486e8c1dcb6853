"""Theorem 1.1: ask for the lowest split link of a chain of k processes until none is left.

The needle uses the same chain, and does not look at the algorithm.
"""

from flowpart_fuzz.adversaries.chain import Chain
from flowpart_fuzz.adversaries.duel import Attack, Duel
from flowpart_spec.claims.lower import path_forces_root_k
from flowpart_spec.errors import InputError
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process
from flowpart_spec.violation import require

# Each request costs the subject at least 1, so the ratio is reached after k/2 of them.
_REQUESTS_PER_K = 4
_NEEDLE_REQUESTS = 1 << 19  # enough for all its rounds up to k = 1,024


def check(setup: Setup) -> None:
    if setup.instance.k < 2:
        raise InputError("the path adversary needs k ≥ 2: its chain has k processes on two servers")


def _chain(duel: Duel) -> tuple[Chain, list[list[Process]]]:
    """The chain, and the processes of each of its two servers that are not in it."""
    k = duel.setup.instance.k
    first, second, *_ = duel.setup.instance.residents()
    left, right = k // 2, k - k // 2
    return Chain(duel, first[:left], second[:right]), [first[left:], second[right:]]


def play(duel: Duel) -> Attack:
    k, (chain, padding) = duel.setup.instance.k, _chain(duel)
    gave_in = chain.insist(_REQUESTS_PER_K * k)
    moves, cost = chain.best_cut(padding)
    result = duel.finish({1: moves}, cost, cut_off=not gave_in)
    require(path_forces_root_k, result.summary.cost, result.offline_cost, k // 2)
    return result


def check_needle(setup: Setup) -> None:
    if setup.instance.k < 3:
        raise InputError("the needle adversary needs k ≥ 3: it spares the link after the middle")


def play_needle(duel: Duel) -> Attack:
    """Ask for every link but the one after the middle, round after round, from the last one down.

    A round is free only for an algorithm that has found that link, or has gathered the chain. So
    after k/2 rounds any other has paid as much as gathering costs.
    """
    k, (chain, padding) = duel.setup.instance.k, _chain(duel)
    rounds = max(1, min(k // 2, _NEEDLE_REQUESTS // k))
    links = [link for link in reversed(range(k - 1)) if link != chain.middle + 1]
    for link in links * rounds:
        chain.ask(link)
    moves, cost = chain.best_cut(padding)
    return duel.finish({1: moves}, cost, cut_off=rounds < k // 2, rounds=rounds)
