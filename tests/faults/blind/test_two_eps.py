"""`conform` finds the faults that were written blind, and each of them is a real one."""

from fractions import Fraction
from pathlib import Path

import pytest

from flowpart import Instance, Setup
from flowpart_fuzz.conformance.suite import Suite
from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.session import CaseFailedError, SubjectUnderTest, run_case
from flowpart_fuzz.subjects.program import Program
from tests.faults.blind.found_by import FOUND_BY, NOT_FOUND, ON_THE_WITNESS, SLOW
from tests.faults.blind.subjects import CORRECT, FAULTS, command
from tests.support.marks import needs_node

pytestmark = needs_node


def test_every_fault_is_accounted_for():
    assert sorted([*FOUND_BY, *NOT_FOUND]) == sorted(FAULTS)


def failure_on(cases, words, timeout=60):
    """How a fresh process first fails on these cases, or None."""
    with Program(words, timeout) as program:
        try:
            for k, servers, epsilon, home, requests in cases:
                setup = Setup("two-eps", Instance(k, servers, home), Fraction(epsilon))
                run_case(SubjectUnderTest(program), Case(setup, tuple(requests)))
        except CaseFailedError as failure:
            return failure.kind
    return None


def working_program(name, folder):
    """The command of a faulty program. One that does not even start would fail any case."""
    words = command(name, folder)
    assert failure_on([(2, 2, "1/4", [0, 0, 1, 1], [(0, 1)])], words) is None, "it does not work"
    return words


@pytest.mark.parametrize("name", [*NOT_FOUND, *(n for n in FOUND_BY if FOUND_BY[n][0] in SLOW)])
def test_a_fault_that_only_the_deep_profile_looks_for_is_a_working_program(name, tmp_path):
    assert Path(working_program(name, tmp_path)[-1]).read_text() != Path(CORRECT[-1]).read_text()


def test_a_syntax_error_is_not_taken_for_a_fault(tmp_path, monkeypatch):
    monkeypatch.setitem(FAULTS, "typo", {"edits": [("function createSolver", "funktion x")]})
    with pytest.raises(AssertionError, match="it does not work"):
        working_program("typo", tmp_path)


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.deep] * (pattern in SLOW))
        for name, (pattern, _) in FOUND_BY.items()
    ],
)
@pytest.mark.slow
def test_its_cases_fail_the_fault(name, tmp_path):
    pattern, kind = FOUND_BY[name]
    with Program(working_program(name, tmp_path), 3 if kind == "hang" else 60) as program:
        budget = 600 if pattern == "hunt" else 50  # it ends at the fault, on any computer
        suite = Suite(program, SubjectUnderTest(program), "two-eps", seed=0, budget=budget)
        with pytest.raises(CaseFailedError) as caught:
            for case in suite.select([pattern]):
                suite.tests[case]()
    assert caught.value.kind == kind


# The witness that is left out takes over a minute. A case of `conform` shows that fault as well.
@pytest.mark.deep
@pytest.mark.parametrize("name", [n for n in FAULTS if n != "cluster-spread-as-arguments"])
def test_the_witness_tells_the_fault_from_the_correct_program(name, tmp_path):
    cases, kind = list(FAULTS[name]["witness"]()), ON_THE_WITNESS.get(name) or FOUND_BY[name][1]
    assert failure_on(cases, CORRECT) is None
    timeout = 3 if kind == "hang" else 60
    assert failure_on(cases, working_program(name, tmp_path), timeout) == kind


@pytest.mark.deep
def test_the_correct_program_passes_every_case(flowpart):
    done = flowpart("conform --level exact --budget 5 --timeout 600 --json --", CORRECT).json
    assert (done["failed"], done["skipped"], done["reached"]["missed_branches"]) == (0, 0, [])
