"""`crep` and `affinity` as written blind from the protocol page, and their faults."""

from contextlib import nullcontext
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest

from flowpart import build
from flowpart_fuzz.conformance.suite import Suite
from flowpart_fuzz.harness.session import CaseFailedError, SubjectUnderTest
from tests.faults.blind import general
from tests.faults.blind.general_faults import FAULTS

SOURCE = Path(general.__file__).read_text()
# The subject runs in this process, so the suite has no program to time.
NO_PROGRAM = SimpleNamespace(longest_line=0, waited=0, timeout=1, on_our_processor=nullcontext)
# The others only move otherwise than the documented tie-breaks say.
OTHERWISE = {"crep": "moves_match_the_reference", "affinity": "moves_follow_the_weights"}
BREAKS_A_RULE = {
    "crep-dissolves-at-k": "no_communication",
    "crep-never-fills-to-the-limit": "merge_goes_to_the_larger",
    "crep-counts-the-larger-twice": "merge_goes_to_the_larger",
    "crep-dissolves-at-a-local-request": "moves_have_a_cause",
    "affinity-picks-the-lightest-before-the-move": "load_within_limit",
}


def play_the_fixed_cases(algorithm, source):
    module = {"__name__": "subject"}
    exec(source, module)
    # The tie-breaks of `affinity` are among its rules, so it needs no reference.
    level = "paper" if algorithm == "affinity" else "exact"
    target = SubjectUnderTest(module[algorithm.title()], level, partial(build, check="off"))
    suite = Suite(NO_PROGRAM, target, algorithm, seed=0, budget=1)
    for name in suite.select(["paper", "edge", "branch", "mistake", "unrestricted"]):
        suite.tests[name]()
    return suite.reach.requests


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["crep", "affinity"])
def test_it_makes_the_moves_of_the_reference(algorithm):
    assert play_the_fixed_cases(algorithm, SOURCE) > 3000


@pytest.mark.slow
@pytest.mark.parametrize("name", FAULTS)
def test_a_fixed_case_fails_the_fault(name):
    algorithm, old, new = FAULTS[name]
    assert SOURCE.count(old) == 1
    with pytest.raises(CaseFailedError) as caught:
        play_the_fixed_cases(algorithm, SOURCE.replace(old, new))
    assert caught.value.kind == BREAKS_A_RULE.get(name, OTHERWISE[algorithm])
