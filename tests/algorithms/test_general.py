"""The algorithms for any sequence, `ppl` and `components`: their guarantees and contracts."""

import pickle
import random
from fractions import Fraction
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import given, settings

from benchmarks.half_lives import over_the_best
from flowpart import (
    Instance,
    RestrictionError,
    SolverGaveUpError,
    Step,
    Violation,
    create,
    workloads,
)
from flowpart._core.closing_table import repacking
from flowpart_fuzz.harness.branches import Tally
from flowpart_spec import Judge
from flowpart_spec.packing.assignment import Assignment
from flowpart_spec.terms import serving_anything
from tests.support import brute_force, chain, play
from tests.support.strategies import tiny
from tests.support.tampering import show_the_checks


def anyone(instance, length, seed):
    rng = random.Random(seed)
    return [tuple(rng.choices(range(instance.processes), k=2)) for _ in range(length)]


def test_which_serve_any_sequence():
    assert serving_anything() == ("crep", "learn-phases", "repack-phases", "affinity")


@pytest.mark.parametrize("name", ["crep", "learn-phases", "repack-phases"])
@settings(max_examples=settings().max_examples // 4)
@given(tiny(most_requests=16))
def test_opt_pays_for_each_dissolved_component_and_each_phase(name, case):
    algorithm = create(name, case[0], check="full")
    branches = Tally.of(algorithm.audit.rules).branches
    play(algorithm, case[1])
    ends = sum(n for b, n in branches.items() if b.endswith(("dissolve", "large", "unpackable")))
    assert algorithm.summary().communications <= ends <= brute_force.dynamic(*case)


@given(tiny())
def test_ppl_is_nearest_to_home_and_then_to_where_it_was(case):
    instance, served = case[0], []
    algorithm = create("ppl", instance, on_violation="remote")
    for pair in case[1]:
        before = algorithm.placement
        if not algorithm.serve(*pair).unlearned:
            served.append(pair)

        def distances(placement, before=before):
            return [brute_force.distance(placement, other) for other in (instance.home, before)]

        perfect = [p for p in brute_force.placements(instance) if not brute_force.remote(p, served)]
        assert distances(algorithm.placement) == min(map(distances, perfect))


@pytest.mark.parametrize(
    ("inner", "k", "servers", "epsilon"),
    [("learn", 8, 6, "1/2"), ("learn", 3, 4, "1/10"), ("learn", 24, 4, "1"), ("repack", 3, 3, "1")],
)
def test_a_phase_is_a_new_algorithm_on_the_current_placement(inner, k, servers, epsilon):
    instance, phases = Instance(k, servers), 0
    wrapped = create(f"{inner}-phases", instance, epsilon=epsilon)
    fresh = create(inner, instance, epsilon=epsilon)
    requests = list(workloads.generate("drifting", k, servers, 30 * k * servers // 2, time_scale=6))
    for pair in requests:
        step = wrapped.serve(*pair)
        try:
            fresh.serve(*pair)
        except RestrictionError:
            fresh, phases = (
                create(inner, Instance(k, servers, wrapped.placement), epsilon=epsilon),
                phases + 1,
            )
        if fresh.moves_are_documented:
            assert fresh.placement == wrapped.placement
        elif fresh.placement != wrapped.placement:  # a repack may choose among equals
            break
        assert not step.unlearned
    assert phases >= 3


def test_a_solver_that_gives_up_ends_no_phase():
    algorithm = create("repack-phases", Instance(3, 2), solver_nodes=1, check="full")
    algorithm.serve(0, 1)
    gives_up = mock.patch.object(repacking, "nearest_packing", return_value=Assignment(None))
    with gives_up, pytest.raises(SolverGaveUpError):
        algorithm.serve(0, 3)
    algorithm.serve(0, 3)
    assert len({algorithm.placement[p] for p in (0, 1, 3)}) == 1


def test_ppl_takes_no_partition_that_is_not_proved_to_be_nearest():
    real = repacking.nearest_packing

    def unproved(*arguments, **options):
        found = real(*arguments, **options)
        return Assignment(found.servers, found.cost, bound=0)

    with (
        mock.patch.object(repacking, "nearest_packing", unproved),
        pytest.raises(SolverGaveUpError),
    ):
        create("ppl", Instance(3, 2), solver_nodes=1).serve(0, 3)


@pytest.mark.parametrize("name", ["crep", "learn-phases", "affinity"])
def test_memory_is_bounded_on_an_endless_trace(name):
    algorithm, sizes = create(name, Instance(4, 3)), []
    for seed in range(3):
        play(algorithm, anyone(algorithm.setup.instance, 2500, seed))
        sizes.append(len(pickle.dumps(algorithm)))
    assert sizes[2] < 1.2 * sizes[0]


@pytest.mark.parametrize(
    ("name", "time_scale", "noise"),
    [
        ("chatty", 16, 0),
        ("noisy", None, 0.25),
        *(pytest.param("drifting", t, 0.1, marks=pytest.mark.deep) for t in (2, 16, 128)),
    ],
)
def test_affinity_is_within_15_percent_of_its_best_half_life(name, time_scale, noise):
    loads = [
        workloads.generate(name, 8, 8, 5000, s, time_scale=time_scale, noise=noise) for s in (1, 2)
    ]
    ratio, _, _ = over_the_best(loads, Fraction(1, 4))
    assert ratio <= 1.15


@pytest.mark.parametrize(
    ("name", "k", "opening", "pair", "moves", "claim"),
    [
        ("crep", 3, [], (0, 3), [(0, 2), (3, 2)], "merge_goes_to_the_larger"),
        ("crep", 3, [], (0, 1), [(0, 2)], "moves_have_a_cause"),
        ("crep", 3, [], (0, 3), [], "no_communication"),
        ("learn-phases", 4, [], (0, 4), [], "phase_ends_with_a_proof"),
        ("learn-phases", 4, chain(0, 1, 2, 4), (0, 5), [], "phase_starts_within_k"),
        ("repack-phases", 2, [(0, 1)], (0, 2), [(3, 2), (4, 1)], "only_the_excess_moves"),
        ("ppl", 3, [], (0, 3), [(3, 0), (1, 2), (6, 1)], "distance_is_least"),
        ("affinity", 4, [], (0, 4), [(1, 1)], "one_end_joins_the_other"),
        ("affinity", 4, [], (0, 4), [(4, 0), (1, 1)], "eviction_makes_room"),
        ("affinity", 4, [(0, 4)], (0, 5), [(5, 0), (2, 2)], "eviction_goes_to_the_emptiest"),
    ],
)
def test_the_judge_refuses_a_wrong_step(name, k, opening, pair, moves, claim):
    algorithm = create(name, Instance(k, 3))
    judge = Judge(algorithm.setup)
    for earlier in opening:
        judge.observe(*earlier, algorithm.serve(*earlier))
    with pytest.raises(Violation) as caught:
        judge.observe(*pair, Step(moves))
    assert caught.value.claim == claim


def monitor_of(algorithm):
    return algorithm._checks.monitor


@pytest.mark.parametrize(
    ("name", "tamper", "claim"),
    [
        ("crep", lambda a, m: setattr(m.replay, "communications", 999), "crep_is_competitive"),
        ("crep", lambda a, m: setattr(m.rules, "_factor", (-1, 1)), "smaller_side_pays"),
        ("components", lambda a, m: a._costs.update(vote=9), "clustering_within_counted"),
        ("components", lambda a, m: a._costs.update(schedule=99), "schedule_category_bounded"),
        ("components", lambda a, m: a._costs.update(merge=-1), "migrations_are_accounted"),
        ("components", lambda a, m: setattr(m, "counted", 99), "counted_merges_bounded"),
        ("ppl", lambda a, m: setattr(m.replay, "migrations", 999), "ppl_is_competitive"),
        ("repack", lambda a, m: setattr(m.replay, "migrations", 999), "repack_cost_bounded"),
        (
            "components",
            lambda a, m: setattr(m.replay, "communications", 999),
            "components_is_competitive",
        ),
        ("learn-phases", lambda a, m: setattr(a.costs, "vote", 99), "voting_bounded"),
    ],
)
def test_each_bound_fires(name, tamper, claim):
    algorithm = create(name, Instance(4, 3))
    algorithm.serve(0, 4)
    tamper(algorithm, monitor_of(algorithm))
    with pytest.raises(Violation) as caught:
        algorithm.serve(1, 8)
    assert caught.value.claim == claim


def test_a_distance_that_falls_fires():
    algorithm = create("ppl", Instance(4, 3))
    steps = [Step([(4, 0), (1, 1), (2, 2), (8, 0)]), Step([(2, 0), (8, 2)])]
    show_the_checks(algorithm, *steps)
    algorithm.serve(0, 4)
    with pytest.raises(Violation, match="distance_never_falls"):
        algorithm.serve(0, 2)


def test_a_refusal_names_the_algorithm_to_try_and_compare_shows_those_that_apply(flowpart):
    flowpart(
        "generate chatty -k 4 --servers 4 --requests 300 --time-scale 10 --noise 0.05 -o t.csv"
    )
    refused = flowpart("run t.csv -k 4")
    assert (refused.status, "try --algorithm affinity" in refused.err) == (2, True)
    assert "try --algorithm affinity" in flowpart("run t.csv -k 4 --on-violation remote").out
    ran = flowpart("run t.csv -k 4 --algorithm affinity --record r --json").json
    assert (ran["learning_restriction"], ran["unlearned"]) == ("no", 0)
    assert ran["cost"] < ran["never_moving_cost"] * 0.75
    assert flowpart("verify r --json").json["best_lower_bound"] == ran["best_lower_bound"] > 16

    done = flowpart("compare t.csv -k 4 --time-limit 0.01")
    assert (done.status, done.err) == (0, "")
    assert [line.split()[0] for line in done.out.splitlines()[1:5]] == [
        "never",
        "crep",
        "learn-phases",
        "affinity",
    ]
    assert "left out: two-eps, one-eps, learn, components. t.csv, line" in done.words
    lenient = flowpart("compare t.csv -k 4 --time-limit 0.01 --on-violation remote --json").json
    roomy = flowpart("compare t.csv -k 16 --time-limit 0.01 --json").json
    assert (len(lenient["algorithms"]), len(roomy["algorithms"])) == (8, 5)
    asked = flowpart("compare t.csv -k 4 --time-limit 0.01 --algorithm two-eps,crep --json")
    assert (asked.status, list(asked.json["refused"])) == (2, ["two-eps"])


def test_one_that_ignores_a_request_still_learns_that_the_restriction_is_broken(flowpart):
    Path("t").write_text("0 1\n2 3\n1 2\n")
    for name in serving_anything():
        assert (
            flowpart(f"run t -k 2 --algorithm {name} --json").json["learning_restriction"] == "no"
        )


def test_a_sweep_takes_the_new_inputs(flowpart):
    done = flowpart("sweep -o s.csv -k 4 --servers 5 --workload noisy --requests 200 --jobs 1")
    assert (done.status, Path("s.csv").read_text().splitlines()[1][:15]) == (0, "affinity,noisy,")
    done = flowpart(
        "sweep -o a.csv -k 4 --servers 5 --adversary ring,doubling --algorithm crep --jobs 1"
    )
    assert "2 ok" in done.out
