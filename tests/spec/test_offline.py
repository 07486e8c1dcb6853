"""The offline solvers against brute force, against each other, and out of time."""

import time
from itertools import product
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flowpart import Instance, Path, UnknownProcessError, Violation, workloads
from flowpart._core.lower_bound import flow_paths
from flowpart_spec.checking.witness import Problem
from flowpart_spec.offline import optima, replay_schedule
from flowpart_spec.offline.optima import _Solver
from flowpart_spec.packing import restriction
from flowpart_spec.packing.milp import Program
from flowpart_spec.packing.restriction import pack
from tests.support import FIGURE_1, brute_force
from tests.support.brute_force import time_expanded_graph
from tests.support.strategies import tiny


def solve(instance, requests, seconds=600):
    return optima(instance, requests, flow_paths(instance, requests), seconds)


def test_figure_1():
    found = solve(*FIGURE_1)
    assert [(b.lower, b.upper) for b in vars(found).values()] == [
        (2, 2),
        (2, 2),
        (3, 3),
        (3, 3),
        (5, 5),
    ]


def test_the_time_expanded_graph_of_figure_1():
    graph = time_expanded_graph(*FIGURE_1)
    kinds = [kind for _, _, kind in graph.edges(data="kind")]
    assert (len(graph), kinds.count("migration"), kinds.count("communication")) == (51, 48, 4)
    assert graph.has_edge((3, 2), (5, 2))


@given(tiny())
def test_the_solvers_agree_with_brute_force(case):
    found = solve(*case)
    for name in ("dynamic", "static", "learning"):
        bounds, expected = getattr(found, name), getattr(brute_force, name)(*case)
        assert (bounds and (bounds.lower, bounds.upper)) == (
            None if expected is None else (expected, expected)
        )
        if bounds:
            assert replay_schedule(*case, bounds.witness).cost == expected


@given(tiny(most_requests=5))
def test_minimum_cuts_give_the_optimum_of_the_path_lp(case):
    lp = optima(*case, seconds=600).lp
    assert lp.lower == lp.upper == brute_force.path_lp(case[0], time_expanded_graph(*case))


@given(
    st.sampled_from(["planted", "mixed"]),
    st.integers(2, 5),
    st.integers(2, 3),
    st.integers(0, 16),
    st.integers(0, 999),
)
def test_the_optima_are_ordered(name, k, servers, length, seed):
    workload = workloads.generate(name, k, servers, length, seed)
    chain = list(vars(solve(workload.instance, list(workload))).values())
    assert all(bounds.exact for bounds in chain)
    assert [bounds.lower for bounds in chain] == sorted(bounds.lower for bounds in chain)


@given(tiny())
def test_without_time_the_bounds_are_still_true(case):
    found = solve(*case, seconds=0)
    for name in ("dynamic", "static"):
        assert (
            getattr(found, name).lower
            <= getattr(brute_force, name)(*case)
            <= getattr(found, name).upper
        )
    assert found.lp.lower <= solve(*case).lp.lower <= found.lp.upper


def test_a_dynamic_optimum_below_the_static_one():
    requests = [(0, 3)] * 3 + [(0, 1)] * 3 + [(3, 4)] * 6 + [(1, 2), (4, 5)] * 3
    found = solve(Instance(3, 2), requests + [(0, 3)] * 5)
    assert found.dynamic.exact
    assert found.dynamic.upper == brute_force.dynamic(Instance(3, 2), requests + [(0, 3)] * 5)
    assert found.dynamic.upper < found.static.lower


def test_exact_opt_for_a_hundred_requests():
    workload = workloads.generate("planted", 8, 4, 100)
    assert solve(workload.instance, list(workload)).dynamic.exact


def test_bad_paths_witnesses_and_requests_are_refused():
    with pytest.raises(Violation, match="crossings_are_unused"):
        optima(*FIGURE_1, [Path(3, (2,))] * 2)
    with pytest.raises(Violation, match="load_within_limit"):
        replay_schedule(*FIGURE_1, {2: [(5, 0)]})
    with pytest.raises(UnknownProcessError, match="request 1"):
        optima(FIGURE_1[0], [(0, 12)])


@pytest.mark.parametrize("heuristics", [True, False])
@given(st.lists(st.integers(1, 9), max_size=7), st.integers(6, 12), st.integers(1, 3))
def test_packing_agrees_with_brute_force(heuristics, sizes, capacity, bins):
    def fits(choice):
        return all(
            sum(s for s, b in zip(sizes, choice, strict=True) if b == i) <= capacity
            for i in range(bins)
        )

    needed = heuristics or max(sizes, default=1) == 1
    without = {} if needed else dict.fromkeys(("_best_fit", "_fullest_first"), lambda *_: None)
    with mock.patch.dict(vars(restriction), without):
        packing = pack(sizes, capacity, bins)
    possible = any(map(fits, product(range(bins), repeat=len(sizes))))
    assert packing.verdict == ("yes" if possible else "no")
    assert not possible or fits(packing.bins)


def test_packing_may_be_undecided():
    with mock.patch.object(restriction, "_MAX_ARCS", 1):
        assert pack([7, 7, 4, 4, 4], 10, 3).verdict == "undecided"
    assert pack([7, 7, 4, 4, 4], 10, 3).verdict == "no"


@pytest.mark.parametrize("process", [0, 99_990])
def test_idle_servers_cost_nothing(process):
    instance, requests = Instance(5, 20_000), [(process, process + 5)]
    with mock.patch.object(Program, "solve", autospec=True, side_effect=Program.solve) as solve:
        found = optima(instance, requests, [Path(process, (1,))], seconds=60)
    assert 0 < max(len(call.args[0]._costs) for call in solve.call_args_list) < 100
    assert [(b.lower, b.upper) for b in vars(found).values()] == [(1, 1)] * 4 + [(2, 2)]
    replayed = replay_schedule(instance, requests, found.learning.witness)
    assert (replayed.migrations, replayed.communications) == (2, 0)


def test_without_a_solver_idle_processes_stay_at_home():
    requests = [(10 * pair, 10 * pair + 5) for pair in range(200)]
    learning = optima(Instance(5, 2000), requests, seconds=0).learning
    assert (learning.lower, learning.upper) == (200, 400)


@settings(max_examples=settings().max_examples // 10)
@given(
    st.lists(st.integers(0, 3), min_size=9, max_size=12),
    st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=1, max_size=6),
)
def test_dropping_idle_servers_changes_no_optimum(idle_loads, requests):
    home = [0, 0, 1, 1, 0, 1, *(s for s, load in enumerate(idle_loads, 2) for _ in range(load))]
    instance = Instance(3, 2 + len(idle_loads), home[:4] + home[:3:-1])
    found = optima(instance, requests, seconds=600)
    assert found == _Solver(Problem(instance, requests), time.monotonic(), 600).run(
        (), (), False, None
    )
    for bounds in filter(None, (found.dynamic, found.static, found.learning)):
        assert replay_schedule(instance, requests, bounds.witness).cost == bounds.upper
