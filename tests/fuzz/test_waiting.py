"""Level `model` against algorithms that pay for a while before they move."""

import sys
from pathlib import Path

import pytest

from flowpart_fuzz.fuzzing import find_failure
from flowpart_fuzz.harness.session import CaseFailedError, Session, SubjectUnderTest
from flowpart_fuzz.scripted.waiting import WAITING
from tests.support import ROOT, play
from tests.support.rent_or_buy import RentOrBuy

each_patience = pytest.mark.parametrize("patience", [2, 5, 20])
each_mover = pytest.mark.parametrize("mover", "uv")


def conform(flowpart, options, *arguments):
    program = Path(sys.executable), "-I -S", ROOT / "tests/support/rent_or_buy.py"
    return flowpart(f"conform --level model --json {options} --", *program, *map(str, arguments))


def target(*arguments):
    return SubjectUnderTest(
        lambda setup: RentOrBuy(setup.instance.home, setup.load_limit, *arguments), "model"
    )


@each_patience
@each_mover
def test_the_machines_overload_a_careless_one(patience, mover):
    assert (
        find_failure("two-eps", target(patience, mover, "careless"), 0, 300).kind
        == "load_within_limit"
    )


@pytest.mark.slow
@each_patience
def test_the_machines_pass_a_careful_one(patience):
    assert find_failure("two-eps", target(patience, "u", "careful"), 0, 100) is None


@pytest.mark.parametrize("patience", [2, 5, 20, 1000])
@each_mover
@pytest.mark.parametrize(("care", "case"), [("careless", "herd"), ("forgetful", "back-and-forth")])
def test_a_fixed_case_overloads_it_whatever_the_budget(patience, mover, care, case):
    scripted = WAITING[f"waiting/{case}-{mover}"]
    session = Session(target(patience, mover, care), scripted.setup("two-eps"))
    with pytest.raises(CaseFailedError, match="load_within_limit"):
        play(session, scripted.requests(session.judge))


@pytest.mark.parametrize(
    "patience", [2, *(pytest.param(n, marks=pytest.mark.deep) for n in (5, 20))]
)
def test_conform_fails_a_careless_one(flowpart, patience):
    done = conform(flowpart, "--timeout 60", patience, "u", "careless")
    claims = {row["claim"] for row in done.json["cases"] if row["status"] == "failed"}
    assert (done.status, claims) == (1, {"load_within_limit"})


@each_patience
def test_conform_passes_a_careful_one(flowpart, patience):
    done = conform(flowpart, "--skip size --budget 1 --timeout 60", patience, "u", "careful")
    assert (done.status, done.json["failed"]) == (0, 0)
    assert done.json["reached"]["branches"] == {}
