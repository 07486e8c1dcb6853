"""The contracts notice faults, the machines reach them, and the protocol alone shows them."""

from collections import Counter
from functools import partial

import pytest

from flowpart import ALGORITHMS, Algorithm, Instance, Violation, build, create
from flowpart_fuzz.harness.program import Program
from flowpart_fuzz.harness.session import SubjectUnderTest
from flowpart_spec.violation import CLAIMS
from tests.faults.seeded.catalogue import FAULTS, VARIANTS
from tests.faults.seeded.serve import command
from tests.faults.seeded.shown_by import SHOWN_BY
from tests.faults.seeded.survey import by_the_machines, by_the_named_cases, by_the_protocol
from tests.support import ROOT, play
from tests.support.patching import Edit, StaleEditError, applied

VISIBLE = [name for name, fault in FAULTS.items() if fault.level]


def is_found(name, examples):
    """A failure that is no claim's, such as a NameError in the edit, finds nothing."""
    failure = by_the_machines(name, examples)
    assert failure is None or failure.kind in CLAIMS, f"{name}: {failure}"
    return failure is not None


def first_failure(words, level, algorithm):
    """How a program fails the named cases: by which claim, or by which breach of the protocol."""
    with Program(words, timeout=60, folder=ROOT) as program:
        failure = by_the_named_cases(
            SubjectUnderTest(program, level, partial(build, check="off")), algorithm
        )
    return failure and failure.kind


@pytest.mark.parametrize("name", FAULTS | VARIANTS)
def test_each_edit_fits_the_source_and_changes_it(name):
    edits = (FAULTS | VARIANTS)[name].edits
    originals = [vars(edit.owner)[edit.method] for edit in edits]
    with applied(edits):
        for edit, original in zip(edits, originals, strict=True):
            assert edit.old != edit.new
            assert vars(edit.owner)[edit.method] is not original


def test_a_stale_edit_is_an_error():
    stale = Edit(Algorithm, "serve", "no such text", "pass")
    with pytest.raises(StaleEditError, match="serve must have one"), applied([stale]):
        pass


@pytest.mark.parametrize("words", [["false"], ["true"], command("no-such-fault")])
def test_a_subject_that_dies_at_once_shows_no_fault(words):
    assert first_failure(words, "paper", "two-eps") == "crash"
    assert "crash" not in CLAIMS
    assert set(SHOWN_BY.values()) <= CLAIMS.keys()


@pytest.mark.parametrize(
    "part", [0, *(pytest.param(n, marks=pytest.mark.deep) for n in range(1, 6))]
)
def test_the_quick_machines_find_four_faults_in_five(part):
    names = list(FAULTS)[part::6]
    missed = [name for name in names if not is_found(name, 200)]
    assert len(missed) <= len(names) / 5, missed


@pytest.mark.deep
@pytest.mark.parametrize("name", FAULTS)
def test_the_deep_machines_find_every_fault_through_a_claim(name):
    assert is_found(name, 20_000)


@pytest.mark.parametrize("name", [n for n, fault in (FAULTS | VARIANTS).items() if fault.level])
def test_a_named_case_shows_the_fault_over_the_protocol(name):
    fault = (FAULTS | VARIANTS)[name]
    assert first_failure(command(name), fault.level, fault.algorithm) == SHOWN_BY[name]


@pytest.mark.deep
@pytest.mark.parametrize("name", VISIBLE)
def test_conform_fails_the_fault_with_a_short_trace(name):
    failed = by_the_protocol(name, FAULTS[name].level, FAULTS[name].algorithm, "--timeout", "60")
    assert min(case["request"] for case in failed if case["claim"] in CLAIMS) <= 30


# The two that the quick profile tries include the edits of the others.
@pytest.mark.parametrize(
    "name",
    [
        pytest.param(
            name, marks=[pytest.mark.deep] * (name not in ("all-other-choices", "another-learn"))
        )
        for name in VARIANTS
    ],
)
def test_other_tie_breaks_pass_at_level_paper(name, request):
    deep = request.config.getoption("--hypothesis-profile") == "deep"
    options = (
        "--timeout",
        "60",
        *(("--budget", "8") if deep else ("--budget", "1", "--skip", "size")),
    )
    assert by_the_protocol(name, "paper", VARIANTS[name].algorithm, *options) == []


@pytest.mark.parametrize(
    ("name", "claim"),
    [
        ("learn-does-not-round", "weight_is_rounded"),
        ("learn-leaves-it-unclean", "repaired_server_is_clean"),
    ],
)
def test_the_machines_reach_learns_rounding(name, claim):
    # A seed's sequences depend on the modules loaded so far, whose constants Hypothesis reuses.
    assert by_the_machines(name, 5000).kind == claim


def test_learn_is_checked_inside_one_eps():
    with applied(FAULTS["learn-evicts-everything"].edits), pytest.raises(Violation) as caught:
        play(create("one-eps", Instance(40, 2), epsilon="1/10"), [(p, 40 + p) for p in range(5)])
    assert caught.value.claim == "eviction_bounded"


def test_the_docs_count_the_faults():
    page = (ROOT / "docs" / "checking.md").read_text()
    levels = Counter(fault.level for fault in FAULTS.values())
    assert f"holds {len(FAULTS)} realistic mistakes" in page
    assert f"{levels['paper']} at level `paper`, and {levels['exact']} more" in page
    assert {fault.algorithm for fault in FAULTS.values()} == {*ALGORITHMS} - {"never", "repack"}
