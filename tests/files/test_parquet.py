"""Parquet files and Arrow tables."""

import gzip
import io
import sys

import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

from flowpart import InputError, load_trace
from tests.support.tables import ABC, CLEAN, MANY, RANKS, loaded, read


def stored(columns, **options):
    buffer = io.BytesIO()
    parquet.write_table(pa.table(columns), buffer, **options)
    return buffer.getvalue()


def ends(requests, kind=str):
    return {"src": [kind(u) for u, _ in requests], "dst": [kind(v) for _, v in requests]}


@pytest.mark.parametrize("kind", [str, int, float, str.encode])
def test_labels_of_any_type_are_read_as_their_text(kind):
    assert read(stored(ends(RANKS, kind))) == (RANKS, [])


def test_the_columns_are_chosen_as_in_any_table():
    frame = pd.DataFrame({"time": pd.to_datetime([1, 2, 3]), "tags": [[1], [], [2]], **ends(ABC)})
    data = frame.set_axis(["x", "y", "z"]).astype({"src": "category"}).to_parquet()
    assert read(data) == read(gzip.compress(data)) == (ABC, [])
    assert loaded(data)[0].reading.words().startswith("Parquet, columns 3 and 4 (src, dst)")
    assert read(data, columns="dst,src")[0] == [(v, u) for u, v in ABC]
    assert read(stored({"flow": [{"src_ip": u, "dst_ip": v} for u, v in ABC]})) == (ABC, [])


def test_every_row_group_is_read():
    assert read(stored(ends(MANY * 12), row_group_size=700)) == (MANY * 12, [])


def test_a_missing_label_is_named_by_its_row():
    data = stored({"src": ["a", None, "b", "c"], "dst": ["b", "x", "c", "a"]})
    with pytest.raises(InputError, match="row 2: a request needs a label at 'src'"):
        read(data)
    assert read(data, skip_incomplete=True) == (ABC, [])


def test_a_list_is_no_label_and_no_missing_one():
    with pytest.raises(InputError, match="row 1: 'dst' is no label"):
        read(stored({"src": ["a"], "dst": [["b", "c"]]}), skip_incomplete=True)


def test_a_placement_may_be_parquet():
    placement = stored({"pod": list("abc"), "node": [0, 1, 1]})
    assert loaded(CLEAN, placement)[0].instance.home == (0, 1, 1)


def test_a_damaged_file_and_a_missing_library_are_explained(monkeypatch):
    data = stored(ends(ABC))
    with pytest.raises(InputError, match="a Parquet file that cannot be read"):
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
    trace, _ = loaded(stored({"src": [longest], "dst": ["b"], "note": [2 * longest]}))
    assert trace.labels == ["b", longest]
    with pytest.raises(InputError, match="row 2: 'dst' is above the limit of 1,048,576"):
        loaded(stored({"src": ["a", "b"], "dst": ["b", longest + "x"]}))
