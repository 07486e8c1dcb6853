"""What `conform` says of a failure, of a slow subject, and of how far it got."""

import re
import shlex
import sys
from pathlib import Path

import pytest

from flowpart import Instance, Setup, Violation, build
from flowpart._core.one_eps import OneEps
from flowpart_spec import Judge
from tests.faults.seeded.catalogue import FAULTS
from tests.faults.seeded.serve import command
from tests.support import ROOT
from tests.support.patching import Edit, applied

SERVE = (Path(sys.executable), "-m flowpart serve --check off")


def stays(on_init="pass", on_request="pass", at_end="pass"):
    """A subject that never moves, unless `on_request` sets `moves`."""
    Path("subject.py").write_text(
        "import json, os, sys, time\n"
        "inits = requests = 0\n"
        "for line in sys.stdin:\n"
        "    message, moves = json.loads(line), []\n"
        "    if message['type'] == 'init':\n"
        f"        inits, k = inits + 1, message['k']; {on_init}\n"
        """        print('{"type":"ready"}', flush=True)\n"""
        "        continue\n"
        "    requests += 1\n"
        f"    {on_request}\n"
        "    print(json.dumps({'type': 'step', 'moves': moves}), flush=True)\n"
        f"{at_end}\n"
    )
    return Path(sys.executable), "-I -S subject.py"


def conform(flowpart, options, subject):
    done = flowpart(f"conform --algorithm never --json {options} --", *subject)
    return done, [case for case in done.json["cases"] if case["status"] == "failed"]


def replayed(flowpart, case):
    """What the replay command of a failed case prints. It has to fail too."""
    again = flowpart(shlex.split(case["replay"])[1:])
    assert again.status == 1
    return again.out


@pytest.mark.parametrize(
    ("on_request", "earlier"),
    [("moves = [[-1, 0]] * (inits > 1)", 1), ("moves = [[-1, 0]] * (inits > 5)", 5)],
)
def test_state_that_survives_init_is_named_and_its_replay_fails(flowpart, on_request, earlier):
    done, (case,) = conform(flowpart, "--timeout 60", stays(on_request=on_request))
    assert (done.status, case["claim"], case["request"]) == (1, "state", 1)
    assert case["message"].startswith("state survives `init`")
    assert "move_is_legal" in case["message"]
    folder = Path(re.search(r"--after (\S+)", case["replay"])[1])
    assert len(list(folder.iterdir())) == earlier
    assert "move_is_legal" in replayed(flowpart, case)
    assert (
        flowpart("replay", case["file"], "--timeout 60 --", *stays(on_request=on_request)).status
        == 0
    )


def test_a_failure_that_needs_no_earlier_case_is_not_blamed_on_state(flowpart):
    """The count runs on across `init`, so shrinking in one process would cut too much."""
    subject = stays(on_request="moves = [[-1, 0]] * (requests >= 4)")
    _, (case,) = conform(flowpart, "--only paper --timeout 60", subject)
    assert (case["claim"], case["request"]) == ("move_is_legal", 4)
    assert "move_is_legal" in replayed(flowpart, case)


def test_a_failure_that_does_not_come_back_still_fails_and_says_so(flowpart):
    once = "moves = [] if os.path.exists('done') else [[-1, open('done', 'w').close() or 0]]"
    done, (case,) = conform(flowpart, "--only paper --timeout 60", stays(on_request=once))
    assert (done.status, case["claim"], case["repeatable"]) == (1, "move_is_legal", False)
    assert case["message"].startswith("not repeatable")


@pytest.mark.parametrize(
    ("name", "fault", "words"),
    [
        ("unknown-keys", {"on_init": "assert len(message) == 7, 'a new key'"}, "Error: a new key"),
        ("end-of-input", {"at_end": "sys.exit(3)"}, "status 3 when its input ended"),
    ],
)
def test_the_replay_of_a_protocol_failure_fails_too(flowpart, name, fault, words):
    _, (case,) = conform(flowpart, f"--only protocol/{name} --timeout 60", stays(**fault))
    assert (case["repeatable"], words in replayed(flowpart, case)) == (True, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--after nowhere -- true", "a folder of .jsonl run records"),
        ("--protocol", "need a program"),
    ],
)
def test_replay_refuses_options_that_it_cannot_follow(flowpart, options, message):
    done = flowpart("replay", ROOT / "tests/releases/da88473/never.jsonl", options)
    assert (done.status, message in done.err) == (2, True)


