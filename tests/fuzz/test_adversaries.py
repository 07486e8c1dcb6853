"""The paper's lower bounds, played against the algorithms."""

from math import log, log2
from statistics import linear_regression
from unittest import mock

import pytest

from flowpart import InputError, Step, Violation, build
from flowpart_fuzz import ADVERSARIES, attack
from flowpart_fuzz.adversaries import colours, construction
from flowpart_fuzz.adversaries.duel import Duel
from flowpart_spec.components import Components
from flowpart_spec.offline import optima, replay_schedule
from flowpart_spec.packing.restriction import pack
from tests.support.own_subjects import JumpsOnce


def obeys_the_restriction(result):
    instance = result.setup.instance
    sizes = list(map(len, Components(instance, result.requests).all()))
    return pack(sizes, instance.k, instance.servers).verdict == "yes"


def test_path_forces_root_k_on_two_eps():
    ks = [64, 256, 1024, 4096]
    results = [attack("path", build, k) for k in ks]
    assert [(r.summary.cost, r.offline_cost) for r in results] == [
        (56, 4),
        (240, 8),
        (992, 16),
        (4032, 32),
    ]
    assert (
        0.45 <= linear_regression(list(map(log, ks)), [log(r.ratio) for r in results]).slope <= 0.55
    )


@pytest.mark.parametrize("algorithm", ["two-eps", "one-eps", "learn", "components", "repack"])
@pytest.mark.parametrize("k", [2, 3, 7, 12])
def test_path_at_small_k(algorithm, k):
    result = attack("path", build, k, algorithm=algorithm)
    assert not result.cut_off
    assert obeys_the_restriction(result)
    assert optima(result.setup.instance, result.requests).static.lower <= result.offline_cost


@pytest.mark.parametrize("algorithm", ["one-eps", "learn"])
@pytest.mark.parametrize(
    ("k", "servers", "epsilon"),
    [(22, 2, "1/11"), (64, 5, "1/16"), (256, 8, "1/16"), (512, 3, "1/64"), (80, 4, "1/10")],
)
def test_colors_forces_every_rank(algorithm, k, servers, epsilon):
    result = attack("colors", build, k, servers, algorithm=algorithm, epsilon=epsilon)
    eps_k = result.setup.epsilon * k
    assert result.summary.cost >= eps_k * servers * log2(eps_k) == result.details["forced"]
    assert not result.cut_off
    assert obeys_the_restriction(result)
    assert (
        replay_schedule(result.setup.instance, result.requests, result.offline).cost
        == result.offline_cost
    )


class Hoarder:
    """Crams the lowest servers full, with whole components where they fit."""

    def __init__(self, setup):
        self.setup, self.components = setup, Components(setup.instance)
        self.placement = list(setup.instance.home)

    def serve(self, u, v):
        if not self.components.join(u, v):
            return Step()
        room, moves = [self.setup.load_limit] * self.setup.instance.servers, []
        for component in sorted(self.components.all(), key=len, reverse=True):
            for part in [component] if len(component) <= max(room) else zip(component):
                server = next(s for s, free in enumerate(room) if free >= len(part))
                room[server] -= len(part)
                moves += [(p, server) for p in part if self.placement[p] != server]
        for process, server in moves:
            self.placement[process] = server
        return Step(tuple(moves))


@pytest.mark.parametrize(
    "ks",
    [(10, 11, 19, 30, 61, 70), pytest.param(range(10, 131), marks=pytest.mark.deep)],
    ids=["some", "all"],
)
@pytest.mark.parametrize("subject", [build, Hoarder])
@pytest.mark.parametrize(("servers", "epsilon"), [(2, "1/10"), (4, "1/10"), (3, "1/23")])
def test_colors_exists_for_every_k(subject, ks, servers, epsilon):
    for k in ks:
        result = attack("colors", subject, k, servers, algorithm="learn", epsilon=epsilon)
        room = max(1, int(result.setup.epsilon * k))
        ranks = max(1, int(log2(room)))
        assert result.summary.cost >= result.details["forced"] > room / 4 * servers * ranks
        assert obeys_the_restriction(result)


def test_without_the_lower_spread_colors_is_stuck_at_one_tenth():
    eleven_of_each = {*range(6, 17), *range(26, 37)}
    with (
        mock.patch.object(colours, "PROVED_EPSILON", 1),
        pytest.raises(Violation, match="some_colour_is_spread_out"),
    ):
        attack("colors", lambda s: JumpsOnce(s, eleven_of_each), 20, algorithm="learn")


@pytest.mark.parametrize("host", range(3))
@pytest.mark.parametrize("k", [10, 30, 40, 50, 70, 130])
def test_the_relocation_of_lemma_3_2_splits_no_component(k, host):
    setup = construction("colors").setup(k, 3, "never", "1/10")
    game = colours._Game(Duel(setup, build(setup)))
    game.open()
    with mock.patch.object(colours, "require"):  # no colour is spread out here
        for colour in game.colours:
            for _ in range(game.top_rank + (colour.home != host)):
                game.double(colour)
    replay = replay_schedule(setup.instance, game.duel.requests, {1: game.relocation()})
    assert replay.communications == 0
    assert replay.migrations <= 12 * game.eps_k


@pytest.mark.parametrize(("k", "static", "dynamic"), [(3, 1, 1), (9, 4, 4), (12, 5, 4), (13, 6, 4)])
def test_gap_gives_both_optima(k, static, dynamic):
    result = attack("gap", build, k)
    found = optima(result.setup.instance, result.requests, seconds=600)
    assert (result.details["static_cost"], result.offline_cost) == (static, dynamic)
    assert (found.static.lower, found.dynamic.lower) == (static, dynamic)
    assert obeys_the_restriction(result)


@pytest.mark.parametrize("adversary", ADVERSARIES)
def test_each_ends_against_an_algorithm_that_never_moves(adversary):
    result = attack(adversary, build, 32, algorithm="never")
    assert result.cut_off == (adversary != "gap")
    assert result.ratio > 3


@pytest.mark.parametrize(
    ("adversary", "k", "options", "message"),
    [
        ("path", 1, {}, "k ≥ 2"),
        ("path", 8, {"servers": 1}, "two servers"),
        ("gap", 2, {}, "k ≥ 3"),
        ("colors", 64, {"algorithm": "two-eps"}, "augmentation 1\\+ε"),
        ("colors", 64, {"algorithm": "learn", "epsilon": "1/4"}, "try --epsilon 1/16"),
        ("colors", 9, {"algorithm": "learn"}, "k ≥ 10"),
        ("star", 10, {}, "unknown adversary"),
        ("ring", 10, {"algorithm": "two-eps"}, "those are for crep, learn-phases"),
        ("ring", 10, {"algorithm": "crep"}, "try --servers 3"),
        ("ring", 2000, {"algorithm": "affinity"}, "8,000,000 requests"),
        ("pivot", 2, {"algorithm": "ppl"}, "k ≥ 3"),
        ("pivot", 8, {"algorithm": "two-eps"}, "try --algorithm ppl"),
        ("doubling", 16, {}, "try --servers 5"),
    ],
)
def test_a_construction_that_does_not_exist_is_explained(adversary, k, options, message):
    with pytest.raises(InputError, match=message):
        attack(adversary, build, k, **options)
