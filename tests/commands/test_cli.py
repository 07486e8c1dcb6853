"""run, verify, opt, compare, attack, generate and claims, as a user calls them."""

import json
import os
import shlex
import signal
import subprocess
import sys
import time
from importlib import metadata
from pathlib import Path

import pytest

from flowpart import ALGORITHMS
from tests.faults.seeded.catalogue import FAULTS
from tests.support import EXAMPLES, FLOWPART, ROOT
from tests.support.patching import applied

FIGURE = (EXAMPLES / "figure1.csv", "-k 4 --placement", EXAMPLES / "figure1-placement.csv")
MIXED = (EXAMPLES / "mixed.csv", "-k 32 --servers 8")
KEYS = ["algorithm", "k", "servers", "processes", "requests", "migrations", "communications"]
KEYS += ["cost", "lower_bound", "certified_ratio", "max_load", "load_limit", "unlearned"]


def test_the_summary(flowpart):
    done = flowpart("run", *FIGURE)
    assert (done.status, done.err) == (0, "")
    for fact in (
        "2 = 2 migrations + 0 remote",
        "6 processes on one server; the load limit is 9",
        "No solution within capacity k = 4 costs less than 2. The proof is a set of trees; the "
        "run's own paths prove only 1.",
        "at most 1.00 times the optimum. The optimum has less room: 4 processes on a server, where "
        "this run used 6.",
        "would cost 3",
        "add up to more than the migrations",
        "obeyed: the groups",
    ):
        assert fact in done.words


@pytest.mark.parametrize("record", ["run.jsonl", "run.jsonl.gz"])
@pytest.mark.parametrize("algorithm", ALGORITHMS[:5])
def test_verify_recomputes_what_run_reported(flowpart, algorithm, record):
    ran = flowpart(
        "run", *MIXED, f"--algorithm {algorithm} --epsilon 0.1 --json --record {record}"
    ).json
    verified = flowpart(f"verify {record} --json").json
    again = flowpart(f"run {record} --algorithm {algorithm} --json").json
    assert (
        [ran[key] for key in KEYS]
        == [verified[key] for key in KEYS]
        == [again[key] for key in KEYS]
    )


def test_verify_fails_with_status_1(flowpart):
    flowpart("run", *FIGURE, "--record run.jsonl")
    Path("run.jsonl").write_text(Path("run.jsonl").read_text().replace(',"moves":[[8,0]]', ""))
    assert "run.jsonl, line 4: cluster_on_one_server" in flowpart("verify run.jsonl").err
    done = flowpart("verify run.jsonl --level model --json")
    assert (done.status, done.json["line"]) == (1, 6)
    assert "run.jsonl, line 6: the end line has cost = 2" in done.err


def test_a_trace_that_breaks_the_restriction(flowpart):
    Path("t").write_text("src,dst\n\na,c\nc,b\nb,a\n")
    Path("old").write_text("precious")
    done = flowpart("run t -k 2 --record old")
    assert (done.status, done.out) == (2, "")
    assert "t, line 4: request 2 between c and b" in done.err
    assert "--on-violation remote" in done.err
    assert (Path("old").read_text(), sorted(os.listdir())) == ("precious", ["old", "t"])
    done = flowpart("run t -k 2 --on-violation remote --record old")
    assert "no guarantee that assumes it applies" in done.words
    assert flowpart("verify old --json").json["unlearned"] == 2
    assert flowpart("opt t -k 2 --json").json["learning"] is None


def test_components_within_k_that_cannot_be_packed(flowpart):
    Path("t").write_text("0 3\n1 4\n2 5\n")
    assert flowpart("run t -k 3 --json").json["learning_restriction"] == "no"
    done = flowpart("compare t -k 3 --algorithm two-eps,learn")
    assert done.status == 2
    assert "two-eps" in done.out
    assert "learn: t, line 3" in done.err


