"""Each claim around a whole step fires on a real algorithm whose state is tampered with."""

import os
import pickle
import subprocess
import sys

import icontract
import pytest

from flowpart import Instance, Path, Step, Violation, create, create_flow, workloads
from flowpart_spec.algorithms.two_eps.charging import Charges
from tests.support import ROOT, chain, play
from tests.support.tampering import OPENING, show_the_checks


def opened(check, name="two-eps"):
    algorithm = create(name, Instance(20, 3), check=check)
    play(algorithm, OPENING)
    return algorithm


def put(processes, server):
    def tamper(algorithm):
        for process in processes:
            algorithm._placement.server_of[process] = server

    return tamper


def costs(**values):
    return lambda a: [setattr(a.costs, name, value) for name, value in values.items()]


def piece(**values):
    return lambda a: [setattr(a.membership.piece_of[1], n, value) for n, value in values.items()]


def flow(**values):
    return lambda a: [
        setattr(a.membership.piece_of[1].flow, n, value) for n, value in values.items()
    ]


def rules(**values):
    return lambda a: vars(a.audit.rules).update(values)


@pytest.mark.parametrize(
    ("name", "tamper", "claim"),
    [
        ("learn", put(range(30, 40), 0), "load_within_limit"),
        ("two-eps", put([59], 0), "placement_is_truthful"),
        ("never", lambda a: setattr(a, "_communications", 0), "counters_are_truthful"),
        ("two-eps", costs(merge=1), "counters_are_truthful"),
        ("two-eps", flow(cost=2), "counters_are_truthful"),
        ("one-eps", flow(cost=2), "counters_are_truthful"),
        ("two-eps", piece(in_coloured_cluster=False), "pieces_follow_the_rules"),
        ("one-eps", piece(in_coloured_cluster=False), "pieces_follow_the_rules"),
        ("two-eps", rules(_ratio_squared=0), "two_eps_is_competitive"),
        (
            "learn",
            lambda a: a.audit.rules.colour_counts.components.join(5, 59),
            "cluster_on_one_server",
        ),
    ],
)
def test_each_comparison_with_the_judge_fires_in_full_mode(name, tamper, claim):
    algorithm = opened("full", name)
    algorithm.serve(50, 50)
    tamper(algorithm)
    with pytest.raises(Violation) as caught:
        algorithm.serve(50, 50)
    assert (caught.value.claim, caught.value.request) == (claim, 4)


def answers(*moves, paths=()):
    return lambda algorithm: show_the_checks(algorithm, Step(moves, paths))


def monitor(**values):
    return lambda a: vars(a._checks.monitor).update(values)


@pytest.mark.parametrize(
    ("name", "tamper", "claim"),
    [
        ("two-eps", answers((99, 0)), "move_is_legal"),
        ("two-eps", answers(*((p, 0) for p in range(50))), "load_within_limit"),
        ("two-eps", answers(), "no_communication"),
        ("two-eps", answers((41, 0), paths=(Path(1, (3,)),)), "path_frees_its_ends"),
        ("two-eps", answers((41, 0), paths=(Path(0, (1,)),)), "crossings_are_unused"),
        ("two-eps", lambda a: a.membership.free.add(59), "two_free_per_path"),
        ("two-eps", flow(cost=20), "flow_cost_within_square"),
        ("two-eps", flow(cost=6), "flow_cost_within_half_square"),
        ("two-eps", costs(flow=100), "flow_category_bounded"),
        ("two-eps", costs(large=100), "large_category_bounded"),
        ("two-eps", costs(merge=10**4), "merge_category_bounded"),
        ("two-eps", costs(mono_split=100), "mono_category_bounded"),
        ("two-eps", costs(mono_joined=1), "mono_cases_bounded"),
        ("two-eps", costs(schedule=100), "schedule_category_bounded"),
        ("two-eps", costs(flow=-2), "migrations_are_accounted"),
        ("two-eps", monitor(_per_path=0), "cost_within_the_budgets"),
        ("one-eps", answers((41, 0)), "linked_keeps_its_colour"),
        ("learn", answers((1, 2)), "cluster_on_one_server"),
        ("learn", costs(merge=-5), "migrations_are_accounted"),
        ("learn", costs(merge=140), "cheap_before_overflow"),
        ("learn", monitor(away=99), "few_away_before_overflow"),
        ("learn", monitor(counted=999), "counted_merges_bounded"),
        ("learn", costs(merge=3), "merging_within_counted"),
        ("learn", costs(vote=5), "voting_within_counted"),
        ("learn", costs(evict=20), "eviction_bounded"),
        ("learn", costs(repairs=999), "repairs_bounded"),
        ("learn", costs(repack=1), "local_repairs_bounded"),
        ("learn", costs(price=1), "price_is_truthful"),
    ],
)
def test_each_claim_of_mode_step_fires(name, tamper, claim):
    algorithm = opened("step", name)
    tamper(algorithm)
    with pytest.raises(Violation) as caught:
        algorithm.serve(1, 41)
    assert (caught.value.claim, caught.value.request) == (claim, 3)
    assert isinstance(caught.value, icontract.ViolationError)


