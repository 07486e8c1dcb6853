"""The optimum and its bounds where a migration costs more than 1, against brute force."""

import io
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flowpart import InputError, Instance, Setup, Violation, workloads
from flowpart._core.lower_bound import flow_paths
from flowpart_spec.certificates.fans import Fan
from flowpart_spec.checking.proofs import CertificateError, check_certificate, proof_by
from flowpart_spec.offline import optima, replay_schedule
from flowpart_spec.offline.arrays import as_arrays
from flowpart_spec.offline.fans.graph import Graph
from flowpart_spec.offline.solutions.search import SolutionSearch
from flowpart_spec.offline.work_function import WorkFunction
from tests.support import FIGURE_1, brute_force
from tests.support.fans import graph_of
from tests.support.patching import without_programs
from tests.support.strategies import tiny


@st.composite
def repetitive(draw):
    """A tiny case whose requests recur, so that even a costly migration can pay."""
    instance, requests = draw(tiny(most_requests=4))
    bursts = [pair for pair in requests for _ in range(draw(st.sampled_from([1, 2, 5, 16])))]
    return instance, bursts + draw(st.lists(st.sampled_from(requests), max_size=3))


each_price = pytest.mark.parametrize("price", [2, 3, 7])
fewer = settings(max_examples=settings().max_examples // 8)


@each_price
@fewer
@given(repetitive())
def test_opt_equals_brute_force(price, case):
    found = optima(*case, flow_paths(*case), 600, migration_cost=price)
    for name in ("dynamic", "static", "learning"):
        bounds, expected = getattr(found, name), getattr(brute_force, name)(*case, price)
        assert (bounds and (bounds.lower, bounds.upper)) == (
            None if expected is None else (expected, expected)
        )
        if bounds:
            assert replay_schedule(*case, bounds.witness, migration_cost=price).cost == expected
    cost, schedule = WorkFunction(case[0], price).solve(case[1])
    assert cost == replay_schedule(*case, schedule, migration_cost=price).cost
    assert found.paths.lower <= found.lp.lower <= found.dynamic.lower == cost


@each_price
@fewer
@given(repetitive())
def test_fans_and_heuristics_enclose_the_optimum(price, case):
    with without_programs():
        found = optima(*case, seconds=600, migration_cost=price, certify=True).dynamic
    optimum, _ = WorkFunction(case[0], price).solve(case[1])
    assert found.proof.bound <= found.lower <= optimum <= found.upper
    assert replay_schedule(*case, found.witness, migration_cost=price).cost == found.upper


def test_the_work_function_does_not_overflow_at_the_highest_price():
    assert WorkFunction(Instance(4, 2), 10**6).solve([(0, 4), (1, 5)] * 3) == (6, {})


def test_a_column_carries_as_many_paths_as_a_migration_costs():
    instance, requests = Instance(2, 2), [(0, 2)] * 5
    paths = [Fan(1, [0, 1, 2], [0, 0, 2, 2], [0, t, t, 0], [0, 3]) for t in range(1, 5)]
    proof = proof_by(lambda: paths[:3], 1, graph_of(instance, requests, 3))
    assert proof.bound == 3
    for fans in (paths, [paths[0]] * 2):  # a request still carries only one
        with pytest.raises(Violation, match="edge_is_not_overloaded"):
            proof_by(fans.__iter__, 1, graph_of(instance, requests, 3))

    proof.write(file := io.BytesIO())
    text = file.getvalue()
    assert max(check_certificate(io.BytesIO(text), graph_of(instance, requests, 4)).values()) == 3
    for forged, reason in (
        (text, "made for a migration cost of 3"),
        (text.replace(b'cost":3', b'cost":2'), "overloaded"),
    ):
        with pytest.raises(CertificateError, match=reason):
            check_certificate(io.BytesIO(forged), graph_of(instance, requests, 2))


def test_the_graph_keeps_as_many_repeats_at_each_end_as_a_migration_costs():
    requests = [(0, 2), (1, 3)] * 7 + [(0, 1), (0, 2)]
    times = Graph(Instance(2, 2), *as_arrays(requests), 2).time
    assert sorted(set(times.tolist())) == [0, 1, 2, 3, 4, 11, 12, 13, 14, 15, 16]


def test_the_bounds_rise_with_the_price_and_still_beat_never_moving():
    workload = workloads.generate("noisy", 4, 3, 600)
    case = workload.instance, list(workload)
    with without_programs():
        cheap, dear = (optima(*case, seconds=600, migration_cost=p).dynamic for p in (1, 7))
    assert cheap.lower < dear.lower <= dear.upper
    staying = brute_force.remote(workload.instance.home, workload)
    assert dear.upper <= SolutionSearch(*case, 7).first(inf).cost < 0.6 * staying


@pytest.mark.parametrize("price", [0, -1, 1.5, "2", None, 10**6 + 1])
def test_a_price_must_be_a_whole_number_in_range(price):
    for call in (
        lambda: Setup("never", FIGURE_1[0], migration_cost=price),
        lambda: optima(*FIGURE_1, migration_cost=price),
        lambda: replay_schedule(*FIGURE_1, {}, migration_cost=price),
    ):
        with pytest.raises(InputError, match="the migration cost"):
            call()
