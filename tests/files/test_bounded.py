"""Reading takes memory and work in proportion to what it keeps, whatever else the file holds."""

import csv
import gzip
import json
import tracemalloc
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

import pytest

from flowpart import InputError
from tests.support.tables import ABC, loaded, read


@contextmanager
def within_megabytes(limit):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < limit << 20
    finally:
        tracemalloc.stop()


def packed(text):
    return gzip.compress(text.encode(), 1)


def test_a_long_line_of_json_is_refused_without_being_held():
    data = packed('{"calls":[' + "[1,2]," * 5_000_000 + "[1,2]]}")
    with within_megabytes(10), pytest.raises(InputError, match="line 1: longer than the limit"):
        loaded(data)


def test_a_record_is_known_by_keys_far_into_its_first_line():
    header = {"home": [0] * 200_000, "k": 200_000, "servers": 1, "epsilon": "1/4", "version": 1}
    header |= {"algorithm": "never", "format": "flowpart-run"}
    lines = header, {"pair": [4, 2]}, {"end": True, "requests": 1, "cost": 0}
    assert list(loaded("\n".join(map(json.dumps, lines)), k=None)) == [(4, 2)]


@pytest.mark.parametrize("where", ["above", "between"])
def test_comments_are_not_held(where):
    comments = ("% " + "remark" * 200 + "\n") * 25_000
    rows = "1,a,b\n", "2,b,c\n3,c,a\n"
    head = "# id,src,dst\n"
    text = comments + head + "".join(rows) if where == "above" else head + comments.join(rows)
    data = packed(text)
    with within_megabytes(20):
        assert read(data) == ABC


@pytest.mark.parametrize("row", ["a,b", '{"src": "a", "dst": "b"}'])
def test_lines_keep_their_numbers_below_many_comments(row):
    trace = loaded("# a long preface\n" * 20_000 + row)
    assert "line 20001: request 1" in trace.describe(1)
    assert trace.reading.skipped == {"comment": 20_000}


def test_a_quoted_field_of_many_lines_is_split_once(monkeypatch):
    calls, reader = [], csv.reader
    monkeypatch.setattr(csv, "reader", lambda *a, **k: calls.append(a) or reader(*a, **k))
    text = 'src,dst,note\nb,c,"' + 'say ""hi""\n' * 30_000 + '"\nc,a,y\n'
    assert (read(text), len(calls) < 3000) == (ABC[1:], True)


@pytest.mark.parametrize("command", ["report t.csv", "sweep -k 2 -o t.csv"])
def test_a_trace_is_refused_as_a_sweep_by_its_first_line(flowpart, command):
    Path("t.csv").write_text("src,dst\n" + "a,b\n" * 500_000)
    import_module("flowpart.pages.run_figures"), import_module("flowpart_fuzz.adversaries")
    with within_megabytes(10):
        assert "line 1: not the header that flowpart sweep writes" in flowpart(command).err