@pytest.mark.parametrize(
    ("on_request", "why"),
    [
        ("time.sleep(0.01)", r"out of time after \d+ requests"),
        pytest.param(
            "time.sleep(3 * (requests == 3))",
            "out of time after 3 requests",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_a_slow_subject_is_told_so_and_does_not_fail(flowpart, on_request, why):
    options = "--only size/many-servers --only protocol/end-of-input --timeout 1.5 --junit out.xml"
    done = flowpart(f"conform --algorithm never {options} --", *stays(on_request=on_request))
    assert done.status == 0
    assert re.search(f"slow  size/many-servers: {why}", done.out)
    assert "too slow for 1 case" in done.out
    assert "1,100 servers" not in done.out
    assert re.search(f'<skipped message="{why}', Path("out.xml").read_text())


@pytest.mark.parametrize(
    ("on_request", "kind"),
    [
        pytest.param("if requests == 3: continue", "hang", marks=pytest.mark.deep),
        pytest.param("while requests == 3: pass", "hang", marks=pytest.mark.slow),
        ("assert requests < 3", "crash"),
        ("if requests == 3: raise MemoryError", "crash"),
    ],
)
def test_a_large_case_excuses_no_program_that_stops_answering(flowpart, on_request, kind):
    subject = stays(on_init="requests = 0", on_request=on_request)
    _, (case,) = conform(flowpart, "--only size/many-servers --timeout 0.7", subject)
    assert (case["claim"], case["request"]) == (kind, 3)


def test_a_large_failure_is_shrunk(flowpart):
    subject = stays(on_request="moves = [[-1, 0]] * (max(message['pair']) > 300 and k == 26)")
    _, (case,) = conform(flowpart, "--only size/far-servers --timeout 60", subject)
    assert (case["request"], "move_is_legal" in replayed(flowpart, case)) == (1, True)


@pytest.mark.parametrize(
    ("fault", "values"),
    [
        ("stops-above-root-k", {"free": "4", "threshold": "4", "stopped": "False"}),
        ("root-k-rounded-down", {"free": "4", "threshold": "5", "stopped": "True"}),
        ("no-stop-after-merge", {"free": "4", "threshold": "3", "stopped": "False"}),
        ("z-ignores-epsilon", {"free": "4", "threshold": "4", "stopped": "False"}),
    ],
)
def test_a_wrong_threshold_is_reported_with_f_and_z(flowpart, monkeypatch, fault, values):
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=":")
    k = {"4": 16, "5": 17, "3": 9}[values["threshold"]]
    options = f"--algorithm {FAULTS[fault].algorithm} --only threshold/k-{k} --timeout 60 --json"
    cases = flowpart(f"conform {options} --", command(fault)).json["cases"]
    (case,) = [case for case in cases if case["status"] == "failed"]
    assert (case["claim"], case["values"]) == ("stops_at_the_threshold", values)
    assert "|F| ≥ Z" in case["message"]


def test_one_eps_that_switches_early_is_told_so():
    setup = Setup("one-eps", Instance(40, 2))
    judge = Judge(setup)
    early = Edit(OneEps, "switches", "self._setup.threshold", "2")
    with (
        applied([early]),
        pytest.raises(Violation, match="free = 2, threshold = 10, stopped = True"),
    ):
        subject = build(setup, "off")
        for u, v in [(0, 1), (40, 41), (1, 41)]:
            judge.observe(u, v, subject.serve(u, v))


def test_it_ends_with_what_was_reached(flowpart):
    options = "--only paper --only size/many-overloads --timeout 60"
    reached = flowpart(f"conform {options} --json --", *SERVE).json["reached"]
    assert {"k": 401, "servers": 21, "overloaded_servers": 9}.items() <= reached["sizes"].items()
    assert reached["sizes"]["line_bytes"] > reached["sizes"]["processes"] == 401 * 21
    assert reached["branches"]["two_eps.evicted_piece_returns"] == 9
    assert "two_eps.large_meets_large" in reached["missed_branches"]
    text = " ".join(flowpart(f"conform {options} --", *SERVE).out.split())
    assert "reached up to k = 401, 21 servers, 8,421 processes" in text
    assert re.search(r"took \d+ of the rules' 18 branches; missed .*large_meets_large", text)
