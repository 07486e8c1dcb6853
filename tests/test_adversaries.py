"""The paper's lower bounds, played against the algorithms."""

from math import log, log2
from statistics import linear_regression

import pytest

from flowpart import InputError, build
from flowpart_fuzz import ADVERSARIES, attack
from flowpart_fuzz.adversaries import colours, construction
from flowpart_fuzz.adversaries.duel import Duel
from flowpart_spec.components import Components
from flowpart_spec.offline import optima, replay_schedule
from flowpart_spec.packing.restriction import pack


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


@pytest.mark.parametrize("host", range(3))
def test_the_relocation_of_lemma_3_2_splits_no_component(host):
    setup = construction("colors").setup(48, 3, "learn", "1/12")
    game = colours._Game(Duel(setup, build(setup)))
    game.open()
    for colour in game.colours:
        colour.rank += 2 * (colour.home != host)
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
        ("colors", 64, {}, "augmentation 1\\+ε"),
        ("colors", 64, {"algorithm": "learn", "epsilon": "1/4"}, "try --epsilon 1/16"),
        ("colors", 48, {"algorithm": "learn", "epsilon": "1/16"}, "εk = 3"),
        ("colors", 10, {"algorithm": "learn"}, "use k ≥ 22"),
        ("ring", 10, {}, "unknown adversary"),
    ],
)
def test_a_construction_that_does_not_exist_is_explained(adversary, k, options, message):
    with pytest.raises(InputError, match=message):
        attack(adversary, build, k, **options)
