"""`flowpart explain`, and the explanations in `replay` and in a failure of `conform`."""

import json
import shlex
import subprocess
from pathlib import Path

import pytest

from flowpart import ALGORITHMS
from flowpart_spec.words.wording import SENTENCES
from tests.faults.seeded.serve import command
from tests.support import EXAMPLES, FLOWPART, ROOT
from tests.support.examples import ONE_EPS, TWO_EPS, write_hostile_example


def rows(done):
    assert done.status == 0, done.err
    return [json.loads(line) for line in done.out.splitlines()]


def flat(text):
    return " ".join(text.split())


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_trace_and_its_record_are_explained_alike(algorithm, flowpart):
    trace = [str(EXAMPLES / "figure1.csv"), "--placement", str(EXAMPLES / "figure1-placement.csv")]
    told = rows(flowpart("explain", trace, "-k 4 --json --record run.jsonl --algorithm", algorithm))
    assert told == rows(flowpart("explain run.jsonl --json"))
    header, *entries, end = map(json.loads, Path("run.jsonl").read_text().splitlines())
    label, by_request = header["process_names"], {row["request"]: row for row in told}
    assert sum(row["cost"] for row in told) == end["cost"] > 0
    for number, entry in enumerate(entries, 1):
        events = by_request.get(number, {}).get("events", [])
        named = {process for event in events for process in event["processes"]}
        assert {label[process] for process, _ in entry.get("moves", [])} <= named
        assert not events or by_request[number]["pair"] == [label[p] for p in entry["pair"]]
        assert all(
            SENTENCES[e["rule"]].endswith(f"[{e['statement']}]" if e["statement"] else ".")
            for e in events
        )


def rules_in(done):
    return {event["rule"] for row in rows(done) for event in row["events"]}


def test_every_rule_of_the_papers_algorithms_occurs_in_its_example(flowpart):
    def named(*prefixes):
        return {name for name in SENTENCES if name.startswith(prefixes)} - {"flow.stop"}

    assert rules_in(flowpart("explain --json", TWO_EPS)) == named("flow.", "two_eps.")
    assert rules_in(flowpart("explain --json", ONE_EPS)) == named(
        "flow.", "one_eps.", "merge.", "learn."
    )


def test_a_collision_is_told_with_its_place_in_the_paper(flowpart):
    assert (
        "request 2, between a3 and b1 The request joins the components of a3 and b1 into one of 2 "
        "processes. [section 6.2.3] As a3 is in a piece of colour A and b1 in one of colour B, "
        "they collide; this is path 1"
    ) in flowpart("explain --requests 2", TWO_EPS).words


@pytest.mark.parametrize(
    ("wanted", "numbers"),
    [("7-9", [7, 9]), ("8", []), ("15-", [15, 16]), ("-2", [1, 2]), ("16-99", [16])],
)
def test_a_range_of_requests(wanted, numbers, flowpart):
    told = rows(flowpart(f"explain --json --requests={wanted}", TWO_EPS))
    assert [row["request"] for row in told] == numbers


def test_following_one_process(flowpart):
    told = rows(flowpart("explain --json --process b3", TWO_EPS))
    assert [(row["request"], dict(row["moves"])["b3"]) for row in told] == [(9, "A"), (16, "B")]
    assert flowpart("explain --process b3", TWO_EPS).words.endswith(
        "b3 moved 2 times. Its home is server B, and after request 16 it is on server B."
    )


def test_the_requests_after_the_range_need_not_obey_the_restriction(flowpart):
    Path("chain.csv").write_text("a,c\nc,b\nb,d\n")
    assert len(rows(flowpart("explain chain.csv -k 2 --json --requests 1"))) == 1
    refused = flowpart("explain chain.csv -k 2")
    assert (refused.status, "breaks the learning restriction" in refused.err) == (2, True)
    served = flowpart("explain chain.csv -k 2 --json --on-violation remote")
    assert "model.unlearned" in rules_in(served)


def test_a_record_that_is_asked_for_is_whole(flowpart):
    flowpart("explain --requests 1-2 --record run.jsonl.gz", TWO_EPS)
    assert flowpart("verify run.jsonl.gz --json").json["requests"] == 16


def test_a_record_with_an_option_of_run_is_run_again(flowpart):
    flowpart("run --record run.jsonl", TWO_EPS)
    assert rules_in(flowpart("explain run.jsonl --json --algorithm never")) == {"model.remote"}


