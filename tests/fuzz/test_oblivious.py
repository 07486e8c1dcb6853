"""Attacks on randomized algorithms: the hidden coins, the interval, and the three sequences."""

import csv
import json
from math import log2
from pathlib import Path
from statistics import fmean

import pytest

import flowpart as library
import flowpart_fuzz
from benchmarks.cut_tracker import Shifted, cost_on_the_needle
from examples.cut_tracker import CutTracker
from flowpart import InputError, attack
from flowpart_fuzz.adversaries import CONSTRUCTIONS
from flowpart_fuzz.adversaries.oblivious import private_seed
from flowpart_spec.offline import replay_schedule
from flowpart_spec.sampling import interval_of_the_mean
from tests.support import ROOT
from tests.support.variants import Fidgets, RandomEnd, Thirds

RANDOM_END = "--algorithm tests.support.variants:RandomEnd --augmentation 2"
BLIND = ("random-doubling", "closing", "needle")


@pytest.fixture(autouse=True)
def importable(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))


@pytest.mark.parametrize("price", [1, 3])
@pytest.mark.parametrize(
    ("adversary", "algorithm"), [*((name, None) for name in CONSTRUCTIONS), ("path", Thirds)]
)
def test_a_deterministic_algorithm_has_its_adaptive_ratio(adversary, algorithm, price):
    sizes = (4, 3) if adversary == "pivot" else (12, 4)
    seen = attack(adversary, algorithm, *sizes, migration_cost=price)
    hidden = attack(adversary, algorithm, *sizes, migration_cost=price, oblivious=True, runs=3)
    assert hidden.ratio_interval == (hidden.ratio, hidden.ratio) == (seen.ratio, seen.ratio)
    assert (hidden.summary, hidden.steps, seen.ratio_interval) == (seen.summary, seen.steps, None)


def test_a_coin_that_is_hidden_more_than_halves_the_ratio_on_the_path(flowpart):
    command = f"attack --adversary path -k 256 {RANDOM_END} --json"
    seen, hidden = flowpart(command).json, flowpart(command, "--oblivious").json
    low, high = hidden["ratio_interval"]
    assert low < hidden["ratio"] < high < seen["ratio"] / 2
    assert hidden["ratio"] == hidden["mean_cost"] / hidden["offline_cost"]
    assert (hidden["runs"], hidden["mean_cost"]) == (100, fmean(hidden["costs"]))
    assert hidden == attack("path", RandomEnd, 256, augmentation=2, oblivious=True).as_dict()


def test_the_adversary_sees_no_run_that_is_counted():
    served = {}

    class Spy(RandomEnd):
        def __init__(self, setup):
            super().__init__(setup)
            self.requests = served[setup.seed] = []

        def serve(self, u, v):
            self.requests.append((u, v))
            return super().serve(u, v)

    found = attack("path", Spy, 32, augmentation=2, oblivious=True, runs=5)
    rehearsal, *counted = served
    assert (counted, len(served)) == (list(found.costs), 6)
    assert all(requests == found.requests for requests in served.values())
    assert found.requests == attack("path", RandomEnd, 32, augmentation=2, seed=rehearsal).requests
    assert private_seed(0, [rehearsal]) != rehearsal == private_seed(0, [])


def test_the_interval_covers_a_known_mean_about_95_times_in_100():
    """`gap` makes 10 requests. `Fidgets` pays for 5 of them, and 1/4 for each on average."""
    attacks = [
        flowpart_fuzz.attack("gap", Fidgets, 11, augmentation=2, oblivious=True, runs=8, seed=seed)
        for seed in range(600)
    ]
    ratio = (5 + 10 / 4) / attacks[0].offline_cost
    covered = [found.ratio_interval[0] <= ratio <= found.ratio_interval[1] for found in attacks]
    assert 0.93 <= fmean(covered) <= 0.97
    assert len({seed for found in attacks for seed in found.costs}) == 600 * 8


def test_the_interval_is_students():
    assert interval_of_the_mean([9, 10, 11]) == pytest.approx((7.5159, 12.4841), abs=1e-4)
    assert interval_of_the_mean([0, 1])[0] == 0


