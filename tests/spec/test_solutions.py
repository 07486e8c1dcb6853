"""The heuristics for the upper bound, and how `optima` combines them with fans."""

import io
import random
from fractions import Fraction
from itertools import count
from math import inf
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowpart
from flowpart import InputError, Instance, Step, Violation, workloads
from flowpart_spec.certificates.growing import best_forest
from flowpart_spec.checking.proofs import check_certificate
from flowpart_spec.offline import narrowing, optima, programs, replay_schedule
from flowpart_spec.offline.arrays import as_arrays
from flowpart_spec.offline.fans import packing
from flowpart_spec.offline.solutions import ahead, search
from flowpart_spec.offline.solutions.search import Solution, SolutionSearch
from flowpart_spec.offline.solutions.seating import Seating, Talkers
from tests.support import FIGURE_1, brute_force
from tests.support.fans import graph_of
from tests.support.patching import without_programs
from tests.support.strategies import tiny

talking = tiny(most_requests=12).filter(lambda case: any(u != v for u, v in case[1]))


@given(st.integers(0, 10**6))
def test_an_exchange_costs_exactly_its_price(seed):
    rng = random.Random(seed)
    instance = Instance(3, 4, rng.sample([0, 1, 2, 3] * 3, rng.randint(9, 12)))
    processes = range(instance.processes)
    talkers = Talkers(len(processes), as_arrays([rng.sample(processes, 2) for _ in range(30)])[1])
    seating = Seating(instance, talkers, instance.home, price=2)
    seating.weigh(np.array([float(rng.randint(0, 9)) for _ in talkers.ones]))

    def split():
        return seating.weights[seating.server_of[talkers.ones] != seating.server_of[talkers.others]]

    for _ in range(10):
        mover, before = rng.choice(processes), split().sum()
        target = rng.choice([s for s in range(4) if s != seating.server_of[mover]])
        exchange = seating.cheapest_entry(mover, target)
        moves = seating.make(exchange)
        assert (mover, target) in moves
        assert exchange.price == 2 * len(moves) + split().sum() - before
        assert np.bincount(seating.server_of).max() <= 3


@settings(max_examples=settings().max_examples // 5)
@given(talking)
def test_each_solution_costs_what_is_said_and_no_less_than_the_optimum(case):
    finder = SolutionSearch(*case)
    first, static = finder.first(inf), finder.static(inf)
    for schedule, cost in (first, static, next(finder.better(inf))):
        assert brute_force.dynamic(*case) <= cost == replay_schedule(*case, schedule).cost
    assert set(static.schedule) == {1}


@pytest.mark.parametrize("ticks", [0, 3, 12, 40, 200])
def test_a_search_that_is_cut_short_still_gives_solutions(ticks):
    workload = workloads.generate("chatty", 4, 3, 300)
    case = workload.instance, list(workload)
    finder = SolutionSearch(*case)
    with mock.patch("time.monotonic", count().__next__):
        solutions = [*finder.better(ticks), finder.first(2 * ticks), finder.static(3 * ticks)]
    assert [cost for _, cost in solutions] == [replay_schedule(*case, s).cost for s, _ in solutions]


def test_trying_outlooks_stretch_by_stretch_beats_one_run():
    workload = workloads.generate("drifting", 8, 6, 2400)
    finder = SolutionSearch(workload.instance, list(workload))
    first = finder.first(inf).cost
    with mock.patch.object(search, "_PATIENCE", 2):
        costs = [solution.cost for solution in finder.better(inf)]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] < 0.95 * first < 0.2 * brute_force.remote(workload.instance.home, workload)


def test_local_search_finds_hidden_groups():
    workload = workloads.generate("noisy", 8, 6, 4000)
    hidden = {p: server for server, group in enumerate(workload.groups) for p in group}
    finder = SolutionSearch(workload.instance, list(workload))
    assert finder.static(inf).cost <= brute_force.remote(hidden, workload) + len(hidden)


