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


@pytest.mark.parametrize("price", [2, 3, 6, 50])
@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.deep] * (name not in ("noisy", "triples")))
        for name in (*workloads.UNRESTRICTED_WORKLOADS, *workloads.WORKLOADS)
    ],
)
def test_it_keeps_to_the_factors_of_the_manual_on_seeds_that_it_was_not_tuned_on(name, price):
    """docs/benchmarks.md has a mean of up to 1.1 on the long workloads, and 1.5 on the short."""
    is_long = name in workloads.UNRESTRICTED_WORKLOADS
    size, seeds, most = ((8, 6), 1, 1.1) if is_long else ((16, 12), 5, 1.5)
    traces = [generated(name, *size, seed) for seed in range(7000, 7000 + seeds)]
    costs = [flowpart.run("affinity", trace, migration_cost=price).summary.cost for trace in traces]
    assert fmean(cost / yardstick(t, price) for cost, t in zip(costs, traces, strict=True)) <= most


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
@pytest.mark.slow
def test_the_machine_breaks_no_contract(price, pytestconfig):
    tested = SubjectUnderTest(partial(flowpart.build, check="full"), is_ours=True)
    examples = 300 if is_deep(pytestconfig) else 1
    assert find_failure(Contender("affinity").paying(price), tested, 0, examples) is None
