"""A user's own class or program in each command."""

import csv
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
from itertools import islice
from pathlib import Path
from statistics import fmean, stdev
from xml.etree import ElementTree

import pytest

from flowpart import load_trace, run
from tests.support import EXAMPLES, FLOWPART, INIT, ROOT
from tests.support.documents import validator
from tests.support.marks import needs_node
from tests.support.own_subjects import Patient

MIXED = (EXAMPLES / "mixed.csv", "-k 32 --servers 8")
PROGRAM = ("--", Path(sys.executable), "-S", ROOT / "tests/support/rent_or_buy.py", "2 u careful")


def own(name, more="--augmentation 3/2"):
    return f"--algorithm tests.support.own_subjects:{name} {more}"


@pytest.fixture(autouse=True)
def importable(monkeypatch, flowpart):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    # At k = 2 it makes components of four, and draws everyone onto server 1.
    Path("t.csv").write_text("src,dst\na,b\n" + "a,c\n" * 2 + "b,c\n" * 2 + "d,c\n")


def rows(file="s.csv"):
    with open(file, newline="") as stream:
        return list(csv.DictReader(stream))


def test_one_cost_as_a_class_as_a_program_from_verify_and_by_its_own_count(flowpart):
    as_class = flowpart("run", *MIXED, own("Patient"), "--json --record c.jsonl").json
    as_program = flowpart("run", *MIXED, "--augmentation 3/2 --json --record p.jsonl", *PROGRAM)
    made = []
    trace = load_trace(EXAMPLES / "mixed.csv", 32, 8)
    in_python = run(lambda s: made.append(Patient(s)) or made[0], trace, augmentation="3/2")
    verified = [flowpart(f"verify {file}.jsonl --json").json for file in "cp"]
    costs = {result["cost"] for result in (as_class, as_program.json, *verified)}
    assert costs == {in_python.summary.cost} == {made[0].cost}
    assert as_program.err == f"my own count is {made[0].cost}\n"
    assert as_class["migrations"] > 0 < as_class["communications"]
    assert [(v["algorithm"], v["load_limit"]) for v in verified] == [
        ("Patient", 48),
        ("rent_or_buy.py", 48),
    ]
    assert validator("record-header").is_valid(json.loads(Path("c.jsonl").read_text().split()[0]))


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ('"load_limit":3,"augmentation":"3/2"', '"load_limit":2', "load_within_limit"),
        ('"load_limit":3', '"load_limit":4', "has the load limit 3, not 4"),
        ('"load_limit":3', '"load_limit":"3"', "load_limit must be a whole number"),
        ('"seed":0', '"seed":"x"', "the seed must be a whole number"),
        ('"load_limit":3,', "", "unknown algorithm 'rent_or_buy.py'"),
        ("rent_or_buy.py", "learn", "give an algorithm of your own another name"),
        ("rent_or_buy.py", "Learn ", "name of a built-in"),
    ],
)
def test_verify_holds_a_record_to_its_own_limit(flowpart, old, new, reason):
    ran = flowpart("run t.csv -k 2 --augmentation 3/2 --record r", *PROGRAM)
    assert "broken: a group of processes that talk has more than k" in ran.words
    Path("r").write_text(Path("r").read_text().replace(old, new))
    done = flowpart("verify r")
    assert (done.status, reason in done.err) == (1, True)


def test_a_record_of_a_built_in_algorithm_may_use_the_new_keys_in_its_own_way(flowpart):
    flowpart("run t.csv -k 4 --record r")
    keys = '{"seed":"abc","augmentation":2.25,"load_limit":"(2+e)k",'
    Path("r").write_text(Path("r").read_text().replace("{", keys, 1))
    assert flowpart("verify r --json").json["load_limit"] == 9


def test_it_is_told_its_name_limit_and_seed_and_may_print(flowpart):
    done = flowpart("run t.csv -k 5 --json", own("Talks", "--augmentation 1.5 --seed 7 --name me"))
    assert (done.err, done.json["algorithm"]) == ("I am me 3/2 7 7 \\x1b[2J\n", "me")
    standing_in = flowpart("run t.csv -k 4 --json", own("Talks", ""))
    assert "Talks is taken for a version of two-eps" in standing_in.err
    assert "I am two-eps None 9 0" in standing_in.err
    assert (standing_in.json["algorithm"], standing_in.json["load_limit"]) == ("Talks", 9)


@needs_node
def test_a_version_of_two_eps_runs_under_its_own_name_with_its_paths(flowpart):
    found = flowpart(
        "compare",
        *MIXED,
        "--algorithm two-eps --time-limit 0.1 --json -- node",
        EXAMPLES / "two_eps.js",
    )
    ours, theirs = found.json["algorithms"]
    assert theirs == ours | {"algorithm": "two_eps.js"}


