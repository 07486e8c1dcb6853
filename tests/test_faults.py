"""The contracts notice faults, the machines reach them, and the protocol alone shows them."""

from collections import Counter
from functools import partial

import pytest

from flowpart import ALGORITHMS, Instance, Violation, build, create
from flowpart_fuzz.program import Program
from flowpart_fuzz.session import Target
from tests.faults.catalogue import FAULTS, VARIANTS
from tests.faults.distil import shown_by_a_named_case
from tests.faults.patching import applied
from tests.faults.serve import command
from tests.faults.survey import by_the_machines, by_the_protocol
from tests.support import ROOT, play

VISIBLE = [name for name, fault in FAULTS.items() if fault.level]


def is_found(name, examples):
    failure = by_the_machines(name, examples)
    return failure is not None and isinstance(failure.cause, Violation)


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


@pytest.mark.parametrize("name", VISIBLE)
def test_a_named_case_shows_the_fault_over_the_protocol(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    fault = FAULTS[name]
    with Program(command(name), timeout=60) as program:
        target = Target(program, fault.level, partial(build, check="off"))
        assert shown_by_a_named_case(target, fault.algorithm)


@pytest.mark.deep
@pytest.mark.parametrize("name", VISIBLE)
def test_conform_fails_the_fault_with_a_short_trace(name):
    failed = by_the_protocol(name, FAULTS[name].level, FAULTS[name].algorithm, "--timeout", "60")
    assert min(case["request"] for case in failed) <= 30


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


@pytest.mark.parametrize("name", [name for name, variant in VARIANTS.items() if variant.level])
def test_other_tie_breaks_fail_at_level_exact(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    with Program(command(name), timeout=60) as program:
        target = Target(program, "exact", partial(build, check="off"))
        assert shown_by_a_named_case(target, VARIANTS[name].algorithm)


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
