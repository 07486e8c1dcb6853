"""`flowpart hunt`."""

import shlex
import sys
from pathlib import Path

import pytest

from flowpart.cli.attacks import percent
from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.violation import CLAIMS
from tests.faults.seeded.catalogue import FAULTS
from tests.faults.seeded.serve import command
from tests.support import EXAMPLES, ROOT
from tests.support.marks import needs_node
from tests.support.patching import applied

SCORES = """
def conjecture(summary):
    if summary.lower_bound:
        return summary.cost / (summary.k**0.5 * summary.lower_bound)

def careless(summary):
    return summary.cost / summary.lower_bound

def talkative(summary):
    print("a line of my own")
    return summary.cost
"""
JS = ["node", str(EXAMPLES / "two_eps.js")]


@pytest.fixture(autouse=True)
def scores(flowpart, monkeypatch):
    Path("my_scores.py").write_text(SCORES)
    monkeypatch.setattr(sys, "path", sys.path[:])
    monkeypatch.setattr(sys, "path_importer_cache", {})  # it knows an earlier folder as "."
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=":")
    yield
    sys.modules.pop("my_scores", None)


def replayed(flowpart, line):
    return flowpart(shlex.split(line)[1:])


def test_a_refuted_conjecture_has_a_record_that_verifies_and_replays(flowpart):
    done = flowpart("hunt --maximize my_scores:conjecture --above 2.4 --record r.jsonl --json")
    found = done.json
    assert (done.status, found["is_above"], found["value"] > 2.4) == (1, True, True)
    verified = flowpart("verify r.jsonl --level exact --json").json
    assert verified["cost"] / (verified["k"] ** 0.5 * verified["lower_bound"]) == found["value"]
    assert verified["requests"] == len(found["requests"]) == found["summary"]["requests"]
    assert found["replay"] == "flowpart replay r.jsonl"
    assert f"cost {verified['cost']}\n" in replayed(flowpart, found["replay"]).out


def test_a_conjecture_that_survives_has_status_0_and_still_a_trace(flowpart):
    done = flowpart("hunt --maximize my_scores:conjecture --above 99 --effort 500 -k 9 --servers 3")
    assert (done.status, "None is above 99." in done.words) == (0, True)
    assert "27 processes on 3 servers" in done.words
    assert replayed(flowpart, done.out.partition("replay: ")[2]).status == 0


@pytest.mark.slow
def test_without_a_score_it_hunts_every_bound(flowpart):
    done = flowpart("hunt --json")
    bounds = {bound["claim"]: bound for bound in done.json["bounds"]}
    assert (done.status, any(bound["broken"] for bound in bounds.values())) == (0, False)
    assert bounds["coloured_cluster_within_2k"]["used"] >= 0.95
    assert bounds["coloured_cluster_within_2k"]["statement"] == "Lemma 6.1"
    assert 0 < bounds["merge_category_bounded"]["used"] < 1
    assert not Path("flowpart-failures").exists()


@pytest.mark.slow
def test_every_bound_is_hunted_for_some_algorithm(flowpart):
    seen = set()
    for name in DESCRIPTIONS:
        price = "--migration-cost 3" * (name == "affinity")
        done = flowpart(f"hunt --algorithm {name} --effort 3000 --json {price}")
        assert done.status == 0, done
        seen |= {bound["claim"] for bound in done.json["bounds"]}
    assert seen == {name for name, claim in CLAIMS.items() if claim.limited}


def test_one_bound_can_be_the_score(flowpart):
    done = flowpart("hunt --maximize load_within_limit --effort 4000 -k 4 --above 0.99")
    assert (done.status, "100% of load_within_limit, which is above 0.99" in done.words) == (
        1,
        True,
    )


def test_a_bound_that_our_own_code_breaks_is_reported(flowpart):
    with applied(FAULTS["rebalances-late"].edits):
        done = flowpart("hunt --json --record r.jsonl")
        assert "load_within_limit" in flowpart("replay r.jsonl").out
    (broken,) = (bound for bound in done.json["bounds"] if bound["broken"])
    assert (done.status, broken["claim"], broken["used"] > 1) == (1, "load_within_limit", True)


def test_a_bound_that_a_program_breaks_is_shrunk_and_replayed(flowpart):
    done = flowpart("hunt --timeout 60 -k 5 --", command("never-leaves"))
    assert (done.status, "Lemmas 5.1 and 6.1 BROKEN" in done.words) == (1, True)
    again = replayed(flowpart, done.out.partition("replay: ")[2])
    assert (again.status, "FAIL  load_within_limit" in again.out) == (1, True)


@needs_node
def test_a_program_is_recorded_under_its_own_name(flowpart):
    options = "hunt --maximize my_scores:conjecture --effort 1500 --timeout 60 --json"
    theirs, ours = flowpart(options, "--record r.jsonl --", JS).json, flowpart(options).json
    assert (theirs["value"], theirs["requests"]) == (ours["value"], ours["requests"])
    assert flowpart("verify r.jsonl --json").json["algorithm"] == "two_eps.js"
    assert replayed(flowpart, theirs["replay"]).status == 0


def test_an_algorithm_of_your_own_has_only_its_load_limit(flowpart):
    Path("stays.py").write_text(
        "class Stays:\n    def __init__(self, setup): pass\n    def serve(self, u, v): return {}\n"
    )
    found = flowpart("hunt --algorithm stays:Stays --augmentation 2 --effort 500 --json").json
    assert [(b["claim"], b["used"]) for b in found["bounds"]] == [("load_within_limit", 0.5)]
    assert (found["algorithm"], found["level"]) == ("Stays", "model")


def test_what_a_score_prints_stays_out_of_the_results(flowpart):
    done = flowpart("hunt --maximize my_scores:talkative --effort 100 --json")
    assert (done.json["value"] > 0, "a line of my own" in done.err) == (True, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--maximize my_scores:careless", "at my_scores.py, line 7: return summary.cost /"),
        ("--maximize my_scores:missing", "cannot be loaded: AttributeError"),
        ("--maximize cost", "give a function as MODULE:FUNCTION"),
        ("--maximize crep_is_competitive --effort 99", "none of the runs had a value for crep_is"),
        ("--maximize my_scores:conjecture --record my_scores.py", "my_scores.py"),
        ("--effort 0", "the effort must be"),
        ("--unrestricted", "need not serve unrestricted"),
        ("my_scores.py", "a program goes last, after --"),
    ],
)
def test_bad_options_are_refused_and_nothing_is_lost(flowpart, options, message):
    done = flowpart("hunt", options)
    assert (done.status, done.out, message in done.err) == (2, "", True), done
    assert Path("my_scores.py").read_text() == SCORES


@pytest.mark.parametrize(
    ("share", "shown"),
    [
        (1, "100%"),
        (0.9999, "99%"),
        (0.29, "29%"),
        (0.0239, "2.3%"),
        (2e-9, "0.00000020%"),
        (0, "0%"),
    ],
)
def test_a_share_is_rounded_down(share, shown):
    assert percent(share) == shown
