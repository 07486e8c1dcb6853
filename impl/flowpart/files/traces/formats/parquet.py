"""Parquet, which pyarrow reads. Its values become text, like those of any table."""

import mmap
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO, Any
from urllib.parse import unquote

from flowpart.files.traces.labels import natural_key
from flowpart.files.traces.options import Input
from flowpart.files.traces.table import NO_TEXT, SAMPLE_ROWS, Batch, Table
from flowpart.files.unpacking import Contents
from flowpart_spec.errors import InputError
from flowpart_spec.limits import MAX_TRACE_LINE

MAGIC = b"PAR1\x15"
# Each file, with the columns that have one value in all its rows, as in day=3/part-0.parquet.
Parts = dict[IO[bytes] | Path, dict[str, str]]


def _parts(name: str, contents: Contents | None) -> Parts:
    """A file, or those in a folder as Spark and Dask write them, in their natural order."""
    if contents:
        with mmap.mmap((copy := contents.whole()).fileno(), 0) as data:
            if data.find(b"PAR1" + MAGIC) >= 0:
                raise InputError(
                    f"{name} joins several Parquet files; put them into a folder instead"
                )
        return {copy: {}}
    inside = [path.relative_to(name) for path in Path(name).rglob("*") if path.is_file()]
    inside = [path for path in inside if not any(part[0] in "._" for part in path.parts)]
    if not any(path.suffix in (".parquet", ".parq", ".pq") for path in inside):
        raise InputError(f"cannot read {name}: it is a folder, and holds no Parquet files")
    inside.sort(key=lambda path: natural_key(str(path)))
    return {
        name / p: dict(unquote(d).split("=", 1) for d in p.parent.parts if "=" in d) for p in inside
    }


@contextmanager
def _opened(arrow: Any, name: str, source: IO[bytes] | Path) -> Iterator[Any]:
    try:
        # A long text that many rows share is then held once.
        schema = arrow.parquet.read_schema(source)
        texts = [f.name for f in schema if f.type in (arrow.string(), arrow.large_string())]
        yield arrow.parquet.ParquetFile(source, read_dictionary=texts)
    except (arrow.ArrowException, OSError, UnicodeError, KeyError) as error:
        name = str(source) if isinstance(source, Path) else name
        raise InputError(f"{name} cannot be read as Parquet: {str(error)[:200]}") from None


def _flat(table: Any) -> Any:
    """A column inside a struct is named with dots, as in `flow.src`."""
    return table if (flat := table.flatten()).schema == table.schema else _flat(flat)


def _texts(arrow: Any, column: Any) -> list[str]:
    if arrow.types.is_dictionary(kind := column.type):
        used = arrow.compute.unique(column.indices.drop_null())
        texts = zip(used.to_pylist(), _texts(arrow, column.dictionary.take(used)), strict=True)
        return list(map({None: "", **dict(texts)}.__getitem__, column.indices.to_pylist()))
    if arrow.types.is_floating(kind):  # a float of 32 bits is written as one that lost digits
        exact = float("inf") if kind == arrow.float64() else 2**24
        return [
            "" if v is None else f"{v:.5e}" if v >= exact else repr(v) for v in column.to_pylist()
        ]
    if kind == arrow.binary(16) or getattr(kind, "extension_name", "") == "arrow.uuid":
        return [v.hex() if type(v) is bytes else str(v or "") for v in column.to_pylist()]
    with suppress(arrow.ArrowNotImplementedError, arrow.ArrowInvalid):
        # Of a text that is too long for a label, one character more than the limit will do.
        text = column.cast(arrow.large_string()).fill_null("")
        text = arrow.compute.utf8_slice_codeunits(text, 0, MAX_TRACE_LINE + 1)
        return list(map(str.strip, text.to_pylist()))
    return [NO_TEXT * is_there for is_there in column.is_valid().to_pylist()]


def table(file: Input, contents: Contents | None) -> Table:
    parts = _parts(file.name, contents)
    try:
        import pyarrow.compute
        import pyarrow.parquet
    except ImportError:
        advice = 'in the checkout, run pip install ".[parquet]"'
        raise InputError(f"{file.name} is Parquet, which needs pyarrow; {advice}") from None
    with _opened(pyarrow, file.name, first := next(iter(parts))) as part:
        schema = _flat(part.schema_arrow.empty_table()).schema
    # pandas stores the index of a frame as one more column.
    names = [
        n for n in {**dict.fromkeys(schema.names), **parts[first]} if "__index_level_" not in n
    ]
    if len(names) < 2:
        raise InputError(f"{file.name} has no two columns for the labels")

    def read(columns: Sequence[int], is_last: bool) -> Iterator[Batch]:
        wanted, done = [names[column] for column in columns], 0
        for source, fixed in parts.items():
            with _opened(pyarrow, file.name, source) as part:
                stored, size = list({*wanted} - {*fixed}), SAMPLE_ROWS * (16 if is_last else 1)
                for batch in filter(len, part.iter_batches(size, columns=stored)):
                    flat, rows = _flat(pyarrow.Table.from_batches([batch])), len(batch)
                    values = {n: _texts(pyarrow, flat[n].chunk(0)) for n in stored}
                    values |= {name: [value] * rows for name, value in fixed.items()}
                    yield range(done + 1, (done := done + rows) + 1), [values[n] for n in wanted]

    sample = cache(lambda column: next((values for _, (values,) in read([column], False)), []))
    times = [
        names.index(f.name) for f in schema if pyarrow.types.is_temporal(f.type) and f.name in names
    ]
    return Table(
        "Parquet", read, Counter(), len(names), names, sample, 1, "row", may_hold_times=times
    )
