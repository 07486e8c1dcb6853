"""The tree bounds against brute force and the explicit graph, and in every command."""

import csv
import json
import random
from itertools import pairwise
from pathlib import Path
from unittest import mock

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowpart as library
from flowpart import Instance, Violation, workloads
from flowpart.pages import following
from flowpart_spec.certificates import growing
from flowpart_spec.certificates.growing import best_forest
from flowpart_spec.certificates.trees import Forest, Tree
from flowpart_spec.offline import optima, programs
from flowpart_spec.offline.work_function import WorkFunction
from flowpart_spec.packing.milp import Program
from tests.support import ROOT, brute_force
from tests.support.brute_force import time_expanded_graph
from tests.support.strategies import tiny


def forest_of(instance, requests):
    return best_forest(instance, requests, pair_at=lambda time: requests[time - 1])


@given(tiny(most_requests=10))
def test_no_bound_is_above_the_brute_force_optimum(case):
    assert forest_of(*case).bound <= brute_force.dynamic(*case)


@given(st.sampled_from([(3, 3), (2, 4), (5, 2)]), st.booleans(), st.integers(0, 10**6))
def test_the_bound_holds_for_every_prefix_of_a_longer_sequence(shape, restricted, seed):
    instance, rng = Instance(*shape), random.Random(seed)
    anyone = [tuple(rng.sample(range(instance.processes), 2)) for _ in range(25)]
    requests = list(workloads.generate("mixed", *shape, 25, seed)) if restricted else anyone
    rises, work = forest_of(instance, requests).rises, WorkFunction(instance)
    ready = work.start
    for time, pair in enumerate(requests, 1):
        ready = work.migrate(work.serve(ready, pair))
        assert sum(rise <= time for rise in rises) <= ready.min()


def subgraph(instance, tree):
    """The edges that the docstring of `Tree` describes."""
    graph, last, entered = nx.Graph(), max(tree.links)[0], {}
    for time, (u, v) in sorted(tree.links):
        graph.add_edge((u, time), (v, time))
        if time in tree.takeovers:
            entered[tree.takeovers[time]] = time
        for p in (u, v):
            column = [instance.home[p], *((p, t) for t in range(1, last + 1))]
            stretch = column[entered.get(p, 0) : time + 1] if tree.rooted else column[time:]
            graph.add_edges_from(pairwise(stretch))
    return graph


@st.composite
def any_trees(draw):
    instance, requests = draw(tiny(most_requests=10))
    links = st.lists(st.sampled_from(list(enumerate(requests, 1))), min_size=1, max_size=3)
    trees = draw(st.lists(st.builds(Tree, links, st.booleans(), st.just({})), max_size=8))
    for index, (links, rooted, _) in enumerate(trees):
        taking = [link for link in links if rooted and draw(st.booleans())]
        takeovers = {time: draw(st.sampled_from(pair)) for time, pair in taking}
        trees[index] = Tree(links, rooted, takeovers)
    return instance, requests, trees


@given(any_trees(), st.booleans())
def test_whatever_is_accepted_is_connected_disjoint_and_a_bound(case, at_once):
    instance, requests, trees = case
    whole, accepted, used = time_expanded_graph(instance, requests), [], set()
    for tree in trees:
        forest = Forest(instance)
        try:
            both = [*accepted, tree]
            bound = forest.add(*both) if at_once else sum(map(forest.add, both))
        except Violation:
            continue
        accepted.append(tree)
        graph = subgraph(instance, tree)
        edges = {frozenset(edge) for edge in graph.edges if edge[0] != edge[1]}
        assert nx.is_connected(graph)
        assert all(whole.has_edge(*edge) for edge in edges)
        assert used.isdisjoint(edges)
        used |= edges
        assert bound == forest.bound <= brute_force.dynamic(instance, requests)


CHAIN = [(0, 2), (2, 4), (1, 3), (0, 2), (2, 4)]


def tree(*times, rooted):
    return Tree([(time, CHAIN[time - 1]) for time in times], rooted)


