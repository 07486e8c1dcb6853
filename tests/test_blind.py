"""`conform` finds the faults that were written blind, and each of them is a real one."""

from fractions import Fraction

import pytest

from flowpart import Instance, Setup
from flowpart_fuzz.case import Case
from flowpart_fuzz.conformance import Suite
from flowpart_fuzz.program import Program
from flowpart_fuzz.session import CaseFailedError, Target, run_case
from tests.blind.found_by import FOUND_BY, NOT_FOUND, SLOW
from tests.blind.subjects import CORRECT, FAULTS, command
from tests.support import needs_node

pytestmark = needs_node


def test_every_fault_is_accounted_for():
    assert sorted([*FOUND_BY, *NOT_FOUND]) == sorted(FAULTS)


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.deep] * (pattern in SLOW))
        for name, pattern in FOUND_BY.items()
    ],
)
def test_its_cases_fail_the_fault(name, tmp_path):
    with Program(command(name, tmp_path), timeout=60) as program:
        suite = Suite(program, Target(program), "two-eps", seed=0, budget=50)
        with pytest.raises(CaseFailedError):
            for case in suite.select([FOUND_BY[name]]):
                suite.tests[case]()


def passes_the_witness(name, subject):
    with Program(subject, timeout=20) as program:
        try:
            for k, servers, epsilon, home, requests in FAULTS[name]["witness"]():
                setup = Setup("two-eps", Instance(k, servers, home), Fraction(epsilon))
                run_case(Target(program), Case(setup, tuple(requests)))
        except CaseFailedError:
            return False
    return True


@pytest.mark.deep
@pytest.mark.parametrize("name", FAULTS)
def test_the_witness_tells_the_fault_from_the_correct_program(name, tmp_path):
    assert passes_the_witness(name, CORRECT)
    assert not passes_the_witness(name, command(name, tmp_path))


@pytest.mark.deep
def test_the_correct_program_passes_every_case(flowpart):
    done = flowpart("conform --level exact --budget 5 --timeout 600 --json --", CORRECT).json
    assert (done["failed"], done["skipped"], done["reached"]["missed_branches"]) == (0, 0, [])