@pytest.mark.parametrize(
    ("subject", "kind", "words"),
    [
        ("Crashes", "crash", "ZeroDivisionError: division by zero"),
        ("Overloads", "load_within_limit", "no server holds more processes"),
        pytest.param(
            "AnswersNone", "crash", "or {} for none, but got None", marks=pytest.mark.deep
        ),
        pytest.param("Hangs", "hang", "time.sleep(600)", marks=pytest.mark.deep),
    ],
)
@pytest.mark.slow
def test_a_failure_has_one_diagnosis_in_conform_run_and_sweep(flowpart, subject, kind, words):
    options = own(subject, "--augmentation 3/2 --timeout " + ("3" if kind == "hang" else "60"))
    tested = flowpart(f"conform {options} --only waiting/herd-u --json").json
    (case,) = [case for case in tested["cases"] if case["status"] == "failed"]
    assert (case["claim"], words in case["message"]) == (kind, True)

    Path("r").write_text("precious")
    ran = flowpart(f"run t.csv -k 2 {options} --record r")
    assert (ran.status, ran.out, Path("r").read_text()) == (1, "", "precious")
    assert f"your algorithm failed: {kind} " in ran.err
    assert words in ran.err
    assert "It failed at t.csv, line " in ran.err
    assert "Traceback" not in ran.err
    if kind != "hang":
        _, *replay = shlex.split(ran.err.partition("replay: ")[2])
        assert words in flowpart(replay).out

    swept = flowpart(
        f"sweep -o s.csv -k 2 --trace t.csv --algorithm never --on-violation remote {options}"
    )
    assert (swept.status, [row["status"] for row in rows()]) == (1, ["ok", "failed"])
    assert rows()[1]["error"].startswith(f"SubjectError: {kind} ")
    assert words in rows()[1]["error"]


def test_a_program_that_hangs_is_diagnosed_in_a_run_and_in_a_sweep(flowpart):
    hangs = ["--timeout", "0.3", "--", "sh", "-c", "read line; read line"]
    assert "hang at the start: no answer within 0.3 s" in flowpart("run t.csv -k 2", hangs).err
    flowpart("sweep -o s.csv -k 2 --algorithm never --jobs 1", hangs)
    assert [row["error"][:31] for row in rows()] == ["", "SubjectError: hang at the start"]


def test_the_others_are_compared_when_one_fails(flowpart):
    done = flowpart(
        "compare t.csv -k 4 --servers 2 --json --algorithm never", own("CrashesAtSeed2", "--seed 2")
    )
    assert (done.status, [row["algorithm"] for row in done.json["algorithms"]]) == (1, ["never"])
    assert "crash at the start" in done.json["failed"]["CrashesAtSeed2"]
    assert "own_subjects.py, line" in done.err


def test_attack_files_it_under_its_own_name(flowpart):
    done = flowpart("attack --adversary path -k 8 --augmentation 3/2 --json --record a", *PROGRAM)
    verified = flowpart("verify a --json").json
    assert (verified["algorithm"], verified["load_limit"]) == ("rent_or_buy.py", 12)
    assert verified["cost"] == done.json["cost"]
    colours = flowpart("attack --adversary colors -k 44 --augmentation 11/10 --json", *PROGRAM)
    assert (colours.json["epsilon"], colours.json["load_limit"]) == ("1/10", 48)
    assert (
        flowpart("attack --adversary gap -k 8 --name me --json", *PROGRAM).json["algorithm"] == "me"
    )


def test_search_gives_its_trace_and_the_schedule_of_opt(flowpart):
    options = "--adversary search -k 2 --max-length 3 --budget 600 --augmentation 3/2 --json"
    found = flowpart(f"attack {options}", *PROGRAM).json
    assert (found["trace"], found["schedule"]) == (
        [[0, 2], [0, 2], [1, 3]],
        {"1": [[1, 1], [2, 0]]},
    )
    assert (found["cost"], found["offline_cost"], found["exhaustive_up_to"]) == (3, 2, 3)


def test_a_correct_algorithm_passes_at_its_own_limit_only(flowpart):
    Path("fixed.py").write_text(
        "from dataclasses import replace\nfrom tests.support.own_subjects import Patient\n"
        "def make(setup): return Patient(replace(setup, augmentation='3/2'))"
    )
    command = "conform --algorithm fixed.py:make --only waiting/herd-u --json --augmentation"
    passed, failed = flowpart(command, "3/2"), flowpart(command, "4/3")
    assert (passed.status, passed.json["algorithm"], passed.json["level"]) == (0, "make", "model")
    assert "limit = 8" in failed.out


