"""The contracts notice faults, the machines reach them, and the protocol alone shows them."""

from collections import Counter
from functools import partial

import pytest

from flowpart import ALGORITHMS, Algorithm, Instance, Violation, build, create
from flowpart_fuzz.harness.reach import Reach
from flowpart_fuzz.harness.session import SubjectUnderTest
from flowpart_fuzz.subjects.program import Program
from flowpart_spec.violation import CLAIMS
from tests.faults.seeded.catalogue import FAULTS, VARIANTS
from tests.faults.seeded.serve import command
from tests.faults.seeded.shown_by import SHOWN_BY
from tests.faults.seeded.survey import by_the_machines, by_the_named_cases
from tests.support import ROOT, play
from tests.support.marks import is_deep
from tests.support.patching import Edit, StaleEditError, applied

EDITED = FAULTS | VARIANTS


def first_failure(words, level, algorithm):
    """The first named case that a program fails, and the claim or the breach of the protocol."""
    with Program(words, timeout=60, folder=ROOT) as program:
        tested = SubjectUnderTest(program, level, partial(build, check="off"))
        case, failure = by_the_named_cases(tested, algorithm)
    return case, failure and failure.kind


@pytest.fixture
def failed_cases(flowpart, monkeypatch):
    """Runs `flowpart conform` on a fault or a variant, and returns the cases that it failed."""
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=":")

    def conform(name, options):
        options += f" --algorithm {EDITED[name].algorithm} --timeout 60 --json"
        done = flowpart(f"conform {options} --", command(name))
        assert done.status == bool(done.json["failed"])
        return [case for case in done.json["cases"] if case["status"] == "failed"]

    return conform


@pytest.mark.parametrize("name", EDITED)
def test_each_edit_fits_the_source_and_changes_it(name):
    edits = EDITED[name].edits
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
    assert first_failure(words, "paper", "two-eps") == ("paper/figure-1", "crash")
    assert "crash" not in CLAIMS
    assert set(SHOWN_BY.values()) <= CLAIMS.keys()


@pytest.mark.parametrize(
    "part", [0, *(pytest.param(n, marks=pytest.mark.deep) for n in range(1, 6))]
)
@pytest.mark.slow
def test_the_machines_find_four_faults_in_five_at_once_and_all_in_the_end(part, request):
    deep, names, slow = is_deep(request.config), list(FAULTS)[part::6], []
    for name in names:
        reach = Reach()
        failure = by_the_machines(name, 20_000 if deep else 200, reach)
        # A failure that is no claim's, such as a NameError in the edit, finds nothing.
        assert failure.kind in CLAIMS if failure else not deep, f"{name}: {failure}"
        if failure is None or reach.sequences > 200:
            slow.append(name)
    assert len(slow) <= len(names) / 5, slow


@pytest.mark.parametrize("name", [name for name, fault in EDITED.items() if fault.level])
@pytest.mark.slow
def test_a_named_case_shows_the_fault_over_the_protocol(name, failed_cases, request):
    level = EDITED[name].level
    case, kind = first_failure(command(name), level, EDITED[name].algorithm)
    assert kind == SHOWN_BY[name]
    if is_deep(request.config):  # `conform` then reports it, with a short trace
        (failed,) = failed_cases(name, f"--level {level} --only {case}")
        assert (failed["claim"], failed["request"] <= 30) == (kind, True)


# The two that the quick profile tries include the edits of the others. tests/fuzz/test_scripted.py
# takes those two through the large cases.
@pytest.mark.parametrize(
    "name",
    [
        pytest.param(
            name, marks=[pytest.mark.deep] * (name not in ("all-other-choices", "another-learn"))
        )
        for name in VARIANTS
    ],
)
def test_other_tie_breaks_pass_at_level_paper(name, failed_cases, request):
    budget = 3 if is_deep(request.config) else 1
    growth = "--skip growth" * (not is_deep(request.config) and name == "another-learn")
    assert failed_cases(name, f"--level paper --budget {budget} --skip size {growth}") == []


@pytest.mark.parametrize(
    ("name", "claim"),
    [
        ("learn-does-not-round", "weight_is_rounded"),
        pytest.param("learn-leaves-it-unclean", "repaired_server_is_clean", marks=pytest.mark.deep),
    ],
)
def test_the_machines_reach_learns_rounding(name, claim):
    # A seed's sequences depend on the modules loaded so far, whose constants Hypothesis reuses.
    # On some of them the step test is the first to notice an unclean server.
    kinds = (by_the_machines(name, 5000, seed=seed).kind for seed in range(10))
    assert next(kind for kind in kinds if kind != "repack_cleans_a_server") == claim


def test_learn_is_checked_inside_one_eps():
    with applied(FAULTS["learn-evicts-everything"].edits), pytest.raises(Violation) as caught:
        play(create("one-eps", Instance(40, 2), epsilon="1/10"), [(p, 40 + p) for p in range(5)])
    assert caught.value.claim == "eviction_bounded"


def test_the_docs_count_the_faults():
    page = (ROOT / "docs" / "checking.md").read_text()
    levels = Counter(fault.level for fault in FAULTS.values())
    assert f"put {len(FAULTS)} realistic mistakes" in page
    assert f"{levels['paper']} at level `paper` and {levels['exact']} more" in page
    assert {fault.algorithm for fault in FAULTS.values()} == {*ALGORITHMS} - {"never", "repack"}
