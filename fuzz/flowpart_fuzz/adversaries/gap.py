"""Lemma 2.2: one process talks first to strangers, then to neighbours. It is not adaptive."""

from flowpart_fuzz.adversaries.duel import Attack, Duel
from flowpart_spec.checking.witness import Schedule, replay_schedule
from flowpart_spec.claims.lower import gap_is_linear
from flowpart_spec.errors import InputError
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Server
from flowpart_spec.violation import require

_TWO_SWAPS = 4


def check(setup: Setup) -> None:
    if setup.instance.k < 3:
        raise InputError("the gap adversary needs k ≥ 3: its two legs have ⌊(k − 1)/2⌋ requests")


def play(duel: Duel) -> Attack:
    instance = duel.setup.instance
    leg = (instance.k - 1) // 2
    (talker, *neighbours), strangers, *_ = instance.residents()
    for partner in (*strangers[:leg], *neighbours[:leg]):
        duel.ask(talker, partner)
    # Wherever a static solution puts the talker, each partner of one leg moves or is remote.
    # So staying at home, which costs `leg`, is the static optimum.
    static = replay_schedule(instance, duel.requests, {}).cost
    swaps: Schedule = {
        1: [(talker, Server(1)), (strangers[-1], Server(0))],
        leg + 1: [(talker, Server(0)), (strangers[-1], Server(1))],
    }
    result = duel.finish(
        swaps if leg > _TWO_SWAPS else {}, min(leg, _TWO_SWAPS), static_cost=static
    )
    require(gap_is_linear, static, result.offline_cost, instance.k)
    return result
