"""LEARN's repair routes, its refusals, and its cost where there is no slack."""

import pickle
from dataclasses import replace
from math import log2
from pathlib import Path
from unittest import mock

import pytest

from flowpart import (
    Instance,
    Setup,
    SolverGaveUpError,
    UnpackableError,
    build,
    create,
    load_trace,
    run,
    workloads,
)
from flowpart._core import repair
from flowpart._core.large import LargeComponents
from flowpart._core.repair import Repair
from flowpart_fuzz.conformance.named_cases import vectors
from flowpart_spec.algorithms.learn.sizes import LearnSizes
from flowpart_spec.packing.assignment import Assignment
from flowpart_spec.packing.restriction import Packing
from tests.support import chain, play

LEARN_CASES = dict(vectors("learn"))


@pytest.mark.parametrize("route", ["evict", "greedy", "integer_program", "last_resort"])
def test_each_repair_route_is_reached(route):
    case = LEARN_CASES[f"learn-{route.replace('_', '-')}"]
    algorithm = build(case.setup, "full")
    play(algorithm, case.requests)
    assert sum(algorithm.categories().values()) == algorithm.costs.total
    assert algorithm.branches[f"learn.{route}"] == 1
    assert (algorithm.costs.last_resort > 0) == (route == "last_resort")


@pytest.mark.parametrize(
    ("k", "servers"), [(40, 8), (160, 16), pytest.param(320, 64, marks=pytest.mark.deep)]
)
@pytest.mark.parametrize("shape", ["planted", "triples"])
def test_zero_slack_costs_under_n_log_k(shape, k, servers):
    workload = workloads.generate(shape, k, servers, 8 * k * servers)
    algorithm = create("learn", workload.instance, epsilon="1/10")
    play(algorithm, workload)
    assert all(len({algorithm.placement[p] for p in group[:9]}) == 1 for group in workload.groups)
    assert algorithm.summary().cost < k * servers * log2(k)
    assert algorithm.costs.repairs > 0
    assert list(algorithm.categories()) == ["merge", "vote", "evict", "repack"]


@pytest.mark.parametrize("name", ["learn", "one-eps", "repack"])
def test_unpackable_components_are_refused_and_nothing_changes(name):
    algorithm = create(name, Instance(3, 2), epsilon="1/10", check="full")
    play(algorithm, [(0, 1), (3, 4)])
    before = pickle.dumps(algorithm)
    with pytest.raises(UnpackableError, match="no longer fit"):
        algorithm.serve(2, 5)
    assert pickle.dumps(algorithm) == before
    assert len(algorithm.serve(2, 3).moves) == 2


def repair_of(k, *servers, epsilon="1/100"):
    """The first server is the overloaded one."""
    instance = Instance(k, len(servers), [])
    thresholds = LearnSizes.of(Setup("learn", instance, epsilon))
    large = LargeComponents(len(servers), thresholds)
    for server, sizes in enumerate(servers):
        for size in sizes:
            large.add(object(), size, server)
    return Repair(instance, thresholds, large, 0)


def places(repair, nodes=None):
    """The planned server of each component, in the order in which they were given."""
    plan = repair.plan(nodes)
    return [plan.servers.get(component, component.server) for component in repair._all()]


def test_greedy_moves_the_smallest_that_suffices_or_else_the_largest():
    assert places(repair_of(10, [6, 2, 4], [5], [3])) == [0, 2, 0, 1, 2]
    assert places(repair_of(10, [2, 3, 9], [6], [7])) == [2, 1, 0, 1, 2]


def test_the_integer_program_looks_at_the_emptiest_servers_first():
    repair = repair_of(10, [6, 5], [10], [4, 5], [9])
    assert repair.plan(None).route == "integer_program"
    assert places(repair) in ([0, 2, 1, 0, 2, 3], [2, 0, 1, 2, 0, 3])


@pytest.mark.parametrize(("cap", "nodes"), [(0, 0), (500, 100)])
def test_the_integer_programs_double_their_servers_and_are_limited_by_work(cap, nodes):
    with out_of_work() as solver:
        repair_of(10, [4, 4, 3], *[[4, 4]] * 34, *[[3, 3, 2]] * 35).plan(cap)
    local = [call for call in solver.call_args_list if len(call.args[1]) < 70]
    assert [len(call.args[1]) for call in local] == [2, 4, 8, 16, 32]
    assert {call.kwargs["nodes"] for call in local} == {nodes}