def test_a_record_on_standard_input(flowpart):
    flowpart("run --record run.jsonl", TWO_EPS)
    with open("run.jsonl") as record:
        piped = subprocess.check_output([*FLOWPART, "explain", "-"], stdin=record, text=True)
    assert piped == flowpart("explain run.jsonl").out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--requests 3-2", "give the first and the last request"),
        ("--requests 0-2", "they count from 1"),
        ("--requests x", "give the first and the last request"),
        ("--requests 17-20", "the run has only 16 requests"),
        ("--process A1", "no process has the label 'A1'; the first are 'a1', 'a2', 'a3'"),
    ],
)
def test_bad_options(options, message, flowpart):
    done = flowpart("explain", options, TWO_EPS)
    assert (done.status, message in done.err) == (2, True), done.err


def test_a_trace_needs_k_and_a_record_must_be_true(flowpart):
    done = flowpart("explain", EXAMPLES / "two-eps.csv")
    assert (done.status, "-k is needed" in done.err) == (2, True)
    flowpart("run --record run.jsonl", TWO_EPS)
    Path("run.jsonl").write_text(Path("run.jsonl").read_text().replace('"cost":26', '"cost":25'))
    done = flowpart("explain run.jsonl")
    assert (done.status, "line 18: the end line has cost = 25" in done.err) == (1, True)


def test_moves_that_are_not_the_named_algorithms_are_called_so(flowpart):
    flowpart("run --algorithm never --record run.jsonl", TWO_EPS)
    Path("run.jsonl").write_text(Path("run.jsonl").read_text().replace('"never"', '"two-eps"'))
    done = flowpart("explain run.jsonl --json")
    assert "rules.broken" in rules_in(done)
    assert "these moves are not those of two-eps: paths_follow_the_rules" in done.err


def test_labels_stay_text(flowpart):
    options, labels = write_hostile_example()
    told = rows(flowpart("explain --json", options))
    assert {label for row in told for label in row["pair"]} <= set(labels)
    text = flowpart("explain", options).out
    assert all(line.isprintable() for line in text.split("\n"))
    assert "{who}" in text


def test_replay_names_the_labels_and_the_rules(flowpart):
    flowpart("run --record run.jsonl", TWO_EPS)
    text = flowpart("replay run.jsonl").words
    assert "request 3, between b1 and c1" in text
    assert "c1 pulls it into its own piece, which has colour C. [section 4.3.1, case 2]" in text
    assert "Moved: b1 from server A to server C." in text


def test_a_failure_shows_the_rules_beside_the_programs_step(flowpart, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    case = "--only mistake/second-half-not-reversed --timeout 60 --json --"
    done = flowpart("conform", case, command("second-half-not-reversed"))
    (failed,) = (row for row in done.json["cases"] if row["status"] == "failed")
    replayed = flowpart(shlex.split(failed["replay"])[1:])
    for text in map(flat, (failed["message"], replayed.out)):
        called_for, _, did = text.partition("what the rules call for")[2].partition("your code")
        assert "they collide; this is path 2" in called_for
        assert "flowpart's own version moves" in called_for
        assert "across requests 4, 3 and 2" in called_for
        assert "across requests 4, 2 and 3" in did


@pytest.mark.parametrize("labels", [("web", "db", "x", "y"), ("7", "12", "3", "10")])
def test_a_failure_on_a_users_trace_keeps_its_labels(labels, flowpart):
    u, v, idle, other = labels
    Path("trace.csv").write_text(f"src,dst\n{u},{v}\n")
    Path("homes.csv").write_text(f"process,server\n{idle},east\n{u},east\n{v},west\n{other},west\n")
    Path("rash.py").write_text(
        "class Rash:\n"
        "    def __init__(self, setup): self.home = setup.instance.home\n"
        "    def serve(self, u, v): return {'moves': [(u, self.home[v])]}\n"
    )
    own = "--algorithm rash:Rash --augmentation 1 --timeout 60"
    done = flowpart("run trace.csv -k 2 --placement homes.csv", own)
    assert done.status == 1
    assert "Found: server = west, load = 3" in done.err
    assert f"of length 1: {u}-{v}" in done.err
    replayed = flowpart(shlex.split(done.err.partition("replay: flowpart ")[2]))
    assert f"{u} to server west" in replayed.out


def test_evictions_are_told_in_the_order_in_which_each_is_needed(flowpart):
    """After the larger cluster alone the server would hold less than 2k."""
    events = flowpart("explain --requests 16 --json", TWO_EPS).json["events"]
    assert [len(e["processes"]) for e in events if e["rule"] == "two_eps.evict"] == [2, 7]


def test_so_are_those_of_learn_with_the_load_that_they_aim_at(flowpart):
    events = flowpart("explain --requests 16 --json", ONE_EPS).json["events"]
    assert [len(e["processes"]) for e in events if e["rule"] == "merge.evict"] == [1, 2, 2]
    assert any("until it holds at most 11 processes" in e["text"] for e in events)