def unseen_migrations(count):
    return lambda algorithm: setattr(algorithm._learner._placement, "migrations", count)


@pytest.mark.parametrize(
    ("name", "tamper", "claim"),
    [
        ("learn", costs(merge=10**4), "merging_bounded"),
        ("learn", costs(vote=10**4), "voting_bounded"),
        ("one-eps", lambda a: setattr(a, "reset_cost", 99), "reset_within_first_phase"),
        ("one-eps", unseen_migrations(-999), "one_eps_is_competitive"),
        ("learn", costs(price=-999), "learn_cost_bounded"),
    ],
)
def test_the_claims_after_an_overflow_or_a_switch_fire(name, tamper, claim):
    algorithm = create(name, Instance(20, 3))
    play(algorithm, [(0, 20), (1, 21), (2, 22), (0, 1), (0, 2), (0, 42), (0, 43), (0, 44)])
    tamper(algorithm)
    with pytest.raises(Violation) as caught:
        algorithm.serve(0, 41)
    assert caught.value.claim == claim


@pytest.mark.parametrize("name", ["two-eps", "one-eps"])
def test_a_new_q_is_checked_in_mode_step(name):
    algorithm = opened("step", name)
    del algorithm.latest_flow._pulled_by[20]
    with pytest.raises(Violation, match="q_leads_from_a_linked_process"):
        algorithm.serve(20, 0)


def test_a_request_that_changes_nothing_is_still_checked_for_communication():
    algorithm = opened("step")
    algorithm._servers_seen[20] = 2
    with pytest.raises(Violation, match="no_communication"):
        algorithm.serve(1, 20)


def test_after_a_violation_not_even_an_unlearned_request_is_served():
    algorithm = create("two-eps", Instance(2, 2), on_violation="remote")
    algorithm.costs.flow = 99
    for pair in ((0, 2), (0, 1)):
        with pytest.raises(Violation, match="flow_category_bounded"):
            algorithm.serve(*pair)


def test_mode_off_checks_nothing():
    algorithm = opened("off")
    algorithm.costs.flow = 100
    assert algorithm.serve(1, 41).paths == (Path(1, (3,)),)


def test_flow_alone_is_checked():
    procedure = create_flow(Instance(4, 3))
    procedure.latest_flow.cost = 1
    with pytest.raises(Violation, match="flow_cost_within_square"):
        procedure.serve(0, 4)


def test_contracts_stay_on_under_python_o():
    program = (
        "import flowpart\n"
        "a = flowpart.create('two-eps', flowpart.Instance(4, 2))\n"
        "a.costs.flow = 99\n"
        "a.serve(0, 4)"
    )
    done = subprocess.run([sys.executable, "-O", "-c", program], capture_output=True, text=True)
    assert "flow_category_bounded" in done.stderr


def test_results_do_not_depend_on_the_hash_seed(tmp_path):
    program = (
        "import flowpart, flowpart.workloads as w\n"
        "load = w.generate('triples', 24, 8, seed=3)\n"
        "for name in flowpart.ALGORITHMS[:5]:\n"
        "    a = flowpart.create(name, load.instance, epsilon='1/20')\n"
        "    print([a.serve(u, v) for u, v in load])"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", program], env=os.environ | {"PYTHONHASHSEED": seed}, cwd=ROOT
        )
        for seed in ("1", "2")
    }
    assert len(outputs) == 1


@pytest.mark.parametrize(
    ("tamper", "claim"),
    [
        (lambda ghost, a: ghost.this_iteration.update({20: 99}), "average_charge_bounded"),
        (lambda ghost, a: ghost._totals.update(iterations=10**4), "iteration_charges_bounded"),
        (lambda ghost, a: setattr(a.costs, "merge", 99), "charges_cover_the_cost"),
        (
            lambda ghost, a: ghost.for_doubling.update(dict.fromkeys(range(60), 48)),
            "doubling_charge_bounded",
        ),
        (
            lambda ghost, a: ghost.for_large.update(dict.fromkeys(range(60), 4)),
            "mark_charge_bounded",
        ),
    ],
)
def test_each_invariant_of_the_charging_scheme_fires(tamper, claim):
    def run(tamper):
        algorithm = create("two-eps", Instance(20, 3), check="off")
        ghost = Charges(algorithm.setup, algorithm)
        for number, (u, v) in enumerate([*OPENING, (1, 2), (3, 23), (3, 0), (2, 40)]):
            if number == 2:
                tamper(ghost, algorithm)
            ghost.before(u, v)
            ghost.after(u, algorithm.serve(u, v))

    run(lambda ghost, algorithm: None)
    with pytest.raises(Violation) as caught:
        run(tamper)
    assert caught.value.claim == claim


@pytest.mark.parametrize("name", ["two-eps", "one-eps", "learn"])
def test_memory_does_not_grow_with_requests_that_change_nothing(name):
    workload = workloads.generate("planted", 8, 3, 400)
    algorithm = create(name, workload.instance, on_violation="remote")
    play(algorithm, workload)
    refused = chain(*(group[0] for group in workload.groups))
    before = len(pickle.dumps(algorithm))
    play(algorithm, [*workload, *refused] * 20)
    assert len(pickle.dumps(algorithm)) < before + 100
