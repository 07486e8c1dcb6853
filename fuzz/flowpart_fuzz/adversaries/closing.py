"""Ω(log ℓ) against a coin: the colours are closed in random order, and a stranger needs a server.

proofs_notes/randomized.md has the proof, for algorithms that keep each component together.
"""

from fractions import Fraction
from itertools import pairwise
from random import Random

from flowpart_fuzz.adversaries.duel import Attack, Duel
from flowpart_spec.errors import InputError
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Server

_LEAST_K, _LEAST_SERVERS = 4, 3


def default_epsilon(k: int, augmentation: Fraction | None) -> Fraction:
    """The bound is proportional to 1/4 − ε, so the usual ε of 1/4 would leave nothing of it."""
    return Fraction(1, 8)


def check(setup: Setup) -> None:
    if setup.instance.k < _LEAST_K:
        raise InputError("the closing adversary needs k ≥ 4: it takes a quarter of two servers")
    if setup.instance.servers < _LEAST_SERVERS:
        raise InputError("the closing adversary needs at least three servers; try --servers 8")


def play(duel: Duel, rng: Random) -> Attack:
    instance = duel.setup.instance
    residents, quarter = instance.residents(), instance.k // 4
    stranger = residents[0][:quarter] + residents[1][:quarter]
    *closed, left_open = rng.sample(range(2, instance.servers), instance.servers - 2)
    for group in (stranger, *(residents[colour][quarter:] for colour in (0, 1, *closed))):
        for u, v in pairwise(group):
            duel.ask(u, v)
    # The stranger trades places with processes of the open colour, which no request has named.
    moves = [(process, Server(left_open)) for process in stranger]
    moves += zip(residents[left_open], (instance.home[p] for p in stranger), strict=False)
    return duel.finish({1: moves}, 4 * quarter)
