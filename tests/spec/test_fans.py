"""The checker of fans against brute force, and the search against the checker."""

import io
import json
from itertools import product
from math import inf
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flowpart import Instance, Violation, workloads
from flowpart._core.lower_bound import flow_paths
from flowpart_spec.certificates.as_fans import path_as_fan, tree_as_fan
from flowpart_spec.certificates.fans import Fan, FanChecker
from flowpart_spec.certificates.growing import best_forest
from flowpart_spec.certificates.paths import Certificate
from flowpart_spec.checking.proofs import CertificateError, check_certificate, proof_by
from flowpart_spec.offline.arrays import as_arrays
from flowpart_spec.offline.fans import search
from flowpart_spec.offline.fans.graph import Graph
from flowpart_spec.offline.fans.packing import UNIT
from flowpart_spec.offline.work_function import WorkFunction
from tests.support import FIGURE_1, brute_force
from tests.support.documents import validator
from tests.support.fans import graph_of
from tests.support.strategies import tiny

# The hub of docs/optimum.md: process 0 talks to four others, and all five are marked at time 4.
HUB = Instance(2, 3), [(0, 1), (0, 2), (0, 3), (0, 4)]
HUB_FAN = {
    "parents": [0, 1, 2, 0, 1, 2, 3, 5, 6, 7],
    "processes": [0, 0, 0, 0, 4, 3, 2, 1, 3, 2, 1],
    "times": [4, 3, 2, 1, 4, 3, 2, 1, 4, 4, 4],
    "marks": [0, 4, 8, 9, 10],
}


def checked(instance, requests, fans, unit, price=1):
    checker = FanChecker(graph_of(instance, requests, price), unit)
    for fan in fans:
        checker.add(fan)
    return checker.finish()


def bound(*arguments):
    return max(checked(*arguments).values())


def test_the_hub_of_the_manual_has_shares_of_at_most_2():
    assert bound(*HUB, [Fan(1, **HUB_FAN)], 2) == 2  # three halves, rounded up
    with pytest.raises(
        Violation, match="column of process 0 between times 3 and 4', load = 2, limit = 1"
    ):
        bound(*HUB, [Fan(1, **HUB_FAN)], 1)


def test_weights_of_any_size_are_exact():
    huge = 10**40
    assert bound(*HUB, [Fan(huge, **HUB_FAN)], 2 * huge) == 2
    with pytest.raises(Violation, match="edge_is_not_overloaded"):
        bound(*HUB, [Fan(huge, **HUB_FAN)], 2 * huge - 1)


@pytest.mark.parametrize(
    ("key", "index", "value", "claim"),
    [
        ("parents", slice(0, 1), [], "node_is_described"),
        ("parents", 1, 2, "number_is_in_range"),  # a node that is its own parent
        ("parents", 1, -1, "number_is_in_range"),
        ("processes", 10, -5, "number_is_in_range"),
        ("times", 3, 5, "number_is_in_range"),
        ("marks", 0, 11, "number_is_in_range"),
        ("marks", 0, 1, "marks_cannot_share_a_server"),  # at two times
        ("marks", 0, 4, "marks_cannot_share_a_server"),  # one process twice
        ("marks", slice(0, 3), [], "marks_cannot_share_a_server"),
        ("marks", slice(0, 5), [], "marks_cannot_share_a_server"),
        ("processes", 4, 5, "link_is_in_the_graph"),
        ("times", 5, 2, "link_is_in_the_graph"),
    ],
)
def test_a_damaged_fan_is_refused(key, index, value, claim):
    fields = {name: list(numbers) for name, numbers in HUB_FAN.items()}
    fields[key][index] = value
    with pytest.raises(Violation) as caught:
        bound(*HUB, [Fan(1, **fields)], 9)
    assert caught.value.claim == claim


@st.composite
def any_fan(draw, instance, requests):
    """A random walk that branches. It may pass an edge many times."""
    start = st.tuples(st.integers(0, instance.processes - 1), st.integers(0, len(requests)))
    nodes, parents = [draw(start)], []
    for _ in range(draw(st.integers(1, 12))):
        parent = draw(st.integers(0, len(nodes) - 1))
        p = nodes[parent][0]
        steps = [(t, sum(pair) - p) for t, pair in enumerate(requests, 1) if p in pair]
        steps += [(0, q) for q, home in enumerate(instance.home) if home == instance.home[p]]
        time, other = draw(st.sampled_from(steps))
        parents += [parent, len(nodes)]
        nodes += [(p, time), (other, time)]
    time = draw(st.sampled_from([0, draw(start)[1]]))
    ends = {p if time else instance.home[p]: node for node, (p, _) in enumerate(nodes)}
    marks = list(range(len(nodes), len(nodes) + len(ends)))
    nodes += [(nodes[node][0], time) for node in ends.values()]
    parents += ends.values()
    fan = Fan(draw(st.integers(1, 3)), parents, *map(list, zip(*nodes, strict=True)), marks)
    return [fan] * (len(marks) > (instance.k if time else 1))