def test_the_record_of_a_run_repeats_it(flowpart):
    found = flowpart(
        f"attack --adversary path -k 64 {RANDOM_END} --oblivious --record r --json"
    ).json
    assert json.loads(Path("r").read_text().splitlines()[0])["seed"] == found["seeds"][0]
    assert flowpart(f"run r {RANDOM_END} --record again").status == 0
    assert Path("again").read_text() == Path("r").read_text()
    for seed, cost in list(zip(found["seeds"], found["costs"], strict=True))[:20]:
        trace = library.load_trace("r")
        assert library.run(RandomEnd, trace, augmentation=2, seed=seed).summary.cost == cost


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"runs": 5}, "add --oblivious"),
        ({"oblivious": True, "runs": 1}, "at least 2"),
        ({"oblivious": True, "runs": 10**7}, "above the limit"),
        ({"adversary": "closing"}, "at least three servers"),
        ({"adversary": "closing", "k": 3, "servers": 4}, "k ≥ 4"),
        ({"adversary": "needle", "k": 2}, "k ≥ 3"),
        ({"adversary": "random-doubling", "k": 1}, "k ≥ 2"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        attack(**{"adversary": "path", "algorithm": None, "k": 8} | options)


@pytest.mark.parametrize(("k", "servers"), [(4, 3), (7, 5), (16, 4), (21, 6)])
@pytest.mark.parametrize("adversary", BLIND)
def test_a_sequence_looks_at_no_algorithm_and_obeys_the_restriction(adversary, k, servers):
    first, second = (attack(adversary, name, k, servers, seed=1) for name in ("learn", "never"))
    assert first.requests == second.requests
    assert second.summary.unlearned == 0
    solution = replay_schedule(first.setup.instance, first.requests, first.offline)
    assert solution.cost == first.offline_cost
    others = {tuple(attack(adversary, "never", k, servers, seed=s).requests) for s in range(6)}
    assert (len(others) > 1) == (adversary != "needle" and (adversary, servers) != ("closing", 3))


@pytest.mark.parametrize("algorithm", ["never", "two-eps", "components", "learn", "affinity"])
def test_random_doubling_forces_its_bound_on_average(algorithm):
    k, servers = 32, 6
    attacks = [attack("random-doubling", algorithm, k, servers, seed=seed) for seed in range(5)]
    assert fmean(found.summary.cost for found in attacks) >= k * servers * log2(k) / 6
    assert all(found.offline_cost <= k * servers for found in attacks)


def test_closing_forces_its_bound_on_average():
    k, servers = 32, 12
    attacks = [attack("closing", "learn", k, servers, seed=seed) for seed in range(10)]
    harmonic = sum(1 / j for j in range(2, servers - 1))
    assert fmean(found.ratio for found in attacks) >= (1 / 4 - 1 / 8) * harmonic
    assert {found.offline_cost for found in attacks} == {k}


def test_the_needle_spares_one_link_and_is_cut_off_at_its_limit(monkeypatch):
    found = attack("needle", "never", 6)
    assert found.requests == [(7, 8), (2, 6), (1, 2), (0, 1)] * 3
    assert (found.offline_cost, found.cut_off) == (2, False)
    monkeypatch.setattr("flowpart_fuzz.adversaries.path._NEEDLE_REQUESTS", 12)
    assert attack("needle", "never", 6).as_dict().items() >= {"rounds": 2, "cut_off": True}.items()


@pytest.mark.parametrize("k", [4, 16, 32])
def test_the_benchmark_leaves_out_only_free_rounds_of_the_needle(k):
    for seed in range(k):
        found = attack("needle", Shifted, k, augmentation="3/2", seed=seed)
        assert cost_on_the_needle(k, seed) == found.summary.cost <= k


def test_the_tracker_beats_two_eps_on_their_worst_known_sequences():
    mine = attack("needle", CutTracker, 32, augmentation="3/2", oblivious=True, runs=200)
    assert mine.ratio_interval[1] < attack("path", "two-eps", 32).ratio / 2


@pytest.mark.slow
def test_the_tracker_keeps_its_load_limit_on_any_instance(flowpart):
    options = "--augmentation 3/2 --unrestricted --skip size --budget 1"
    assert flowpart("conform --algorithm examples.cut_tracker:CutTracker", options).status == 0


def rows():
    with open("s.csv") as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
def test_a_sweep_runs_each_seed_of_the_algorithm_on_the_same_input(flowpart):
    inputs = "-k 16 --workload planted --adversary path,closing --seed 1-2 --algorithm-seed 4-5,9"
    done = flowpart("sweep -o s.csv --jobs 1 --algorithm learn", RANDOM_END, inputs)
    assert "20 ok" in done.out
    seeds = {}
    for row in rows():
        key = row["algorithm"], row["input"]
        seeds.setdefault(key, []).append(f"{row['seed']}/{row['algorithm_seed']}")
    crossed = ["1/4", "1/5", "1/9", "2/4", "2/5", "2/9"]
    assert seeds == {
        ("learn", "planted"): ["1/", "2/"],
        ("learn", "path"): ["/"],
        ("learn", "closing"): ["1/", "2/"],
        ("RandomEnd", "planted"): crossed,
        ("RandomEnd", "path"): ["/4", "/5", "/9"],
        ("RandomEnd", "closing"): crossed,
    }
    mine = [row for row in rows() if (row["algorithm"], row["input"]) == ("RandomEnd", "planted")]
    assert len({row["never_moving_cost"] for row in mine[:3]}) == 1
    assert len({row["cost"] for row in mine[:3]}) > 1


def test_an_oblivious_sweep_has_the_runs_of_the_attack_and_reports_their_interval(flowpart):
    found = attack("path", RandomEnd, 64, 4, augmentation=2, oblivious=True, runs=6)
    options = {"adversary": "path", "algorithm": RandomEnd, "augmentation": 2, "jobs": 1}
    done = library.sweep("s.csv", k=64, algorithm_seed=found.costs, oblivious=True, **options)
    assert {row["algorithm_seed"]: row["cost"] for row in done.rows} == found.costs
    assert {(row["oblivious"], row["offline_cost"]) for row in done.rows} == {
        ("yes", found.offline_cost)
    }
    library.sweep("s.csv", k=64, algorithm_seed=found.costs, **options)
    assert len(rows()) == 12
    page = library.report("s.csv").save("s.html").read_text()
    low, high = (end * found.offline_cost for end in found.ratio_interval)
    assert f"{low:.1f} to {high:.1f}" in page


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--seed 5-3", "at least 5"),
        ("--algorithm-seed 1-2000000000", "more seeds than the limit"),
        ("--algorithm-seed 1-", "expected a whole number"),
        ("--oblivious", "so name one"),
    ],
)
def test_a_sweep_refuses_bad_seeds(options, message, flowpart):
    done = flowpart("sweep -o s.csv -k 4", options)
    assert (done.status, message in done.err) == (2, True)
