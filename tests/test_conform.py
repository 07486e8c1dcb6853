"""The oracle: right subjects pass, broken ones get a diagnosis, generated files are current."""

import io
import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import jsonschema
import pytest

from flowpart import ALGORITHMS, Instance, Setup, Step, build, verify
from flowpart.cli.serve import answer_all
from flowpart_fuzz.program import Program
from flowpart_spec.branches import BRANCHES
from scripts import regenerate
from scripts.find_vectors import NOT_IN_THE_PROTOCOL
from tests.support import EXAMPLES, FLOWPART, ROOT, play

PYTHON = Path(sys.executable)
SERVE = (PYTHON, "-m flowpart serve")
INIT = {
    "type": "init",
    "version": 1,
    "algorithm": "two-eps",
    "k": 2,
    "servers": 2,
    "epsilon": "1/4",
}
INIT["home"] = [0, 0, 1, 1]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_reference_passes_at_exact(flowpart, algorithm):
    done = flowpart(
        f"conform --algorithm {algorithm} --level exact --budget 1.5 --timeout 60 --", *SERVE
    )
    assert re.fullmatch(r"\d\d passed, 0 failed, 0 skipped", done.out.splitlines()[-1]), done.out
    assert (done.status, list(Path().iterdir())) == (0, [])


@pytest.mark.skipif(not shutil.which("node"), reason="examples/two_eps.js needs Node.js")
@pytest.mark.parametrize("level", ["paper", "exact"])
def test_the_javascript_example_passes(flowpart, level):
    done = flowpart(
        f"conform --level {level} --budget 2 --timeout 60 -- node", EXAMPLES / "two_eps.js"
    )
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


def test_no_shell_is_used(flowpart):
    done = flowpart("conform --", Path("echo hi > made"))
    assert (done.status, list(Path().iterdir())) == (2, [])
    assert "No shell is used" in done.err


def test_a_failure_is_shown_saved_and_replayable(flowpart):
    command = subject(STAYS)
    assert (
        "worst ratio" in flowpart("conform --level model --budget 1 --timeout 60 --", *command).out
    )
    done = flowpart("conform --skip edge --skip branch/* --junit out.xml --timeout 60 --", *command)
    assert done.status == 1
    assert "expected = [Path(start=0, crossings=(1,))], actual = []" in done.out
    replay = shlex.split(re.search("replay: (.*)", done.out)[1])
    again = flowpart(replay[1:])
    assert again.status == 1
    assert "paths_follow_the_rules" in again.out
    suite = ElementTree.parse("out.xml").find("testsuite")
    passed, failed, skipped = map(int, re.findall(r"\d+", done.out.splitlines()[-1]))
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


def validator(name):
    return jsonschema.Draft202012Validator(
        json.loads((ROOT / f"spec/schemas/{name}.schema.json").read_text())
    )


def test_the_dialogue_on_the_protocol_page_is_true_and_fits_the_schemas():
    page = (ROOT / "docs/protocol.md").read_text()
    sent, received = (re.findall(f"^{mark} (.*)", page, re.M) for mark in "><")
    sink = io.BytesIO()
    assert answer_all(io.BytesIO("\n".join(sent).encode()), sink, build) == 0
    assert sink.getvalue().decode().split() == received
    assert all(validator("message-to-subject").is_valid(json.loads(line)) for line in sent)
    assert all(validator("message-from-subject").is_valid(json.loads(line)) for line in received)
    assert not validator("message-from-subject").is_valid({"type": "step", "moves": [[1]]})


def test_the_vectors_are_current_valid_and_cover_every_branch():
    reached, schemas = set(), [validator(f"record-{line}") for line in ("header", "request", "end")]
    for path, case in regenerate.vector_files():
        stored = path.read_bytes()
        assert verify(io.BytesIO(stored)).requests == len(case.requests)
        header, *entries, end = map(json.loads, stored.splitlines())
        assert schemas[0].is_valid(header)
        assert all(map(schemas[1].is_valid, entries))
        assert schemas[2].is_valid(end)
        # From a solver's first choice on, another version of HiGHS may differ.
        algorithm, decided = build(case.setup), 1
        for pair in case.requests:
            play(algorithm, [pair])
            decided += algorithm.moves_are_documented
        lines = None if algorithm.moves_are_documented else decided
        assert (
            regenerate.reference_record(case).splitlines()[:lines] == stored.splitlines()[:lines]
        ), path
        reached.update(algorithm.branches)
    assert reached == BRANCHES.keys() - NOT_IN_THE_PROTOCOL


def test_the_schemas_and_the_ledger_page_are_current():
    stale = [
        path.name for path, contents in regenerate.documents() if path.read_bytes() != contents
    ]
    assert not stale, "run python -m scripts.regenerate"