@settings(max_examples=settings().max_examples // 5)
@given(tiny(most_requests=12), st.booleans())
def test_without_the_programs_the_bounds_enclose_the_optimum(case, certify):
    instance, requests = case
    seen = []
    with without_programs():
        found = optima(*case, seconds=600, certify=certify, watch=lambda *b: seen.append(b)).dynamic
    optimum = brute_force.dynamic(*case)
    assert best_forest(*case).bound <= found.lower <= optimum <= found.upper
    assert replay_schedule(*case, found.witness).cost == found.upper
    lowers, uppers = map(list, zip(*seen, strict=True))
    assert (lowers, uppers) == (sorted(lowers), sorted(uppers, reverse=True))
    assert seen[-1] == (found.lower, found.upper)
    assert bool(found.proof) == certify
    if certify:
        found.proof.write(file := io.BytesIO())
        file.seek(0)
        bounds = check_certificate(file, graph_of(instance, requests))
        assert max(bounds.values()) == found.proof.bound <= found.lower


def test_a_proof_names_the_processes_of_the_instance_that_was_given():
    instance, requests = Instance(2, 500), [(900, 902), (902, 904)]
    proof = optima(instance, requests, seconds=0, certify=True).dynamic.proof
    proof.write(file := io.BytesIO())
    file.seek(0)
    assert check_certificate(file, graph_of(instance, requests)) == {0: 0, 2: 2}


def test_an_online_algorithm_counts_where_the_heuristic_is_left_out():
    workload = workloads.generate("drifting", 4, 4, 400)
    case = workload.instance, list(workload)

    def affinity(instance):
        return flowpart.create("affinity", instance, epsilon=Fraction(1, 5))

    alone = affinity(workload.instance)
    for pair in workload:
        alone.serve(*pair)
    with without_programs(), mock.patch.object(narrowing, "MAX_TABLE", 0):
        found = optima(*case, seconds=600, online=[affinity]).dynamic
    assert found.upper == alone.summary().cost == replay_schedule(*case, found.witness).cost


def test_no_search_is_believed():
    class Overloads:
        def serve(self, u, v):
            return Step(moves=[(5, 0)])

    with pytest.raises(Violation, match="load_within_limit"):
        optima(*FIGURE_1, online=[lambda _: Overloads()])
    with (
        mock.patch.object(SolutionSearch, "first", return_value=Solution({}, 2)),
        pytest.raises(Violation, match="witness_has_its_cost"),
    ):
        optima(*FIGURE_1)
    workload = workloads.generate("noisy", 4, 3, 100)
    with (
        without_programs(),
        mock.patch.object(packing.Packing, "rounded", lambda self: doubled(self)),
        pytest.raises(Violation, match="edge_is_not_overloaded"),
    ):
        optima(workload.instance, workload, seconds=600)


def doubled(pool, rounded=packing.Packing.rounded):
    batches = rounded(pool)
    for batch in batches:
        batch.weights *= 2
    return batches


def test_online_and_watch_must_be_functions():
    for wrong in ({"online": ["affinity"]}, {"online": 3}, {"watch": 3}):
        with pytest.raises(InputError, match="function"):
            optima(*FIGURE_1, **wrong)


def test_an_integer_program_starts_from_the_schedule_that_it_is_given():
    workload = workloads.generate("chatty", 4, 3, 60)
    instance, requests = workload.instance, list(workload)
    schedule, cost = SolutionSearch(instance, requests).first(inf)
    program = programs.EpochProgram(instance, programs.dynamic_epochs(requests))
    with mock.patch.object(programs.Program, "solve", autospec=True) as solve:
        solve.return_value.values = None
        program.solve(schedule, 0, inf)
    start = solve.call_args.kwargs["start"]
    values = [start.get(variable, 0) for variable in range(len(program._program._costs))]
    assert len(schedule) > 1
    assert replay_schedule(instance, requests, program._schedule(values)).cost <= cost


def test_later_requests_of_a_pair_count_for_less_the_further_off_they_are():
    def later(requests):
        pairs = as_arrays(requests)[1]
        return ahead.LookAhead(Instance(2, 2), pairs, Talkers(4, pairs), 1)._later[0]

    soon, late = [(0, 2)] * 2, [(0, 2), *[(0, 1)] * 9, (0, 2)]
    assert later([(0, 2)] * 3) > later(soon) > later(late) > 1e-9 > later([(0, 2)])
