"""A class gets its requests in batches, and is diagnosed as if it had got them one by one."""

import sys
from pathlib import Path

import pytest

from flowpart_fuzz.subjects import hosted

SUBJECT = """
import os, time, flowpart
class M:
    def __init__(self, setup):
        self.served = 0
    def serve(self, u, v):
        self.served += 1
        {pause}
        if self.served == 599:
            {first}
        if self.served == 700:
            {failure}
        return {{"moves": [(0, self.served % 2)] * (self.served % 97 == 0)}}
"""
RUN = "run t.csv -k 2 --augmentation 2 --name M"
IN_LOCKSTEP = ["--", sys.executable, "-m", "flowpart_fuzz.subjects.host", "m:M"]


@pytest.fixture(autouse=True)
def trace(flowpart, monkeypatch):
    monkeypatch.setattr("flowpart_fuzz.subjects.code.Code._shrunk", lambda *_: "")
    Path("t.csv").write_text("a,b\n" + "a,c\nb,d\n" * 600)


def write(failure="pass", first="pass", pause="pass"):
    Path("m.py").write_text(SUBJECT.format(failure=failure, first=first, pause=pause))


@pytest.mark.parametrize(
    ("failure", "kind"),
    [
        ("1 / 0", "crash"),
        ("os.kill(os.getpid(), 9)", "crash"),
        pytest.param("return None", "crash", marks=pytest.mark.deep),
        pytest.param("raise flowpart.InputError('no')", "refusal", marks=pytest.mark.deep),
        pytest.param("return {'moves': [(9, 0)]}", "move_is_legal", marks=pytest.mark.deep),
        pytest.param("time.sleep(600)", "hang", marks=pytest.mark.deep),
    ],
)
def test_a_failure_has_the_same_words_at_the_same_request(flowpart, failure, kind):
    write(failure)
    timeout = "5" if kind == "hang" else "60"
    in_batches = flowpart(RUN, "--algorithm m:M --timeout", timeout)
    assert f"your algorithm failed: {kind} " in in_batches.err
    assert "request 700 between" in in_batches.err
    assert in_batches == flowpart(RUN, "--timeout", timeout, IN_LOCKSTEP, timeout)


def test_an_earlier_wrong_move_counts_before_a_later_crash(flowpart):
    write("os._exit(3)", first="return {'moves': [(9, 0)]}")
    done = flowpart(RUN, "--algorithm m:M --timeout 60")
    assert ("move_is_legal" in done.err, "request 599 between" in done.err) == (True, True)


@pytest.mark.deep
def test_the_timeout_is_for_one_request_and_not_for_a_batch(flowpart):
    write(pause="time.sleep(0.012 * (self.served < 500)); u, v = v, u")
    Path("m.py").write_text(Path("m.py").read_text().replace("% 97", "% 9999"))
    assert flowpart(RUN, "--algorithm m:M --timeout 4").status == 0


def test_a_class_takes_few_round_trips_and_a_program_one_for_each_request(flowpart, monkeypatch):
    write()
    trips, next_line = [], hosted.Program._next_line
    monkeypatch.setattr(
        hosted.Program,
        "_next_line",
        lambda *given: trips.append(len(given[1])) or next_line(*given),
    )
    as_class = flowpart(RUN, "--algorithm m:M --timeout 60 --record c")
    assert sum(map(bool, trips)) == 4
    trips.clear()
    assert flowpart(RUN, "--timeout 60 --record p", IN_LOCKSTEP, "60") == as_class
    assert (len(trips), Path("c").read_text()) == (1202, Path("p").read_text())
