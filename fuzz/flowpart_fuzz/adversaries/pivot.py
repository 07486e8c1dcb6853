"""Ω(kℓ) without augmentation: k − 1 processes stay together, and leave room for just one more.

Whichever process takes that place is tied to others of its home, and so has to leave again.
"""

from itertools import pairwise

from flowpart_fuzz.adversaries.duel import Attack, Duel
from flowpart_fuzz.adversaries.links import Links
from flowpart_spec.claims.lower import pivot_forces_swaps
from flowpart_spec.errors import InputError
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import FIRST_SERVER, Process, Server
from flowpart_spec.violation import require

# Each split request costs the subject at least 1, so the bound is reached after 2n of them.
_REQUESTS_PER_PROCESS = 4


def check(setup: Setup) -> None:
    k = setup.instance.k
    if k < 3:
        raise InputError("the pivot adversary needs k ≥ 3: its pivot is a group of k − 1")
    if setup.load_limit > k:
        mine = setup.augmentation and "--augmentation 1"
        raise InputError(
            f"the pivot adversary needs an algorithm without augmentation, and {setup.algorithm} "
            f"has room for {setup.load_limit - k} more than k; "
            f"try {mine or '--algorithm ppl or repack-phases'}"
        )


def play(duel: Duel) -> Attack:
    instance, placement = duel.setup.instance, duel.replay.placement
    (*pivot, outcast), *_ = residents = instance.residents()
    partner = residents[1].pop()
    singles = {s: dict.fromkeys(residents[s]) for s in instance.each_server() if s != FIRST_SERVER}
    links = Links(duel, [*pairwise(pivot), (outcast, partner)])
    for link in range(len(links.pairs)):
        links.ask(link)
    latest: dict[Server, Process] = {}  # of the group that each home has
    most, left = _REQUESTS_PER_PROCESS * instance.processes, sum(map(len, singles.values()))
    while (gave_in := links.insist(most)) and left >= instance.servers + 2:
        there = placement[pivot[0]]
        guest = next(p for own in singles.values() for p in own if placement[p] == there)
        home = instance.home[guest]
        del singles[home][guest]
        if home not in latest:
            latest[home], _ = singles[home].popitem()
            left -= 1
        links.ask(links.add(latest[home], guest))
        latest[home], left = guest, left - 1
    # At least ℓ are single, so two of them have one home, and make room there for the first pair.
    home, (first, second, *_) = next((s, [*own]) for s, own in singles.items() if len(own) > 1)
    swaps = [(outcast, home), (partner, home), (first, FIRST_SERVER), (second, Server(1))]
    result = duel.finish({1: swaps}, 4, cut_off=not gave_in)
    require(pivot_forces_swaps, result.summary.cost, instance.k, instance.servers)
    return result
