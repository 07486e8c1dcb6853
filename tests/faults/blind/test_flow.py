"""FLOW alone as written blind from the manual, and its faults in each of the properties i–iv."""

import pytest

from flowpart import Instance, Setup
from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.session import CaseFailedError, SubjectUnderTest, run_case
from flowpart_fuzz.subjects.program import Program
from tests.faults.blind.subjects import CORRECT_FLOW, FLOW_FAULTS, command
from tests.faults.seeded.survey import by_the_named_cases
from tests.support.marks import needs_node, with_and_without_large_cases

pytestmark = needs_node

FAILS = {
    "flow-pull-omits-its-edge": "stretch_is_unused",
    "flow-pull-starts-at-partners-column": "path_ends_at_another_server",
    "flow-free-process-pulled-again": "paths_follow_the_rules",
    "flow-recall-skips-every-second": "cluster_on_one_server",
    "flow-server-taken-for-cluster": "paths_follow_the_rules",
    "flow-recall-before-freeing": "cluster_on_one_server",
    "flow-frees-the-requests-processes": "cluster_on_one_server",
    "flow-frees-only-the-start": "cluster_on_one_server",
}


def test_each_property_has_its_faults():
    assert FAILS.keys() == FLOW_FAULTS.keys()
    assert {fault["property"] for fault in FLOW_FAULTS.values()} == {"i", "ii", "iii", "iv"}


@pytest.mark.parametrize("name", FAILS)
def test_a_named_case_fails_the_fault_and_so_does_its_witness(name, tmp_path):
    k, servers, requests = FLOW_FAULTS[name]["witness"]
    with Program(command(name, tmp_path), timeout=60) as program:
        tested = SubjectUnderTest(program)
        assert by_the_named_cases(tested, "flow")[1].kind == FAILS[name]
        with pytest.raises(CaseFailedError, match="fails at request"):
            run_case(tested, Case(Setup("flow", Instance(k, servers)), tuple(requests)))


@with_and_without_large_cases
def test_the_correct_program_passes(flowpart, skip):
    options = f"--algorithm flow --level exact --budget 1 --timeout 600 --json {skip}"
    done = flowpart(f"conform {options} --", CORRECT_FLOW).json
    assert (done["failed"], done["reached"]["too_slow"]) == (0, [])
