"""`one-eps` as written blind from the manual, and its faults.

Level `paper` must find each fault that breaks a guarantee, and level `exact` all others.
"""

from functools import partial

import pytest

from flowpart import Instance, Setup, build
from flowpart_fuzz.conformance.suite import Suite
from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.session import CaseFailedError, SubjectUnderTest, run_case
from flowpart_fuzz.subjects.program import Program
from tests.faults.blind.subjects import CORRECT_ONE_EPS, ONE_EPS_FAULTS, command
from tests.support.marks import needs_node

pytestmark = needs_node

GROWS, DIFFERS = "cost_grows_as_guaranteed", "moves_match_the_reference"
FOUND_BY = {
    "merge-always-moves-v": ("growth/lopsided-by-k", GROWS),
    "vote-by-simple-majority": ("growth/lopsided-by-k", GROWS),
    "voting-never-ends": ("growth/homesick-by-k", GROWS),
    "voting-ends-at-repack": ("growth/homesick-by-k", GROWS),
    "repack-from-scratch": ("growth/repacks-by-servers", GROWS),
    "local-request-joins-nothing": ("paper/figure-1", "cluster_on_one_server"),
    "overflow-checked-before-vote": ("hunt/motifs", "load_within_limit"),
    "receivers-never-evict": ("adversary/colors-32", "load_within_limit"),
    "eviction-target-chosen-once": ("adversary/colors-64", "load_within_limit"),
    "greedy-ignores-receiver": ("edge/self-request", "load_within_limit"),
    "merge-tie-moves-u": ("paper/figure-1", DIFFERS),
    "lowest-member-not-merged": ("size/many-components", DIFFERS),
    "evict-only-to-the-limit": ("threshold/k-17", DIFFERS),
    "repack-test-on-weights": ("hunt/motifs", "repack_is_made_when_due"),
    "limit-in-floating-point": ("limit/epsilon-3-20", DIFFERS),
    "epsilon-not-capped": ("learn/epsilon-above-one", DIFFERS),
    "vote-at-three-quarters": ("adversary/gap-11", DIFFERS),
    "stop-bound-rounded-down": ("size/late-requests", "stops_at_the_threshold"),
    "second-trail-not-reversed": ("adversary/path-9", "crossing_leaves_the_column"),
    "pull-skipped-on-server-zero": ("adversary/colors-64", "stops_at_the_threshold"),
    "self-request-takes-no-number": ("edge/self-request", "crossing_leaves_the_column"),
    "replay-omits-ignored-requests": ("paper/figure-1", "cluster_on_one_server"),
    "switch-assumes-reset": ("branch/learn-evict", "cluster_on_one_server"),
    "history-sorts-pairs": ("edge/all-drawn-to-v", DIFFERS),
}
SLOW = ("growth/", "hunt/")


def test_every_fault_is_accounted_for_and_is_a_working_program(tmp_path):
    assert sorted(f"one-eps-{name}" for name in FOUND_BY) == sorted(ONE_EPS_FAULTS)
    case = Case(Setup("one-eps", Instance(2, 2)), ((0, 1),))
    for name in (name for name, (cases, _) in FOUND_BY.items() if cases.startswith(SLOW)):
        with Program(command(f"one-eps-{name}", tmp_path), timeout=60) as program:
            assert run_case(SubjectUnderTest(program), case).judge.replay.cost == 0


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.deep] * cases.startswith(SLOW))
        for name, (cases, _) in FOUND_BY.items()
    ],
)
def test_its_cases_fail_the_fault(name, tmp_path):
    (pattern, kind), name = FOUND_BY[name], f"one-eps-{name}"
    level = "paper" if ONE_EPS_FAULTS[name]["breaks"] == "guarantee" else "exact"
    with Program(command(name, tmp_path), timeout=60) as program:
        tested = SubjectUnderTest(program, level, partial(build, check="off"))
        with pytest.raises(CaseFailedError) as caught:
            Suite(program, tested, "one-eps", seed=0, budget=600).tests[pattern]()
    assert caught.value.kind == kind


@pytest.mark.parametrize(
    ("algorithm", "options"),
    [
        ("one-eps", "--budget 1 --skip size --skip growth"),
        pytest.param("one-eps", "--budget 5", marks=pytest.mark.deep),
        pytest.param("learn", "--budget 5 --skip size", marks=pytest.mark.deep),
    ],
)
def test_the_correct_program_passes_with_repacks_of_its_own(flowpart, algorithm, options):
    options += f" --algorithm {algorithm} --level exact --timeout 600 --json"
    done = flowpart(f"conform {options} --", CORRECT_ONE_EPS).json
    assert (done["failed"], done["reached"]["too_slow"]) == (0, [])