def test_a_failed_contract_gives_status_1(flowpart):
    with applied(FAULTS["frees-one-end"].edits):
        done = flowpart("run", *FIGURE)
        assert done.status == 1
        assert "path_frees_its_ends (section 4.3.1) fails at request 2" in done.err
        assert "only the input" in flowpart("run", *FIGURE, "--check off").out


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run missing -k 4", "cannot read missing"),
        ("run . -k 4", "cannot read ."),
        ("run t -k 0", "k must be"),
        ("run t -k 4 --epsilon 1/0", "epsilon must be"),
        ("run t -k 4 --algorithm best", "choose from two-eps"),
        ("run t -k 4 --check all", "--check"),
        ("run t -k 4 --record t", "also an input"),
        ("run t -k 4 --record no/such/file", "cannot write"),
        ("run t -k 4 --record .", "it is a folder"),
        ("verify missing", "cannot read missing"),
        ("opt t -k 4 --time-limit nan", "positive number"),
        ("attack --adversary colors -k 9", "needs k ≥ 10"),
        ("attack --adversary path -k 8 -- ./nothing", "cannot run './nothing'"),
        ("attack --adversary path -k 8 --record t -- python t", "also an input"),
        ("run t -k 4 --record -", "needs the name of a file"),
        ("conform --skip * -- true", "every case is skipped"),
        ("conform", "name the program"),
        ("claims 9.9", "no statement 9.9"),
        ("report t", "report takes a run record or a sweep"),
        ("replay t", "not a usable run record"),
        ("sweep -k four -o s.csv", "-k 'four': expected a whole number"),
        ("sweep -k 4 -o t", "it is left as it is"),
    ],
)
def test_bad_usage_gives_status_2(flowpart, command, message):
    Path("t").write_text("0 1\n")
    done = flowpart(command)
    assert (done.status, done.out, Path("t").read_text()) == (2, "", "0 1\n")
    assert message in done.err


def test_labels_stay_text_in_the_terminal(flowpart):
    Path("t").write_text("src,dst\n[red]a\x1b[2J,b\n")
    done = flowpart("run t -k 1")
    assert "[red]a\\x1b[2J" in done.err


def test_opt(flowpart):
    values = {"paths": 2, "lp": 2, "dynamic": 3, "static": 3, "learning": 5}
    assert flowpart("opt", *FIGURE, "--json").json == {
        n: {"lower": v, "upper": v} for n, v in values.items()
    }
    assert flowpart("opt", *FIGURE).out.count("exact") == 5


def test_compare(flowpart):
    found = flowpart("compare", *FIGURE, "--json").json
    assert found["lower_bound"] == 3
    assert {row["algorithm"]: row["ratio"] for row in found["algorithms"]}["never"] == 1
    assert "cost divided by 3, the optimum." in flowpart("compare", *FIGURE).out


def test_attack_records_its_run_and_takes_a_command(flowpart):
    own = flowpart("attack --adversary path -k 64 --json --record a.jsonl").json
    assert (own["cost"], own["offline_cost"]) == (56, 4)
    assert {key: own[key] for key in KEYS}.items() <= flowpart("verify a.jsonl --json").json.items()
    serve = (Path(sys.executable), "-m flowpart serve")
    theirs = flowpart("attack --adversary path -k 64 --json --timeout 60 --", *serve).json
    assert theirs == own | {"algorithm": "flowpart", "reference_cost": 56}
    assert "cost that the colours force" in flowpart("attack --adversary colors -k 32").words


def test_generate_writes_the_shipped_example(flowpart):
    flowpart("generate mixed -k 32 --servers 8 --requests 1000 --seed 1 -o t.csv")
    assert Path("t.csv").read_bytes() == (EXAMPLES / "mixed.csv").read_bytes()


def test_claims(flowpart):
    statements = flowpart("claims --json").json
    assert len(statements) == 38
    assert all(s["id"] and s["status"] and s["evidence"] for s in statements)
    assert "are only fuzzed" in flowpart("claims").out
    assert "stop_at_a_path_is_linear" in flowpart("claims 6.7").out


def test_a_trace_on_standard_input_is_not_overwritten(tmp_path):
    trace = tmp_path / "t"
    trace.write_text("0 1\n")
    with trace.open() as stdin:
        done = subprocess.run([*FLOWPART, "run", "-", "-k", "4", "--record", trace], stdin=stdin)
    assert (done.returncode, trace.read_text()) == (2, "0 1\n")