@given(st.data(), tiny())
def test_whatever_is_accepted_is_a_bound_on_every_prefix(data, case):
    instance, requests = case
    fans = [fan for some in data.draw(st.lists(any_fan(*case), max_size=4)) for fan in some]
    for unit in range(1, 10**4):  # the least that overloads nothing
        try:
            bounds = checked(*case, fans, unit)
            break
        except Violation as violation:
            assert violation.claim == "edge_is_not_overloaded"
    for length, proved in bounds.items():
        assert proved <= brute_force.dynamic(instance, requests[:length])


def test_the_lemma_holds_for_every_labelling_of_the_hub():
    parents, marks = HUB_FAN["parents"], HUB_FAN["marks"]
    shares, least = [2, 2, 1, 1, 1, 1, 1, 1, 1, 1], inf
    for labels in product(range(3), repeat=len(parents)):
        labels = (0, *labels)
        if all(sum(labels[node] == server for node in marks) <= 2 for server in range(3)):
            cut = (labels[node] != labels[parent] for node, parent in enumerate(parents, 1))
            least = min(least, sum(s * is_cut for s, is_cut in zip(shares, cut, strict=True)))
    assert least == 3


@given(st.sampled_from(["mixed", "noisy"]), st.integers(2, 9), st.integers(0, 999))
def test_paths_and_trees_prove_as_much_when_they_are_written_as_fans(name, k, seed):
    workload = workloads.generate(name, k, 5, 15 * k, seed)
    instance, requests = workload.instance, list(workload)
    forest, certificate = best_forest(instance, requests, keep=True), Certificate(instance)
    trees = [tree_as_fan(instance, tree) for tree in forest.trees]
    assert bound(instance, requests, trees, 1) == forest.bound
    for time, pair in enumerate(requests, 1):
        certificate.note(time, *pair)
    paths = [path_as_fan(certificate, path) for path in flow_paths(instance, requests)]
    assert bound(instance, requests, paths, 1) == len(paths)


def found(instance, requests, rounds):
    return search.find_fans(Graph(instance, *as_arrays(requests)), inf, rounds, 0)


@settings(max_examples=settings().max_examples // 2)
@given(tiny(most_requests=14).filter(lambda case: any(u != v for u, v in case[1])))
def test_the_fans_that_are_found_pass_and_prove_no_more_than_the_optimum(case):
    assert bound(*case, found(*case, rounds=4), UNIT) <= brute_force.dynamic(*case)


@pytest.mark.deep
def test_on_a_busy_trace_fans_prove_far_more_than_trees():
    workload = workloads.generate("noisy", 4, 3, 200, noise=0.5)
    instance, requests = workload.instance, list(workload)
    proved = bound(instance, requests, found(instance, requests, rounds=40), UNIT)
    optimum, _ = WorkFunction(instance).solve(requests)
    assert 1.5 * best_forest(instance, requests).bound < proved <= optimum < 1.3 * proved


def test_a_full_pool_takes_no_more_fans():
    workload = workloads.generate("noisy", 4, 3, 200)
    case = workload.instance, list(workload)
    with mock.patch.object(search, "_MOST_NODES", 1000):
        assert 0 < found(*case, rounds=10).size < 2000
    assert found(*case, rounds=10).size > 2000


def lines_of_a_proof():
    instance, requests = FIGURE_1
    fans, file = found(instance, requests, rounds=10), io.BytesIO()
    proof_by(fans.__iter__, UNIT, graph_of(*FIGURE_1)).write(file)
    return file.getvalue().splitlines()


def proved_by(lines):
    return check_certificate(io.BytesIO(b"\n".join(lines)), graph_of(*FIGURE_1))


def test_a_saved_proof_fits_the_schemas_and_proves_the_same():
    header, *fans, end = lines = lines_of_a_proof()
    assert max(proved_by(lines).values()) == json.loads(end)["lower_bound"] == 3
    for kind, some in (("header", [header]), ("fan", fans), ("end", [end])):
        assert all(validator(f"certificate-{kind}").is_valid(json.loads(line)) for line in some)


@pytest.mark.parametrize(
    ("line", "change", "reason"),
    [
        (0, {"version": 2}, "version 2 needs a newer flowpart"),
        (0, {"format": "flowpart-run"}, "not a usable certificate header"),
        (0, {"k": 3}, "it has k = 3, and the record has 4"),
        (0, {"requests": 5}, "fits only the trace that it was made for"),
        (0, {"unit": 0}, "Expected `int` >= 1"),
        (1, {"weight": -1}, "Expected `int` >= 0"),
        (1, {"weight": 0.5}, "Expected `int`, got `float`"),
        (1, {"marks": []}, "marks_cannot_share_a_server"),
        (-1, {"lower_bound": 4}, "lower_bound = 4, but the fans prove 3"),
        (-1, {"end": False}, '"end" must be true'),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(line, change, reason):
    lines = lines_of_a_proof()
    lines[line] = json.dumps(json.loads(lines[line]) | change).encode()
    with pytest.raises(CertificateError, match=reason) as caught:
        proved_by(lines)
    assert caught.value.line == line % len(lines) + 1


def test_a_file_must_end_with_its_end_line():
    lines = lines_of_a_proof()
    for changed, reason in (([], "empty"), (lines[:-1], "cut off"), (lines * 2, "text follows")):
        with pytest.raises(CertificateError, match=reason):
            proved_by(changed)