@pytest.mark.deep
@pytest.mark.parametrize("group", ["unrestricted", "hunt", "machine"])
def test_unrestricted_sequences_find_what_the_others_cannot(flowpart, group):
    command = f"conform {own('TrustsTheRestriction')} --budget 1 --only"
    assert flowpart(command, "waiting --only machine").status == 0
    done = flowpart(command, group, "--unrestricted")
    assert (done.status, "assert len(joined) <= self.k" in done.out) == (1, True)


@pytest.mark.slow
def test_a_sweep_has_a_cell_for_each_seed_and_reports_their_spread(flowpart):
    shutil.copy(EXAMPLES / "mixed.csv", "planted")
    inputs = "-k 32 --servers 8 --trace planted --adversary path --seed 1,2,3 --algorithm learn"
    assert "8 ok" in flowpart(f"sweep -o s.csv {inputs} --solver-nodes 50", own("Moody")).out
    on_trace = [row for row in rows() if row["input"] == "./planted"]
    assert [(row["seed"], row["solver_nodes"], row["augmentation"]) for row in on_trace] == [
        ("", "50", ""),
        *((seed, "", "1.5") for seed in "123"),
    ]
    costs = [int(row["cost"]) for row in on_trace[1:]]
    assert costs[1] == flowpart("run", *MIXED, own("Moody"), "--seed 2 --json").json["cost"]
    assert flowpart("report s.csv").status == 0
    figures = f"{fmean(costs):.1f}", f"{stdev(costs):.1f}", f"{min(costs)}.0", f"{max(costs)}.0"
    assert stdev(costs) > 0
    assert "</td><td>".join(["3", *figures]) in Path("s.html").read_text()


def test_two_versions_of_the_code_or_of_a_trace_are_never_averaged(flowpart):
    program = shutil.copy(ROOT / "tests/support/rent_or_buy.py", "p.py")

    def sweep(seeds):
        options = f"-o s.csv -k 2 --trace t.csv --augmentation 2 --jobs 1 --seed {seeds} --"
        return flowpart("sweep", options, Path(sys.executable), f"-S {program} 2 u careful")

    assert sweep("1,2").err == ""
    with open(program, "a") as file:
        file.write("# edited\n")
    sweep("3,4")
    Path("t.csv").write_text(Path("t.csv").read_text() + "a,b\n")
    sweep("5,6")
    flowpart("report s.csv")
    spread = Path("s.html").read_text().partition("over the seeds</h2>")[2].partition("<h2>")[0]
    groups = re.findall(r"<tr><td>p.py \((code:\w+)\)</td><td>t.csv \((contents:\w+)\)", spread)
    assert [len(set(versions)) for versions in (groups, *zip(*groups, strict=True))] == [3, 2, 2]


@pytest.mark.parametrize(
    "command",
    ["run t.csv -k 2", "compare t.csv -k 2", "conform --only waiting/herd-u"],
)
def test_moves_under_a_wrong_key_fail(flowpart, command):
    done = flowpart(command, own("Misspells"))
    assert (done.status, "but 'move' looks like moves" in done.out + done.err) == (1, True)


def test_a_class_that_hangs_is_shown_where():
    host = [
        sys.executable,
        "-m",
        "flowpart_fuzz.subjects.host",
        "tests.support.own_subjects:Hangs",
        "1",
    ]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(host, text=True, **pipes) as child:
        try:
            print(
                json.dumps(INIT),
                '{"type":"request","pair":[0,2]}',
                sep="\n",
                file=child.stdin,
                flush=True,
            )
            assert any(line.endswith(": time.sleep(600)\n") for line in islice(child.stderr, 2))
        finally:
            child.kill()


def test_a_sweep_on_dask_runs_it_in_the_folder_of_the_command(flowpart, dask_scheduler):
    Path("m.py").write_text("from tests.support.own_subjects import CrashesAtSeed2 as M\n")
    grid = "-k 2 --trace t.csv --algorithm m:M --augmentation 3/2 --seed 1,2"
    flowpart(f"sweep -o s.csv {grid} --scheduler {dask_scheduler}")
    flowpart(f"sweep -o local.csv {grid} --jobs 1")
    assert [row["status"] for row in rows()] == ["ok", "failed"]
    assert rows() == rows("local.csv")