@pytest.mark.parametrize(
    ("k", "home", "requests", "categories", "repairs"),
    [
        # Server 0 overflows by one single process, which is large at this ε.
        (2, [0, 0, 1, 1], [(0, 2)], {"merge": 1, "repack": 1}, 1),
        (2, [0, 0, 1, 1, 2, 2, 3, 3], [(0, 2), (4, 6)], {"merge": 2, "repack": 2}, 2),
        # Four of five members come from server 1.
        (5, [0, 1, 1, 1, 1], [(0, p) for p in range(1, 5)], {"merge": 4, "vote": 5}, 0),
        # The load passes 44 at the fifth arrival, and is brought back to 42.
        (40, None, [(p, 40 + p) for p in range(5)], {"merge": 5, "evict": 3}, 0),
        (40, None, [(p, 40 + p) for p in range(20, 28)], {"merge": 8, "evict": 6}, 0),
    ],
)
def test_each_rule_counts_what_it_moves(k, home, requests, categories, repairs):
    algorithm = create("learn", Instance(k, max(home or [1]) + 1, home), epsilon="1/10")
    play(algorithm, requests)
    assert {rule: cost for rule, cost in algorithm.categories().items() if cost} == categories
    assert (algorithm.costs.repairs, algorithm.costs.last_resort) == (repairs, 0)


def test_impossible_is_told_by_the_integer_program_too():
    with pytest.raises(UnpackableError, match="no longer fit"):
        repair_of(10, [7, 4], [7], [4, 4]).plan(None)
    undecided = mock.patch.object(repair, "pack", return_value=Packing("undecided"))
    with undecided, pytest.raises(UnpackableError, match="no longer fit"):
        repair_of(10, [7, 4], [7], [4, 4]).plan(None)


def out_of_work():
    return mock.patch.object(repair, "nearest_packing", side_effect=[Assignment(None)] * 9)


@pytest.mark.parametrize("name", ["learn", "one-eps"])
def test_a_solver_that_gives_up_is_told_from_impossible(name):
    case = LEARN_CASES["learn-last-resort"]
    algorithm = build(
        replace(case.setup, algorithm=name), "full", on_violation="remote", solver_nodes=5
    )
    play(algorithm, case.requests[:-1])
    before = pickle.dumps(algorithm)
    with (
        mock.patch.object(repair, "pack", return_value=Packing("undecided")),
        out_of_work() as solver,
        pytest.raises(SolverGaveUpError, match="after 5 nodes"),
    ):
        algorithm.serve(*case.requests[-1])
    assert solver.call_args.kwargs["nodes"] == 5
    assert pickle.dumps(algorithm) == before


def test_without_a_cap_the_work_limit_grows_until_there_is_a_packing():
    real, limits = repair.nearest_packing, []

    def slow(*arguments, nodes, **options):
        limits.append(nodes)
        assert len(limits) < 9
        return real(*arguments, nodes=nodes, **options) if nodes > 1000 else Assignment(None)

    with (
        mock.patch.object(repair, "pack", return_value=Packing("undecided")),
        mock.patch.object(repair, "nearest_packing", slow),
    ):
        assert repair_of(10, [6, 5], [4, 5]).plan(None).route == "last_resort"
    assert limits == [100, 800, 6400]


@pytest.mark.parametrize(("bound", "calls"), [(5, 1), (4, 2)])
def test_the_last_resort_stops_within_twice_the_bound_and_4k_over_epsilon(bound, calls):
    # ε = 1 and k = 10 allow 2·bound + 40. This packing moves five components of 10.
    large = repair_of(10, [10, 10], [10], [10], [10], [], epsilon="1")
    costly = [1, 2, 3, 4, 0]
    answers = [Assignment(costly, 50, bound), Assignment(costly, 50, 50)]
    with mock.patch.object(repair, "nearest_packing", side_effect=answers) as solver:
        assert large._global(large._all(), None) == costly
    assert solver.call_count == calls


def test_a_known_packing_rescues_a_solver_that_is_out_of_work():
    with out_of_work():
        servers = places(repair_of(10, [6, 5], [4, 5]), 0)
    assert servers[0] == servers[2] != servers[1] == servers[3]


def test_nothing_moves_while_every_component_has_one_home():
    algorithm = create("learn", Instance(6, 2))
    play(algorithm, chain(*range(6)) + chain(*range(6, 12)))
    assert algorithm.summary().cost == 0


@pytest.mark.parametrize("name", ["learn", "one-eps", "learn-phases"])
def test_a_run_states_its_highest_price(flowpart, name):
    """The third pair overflows server 0, and one pair leaves to clean it."""
    Path("t.csv").write_text("0,4\n1,5\n2,8\n")
    command = f"run t.csv -k 4 --servers 3 --epsilon 1/2 --algorithm {name}"
    assert flowpart(f"{command} --json").json["repack_price"] == 2
    assert "costliest repack moved 2 processes (0.50·k)" in flowpart(command).words
    assert "none, as LEARN never had to repack" in flowpart(command.replace("1/2", "1")).out
    assert run(name, load_trace("t.csv", 4, 3), epsilon="1/2").repack_price == 2


def test_an_algorithm_without_learn_has_no_price(flowpart):
    Path("t.csv").write_text("0,4\n1,5\n2,8\n")
    assert "repack_price" not in flowpart("run t.csv -k 4 --servers 3 --json").json
    assert run("two-eps", load_trace("t.csv", 4, 3)).repack_price is None
