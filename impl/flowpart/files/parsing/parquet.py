"""A Parquet file, which pyarrow reads. Its values become text, like those of any table."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO, Any

from flowpart_spec.errors import InputError
from flowpart_spec.limits import MAX_TRACE_LINE

_BATCH = 1 << 14


class Parquet:
    """The columns of a Parquet file. One inside a struct is named with dots, as in `flow.src`."""

    def __init__(self, name: str, stream: IO[bytes]) -> None:
        try:
            import pyarrow.compute
            import pyarrow.parquet
        except ImportError:
            raise InputError(
                f"{name} is a Parquet file, which needs pyarrow; in the checkout, run "
                'pip install ".[parquet]"'
            ) from None
        self._name, self._arrow = name, pyarrow
        with self._reading():
            schema = pyarrow.parquet.ParquetFile(stream).schema_arrow
            # A long text that many rows share is then held once.
            texts = [field.name for field in schema if not pyarrow.types.is_nested(field.type)]
            self._file = pyarrow.parquet.ParquetFile(stream, read_dictionary=texts)
            names = self._flat(self._file.schema_arrow.empty_table()).column_names
        # pandas stores the index of a frame as one more column.
        self.names: list[str] = [name for name in names if not name.startswith("__index_level_")]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (self._arrow.ArrowException, OSError, UnicodeError, KeyError) as error:
            raise InputError(
                f"{self._name} is a Parquet file that cannot be read: {str(error)[:200]}"
            ) from None

    def _flat(self, table: Any) -> Any:
        while any(map(self._arrow.types.is_struct, table.schema.types)):
            table = table.flatten()
        return table

    def _texts(self, column: Any) -> list[Any]:
        """Each value as text, or None if it is missing. A list or the like stays as it is."""
        arrow = self._arrow
        if arrow.types.is_dictionary(column.type):
            used = arrow.compute.unique(column.indices.drop_null())
            texts = dict(
                zip(used.to_pylist(), self._texts(column.dictionary.take(used)), strict=True)
            )
            return list(map(texts.get, column.indices.to_pylist()))
        if arrow.types.is_floating(column.type):  # as pandas would write them to a CSV file
            return [None if value is None else repr(value) for value in column.to_pylist()]
        with suppress(arrow.ArrowNotImplementedError, arrow.ArrowInvalid):
            # Of a text that is too long for a label, one character more than the limit will do.
            text = column.cast(arrow.large_string())
            column = arrow.compute.utf8_slice_codeunits(text, 0, MAX_TRACE_LINE + 1)
        return list(column.to_pylist())

    def rows(
        self, names: Sequence[str], size: int = _BATCH
    ) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each row's number and its values in these columns. It holds `size` rows at a time."""
        number = 1
        with self._reading():
            for batch in self._file.iter_batches(size, columns=list(dict.fromkeys(names))):
                table = self._flat(self._arrow.Table.from_batches([batch]))
                for values in zip(
                    *(self._texts(table[name].chunk(0)) for name in names), strict=True
                ):
                    yield number, dict(zip(names, values, strict=True))
                    number += 1
