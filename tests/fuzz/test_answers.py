"""An answer is read as its author meant it, or refused. It never silently counts as no move."""

import json
import sys
from collections import namedtuple
from types import SimpleNamespace

import pytest

from flowpart import Instance, Path, Setup, Step
from flowpart_fuzz.subjects.program import Program
from flowpart_spec.answers import as_step
from flowpart_spec.errors import SubjectError
from tests.support.documents import validator

SETUP, MOVE = Setup("never", Instance(2, 2)), Step(((2, 0),))


def over_the_protocol(answer, start="", timeout=60):
    lines = '{"type":"ready"}', json.dumps({"type": "step"} | answer)
    script = start + "".join(f"read -r line; echo '{line}'; " for line in lines)
    with Program(["sh", "-c", script], timeout) as program:
        return program(SETUP).serve(0, 2)


both_ways = pytest.mark.parametrize("read", [as_step, over_the_protocol])


@both_ways
@pytest.mark.parametrize(
    ("answer", "step"),
    [
        ({"moves": [[2.0, 0.0]]}, MOVE),
        ({"moves": None, "paths": None}, Step()),
        ({"moves": [[2, 0]], "paths": None, "history": [[0, 1]]}, MOVE),
        ({"moves": [], "history": [[0, 1]]}, Step()),
        ({"pair": [0, 2], "loads": [2, 2], "moved": 0, "stats": {"moves": 3}, "move": []}, Step()),
    ],
)
def test_the_habits_of_other_languages_are_understood(read, answer, step):
    assert read(answer) == step
    assert validator("message-from-subject").is_valid({"type": "step"} | answer)


@both_ways
@pytest.mark.parametrize(
    "answer",
    [
        {"move": [[2, 0]]},
        {"move": [2, 0]},
        {"Moves": [{"process": 2, "server": 0}]},
        {"migrations": [[2, 0]]},
        {"step": {"moves": [[2, 0]]}},
    ],
)
def test_moves_under_another_key_are_refused(read, answer):
    with pytest.raises(SubjectError, match=f"but '{next(iter(answer))}' looks like moves"):
        read(answer)


@both_ways
@pytest.mark.parametrize("move", [[2.5, 0], ["2", 0], [None, 0]])
def test_a_number_has_to_be_whole(read, move):
    with pytest.raises(SubjectError, match=r"Expected `int`.*moves\[0\]\[0\]"):
        read({"moves": [move]})


def test_any_object_may_stand_for_a_path():
    path = namedtuple("Mine", "start crossings")(0, [1])
    assert as_step(SimpleNamespace(moves=[], paths=[path])) == Step((), (Path(0, (1,)),))


def test_a_byte_order_mark_before_the_first_answer_is_ignored():
    assert over_the_protocol({}, r"printf '\357\273\277'; ") == Step()


linux = pytest.mark.skipif(sys.platform != "linux", reason="needs to see what a pipe holds")


@linux
@pytest.mark.slow
def test_the_time_for_the_first_answer_runs_once_the_program_has_started():
    assert over_the_protocol({}, "sleep 2; ", timeout=1.5) == Step()


@linux
def test_a_program_that_never_starts_reading_fails():
    with pytest.raises(SubjectError, match=r"has not read its input within 0\.3 s.*--timeout"):
        over_the_protocol({}, "sleep 99; ", timeout=0.05)
