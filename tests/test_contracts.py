"""Each attached contract fires on a real algorithm whose state is tampered with."""

import os
import pickle
import subprocess
import sys

import icontract
import pytest

from flowpart import Instance, Path, Step, Violation, create, create_flow, workloads
from flowpart._core import full_contracts
from flowpart_spec.charging import Charges
from flowpart_spec.checking.audit import JUDGED_CHECKS, STATE_CHECKS
from tests.support import ROOT, chain, play

# k = 20: a path, then 20 is a guest of 1, and 0 is left in the special piece.
OPENING = [(0, 20), (20, 1)]


def opened(check, name="two-eps"):
    algorithm = create(name, Instance(20, 3), check=check)
    play(algorithm, OPENING)
    return algorithm


def audit_of(algorithm):
    return algorithm._transition.__self__.audit


def guest_routed(path):
    return lambda a: vars(audit_of(a)).update(routes=[_route(a, path)])


def _route(algorithm, path):
    audit = audit_of(algorithm)
    route = next(route for route in audit.routes if route.process == 20)
    return type(route)(20, route.piece, audit.events.q_nodes(path))


def new_path(path):
    def tamper(algorithm):
        audit = audit_of(algorithm)
        audit.new_paths = [(audit.events.path_nodes(path), audit.edges_of_p)]

    return tamper


def piece(algorithm):
    return algorithm.roster.piece_of[1]


def put(algorithm, processes, server):
    for process in processes:
        algorithm._placement.server_of[process] = server


TAMPERING = {
    "path_is_simple": new_path(Path(0, (2,))),
    "path_joins_two_servers": new_path(Path(0, (1, 2))),
    "paths_are_edge_disjoint": new_path(Path(0, (1,))),
    "q_connects_server_to_process": guest_routed(Path(20, ())),
    "q_stays_in_its_cluster": guest_routed(Path(0, (1,))),
    "q_has_one_linked_process": guest_routed(Path(20, ())),
    "q_avoids_the_paths": guest_routed(Path(0, (1,))),
    "linked_keeps_its_colour": lambda a: setattr(piece(a), "colour", 2),
    "free_never_relinks": lambda a: setattr(audit_of(a), "free_before", frozenset({5})),
    "flow_cost_within_square": lambda a: setattr(piece(a).flow, "cost", 4),
    "flow_cost_within_half_square": lambda a: setattr(piece(a).flow, "cost", 4),
    "coloured_cluster_within_2k": lambda a: piece(a).members.update(range(21, 60)),
    "piece_obeys_hysteresis": lambda a: piece(a).members.add(0),
    "load_within_limit": lambda a: put(a, range(46), 0),
    "cluster_on_one_server": lambda a: put(a, [20], 2),
    "placement_is_truthful": lambda a: put(a, [59], 0),
    "pieces_follow_the_rules": lambda a: setattr(piece(a), "in_coloured_cluster", False),
    "counters_are_truthful": lambda a: setattr(a.costs, "merge", 1),
}


@pytest.mark.parametrize("check", [*STATE_CHECKS, *JUDGED_CHECKS], ids=lambda c: c.claim.__name__)
def test_each_postcondition_of_level_full_fires(check):
    algorithm = opened("full")
    contract = full_contracts._ensure_each([check])(lambda audit: None)
    contract(audit_of(algorithm))
    TAMPERING[check.claim.__name__](algorithm)
    with pytest.raises(Violation) as caught:
        contract(audit_of(algorithm))
    assert caught.value.claim == check.claim.__name__


def costs(**values):
    return lambda a: [setattr(a.costs, name, value) for name, value in values.items()]


def flow(**values):
    return lambda a: [setattr(a.roster.piece_of[1].flow, n, value) for n, value in values.items()]


def answers(*moves, paths=()):
    def tamper(algorithm):
        algorithm._transition.__self__._transition = lambda u, v, time: Step(moves, paths)

    return tamper


def monitor(**values):
    return lambda a: vars(a._transition.__self__._monitor).update(values)


@pytest.mark.parametrize(
    ("name", "tamper", "claim"),
    [
        ("two-eps", answers((99, 0)), "move_is_legal"),
        ("two-eps", answers(*((p, 0) for p in range(50))), "load_within_limit"),
        ("two-eps", answers(), "no_communication"),
        ("two-eps", answers((41, 0), paths=(Path(1, (3,)),)), "path_frees_its_ends"),
        ("two-eps", answers((41, 0), paths=(Path(0, (1,)),)), "crossings_are_unused"),
        ("two-eps", lambda a: a.roster.free.add(59), "two_free_per_path"),
        ("two-eps", flow(cost=20), "flow_cost_within_square"),
        ("two-eps", flow(cost=6), "flow_cost_within_half_square"),
        ("two-eps", costs(flow=100), "flow_category_bounded"),
        ("two-eps", costs(large=100), "large_category_bounded"),
        ("two-eps", costs(merge=10**4), "merge_category_bounded"),
        ("two-eps", costs(mono_left=100), "mono_category_bounded"),
        ("two-eps", costs(mono_joined=1), "mono_cases_bounded"),
        ("two-eps", costs(schedule=100), "schedule_category_bounded"),
        ("two-eps", costs(flow=-2), "migrations_are_accounted"),
        ("two-eps", monitor(_ratio_squared=0), "two_eps_is_competitive"),
        ("one-eps", answers((41, 0)), "linked_keeps_its_colour"),
        ("learn", answers((1, 2)), "cluster_on_one_server"),
        ("learn", costs(merge=-5), "migrations_are_accounted"),
        ("learn", costs(merge=140), "cheap_before_overflow"),
        ("learn", monitor(away=99), "few_away_before_overflow"),
        ("learn", costs(evict=20), "eviction_bounded"),
        ("learn", costs(repairs=999), "repairs_bounded"),
        ("learn", costs(repack=1), "local_repairs_bounded"),
    ],
)
def test_each_claim_of_level_step_fires(name, tamper, claim):
    algorithm = opened("step", name)
    tamper(algorithm)
    with pytest.raises(Violation) as caught:
        algorithm.serve(1, 41)
    assert (caught.value.claim, caught.value.request) == (claim, 3)
    assert isinstance(caught.value, icontract.ViolationError)


@pytest.mark.parametrize(
    ("name", "tamper", "claim"),
    [
        ("learn", costs(merge=10**4), "merging_bounded"),
        ("learn", costs(vote=10**4), "voting_bounded"),
        ("one-eps", lambda a: setattr(a, "reset_cost", 99), "reset_within_first_phase"),
        ("one-eps", monitor(_learn_bound=-999), "one_eps_is_competitive"),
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
def test_a_new_q_is_checked_at_level_step(name):
    algorithm = opened("step", name)
    del algorithm.latest_flow._pulled_by[20]
    with pytest.raises(Violation, match="q_leads_from_a_linked_process"):
        algorithm.serve(20, 0)


def test_a_request_that_changes_nothing_is_still_checked_for_communication():
    algorithm = opened("step")
    algorithm._servers_seen[20] = 2
    with pytest.raises(Violation, match="no_communication"):
        algorithm.serve(1, 20)


def test_level_off_checks_nothing():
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