def test_standard_input_and_a_light_start():
    program = (
        "import sys; from flowpart.cli import execute; execute(sys.argv[1:]); "
        "print(*sys.modules, file=sys.stderr)"
    )
    command = [sys.executable, "-c", program, "run", "-", "-k", "2", "--json"]
    done = subprocess.run(command, input="a c\nb d\n", capture_output=True, text=True)
    assert json.loads(done.stdout)["requests"] == 2
    assert not {"networkx", "highspy", "hypothesis", "matplotlib", "z3"} & set(done.stderr.split())


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_keeps_the_old_record(tmp_path, number):
    (tmp_path / "old").write_text("precious")
    command = [*FLOWPART, "run", "-", "-k", "2", "--record", "old"]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        while len(os.listdir(tmp_path)) < 2 and child.poll() is None:
            time.sleep(0.02)
        time.sleep(0.2)
        child.send_signal(number)
        assert child.wait(60) == 128 + number
        assert b"Traceback" not in child.stderr.read()
    assert (os.listdir(tmp_path), (tmp_path / "old").read_text()) == (["old"], "precious")


@pytest.mark.parametrize(
    ("command", "status", "said"),
    [
        ("run - -k 4 <&-", 2, "error: "),
        ("serve <&-", 2, "is closed"),
        ("claims >&-", 2, "is closed"),
        ("generate planted -k 2 --servers 2 >&-", 2, "is closed"),
        ("generate planted -k 2 --servers 2 -o t.csv >&- <&- 2>&-", 0, ""),
        ("run missing.csv -k 4 2>&-", 2, ""),
    ],
)
def test_a_closed_standard_stream_gives_no_traceback(command, status, said, tmp_path):
    line = f"{shlex.join(FLOWPART)} {command}"
    done = subprocess.run(line, shell=True, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (status, "")
    assert said in done.stderr
    assert done.stderr.count("\n") == bool(said)


def test_a_missing_argument_is_a_usage_error(flowpart):
    done = flowpart("run -k 4")
    assert (done.status, "Missing argument" in done.err) == (2, True)


def test_the_version_is_given_by_conform_and_by_reports(flowpart):
    version = metadata.version("flowpart")
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()
    assert flowpart("--version").out == f"flowpart {version}\n"
    conform, serve = "conform --only paper --timeout 60", ["--", *FLOWPART, "serve"]
    assert f"judged by flowpart {version};" in flowpart(conform, serve).out
    assert flowpart(conform, "--json --junit j.xml", serve).json["flowpart_version"] == version
    assert f'<testsuites name="flowpart {version}">' in Path("j.xml").read_text()
    flowpart("run", *FIGURE, "--record run.jsonl")
    flowpart("report run.jsonl")
    assert f"Written by flowpart {version}." in Path("run.html").read_text()


def test_the_baseline_serves_any_trace_unless_it_is_told_to_stop(flowpart):
    Path("t.csv").write_text("a,b\nb,c\nc,d\na,d\n")
    assert flowpart("run t.csv -k 2 --algorithm never --record r --json").json["cost"] == 2
    assert flowpart("verify r --level exact").status == 0
    compared = flowpart("compare t.csv -k 2 --time-limit 0.1 --json").json
    assert (compared["algorithms"][0]["algorithm"], "two-eps" in compared["refused"]) == (
        "never",
        True,
    )
    sweep = "sweep -o s.csv -k 2 --jobs 1 --trace t.csv"
    assert "1 ok" in flowpart(sweep, "--algorithm never").out
    for command in ("run t.csv -k 2", "compare t.csv -k 2", sweep):
        done = flowpart(command, "--algorithm never --on-violation=stop")
        assert (done.status, "breaks the learning restriction" in done.err) == (2, True)


def test_a_run_with_another_stop_is_never_shown_as_the_plain_algorithm(flowpart):
    Path("t.csv").write_text("a,b\nb,c\n")
    flowpart("run t.csv -k 4 --record plain")
    for command in ("run t.csv -k 4 --stop-at 3 --record r", "verify r"):
        assert "two-eps with stop at 3, ε" in flowpart(command).out
        assert flowpart(command, "--json").json["stop_at"] == 3
    assert "two-eps with stop at 3" in flowpart("compare r --time-limit 0.1").out
    for records in ("r", "r plain"):
        flowpart(f"report {records} -o page.html")
        assert "two-eps with stop at 3" in Path("page.html").read_text()
