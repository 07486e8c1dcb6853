"""`affinity` where a migration costs more than 1: its cost, and its contracts."""

from functools import partial
from statistics import fmean

import pytest

import flowpart
from flowpart import workloads
from flowpart.files.traces.trace import numbered
from flowpart_fuzz.fuzzing import find_failure
from flowpart_fuzz.harness.session import SubjectUnderTest
from flowpart_spec.contenders import Contender
from tests.support.marks import is_deep


def generated(name, k, servers, seed, requests=None):
    workload = workloads.generate(name, k, servers, requests, seed)
    return numbered(name, workload.instance, workload)


def yardstick(trace, price):
    """The better of never moving, and of the moves that ignore the price."""
    ignoring = flowpart.run("affinity", trace, check="off").summary
    return min(trace.never_moving_cost, price * ignoring.migrations + ignoring.communications)


@pytest.mark.parametrize("price", [2, 6, 50])
@pytest.mark.parametrize(
    ("name", "k", "servers", "seeds"),
    [
        ("noisy", 8, 6, 1),
        ("triples", 12, 4, 5),
        pytest.param("drifting", 16, 12, 1, marks=pytest.mark.deep),
        pytest.param("chatty", 16, 12, 1, marks=pytest.mark.deep),
        *(
            pytest.param(name, 16, 12, 3, marks=pytest.mark.deep)
            for name in workloads.UNRESTRICTED_WORKLOADS
        ),
        *(pytest.param(name, 16, 12, 10, marks=pytest.mark.deep) for name in workloads.WORKLOADS),
    ],
)
def test_on_average_it_is_near_the_yardstick(name, k, servers, seeds, price):
    """This guards these cases only. docs/benchmarks.md has some in which the factor is higher."""
    traces = [generated(name, k, servers, seed) for seed in range(seeds)]
    costs = [flowpart.run("affinity", trace, migration_cost=price).summary.cost for trace in traces]
    assert fmean(cost / yardstick(t, price) for cost, t in zip(costs, traces, strict=True)) <= 1.1


def test_an_early_start_is_not_given_up_halfway():
    """Stopping before the groups are together would pay for both the moves and the requests."""
    traces = [generated("triples", 16, 12, seed) for seed in range(3)]
    costs = [flowpart.run("affinity", trace, migration_cost=3).summary.cost for trace in traces]
    assert sum(costs) <= 1.1 * sum(yardstick(trace, 3) for trace in traces)


def test_a_late_start_does_not_follow_a_shadow_that_knows_no_past():
    """Six migrations suffice here. Following the lowest of the tied half-lives makes 70."""
    trace = generated("nearly-home", 16, 12, seed=0, requests=3072)
    assert flowpart.run("affinity", trace, migration_cost=6).summary.migrations <= 12


def test_two_seeds_begin_alike_and_need_opposite_first_steps():
    """Why no deterministic online algorithm is within 1.1 on every seed (docs/benchmarks.md)."""
    pays, does_not = (generated("mixed", 4, 2, seed) for seed in (142, 4253))
    assert pays.instance == does_not.instance
    u, v = next(iter(pays))
    assert next(iter(does_not)) == (u, v)
    assert pays.instance.home[u] != pays.instance.home[v]
    assert (yardstick(pays, 6), pays.never_moving_cost) == (6, 14)
    assert yardstick(does_not, 6) == 5


@pytest.mark.parametrize("price", [pytest.param(2, marks=pytest.mark.deep), 5])
def test_the_machine_breaks_no_contract(price, pytestconfig):
    tested = SubjectUnderTest(partial(flowpart.build, check="full"), is_ours=True)
    examples = 300 if is_deep(pytestconfig) else 1
    assert find_failure(Contender("affinity").paying(price), tested, 0, examples) is None
