"""The algorithms through the public API, on inputs whose results can be worked out on paper."""

import copy
import pickle
from fractions import Fraction
from math import ceil, log2

import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowpart
import flowpart_fuzz
import flowpart_spec
from flowpart import (
    ALGORITHMS,
    InputError,
    Instance,
    Path,
    Setup,
    Step,
    create,
    create_flow,
    workloads,
)
from flowpart_fuzz.harness.branches import Tally
from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.exact import ceil_times_log2, parse_epsilon
from flowpart_spec.terms import Model
from tests.support import FIGURE_1, ROOT, chain, play

RESTRICTED = [name for name in ALGORITHMS if DESCRIPTIONS[name].model is not Model.GENERAL]


def test_flow_on_figure_1():
    flow = create_flow(FIGURE_1[0], check="full")
    steps = play(flow, FIGURE_1[1])
    assert [path for step in steps for path in step.paths] == [Path(3, (2,)), Path(0, (4,))]
    assert flow.free == {0, 3, 5, 8}
    assert flow.categories() == {"flow": 6}


def test_q_can_be_made_explicit():
    flow = create_flow(Instance(4, 3))
    play(flow, [(3, 5), (5, 8), (3, 5)])
    assert [flow.q_path(p) for p in (8, 5, 3)] == [Path(8, ()), Path(8, (2,)), Path(8, (2, 3))]
    assert flow.serve(0, 3).paths == (Path(0, (4, 3, 2)),)
    assert flow.q_path(3) is None


def test_flow_stops_at_z():
    flow = create_flow(Instance(4, 3), Fraction(5, 2), check="full")
    tally = Tally.of(flow.audit.rules)
    flow.serve(0, 4)
    assert not flow.stopped
    flow.serve(1, 5)
    assert flow.stopped
    assert tally.branches["flow.stop"] == 1
    with pytest.raises(flowpart.FlowStoppedError, match="at 4 free"):
        flow.serve(0, 1)
    with pytest.raises(InputError, match="z must be positive"):
        create_flow(Instance(4, 3), 0)


def test_two_eps_on_figure_1():
    algorithm = create("two-eps", FIGURE_1[0], check="full")
    assert play(algorithm, FIGURE_1[1]) == [
        Step(),
        Step(((5, 0),), (Path(3, (2,)),)),
        Step(((8, 0),)),
        Step(),
    ]
    summary = algorithm.summary()
    assert (summary.cost, summary.lower_bound, summary.certified_ratio) == (2, 1, 2)
    assert (summary.max_load, summary.load_limit) == (6, 9)
    assert algorithm.categories() == {"flow": 2, "large": 4, "merge": 0, "mono": 0, "schedule": 0}


def test_the_stop_threshold_can_be_overridden():
    algorithm = create("two-eps", FIGURE_1[0], stop_at=100, check="full")
    play(algorithm, FIGURE_1[1])
    assert algorithm.summary().lower_bound == 2


@pytest.mark.parametrize("check", ["off", "step", "full"])
@pytest.mark.parametrize("name", RESTRICTED)
def test_a_refused_request_changes_nothing(name, check):
    algorithm = create(name, Instance(3, 3), check=check, on_violation="stop")
    play(algorithm, chain(0, 3, 6))
    before = pickle.dumps(algorithm)
    for pair in [(0, 9), (-1, 0), (6, -3), (-3, -6), (0, "1"), (0, 1.0), (None, None)]:
        with pytest.raises(flowpart.UnknownProcessError, match="request 3 names"):
            algorithm.serve(*pair)
    with pytest.raises(flowpart.ComponentTooLargeError, match="4 processes, above k = 3"):
        algorithm.serve(1, 0)
    assert pickle.dumps(algorithm) == before


@pytest.mark.parametrize("name", RESTRICTED)
def test_remote_serves_an_oversized_request_where_it_is(name):
    algorithm = create(name, Instance(2, 2), check="full", on_violation="remote")
    steps = play(algorithm, [(0, 1), (1, 2), (2, 3), (0, 3), (2, 2)])
    assert [step.unlearned for step in steps] == [False, True, False, True, False]
    summary = algorithm.summary()
    assert (summary.requests, summary.communications, summary.unlearned, summary.migrations) == (
        5,
        2,
        2,
        0,
    )


def test_two_eps_needs_only_that_components_stay_within_k():
    algorithm = create("two-eps", Instance(3, 2), check="full")
    play(algorithm, [(0, 3), (1, 4), (2, 5)])
    assert algorithm.summary().communications == 0


def test_the_size_of_a_component_counts_all_its_pieces():
    algorithm = create("two-eps", Instance(5, 2))
    play(algorithm, [(0, 5), (5, 1), (1, 2), (2, 3)])
    with pytest.raises(flowpart.ComponentTooLargeError, match="6 processes"):
        algorithm.serve(0, 6)