@pytest.mark.parametrize(
    ("trees", "outcome"),
    [
        ([tree(1, 2, rooted=True), tree(3, rooted=True), tree(4, 5, rooted=False)], 4),
        ([tree(1, 2, rooted=False), tree(4, 5, rooted=False), tree(3, rooted=False)], 2),
        ([tree(1, 3, rooted=True)], "tree_is_connected"),
        ([tree(1, 3, rooted=False)], "tree_is_connected"),
        ([tree(1, rooted=True), tree(1, rooted=True)], "column_is_unused"),
        ([tree(1, rooted=True), tree(2, rooted=True)], "column_is_unused"),
        # They share no request, but one migration of process 2 would pay for both.
        ([tree(1, 5, rooted=False), tree(2, 4, rooted=False)], "column_is_unused"),
        ([tree(4, rooted=True), tree(1, 2, rooted=False)], "column_is_unused"),
        ([Tree([(1, (0, 4))], rooted=True)], "link_is_a_request"),
    ],
)
def test_trees_add_up_or_are_refused(trees, outcome):
    forest = Forest(Instance(2, 3), lambda time: CHAIN[time - 1])
    try:
        found = sum(map(forest.add, trees))
    except Violation as violation:
        found = violation.claim
    assert found == outcome


# The group of 0, 2 and 4 has all three homes. Process 1 reaches process 3 through the column of 2.
THROUGH = [(0, 2), (2, 4), (1, 2), (2, 3)]


def test_a_smaller_group_takes_over_a_column_and_gains_a_join():
    instance, requests = Instance(5, 3, [0, 0, 1, 1, 2]), THROUGH
    assert sum(len(t.links) for t in growing.different_homes(instance, requests, False)) == 2
    forest = best_forest(instance, requests, True, lambda t: requests[t - 1], keep=True)
    assert sorted(forest.rises) == [1, 2, 4]
    assert forest.bound == brute_force.dynamic(instance, requests)
    assert forest.trees[1].takeovers == {3: 2}
    assert sorted(forest.trees[1].stretches()) == [(1, 0, 3), (2, 3, 4), (3, 0, 4)]


@pytest.mark.parametrize(
    ("links", "takeovers", "outcome"),
    [
        ((3, 4), {}, "column_is_unused"),
        ((2, 3), {2: 4, 3: 2}, "tree_is_connected"),
        ((3, 4), {3: 2, 4: 3}, 2),  # a column that is taken over brings no home
        ((3, 4), {3: 2}, 3),
    ],
)
def test_take_overs_add_up_or_are_refused(links, takeovers, outcome):
    below, above = ([(time, THROUGH[time - 1]) for time in times] for times in ((1, 2), links))
    forest = Forest(Instance(5, 3, [0, 0, 1, 1, 2]))
    try:
        found = forest.add(Tree(above, True, takeovers), Tree(below, True))
    except Violation as violation:
        found = violation.claim
    assert found == outcome


@given(st.sampled_from(["mixed", "planted", "noisy"]), st.integers(3, 9), st.integers(0, 999))
def test_trees_with_take_overs_pass_the_checker_and_never_lower_the_bound(name, k, seed):
    workload = workloads.generate(name, k, 6, 20 * k, seed)
    instance, requests = workload.instance, list(workload)
    for take_over in (False, True):
        trees = growing.different_homes(instance, requests, take_over)
        joins = sum(len(tree.links) - len(tree.takeovers) for tree in trees)
        assert Forest(instance, lambda time: requests[time - 1]).add(*trees) == joins
        assert joins <= forest_of(instance, requests).bound


def test_a_finder_that_keeps_what_it_has_counted_is_caught():
    def again(instance, requests, after):
        return real(instance, requests, [-1] * instance.processes)

    real = growing.crowds
    with mock.patch.object(growing, "crowds", again), pytest.raises(Violation, match="is_unused"):
        forest_of(Instance(2, 3), CHAIN)


def test_crowds_alone_win_where_a_late_join_takes_a_whole_column():
    requests = [(0, 1), (0, 2)] * 10 + [(0, 4)]
    assert forest_of(Instance(2, 3), requests).bound == 10
    assert forest_of(Instance(2, 3), [(0, 4), *requests[:-1]]).bound == 2 + 9


