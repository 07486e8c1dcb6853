"""The faults that each break a guarantee: every one is real, and `conform` finds those listed."""

from fractions import Fraction

import pytest

from flowpart import Instance, Setup
from flowpart_fuzz.conformance.suite import Suite
from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.session import CaseFailedError, SubjectUnderTest, run_case
from flowpart_fuzz.subjects.program import Program
from tests.faults.blind.subjects import GUARANTEE_FAULTS, PROGRAMS, algorithm_of, command
from tests.support.marks import needs_node

pytestmark = needs_node

# The case that finds each at level `paper`, and how the fault fails there.
FOUND_BY = {
    "half-rounded-down": ("hunt/motifs", "crash"),
    "absorbed-count-as-linked": ("mistake/merge-drops-guests", "displacement_has_a_cause"),
    "share-of-component": ("mistake/merge-drops-guests", "cluster_on_its_server"),
    "rejoin-without-moving": ("mistake/joins-above-three-quarters", "cluster_on_its_server"),
    "only-request-servers-checked": ("size/many-overloads", "load_within_limit"),
    "one-overload-per-step": ("size/many-overloads", "load_within_limit"),
    "no-rebalance-after-pull": ("limit/epsilon-7-2", "load_within_limit"),
    "eviction-target-chosen-once": ("limit/epsilon-7-2", "eviction_goes_to_a_light_server"),
    "special-pieces-never-evicted": ("hunt/motifs", "crash"),
    "evicted-cluster-pinned": ("mistake/joins-above-three-quarters", "cluster_on_its_server"),
    "tournament-stops-early": ("limit/epsilon-3-10", "eviction_goes_to_a_light_server"),
    "switch-one-collision-late": ("threshold/k-16", "stops_at_the_threshold"),
    "history-skips-local-requests": ("paper/figure-1", "cluster_on_one_server"),
    "overflow-checked-before-vote": ("hunt/motifs", "load_within_limit"),
    "failed-greedy-not-undone": ("hunt/motifs", "load_within_limit"),
    "exchange-partner-not-rechecked": ("hunt/motifs", "load_within_limit"),
}
NOT_FOUND = (
    "merged-piece-only-rejoins",
    "local-pull-not-examined",
    "large-merges-into-piece",
    "receivers-do-not-evict",
)


def test_every_fault_is_accounted_for():
    assert sorted(f"guarantee-{name}" for name in (*FOUND_BY, *NOT_FOUND)) == sorted(
        GUARANTEE_FAULTS
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", GUARANTEE_FAULTS)
def test_the_witness_breaks_the_guarantee(name, tmp_path):
    fault, algorithm = GUARANTEE_FAULTS[name], algorithm_of(name)
    k, servers, epsilon, home, requests = fault["witness"]()
    case = Case(Setup(algorithm, Instance(k, servers, home), Fraction(epsilon)), tuple(requests))

    def breach(words):
        with Program(words, timeout=60) as program:
            try:
                where = run_case(SubjectUnderTest(program, "model"), case).judge.replay.placement
            except CaseFailedError as failure:
                return failure.kind.removesuffix("_within_limit")
        # Only LEARN promises to keep earlier talkers together. FLOW separates them at a recall.
        is_split = fault["breaks"] == "remote" and any(where[u] != where[v] for u, v in requests)
        return "remote" if is_split else None

    assert (breach(PROGRAMS[algorithm]), breach(command(name, tmp_path))) == (None, fault["breaks"])


@pytest.mark.slow
@pytest.mark.parametrize("name", FOUND_BY)
def test_its_case_fails_the_fault(name, tmp_path):
    (case, kind), name = FOUND_BY[name], f"guarantee-{name}"
    with Program(command(name, tmp_path), timeout=60) as program:
        suite = Suite(program, SubjectUnderTest(program), algorithm_of(name), seed=0, budget=600)
        with pytest.raises(CaseFailedError) as caught:
            suite.tests[case]()
    assert caught.value.kind == kind
