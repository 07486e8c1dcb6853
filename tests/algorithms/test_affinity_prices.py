"""`affinity` where a migration costs more than 1: its cost, and its contracts."""

from functools import partial

import pytest

import flowpart
from flowpart import workloads
from flowpart.files.trace import numbered
from flowpart_fuzz.fuzzing import find_failure
from flowpart_fuzz.harness.session import SubjectUnderTest
from flowpart_spec.contenders import Contender
from tests.support.marks import is_deep


@pytest.mark.parametrize("price", [2, 6, 50])
@pytest.mark.parametrize(
    ("name", "k", "servers"),
    [
        ("noisy", 8, 6),
        pytest.param("drifting", 16, 12, marks=pytest.mark.deep),
        pytest.param("chatty", 16, 12, marks=pytest.mark.deep),
    ],
)
def test_it_is_near_the_better_of_never_moving_and_ignoring_the_price(name, k, servers, price):
    """This guards these cases only. docs/benchmarks.md has some in which the factor is higher."""
    workload = workloads.generate(name, k, servers, seed=0)
    trace = numbered(name, workload.instance, workload)
    ignoring = flowpart.run("affinity", trace, check="off").summary
    better = min(trace.never_moving_cost, price * ignoring.migrations + ignoring.communications)
    assert flowpart.run("affinity", trace, migration_cost=price).summary.cost <= 1.1 * better


@pytest.mark.parametrize("price", [pytest.param(2, marks=pytest.mark.deep), 5])
def test_the_machine_breaks_no_contract(price, pytestconfig):
    tested = SubjectUnderTest(partial(flowpart.build, check="full"), is_ours=True)
    examples = 300 if is_deep(pytestconfig) else 1
    assert find_failure(Contender("affinity").paying(price), tested, 0, examples) is None