@pytest.mark.parametrize(("k", "servers"), [(8, 4), (32, 8), (64, 4), (16, 32)])
def test_on_planted_workloads_it_is_within_5_percent_of_a_solution(k, servers):
    workload = workloads.generate("planted", k, servers, 20 * k * servers, seed=1)
    found = optima(workload.instance, workload, seconds=0).dynamic
    assert found.lower == forest_of(workload.instance, list(workload)).bound >= 0.95 * found.upper


def test_no_integer_program_starts_once_a_solution_meets_the_bound():
    workload = workloads.generate("planted", 8, 4, 640, seed=1)
    with mock.patch.object(Program, "solve", side_effect=AssertionError):
        found = optima(workload.instance, workload, seconds=600)
    assert found.dynamic == found.static == found.learning
    assert (found.dynamic.exact, found.lp.upper < found.dynamic.lower) == (True, True)


def test_an_integer_program_stops_at_a_solution_that_meets_the_bound():
    workload = workloads.generate("planted", 6, 4, 200)
    requests, instance = list(workload), workload.instance
    staying = brute_force.remote(instance.home, requests)

    def cost(at_least):
        program = programs.EpochProgram(instance, programs.static_epochs(requests))
        return program.solve({}, at_least, float("inf")).cost

    assert cost(0) < cost(staying) <= staying


BOUND = 178
MIXED = f"{ROOT}/examples/mixed.csv -k 32 --servers 8"


@pytest.mark.parametrize("algorithm", ["two-eps", "never", "tests.support.own_subjects:Patient"])
def test_every_command_has_the_bound_for_every_algorithm(algorithm, flowpart, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    who = f"--algorithm {algorithm}" + " --augmentation 2" * (":" in algorithm)
    ran = flowpart(f"run {MIXED} {who} --record r.jsonl --json").json
    bound = ran["best_lower_bound"]
    assert (bound, ran["proved_ratio"]) == (BOUND, ran["cost"] / BOUND)
    assert ran["lower_bound"] == (82 if algorithm == "two-eps" else 0)
    verified = library.verify("r.jsonl").as_dict().items()
    assert verified <= ran.items()
    assert verified <= flowpart("verify r.jsonl --json").json.items()
    assert f"less than {bound}. The proof is a set of trees" in flowpart("verify r.jsonl").words
    assert flowpart(f"compare {MIXED} {who} --time-limit 0.001 --json").json["lower_bound"] == bound
    flowpart(f"sweep -o s.csv --trace {MIXED} {who} --jobs 1")
    (row,) = csv.DictReader(Path("s.csv").read_text().splitlines())
    assert (int(row["lower_bound"]), float(row["ratio"])) == (bound, ran["proved_ratio"])
    with open("r.jsonl", "rb") as stream:
        bounds = [sample[2] for sample in following.follow(stream).samples]
    assert (bounds[0], bounds[-1], bounds) == (0, bound, sorted(bounds))


def test_verify_takes_no_bound_from_a_record_and_gives_one_for_the_first_release(flowpart):
    *lines, end = (ROOT / "tests/releases/da88473/learn.jsonl").read_text().splitlines()
    boasting = json.dumps(json.loads(end) | {"best_lower_bound": 14, "tree_bound": 14})
    Path("r.jsonl").write_text("\n".join([*lines, boasting]))
    found = flowpart("verify r.jsonl --json").json
    assert (found["lower_bound"], found["best_lower_bound"]) == (0, 6)


def test_a_running_algorithm_has_only_its_paths():
    trace = library.load_trace(ROOT / "examples/mixed.csv", 32, 8)
    algorithm = library.create("two-eps", trace.instance)
    for pair in trace:
        algorithm.serve(*pair)
    running, whole = algorithm.summary(), library.run("two-eps", trace).summary
    assert running == whole
    assert running.as_dict().items() < whole.as_dict().items()
    assert (running.best_lower_bound, whole.best_lower_bound) == (82, BOUND)
