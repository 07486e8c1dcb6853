"""Parquet files and Arrow tables."""

import gzip
import io
import sys
import uuid
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

from flowpart import InputError, load_trace
from flowpart.files.traces.formats import parquet as reader
from tests.support.tables import ABC, CLEAN, MANY, RANKS, loaded, read


def stored(columns, **options):
    buffer = io.BytesIO()
    parquet.write_table(pa.table(columns), buffer, **options)
    return buffer.getvalue()


def ends(requests, kind=str):
    return {"src": [kind(u) for u, _ in requests], "dst": [kind(v) for _, v in requests]}


@pytest.mark.parametrize("kind", [str, int, float, str.encode, Decimal])
def test_labels_of_any_type_are_read_as_their_text(kind):
    assert read(stored(ends(RANKS, kind))) == RANKS


def test_the_columns_are_chosen_as_in_any_table():
    frame = pd.DataFrame({"time": pd.to_datetime([1, 2, 3]), "tags": [[1], [], [2]], **ends(ABC)})
    data = frame.set_axis(["x", "y", "z"]).astype({"src": "category"}).to_parquet()
    assert read(data) == read(gzip.compress(data)) == ABC
    assert loaded(data).reading.words().startswith("Parquet, columns 3 and 4 (src, dst)")
    assert read(data, columns="dst,src") == [(v, u) for u, v in ABC]
    assert read(stored({"flow": [{"src_ip": u, "dst_ip": v} for u, v in ABC]})) == ABC


def test_every_row_group_is_read():
    assert read(stored(ends(MANY * 12), row_group_size=700)) == MANY * 12


def test_a_missing_label_is_named_by_its_row():
    data = stored({"src": ["a", None, "b", "c"], "dst": ["b", "x", "c", "a"]})
    with pytest.raises(InputError, match="row 2: no label in src"):
        read(data)
    assert read(data, skip_incomplete=True) == ABC


def test_a_list_is_no_label_and_no_missing_one():
    with pytest.raises(InputError, match=r"row 1: .* is no label"):
        read(stored({"src": ["a"], "dst": [["b", "c"]]}), skip_incomplete=True)


def test_a_placement_may_be_parquet():
    placement = stored({"pod": list("abc"), "node": [0, 1, 1]})
    assert loaded(CLEAN, placement).instance.home == (0, 1, 1)


def test_a_damaged_file_and_a_missing_library_are_explained(monkeypatch):
    data = stored(ends(ABC))
    with pytest.raises(InputError, match="cannot be read as Parquet"):
        read(data[:-9])
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(InputError, match=r'needs pyarrow.*pip install "\.\[parquet\]"'):
        read(data)


def test_the_library_takes_an_arrow_table():
    table = pa.table(ends(RANKS, int))
    for source in (table, *table.to_batches()):
        trace = load_trace(source)
        assert [(str(trace.labels[u]), str(trace.labels[v])) for u, v in trace] == RANKS
    with pytest.raises(InputError, match=r"table\.select"):
        load_trace(table.append_column("n", table["src"]))


def test_a_label_has_the_limit_of_a_line_and_another_column_has_none():
    longest = "x" * 2**20
    trace = loaded(stored({"src": [longest], "dst": ["b"], "note": [2 * longest]}))
    assert trace.labels == ["b", longest]
    with pytest.raises(InputError, match=r"row 2: .* is above the limit of 1,048,576"):
        loaded(stored({"src": ["a", "b"], "dst": ["b", longest + "x"]}))


@pytest.mark.parametrize("is_typed", [False, True])
def test_a_uuid_is_a_label(is_typed):
    ids = [uuid.UUID(int=number << 100) for number in (255, 254)]
    column = pa.array([one.bytes for one in ids], pa.binary(16))
    column = pa.ExtensionArray.from_storage(pa.uuid(), column) if is_typed else column
    u, v = (str(one) if is_typed else one.hex for one in ids)
    assert read(stored({"src": column, "dst": column[::-1]})) == [(u, v), (v, u)]


@pytest.mark.parametrize(("kind", "label"), [(pa.float64(), 2.0**60), (pa.float32(), 2.0**25)])
def test_a_float_that_cannot_hold_every_label_is_refused(kind, label):
    with pytest.raises(InputError, match=r"row 2: .* has been rounded"):
        read(stored({"src": [1, 2], "dst": pa.array([2.0, label], kind)}))


def test_only_the_columns_that_are_used_are_decoded(monkeypatch):
    decoded, texts = set(), reader._texts
    monkeypatch.setattr(reader, "_texts", lambda a, c: decoded.add(str(c.type)) or texts(a, c))
    data = stored({"blob": [b"\xff"] * 7, "share": [0.5] * 7, **ends(RANKS, int)})
    assert (read(data), decoded) == (RANKS, {"int64"})


def test_a_folder_of_parts_is_one_table_and_joined_parts_are_refused(tmp_path, flowpart):
    parts = {"day=2/part-0": ABC[:1], "day=10/part-9": ABC[1:2], "day=10/part-10": ABC[2:]}
    for name, requests in parts.items():
        (path := tmp_path / "calls" / f"{name}.parquet").parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(stored(ends(requests)))
    (tmp_path / "calls/_SUCCESS").touch()
    trace = load_trace(tmp_path / "calls")
    assert [(trace.labels[u], trace.labels[v]) for u, v in trace] == ABC
    assert trace.reading.left_out == ("day",)
    assert "1 ok" in flowpart("sweep --trace calls -k 4 -o s.csv --jobs 1").out
    with pytest.raises(InputError, match="joins several Parquet files"):
        read(stored(ends(ABC)) * 2)
    (tmp_path / "empty").mkdir()
    with pytest.raises(InputError, match="a folder, and holds no Parquet files"):
        load_trace(tmp_path / "empty")