def test_an_interrupted_sweep_leaves_no_subject_running():
    command = f"sweep -o s.csv -k 2 --trace t.csv {own('Hangs')} --timeout 600"
    with subprocess.Popen([*FLOWPART, *command.split()], stderr=subprocess.PIPE) as sweep:
        while not (Path("hanging").exists() and Path("hanging").read_text()):
            assert sweep.poll() is None
            time.sleep(0.05)
        sweep.send_signal(signal.SIGTERM)
    with pytest.raises(ProcessLookupError):
        os.kill(int(Path("hanging").read_text()), 0)


def test_a_name_stays_text(flowpart):
    name = "=1+1<b>$\\x$\x1b[2J/../[/x]"
    named = ["--augmentation", "2", "--name", name]
    done = flowpart("compare t.csv -k 4 --servers 2 --algorithm never --records d", named, *PROGRAM)
    assert "=1+1<b>$\\x$\\x1b[2J/../[/x]" in done.out
    assert sorted(os.listdir("d")) == ["1-1-b-x-2j-x.jsonl", "never.jsonl"]
    sweep = ("sweep -o s.csv -k 4 --jobs 1 --resume", named, *PROGRAM)
    flowpart(*sweep)
    assert "1 from before" in flowpart(*sweep).out
    assert rows()[0]["algorithm"] == f"'{name}"
    for files in ("s.csv", "d/never.jsonl d/1-1-b-x-2j-x.jsonl"):
        assert flowpart(f"report {files} -o page.html").status == 0
        assert "<td>=1+1&lt;b&gt;" in Path("page.html").read_text()
    flowpart("conform --only paper --junit j.xml", named, *PROGRAM)
    assert "=1+1<b>" in ElementTree.parse("j.xml").find("testsuite").get("name")


def test_only_runs_of_one_trace_are_reported_together(flowpart):
    flowpart("run t.csv -k 4 --record a")
    flowpart("run t.csv -k 5 --record b")
    Path("u.csv").write_text(Path("t.csv").read_text() + "a,b\n")
    flowpart("run u.csv -k 4 --record c")
    assert "b and a differ in k" in flowpart("report a b").err
    assert "c and a have different requests" in flowpart("report a c").err
    assert not Path("comparison.html").exists()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run t.csv -k 2 --augmentation 2", "are for an algorithm of your own"),
        ("run t.csv -k 2 --augmentation 1/2 -- true", "a fraction from 1 to"),
        ("run t.csv -k 2 --name two-eps -- true", "name of a built-in algorithm"),
        ("run t.csv -k 2 --name flow -- true", "name of a built-in algorithm"),
        (["run", "t.csv", "--name", "a\nb", "--", "true"], "must be one line"),
        (f"run t.csv -k 2 {own('Learn')}", "--name sets it"),
        ("run t.csv -k 2 --algorithm mine.py", "give a class as MODULE:NAME"),
        ("run t.csv -k 2 -- broken.py", "Put its interpreter before it"),
        ("run t.csv u.csv -k 2", "a program goes last, after --"),
        ("run t.csv -k 2 --algorithm learn --augmentation 2 -- true", "only one of them"),
        ("run t.csv -k 2 --algorithm m:M -- true", "not both"),
        ("run t.csv -k 2 --algorithm nowhere:M", "No module named 'nowhere'. Run from"),
        ("run t.csv -k 2 --algorithm broken:M", "at broken.py, line 2: 1 / 0"),
        (f"run t.csv -k 2 {own('Missing')}", "has no attribute 'Missing'"),
        (f"run t.csv -k 2 {own('WithoutSetup')}", "must take one argument"),
        ("run t.csv -k 2 --record broken.py -- python broken.py", "also an input"),
        (f"compare t.csv -k 2 {own('Patient')} --name x -- true", "would both be called 'x'"),
        ("conform --augmentation 2 --level exact -- true", "its level is model"),
        ("conform --name mine -- true", "also needs --augmentation"),
        ("conform --unrestricted -- true", "two-eps need not serve"),
        ("attack --adversary colors -k 32 --augmentation 2 -- true", "at most 1+ε"),
        ("sweep -o s.csv -k 2 --trace missing", "cannot read missing"),
        ("sweep -o s.csv -k 2 --trace -", "it needs files"),
        ("sweep -o s.csv -k 2 --placement t.csv", "need a --trace"),
        ("sweep -o t.csv -k 2 --trace t.csv", "also an input"),
    ],
)
def test_bad_usage_is_explained(flowpart, command, message):
    Path("broken.py").write_text("\n1 / 0\n")
    done = flowpart(command)
    assert (done.status, done.out, Path("s.csv").exists()) == (2, "", False)
    assert message in done.err
