"""A trace's rows in a temporary file, so that memory does not depend on their number."""

import struct
import tempfile
import weakref
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from operator import itemgetter, ne
from typing import Any

BATCH = 1 << 12  # so that a batch stays in the processor's cache
_COPIED_AT_ONCE = 1 << 18
_ROW_BYTES = 3 * array("q").itemsize
_REPAYS_NUMPY = 400_000  # rows, which make up for the time of its import


class Spool:
    """Rows of (line, first label, second label), as numbers on disk."""

    def __init__(self, rows: Iterable[tuple[int, int, int]] = ()) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self.rows, rows = 0, iter(rows)
        while batch := list(chain.from_iterable(islice(rows, BATCH))):
            self._write(batch)

    def extend(self, lines: Sequence[int], labels: list[int]) -> None:
        """Append rows. Two labels for each line. Call it before reading."""
        batch = [0] * (3 * len(lines))
        batch[0::3], batch[1::3], batch[2::3] = lines, labels[0::2], labels[1::2]
        self._write(batch)

    def _write(self, batch: list[int]) -> None:
        self.extend_packed(struct.pack(f"{len(batch)}q", *batch))  # faster than `array` converts

    def extend_packed(self, rows: bytes) -> None:
        self._file.write(rows)
        self.rows += len(rows) // _ROW_BYTES

    def read(self, first_row: int, rows: int) -> "array[int]":
        self._file.seek(first_row * _ROW_BYTES)
        return array("q", self._file.read(rows * _ROW_BYTES))

    def head(self, rows: int) -> "Spool":
        """A copy of the first rows."""
        copy = Spool()
        for start in range(0, min(rows, self.rows), BATCH):
            copy.extend_packed(self.read(start, min(BATCH, rows - start)).tobytes())
        return copy

    def batches(self, first_row: int = 0) -> "Iterator[array[int]]":
        """Rows laid end to end, many at a time."""
        return (self.read(start, BATCH) for start in range(first_row, self.rows, BATCH))

    def looked_up(self, table: Sequence[int]) -> Iterator[tuple[Sequence[Any], Sequence[Any]]]:
        """The table's entries for the first and for the second labels, many rows at a time."""
        if self.rows >= _REPAYS_NUMPY:
            yield from ((first.tolist(), second.tolist()) for first, second in self._arrays(table))
            return
        compact = array("i", table)  # fewer cache misses
        for rows in self.batches():
            found = itemgetter(*rows[1::3], *rows[2::3])(compact)
            yield found[: len(found) // 2], found[len(found) // 2 :]

    def count_unequal(self, table: Sequence[int]) -> int:
        """The number of rows whose two labels have different entries in the table."""
        if self.rows >= _REPAYS_NUMPY:
            return sum(int((first != second).sum()) for first, second in self._arrays(table))
        return sum(sum(map(ne, *ends)) for ends in self.looked_up(table))

    def _arrays(self, table: Sequence[int]) -> Iterator[Any]:
        """What `looked_up` gives, as the two rows of a NumPy array."""
        import numpy as np

        compact = np.array(table, dtype=np.int32)
        return (compact[np.asarray(rows).reshape(-1, 3).T[1:]] for rows in self.batches())

    def rearranged(self, wanted: Sequence[int] | None, counts: Sequence[int]) -> "Spool":
        """The rows in the order that is wanted, each as often as `counts` says, if that has any."""
        import numpy as np

        self._file.flush()
        rows, copy = np.memmap(self._file, np.int64, "r", shape=(self.rows, 3)), Spool()
        order = np.asarray(wanted) if wanted else np.arange(self.rows)
        ends = np.cumsum(np.asarray(counts)[order] if counts else np.ones_like(order))
        for start in range(0, total := int(ends[-1]), _COPIED_AT_ONCE):
            some = np.arange(start, min(start + _COPIED_AT_ONCE, total))
            copy.extend_packed(rows[order[ends.searchsorted(some, "right")]].tobytes())
        return copy

    def uses(self, labels: Iterable[int]) -> Counter[int]:
        """How often each of these labels stands in a row."""
        wanted = set(labels)
        ends = (rows[side::3] for rows in self.batches() for side in (1, 2))
        return Counter(filter(wanted.__contains__, chain.from_iterable(ends)))

    def first_line_of(self, label: int) -> int:
        return next(
            line
            for rows in self.batches()
            for line, u, v in zip(rows[0::3], rows[1::3], rows[2::3], strict=True)
            if label in (u, v)
        )
