"""The oracle: right subjects pass, and broken ones get a diagnosis."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from flowpart import ALGORITHMS, Instance, Setup, Step
from flowpart_fuzz.harness.session import Session, SubjectUnderTest
from flowpart_fuzz.subjects.program import Program
from tests.support import EXAMPLES, FLOWPART, INIT, play
from tests.support.marks import is_deep, needs_node, with_and_without_large_cases

PYTHON = Path(sys.executable)
SERVE = (PYTHON, "-m flowpart serve")


# test_scripted.py takes the other algorithms through the large cases, without the protocol.
@pytest.mark.parametrize(
    ("algorithm", "skip"),
    [
        *(
            pytest.param(
                name,
                "--skip size",
                marks=[pytest.mark.deep] * (name not in ("two-eps", "one-eps")),
            )
            for name in ALGORITHMS
        ),
        pytest.param("two-eps", "", marks=pytest.mark.deep, id="two-eps-all"),
    ],
)
def test_the_reference_passes_at_exact(flowpart, algorithm, skip, request):
    if algorithm == "one-eps" and not is_deep(request.config):  # test_growth.py has those cases
        skip += " --skip growth"
    options = f"--algorithm {algorithm} --level exact --budget 1.5 --timeout 600 {skip} --json"
    check = "--check step" if skip else "--check off"  # mode step is too slow for size/deep-q
    done = flowpart(f"conform {options} --", *SERVE, check)
    others = [case["name"] for case in done.json["cases"] if case["status"] != "passed"]
    assert [name for name in others if name.partition("/")[0] not in skip.split()] == []
    assert (done.status, list(Path().iterdir())) == (0, [])


@needs_node
@with_and_without_large_cases
def test_the_javascript_example_passes(flowpart, skip):
    """Level `exact` checks all that level `paper` does."""
    options = f"--level exact --budget 4 {skip and skip + ' --timeout 60'}"
    done = flowpart(f"conform {options} -- node", EXAMPLES / "two_eps.js")
    assert done.status == 0, done.out


def subject(on_request, start=""):
    Path("subject.py").write_text(
        f"import json, os, subprocess, sys, time\n{start}\n"
        "def say(text): print(text, flush=True)\n"
        "for line in sys.stdin:\n"
        "    if json.loads(line)['type'] == 'init':\n"
        """        say('{"type":"ready"}')\n"""
        f"    else:\n        {on_request}\n"
    )
    return PYTHON, "-I -S subject.py"


STAYS = """say('{"type":"step"}')"""


@pytest.mark.parametrize(
    ("on_request", "kind", "diagnosis"),
    [
        ("sys.exit('out of cheese')", "crash", "exited with status 1.*\n.*\n.*out of cheese"),
        ("os.kill(os.getpid(), 11)", "crash", "killed by signal 11"),
        ("os.close(1); time.sleep(99)", "crash", "closed its standard output"),
        ("time.sleep(99)", "hang", "no answer within 1.5 s"),
        ("""os.write(1, b'{"type":"step"}')""", "hang", "no line break"),
        (
            "print('{}')",
            "flush",
            "flush standard output",
        ),
        ("say('thinking...')", "garbage", "'thinking...'.*logs belong on standard error"),
        ("os.write(1, b'\\xff\\xfe\\n')", "garbage", "not valid JSON"),
        ("""say('{"type":"ready"}')""", "garbage", 'expected a "step"'),
        ("""say('{"type":"step","moves":[["a",0]]}')""", "garbage", r"moves\[0\]\[0\]"),
        ("""os.write(1, b'{"type":"step"}\\n' * 2)""", "extra", "several lines"),
        ("while True: os.write(1, b'x' * 65536)", "flood", "flooded standard output"),
        ("while True: os.write(1, b'\\n' * 65536)", "flood", "flooded standard output"),
        ("while True: os.write(2, b'x' * 65536)", "flood", "flooded standard error"),
        ("""say('{"type":"error","message":"no"}')""", "refusal", "refused a valid message: no"),
        ("""say('{"type":"step","moves":[[99,0]]}')""", "move_is_legal", "process = 99"),
    ],
)
@pytest.mark.slow
def test_a_broken_subject_is_diagnosed(flowpart, on_request, kind, diagnosis):
    timeout = 1.5 if kind in ("hang", "flush") else 60
    done = flowpart(f"conform --json --only paper --timeout {timeout} --", *subject(on_request))
    case = done.json["cases"][0]
    assert (done.status, case["claim"]) == (1, kind)
    assert re.search(diagnosis, case["message"])


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout
    return state.strip()[:1] not in ("", "Z")


@pytest.mark.skipif(not shutil.which("ps"), reason="needs ps")
@pytest.mark.parametrize("on_request", [STAYS, "sys.exit(3)"])
def test_no_child_is_left_behind(flowpart, on_request):
    start = "child = subprocess.Popen(['sleep', '99'])\n"
    start += "print(child.pid, os.getpid(), file=open('pids', 'a'), flush=True)"
    flowpart("conform --level model --only paper --timeout 60 --", *subject(on_request, start))
    pids = Path("pids").read_text().split()
    assert pids
    assert not any(map(is_running, pids))


@pytest.mark.slow
def test_a_subject_that_outlives_its_input_fails(flowpart):
    command = subject(STAYS, "import atexit; atexit.register(time.sleep, 99)")
    done = flowpart("conform --only protocol/end-of-input --timeout 1.5 --", *command)
    assert done.status == 1
    assert "still running" in done.out


def test_a_chatty_subject_with_a_large_instance_is_served(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    subject(f"os.write(2, b'log ' * 99999); {STAYS}", "os.write(2, b'hello' * 99999)")
    with Program([sys.executable, "subject.py"], timeout=60) as program:
        assert program(Setup("never", Instance(1000, 200))).serve(0, 1) == Step()


@pytest.mark.parametrize("order", ["", "[::-1]"])
def test_a_named_case_catches_a_subject_that_ignores_the_load_limit(flowpart, order):
    follows = (
        f"u, v = json.loads(line)['pair']{order}; "
        "say(json.dumps({'type': 'step', 'moves': [[u, v // 4]]}))"
    )
    done = flowpart("conform --level model --only edge/all-* --timeout 60 --", *subject(follows))
    assert "load_within_limit" in done.out


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="needs Linux")
def test_both_sides_share_a_processor_only_for_a_while(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    subject(STAYS)
    with Program([sys.executable, "subject.py"], timeout=60) as program:
        both, before = (0, program._child.pid), os.sched_getaffinity(0)
        with program.on_our_processor():
            ours, its = map(os.sched_getaffinity, both)
            assert (ours, len(ours)) == (its, 1)
        assert list(map(os.sched_getaffinity, both)) == [before, before]


def test_a_shared_processor_is_not_yielded_to_a_third_process(monkeypatch):
    yields = []
    monkeypatch.setattr(os, "sched_yield", lambda: yields.append(1))
    with Program([*FLOWPART, "serve"], timeout=60) as program:
        session = Session(SubjectUnderTest(program), Setup("two-eps", Instance(4, 2)))
        yields.clear()
        with program.on_our_processor():
            play(session, [(0, 4)] * 50)
        assert not yields


def test_no_shell_is_used(flowpart):
    done = flowpart("conform --", Path("echo hi > made"))
    assert (done.status, list(Path().iterdir())) == (2, [])
    assert "No shell is used" in done.err


TALLY = r"\n(\d+) passed, (\d+) failed, (\d+) skipped\nnot judged: "


@pytest.mark.parametrize(
    ("options", "phrases"),
    [
        ("--level model", ["its cost", "whether it follows any rules but the load limit"]),
        ("--level paper", ["its tie-breaks"]),
        ("--level exact", []),
        ("--algorithm learn", ["too high by a constant factor", "how its cost grows"]),
        ("--algorithm one-eps --level exact", ["which repack it picks", "how its cost grows"]),
        ("--algorithm affinity", []),
    ],
)
def test_a_verdict_ends_with_what_it_did_not_judge(flowpart, options, phrases):
    command = [sys.executable, "-m", "flowpart", "serve"]
    done = flowpart(f"conform {options} --only paper --timeout 60 --json --", command).json
    expected = [*phrases, "instances larger than those that were reached"]
    assert len(done["not_judged"]) == len(expected)
    assert all(part in told for part, told in zip(expected, done["not_judged"], strict=True))


def test_the_references_cost_stands_beside_a_subjects(flowpart):
    """`STAYS` never moves, and so pays for every request of an adversary."""
    options, command = "--level model --timeout 60", subject(STAYS)
    done = flowpart(f"conform {options} --only adversary/gap-11 --json --", *command).json
    gap = flowpart("attack --adversary gap -k 11 --json --record gap.jsonl").json
    assert (done["worst_proved_ratio"], done["reference_proved_ratio"]) == (5 / 4, gap["ratio"])
    shown = flowpart(f"conform {options} --only adversary/gap-11 --", *command).out
    assert f"offline solution 1.25 (the reference: {gap['ratio']:.2f})" in shown
    shown = flowpart("attack --adversary gap -k 11 --timeout 60 --", *command).out
    assert f"the reference pays {gap['cost']} on the same requests" in shown
    shown = flowpart(f"replay gap.jsonl {options} --", *command).out
    assert f"cost 5 (the reference: {gap['cost']})\nok  10 requests at level model\n" in shown
    assert "not judged: its cost" in shown.splitlines()[-1]


def test_a_failure_is_shown_saved_and_replayable(flowpart):
    command = subject(STAYS)
    assert (
        "worst ratio"
        in flowpart("conform --level model --budget 1 --skip size --timeout 60 --", *command).out
    )
    done = flowpart(
        "conform --skip edge --skip mistake --skip branch/* --skip threshold --skip limit",
        "--junit out.xml --timeout 60 --",
        *command,
    )
    assert done.status == 1
    assert "expected = [Path(start=0, crossings=(1,))], actual = []" in done.out
    replay = shlex.split(re.search("replay: (.*)", done.out)[1])
    again = flowpart(replay[1:])
    assert again.status == 1
    assert "paths_follow_the_rules" in again.out
    suite = ElementTree.parse("out.xml").find("testsuite")
    passed, failed, skipped = map(int, re.search(TALLY, done.out).groups())
    assert (len(suite), len(suite.findall("*/failure")), len(suite.findall("*/skipped"))) == (
        passed + failed + skipped,
        failed,
        skipped,
    )


def test_cases_can_be_listed_and_a_wrong_name_is_refused(flowpart):
    assert "branch/two-eps-rebalance" in flowpart("conform --list").out.split()
    assert "no case matches 'typo'" in flowpart("conform --only typo --", *subject(STAYS)).err


def test_serve_refuses_bad_messages_and_goes_on():
    request = {"type": "request", "pair": [0, 2]}
    messages = [
        request,
        "oops",
        INIT,
        request,
        request | {"pair": [0, 9]},
        request | {"pair": [0, 1]},
    ]
    messages += [INIT | {"servers": 10**9}, INIT | {"version": 2}, request]
    text = "".join(json.dumps(message) + "\n" for message in messages)
    done = subprocess.run([*FLOWPART, "serve"], input=text, capture_output=True, text=True)
    kinds = [json.loads(line)["type"] for line in done.stdout.splitlines()]
    assert kinds == ["error", "error", "ready", "step", "error", "error", "error", "error", "step"]
    assert done.returncode == 2
