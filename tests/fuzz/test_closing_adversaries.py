"""`ring`, `pivot` and `doubling`, against opponents that give in at once, late, or never."""

import pytest

from flowpart import Violation, build
from flowpart_fuzz import attack
from flowpart_fuzz.adversaries.links import Links
from flowpart_spec.offline import replay_schedule
from tests.support.own_subjects import Patient


def is_perfect(result):
    return not replay_schedule(
        result.setup.instance, result.requests, result.offline
    ).communications


@pytest.mark.parametrize("algorithm", ["crep", "learn-phases", "affinity"])
@pytest.mark.parametrize(("k", "servers"), [(2, 3), (7, 4), (16, 3)])
def test_the_ring_forces_four_fifths_of_k(algorithm, k, servers):
    result = attack("ring", build, k, servers, algorithm=algorithm)
    assert len(result.requests) == k * k * servers <= result.summary.cost
    assert result.ratio >= 0.8 * k


@pytest.mark.parametrize("algorithm", ["ppl", "repack", "repack-phases", "never"])
@pytest.mark.parametrize(("k", "servers"), [(3, 2), (4, 3), (6, 4)])
def test_the_pivot_forces_swaps_against_a_perfect_partition(algorithm, k, servers):
    result = attack("pivot", build, k, servers, algorithm=algorithm)
    assert (result.cut_off, is_perfect(result)) == (algorithm == "never", True)
    assert result.ratio >= ((k - 2) * (servers - 1) - 2) / 2


@pytest.mark.parametrize("algorithm", ["components", "two-eps", "crep", "learn", "never"])
@pytest.mark.parametrize(
    ("k", "servers", "ratio"), [(2, 5, 0.5), (32, 5, 2.5), (20, 6, 2), (8, 3, 0.75)]
)
def test_doubling_forces_half_of_log_k_given_enough_servers(algorithm, k, servers, ratio):
    result = attack("doubling", build, k, servers, algorithm=algorithm)
    assert (result.cut_off, is_perfect(result)) == (algorithm == "never", True)
    assert result.ratio >= ratio


@pytest.mark.parametrize(("adversary", "factor"), [("ring", 2), ("pivot", 1), ("doubling", "3/2")])
def test_each_plays_against_a_class_of_your_own(adversary, factor):
    assert attack(adversary, Patient, 8, 4, augmentation=factor).ratio >= 1.5


@pytest.mark.parametrize(
    ("adversary", "algorithm", "claim"),
    [
        ("ring", "crep", "ring_forces_k"),
        ("pivot", "never", "pivot_forces_swaps"),
        ("doubling", "never", "doubling_costs_every_round"),
    ],
)
def test_an_adversary_that_gives_up_early_fails_its_claim(adversary, algorithm, claim, monkeypatch):
    real = Links.insist
    monkeypatch.setattr(Links, "insist", lambda links, most: real(links, 1))
    monkeypatch.setattr(Links, "add", lambda links, u, v, add=Links.add: 0 * add(links, u, v))
    with pytest.raises(Violation) as caught:
        attack(adversary, build, 8, 4, algorithm=algorithm)
    assert caught.value.claim == claim


@pytest.mark.parametrize(
    ("adversary", "algorithm"), [("ring", "crep"), ("pivot", "ppl"), ("doubling", "components")]
)
def test_the_command_picks_the_match_and_writes_a_record(adversary, algorithm, flowpart):
    found = flowpart(f"attack --adversary {adversary} -k 4 --servers 3 --json --record r").json
    assert (found["algorithm"], found["ratio"]) == (
        algorithm,
        found["cost"] / found["offline_cost"],
    )
    assert 0 < flowpart("verify r --json").json["best_lower_bound"] <= found["offline_cost"]
