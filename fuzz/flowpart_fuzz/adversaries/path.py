"""Theorem 1.1: ask for the lowest split link of a chain of k processes until none is left."""

from flowpart_fuzz.adversaries.chain import Chain
from flowpart_fuzz.adversaries.duel import Attack, Duel
from flowpart_spec.claims.lower import path_forces_root_k
from flowpart_spec.errors import InputError
from flowpart_spec.parameters import Setup
from flowpart_spec.violation import require

# Each request costs the subject at least 1, so the ratio is reached after k/2 of them.
_REQUESTS_PER_K = 4


def check(setup: Setup) -> None:
    if setup.instance.k < 2:
        raise InputError("the path adversary needs k ≥ 2: its chain has k processes on two servers")


def play(duel: Duel) -> Attack:
    k = duel.setup.instance.k
    first, second, *_ = duel.setup.instance.residents()
    left, right = k // 2, k - k // 2
    chain = Chain(duel, first[:left], second[:right])
    gave_in = chain.insist(_REQUESTS_PER_K * k)
    moves, cost = chain.best_cut([first[left:], second[right:]])
    result = duel.finish({1: moves}, cost, cut_off=not gave_in)
    require(path_forces_root_k, result.summary.cost, result.offline_cost, left)
    return result