def test_of_two_equal_pieces_the_one_on_the_side_of_u_stays():
    for u_side, v_side in [(0, 40), (40, 0)]:
        algorithm = create("two-eps", Instance(40, 3), check="full")
        # Two equal special pieces on servers 0 and 1. The second procedure is the larger.
        play(algorithm, [(0, 80), *chain(40, 41, 42), (40, 81)])
        algorithm.serve(u_side, v_side)
        assert {algorithm.placement[p] for p in (0, 80, 40, 81)} == {u_side // 40}


def test_the_larger_procedure_takes_in_the_smaller():
    for pair in [(0, 2), (2, 0)]:
        algorithm = create("two-eps", Instance(9, 1))
        algorithm.serve(0, 1)
        larger = algorithm.latest_flow
        algorithm.serve(*pair)
        assert algorithm.latest_flow is larger


def test_a_large_cluster_forms_where_most_of_its_pieces_are():
    algorithm = create("two-eps", Instance(9, 3), check="full")
    # Server 1 will hold four free and two linked processes, and server 0 three linked ones.
    play(algorithm, [(9, 18), *chain(0, 1, 2, 3), (18, 0), *chain(10, 11, 12)])
    algorithm.serve(10, 0)
    assert {algorithm.placement[p] for p in (0, 1, 9, 11, 18)} == {1}


def test_every_eviction_and_every_return_is_counted():
    workload = workloads.generate("planted", 4, 400, seed=1)
    algorithm = create("two-eps", workload.instance, check="off")
    scheduler, evicted = algorithm._scheduler, []
    relieve = scheduler.relieve
    scheduler.relieve = lambda *given: evicted.append(relieve(*given)) or evicted[-1]
    play(algorithm, workload)
    assert len(evicted) > 1
    assert algorithm.categories()["schedule"] == sum(evicted)

    algorithm = create("two-eps", Instance(20, 2), check="full")
    for first in (0, 10):  # twice: a piece leaves with two guests, and rejoins at six linked
        play(algorithm, [(first, 20 + first), (first, first + 1), (20 + first, first + 1)])
        play(algorithm, chain(*range(first + 1, first + 7)))
    assert algorithm.categories()["mono"] == 2 * (3 + 8)


def test_the_first_phase_of_one_eps():
    algorithm = create("one-eps", Instance(40, 3))
    steps = play(algorithm, [(0, 40), (0, 40), (0, 1), (0, 1), (0, 40), (40, 40)])
    assert [step.moves for step in steps] == [((40, 0),), (), (), (), (), ()]
    assert algorithm.q_path(40) == Path(1, (3, 5))
    assert algorithm.categories() == {"flow": 4, "reset": 0, "learn": 0}


def test_one_eps_never_enacts_the_terminating_step():
    algorithm = create("one-eps", Instance(10, 3), epsilon="1/10", check="full")
    assert algorithm.serve(10, 20) == Step(((20, 1),), (Path(10, (1,)),))
    assert algorithm.categories() == {"flow": 2, "reset": 2, "learn": 1}


@pytest.mark.parametrize("seed", range(3))
def test_one_eps_goes_straight_to_the_placement_of_learn(seed):
    workload = workloads.generate("mixed", 30, 4, seed=seed)
    both = [create(name, workload.instance) for name in ("one-eps", "learn")]
    for u, v in workload:
        one_eps, learn = both
        one_eps.serve(u, v), learn.serve(u, v)
        assert one_eps.stopped <= (one_eps.placement == learn.placement)
    assert one_eps.stopped


@pytest.mark.parametrize(
    ("instance", "requests"),
    [
        (Instance(4, 2), [(0, 4), (1, 5), (0, 1)]),  # εk < 1
        (Instance(1, 3), [(0, 0)]),
        (Instance(4, 1), chain(0, 1, 2, 3)),
        (Instance(5, 3, [2, 2, 1]), chain(0, 2, 1)),
        (Instance(5, 3, []), []),
    ],
)
@pytest.mark.parametrize("name", ALGORITHMS)
def test_the_edges(name, instance, requests):
    algorithm = create(name, instance, epsilon="1/10", check="full")
    play(algorithm, requests)
    summary = algorithm.summary()
    assert summary.requests == len(requests)
    assert summary.max_load <= summary.load_limit


def test_components_votes_and_rebalances():
    algorithm = create("components", Instance(5, 2))
    steps = play(algorithm, [(5, p) for p in range(4)])
    assert steps[-1].moves == ((0, 0), (1, 0), (2, 0), (5, 0))
    assert algorithm.categories() == {"merge": 4, "vote": 5, "schedule": 0}

    algorithm = create("components", Instance(3, 3))
    steps = play(algorithm, [(0, 3), (0, 6), (1, 4), (1, 7)])
    assert steps[-1].moves == ((0, 1), (3, 1), (6, 1), (7, 0))
    assert algorithm.categories() == {"merge": 4, "vote": 0, "schedule": 3}


def test_repack_takes_the_nearest_perfect_partition():
    algorithm = create("repack", Instance(3, 2), check="full")
    steps = play(algorithm, [(0, 1), (3, 4), (2, 3)])
    assert steps[-1].moves == ((2, 1), (5, 0))
    with pytest.raises(InputError, match="at most 512 processes"):
        create("repack", Instance(100, 6))


@given(st.integers(1, 300), st.integers(1, 300))
def test_the_logarithm_is_exact(factor, value):
    assert ceil_times_log2(factor, value) == (value**factor - 1).bit_length()


@pytest.mark.parametrize(
    ("k", "servers", "epsilon"), [(1000, 2, "1/2"), (1024, 10, "1"), (300, 147, "1/4")]
)
def test_z_of_one_eps(k, servers, epsilon):
    setup = Setup("one-eps", Instance(k, servers, []), Fraction(epsilon))
    assert setup.threshold == ceil(min((k * servers * log2(k)) ** 0.5, Fraction(epsilon) * k))


def test_numpy_integers_are_accepted():
    numpy = pytest.importorskip("numpy")
    algorithm = create("two-eps", Instance(numpy.int64(2), 2, numpy.array([0, 0, 1, 1])))
    assert repr(algorithm.serve(*numpy.array([0, 2])).moves) == "((2, 0),)"


def test_epsilon_is_exact():
    assert parse_epsilon("0.1") == parse_epsilon("1e-1") == Fraction(1, 10)
    assert create("one-eps", Instance(100, 1), epsilon="0.15").summary().load_limit == 115


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Instance(0, 1), "k must be a whole number of at least 1"),
        (lambda: Instance(2.0, 1), "k must be a whole number"),
        (lambda: Instance(2, 10**7), "above the limit"),
        (lambda: Instance(10**9, 10**6), "above the limit"),
        (lambda: Instance(2, 2, [0, 2]), "process 1 starts on server 2"),
        (lambda: Instance(2, 2, [1, 1, 1]), "server 1 starts with 3"),
        (lambda: create("best", FIGURE_1[0]), "unknown algorithm"),
        (lambda: create("learn", FIGURE_1[0], stop_at=3), "no stop threshold"),
        (lambda: create("learn", FIGURE_1[0], solver_nodes=-1), "solver_nodes"),
        (lambda: create("learn", FIGURE_1[0], check="all"), "off, step, lemmas or full"),
        (lambda: create("learn", FIGURE_1[0], on_violation="go"), "stop or remote"),
        *(
            (lambda e=e: parse_epsilon(e), "epsilon must be")
            for e in ("0", "-1", "1/0", "nan", "1e99999", "1e-99", "")
        ),
        (lambda: workloads.generate("triples", 4, 2), "cannot add up"),
        (lambda: workloads.generate("other", 4, 2), "unknown workload"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("name", workloads.WORKLOADS)
def test_workloads_are_seeded_and_stay_in_their_groups(name):
    workload = workloads.generate(name, 20, 5, 300, seed=4)
    group_of = {p: group for group in workload.groups for p in group}
    assert sorted(group_of) == list(range(100))
    assert all(v in group_of[u] and u != v for u, v in workload)
    assert list(workload) == list(workloads.generate(name, 20, 5, 300, seed=4))
    assert list(workload) != list(workloads.generate(name, 20, 5, 300, seed=5))
    assert len(workload) == 300


@pytest.mark.parametrize("package", [flowpart, flowpart_spec, flowpart_fuzz, workloads])
def test_every_public_name_is_documented(package):
    page = (ROOT / "docs" / "library.md").read_text()
    assert [
        name for name in package.__all__ if f"`{name}" not in page and f".{name}" not in page
    ] == []


@pytest.mark.parametrize("name", ["two-eps", "one-eps", "crep"])
def test_a_shallow_copy_is_an_algorithm_of_its_own(name):
    original = create(name, Instance(20, 3))
    twin = copy.copy(original)
    requests = [(0, 20), (1, 21), (0, 1)]
    assert play(twin, requests) == play(original, requests)


@pytest.mark.parametrize("check", ["off", "step", "full"])
@pytest.mark.parametrize("name", ["two-eps", "one-eps", "components", "never", "crep"])
def test_serving_many_at_once_is_serving_each(name, check):
    requests = [(3, 3), *workloads.generate("mixed", 9, 3, 80, 1)]
    each, many = (create(name, Instance(9, 3), check=check) for _ in range(2))
    steps = [Step()] * len(requests)
    for start in range(0, len(requests), 25):
        for index, step in many.changes(requests[start : start + 25]):
            steps[start + index] = step
    assert steps == play(each, requests)
    assert many.summary() == each.summary()
