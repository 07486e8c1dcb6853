"""The bounds on OPT in the commands: saved solutions and certificates, and ranges of ratios."""

import gzip
import json
import os
from contextlib import nullcontext
from pathlib import Path
from unittest import mock

import pytest

import flowpart as library
from flowpart import optimum
from flowpart.experiments.calling import Audience
from flowpart.pages import following
from flowpart_spec.offline import narrowing
from flowpart_spec.words.summaries import ratio_range
from tests.support.patching import without_programs

TRACE = "t.csv -k 4 --servers 3"
SAVED = "--schedule best.jsonl --certificate proof.jsonl.gz"


@pytest.fixture
def bounds(flowpart):
    """OPT's bounds on a small busy trace, with both files saved."""
    flowpart("generate noisy -k 4 --servers 3 --requests 150 --noise 0.5 -o t.csv")
    with without_programs():
        yield flowpart(f"opt {TRACE} {SAVED} --time-limit 600 --json").json["dynamic"]


def test_the_saved_files_confirm_both_bounds(bounds, flowpart):
    lower, upper = bounds["lower"], bounds["upper"]
    alone = flowpart("verify best.jsonl --json").json
    assert (alone["cost"], alone["load_limit"], "certificate_bound" in alone) == (upper, 4, False)
    assert alone["best_lower_bound"] < lower == bounds["certificate_bound"] < upper
    both = flowpart("verify best.jsonl --certificate proof.jsonl.gz --json").json
    assert (both["best_lower_bound"], both["proved_ratio"]) == (lower, upper / lower)
    assert library.verify("best.jsonl", "proof.jsonl.gz").as_dict().items() <= both.items()
    assert "Moved:" in flowpart("explain best.jsonl").out


def test_a_certificate_serves_any_run_on_its_trace(bounds, flowpart):
    flowpart(f"run {TRACE} --algorithm affinity --record r.jsonl")
    said = f"less than {bounds['lower']}. The proof is the certificate."
    assert said in flowpart("verify r.jsonl --certificate proof.jsonl.gz").words
    assert flowpart("report r.jsonl --certificate proof.jsonl.gz").status == 0
    assert said in Path("r.html").read_text()
    with open("r.jsonl", "rb") as record, gzip.open("proof.jsonl.gz") as proof:
        curve = [sample[2] for sample in following.follow(record, certificate=proof).samples]
    assert (curve[0], curve[-1], curve) == (0, bounds["lower"], sorted(curve))


@pytest.mark.parametrize("command", ["verify", "report"])
def test_a_certificate_of_another_trace_is_refused_with_its_name(command, bounds, flowpart):
    flowpart("generate noisy -k 4 --servers 3 --requests 150 --seed 1 -o t.csv")
    flowpart(f"run {TRACE} --algorithm never --record r.jsonl")
    done = flowpart(f"{command} r.jsonl --certificate proof.jsonl.gz")
    assert done.status == 1
    assert done.err.startswith("error: proof.jsonl.gz, line 2: link_is_in_the_graph")
    assert not Path("r.html").exists()
    found = flowpart("verify r.jsonl --certificate proof.jsonl.gz --json").json
    assert (found["valid"], found["line"], found["in_certificate"]) == (False, 2, True)
    with pytest.raises(library.RecordError, match="line 2 of the certificate"):
        library.verify("r.jsonl", "proof.jsonl.gz")


def test_a_weak_certificate_lowers_no_bound(bounds, flowpart):
    with gzip.open("proof.jsonl.gz") as file:
        Path("empty").write_bytes(file.readline() + b'{"end":true,"lower_bound":0}\n')
    words = flowpart("verify best.jsonl --certificate empty").words
    assert "a set of trees. The certificate is valid, but proves only 0." in words


def test_compare_and_its_report_give_each_ratio_as_a_range(bounds, flowpart):
    command = f"compare {TRACE} --algorithm never,affinity --time-limit 600"
    found = flowpart(command, "--json").json
    lower, upper = found["lower_bound"], found["upper_bound"]
    assert (lower, upper, found["exact"]) == (bounds["lower"], bounds["upper"], False)
    cost = found["algorithms"][0]["cost"]
    assert [found["algorithms"][0][key] for key in ("least_ratio", "ratio")] == [
        cost / upper,
        cost / lower,
    ]
    text = flowpart(command, "--records runs --schedule runs/best.jsonl --certificate proof").words
    records = "runs/never.jsonl runs/affinity.jsonl"
    flowpart(f"report {records} runs/best.jsonl --certificate proof")
    for shown in (text, Path("comparison.html").read_text()):
        assert ratio_range(cost, lower, upper) in shown
        assert f"the optimum, which is between {lower} and {upper}:" in shown
    flowpart(f"report {records}")
    assert f" and {cost}: no solution" in (page := Path("comparison.html").read_text())
    assert "For closer bounds, run opt or compare" in page


def test_a_range_is_rounded_outwards():
    ranges = [ratio_range(200, *ends) for ends in ((3, 300), (300, 300), (0, 0))]
    assert ranges == ["0.66 to 66.67", "0.67", "-"]


def test_a_compared_run_within_capacity_k_is_an_upper_bound(bounds, flowpart):
    command = f"compare {TRACE} --algorithm affinity --time-limit 0.000001 --json --epsilon"
    Path("t.csv").write_text("0,4\n" * 20 + "0,1\n1,2\n2,3\n")
    within, roomy = (flowpart(command, epsilon).json for epsilon in ("1/8", "1"))
    assert within["upper_bound"] == within["algorithms"][0]["cost"] < roomy["upper_bound"] == 20


def test_opt_starts_from_affinity_at_capacity_k(bounds, flowpart):
    flowpart("generate drifting -k 4 --servers 3 --requests 300 -o t.csv")
    online = flowpart(f"run {TRACE} --algorithm affinity --epsilon 1/5 --json").json
    with mock.patch.object(narrowing, "MAX_TABLE", 0):
        found = flowpart(f"opt {TRACE} --time-limit 600 --json").json
    assert (online["max_load"], found["dynamic"]["upper"]) == (4, online["cost"])


def test_the_progress_bar_shows_both_bounds(bounds):
    shown = []
    trace = library.load_trace("t.csv", 4, 3)
    with mock.patch.object(Audience, "progress", lambda _, text: nullcontext(shown.append(text))):
        optimum(trace, time_limit=600)
    assert len(shown) > 3
    assert shown[-1] == f"OPT is between {bounds['lower']} and {bounds['upper']}"


def test_what_only_a_solver_proves_is_said_to_be_missing_from_the_certificate(flowpart):
    flowpart("generate noisy -k 4 --servers 3 --requests 16 -o t.csv")
    with mock.patch.object(narrowing.Narrowing, "find_fans"):
        words = flowpart(f"opt {TRACE} --certificate proof").words
    proved = json.loads(Path("proof").read_text().splitlines()[-1])["lower_bound"]
    assert f"The certificate proves that OPT is at least {proved}. That OPT is at least" in words


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        (f"opt {TRACE} --schedule t.csv", "t.csv is also an input"),
        (f"opt {TRACE} --schedule a --certificate ./a", "named for two outputs"),
        (f"opt {TRACE} --schedule a --certificate no/b", "cannot write no/b"),
        (f"compare {TRACE} --records . --schedule never.jsonl", "named for two outputs"),
        ("verify t.csv --certificate missing", "cannot read missing"),
        ("verify - --certificate -", "cannot both come from standard input"),
        ("report t.csv --certificate t.csv", "--certificate goes with run records"),
    ],
)
def test_a_bad_file_name_is_refused_before_any_search(command, reason, flowpart):
    Path("t.csv").write_text("0,4\n")
    with mock.patch("flowpart.experiments.optimum._search", side_effect=AssertionError):
        done = flowpart(command)
    assert (done.status, reason in done.err, os.listdir()) == (2, True, ["t.csv"]), done.err
