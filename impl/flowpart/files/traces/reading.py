"""Reads the pairs of labels in a table, with their counts and times, and gives an account of it."""

import re
from array import array
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, compress

from flowpart.files.traces import names
from flowpart.files.traces.columns import choose, given
from flowpart.files.traces.labels import as_integer, without_port
from flowpart.files.traces.options import Columns, Input, position_of
from flowpart.files.traces.shapes import gaps_among
from flowpart.files.traces.table import Batch, Table
from flowpart.files.traces.times import Times, time_columns
from flowpart_spec.limits import MAX_COUNTED_REQUESTS
from flowpart_spec.words.names import counted

_GRAPHS = ("GraphML", "GEXF", "GML", "Pajek", "DIMACS", "METIS")
_UNCOUNTED = "or pass --count none to take each row for one request"


@dataclass(frozen=True)
class Reading:
    """What was read. `skipped` counts lines by their kind, such as "comment"."""

    format: str
    compression: str | None = None
    columns: Columns | None = None  # counted from 1, or from the end if negative
    names: tuple[str, str] | None = None
    first: tuple[str, str] | None = None
    skipped: Mapping[str, int] = field(default_factory=dict)
    count: str | None = None  # these three give a column by its name, or else as in "column 3"
    time: str | None = None
    left_out: Sequence[str] = ()

    def words(self) -> str:
        text = self.format + f" in {self.compression}" * bool(self.compression)
        if self.format in _GRAPHS and not self.time:
            text += " (a graph, whose edges have no order of their own)"
        if self.columns:
            text += f", columns {self.columns[0]} and {self.columns[1]}"
        if self.names and any(self.names):
            text += f" ({self.names[0][:40]}, {self.names[1][:40]})"
        if self.first:
            text += f", starting with '{self.first[0][:60]}' and '{self.first[1][:60]}'"
        skipped = ", ".join(counted(n, kind) for kind, n in self.skipped.items())
        left_out = ", ".join(self.left_out[:12]) + ", …" * (len(self.left_out) > 12)
        parts = {"counted by": self.count, "ordered by": self.time, "left out": left_out}
        parts = {"skipped": skipped or "nothing", **parts}
        return "; ".join([text, *(f"{verb} {what}" for verb, what in parts.items() if what)])


class Rows:
    """The rows that give a pair. `counts` and `times` fill as they are read, if there are such."""

    def __init__(self, file: Input, table: Table) -> None:
        self.file = file = replace(file, unit=table.unit)
        self.table, self.columns = table, choose(file, table)
        self._free = sorted({*range(table.width)} - {c % table.width for c in self.columns})
        self._count = [] if file.is_placement else self._count_column()
        self._free = [column for column in self._free if column not in self._count]
        self._time = [] if file.is_placement else time_columns(file, table, self._free)
        self.counts = array("q")
        self.times = Times(file, table, self._time) if self._time else None
        self._total, self._gaps = 0, frozenset[str]()

    def _count_column(self) -> list[int]:
        file, table, wanted = self.file, self.table, self.file.options.count
        if wanted is None:
            found = [c for c in self._free if table.names and names.is_count(table.names[c])]
        else:
            found = (
                [] if wanted == "none" else [given(file, table, "--count", wanted) % table.width]
            )
        if found[1:] or not set(found) <= set(self._free):
            problem = "the counts need one column other than the labels; name it with --count"
            raise file.error(table.first_line, f"{problem}, {_UNCOUNTED}")
        return found

    def batches(self) -> Iterator[tuple[Sequence[int], list[str]]]:
        """The numbers of some lines, and two labels for each of them, laid end to end."""
        for batch in self.table.read([*self.columns, *self._count, *self._time], True):
            lines, columns = self._complete(batch)
            if self._count:
                counts = list(map(self._counted, lines, columns[2]))
                self.counts.extend(filter(None, counts))
                lines, columns = self._only((lines, columns), counts, "zero count")
            if self.times:
                times = columns[2 + len(self._count) :]
                self.times.add(
                    [*map(" ".join, zip(*times, strict=True))] if times[1:] else times[0]
                )
            labels = columns[0] * 2
            labels[0::2], labels[1::2] = columns[:2]
            if self.file.options.strip_ports:
                step = 1 + self.file.is_placement  # a server keeps its port
                labels[::step] = map(without_port, labels[::step])
            yield lines, labels

    def _counted(self, line: int, text: str) -> int:
        count = int(text) if text.isdecimal() and len(text) < 100 else as_integer(text)
        if count is None or ("." in text and re.fullmatch(r"[1-9]\d{0,2}\.000", text)):
            problem = f"the count '{text[:40]}' is not a whole number in plain digits; mend it"
        elif (total := self._total + count) > MAX_COUNTED_REQUESTS:
            problem = f"the counts exceed the limit of {MAX_COUNTED_REQUESTS:,}; scale them down"
        else:
            self._total = total
            return count
        raise self.file.error(line, f"{problem}, {_UNCOUNTED}")

    def _only(self, batch: Batch, keep: Sequence[object], reason: str) -> Batch:
        if not (dropped := len(keep) - sum(map(bool, keep))):
            return batch
        self.table.skipped[reason] += dropped
        return list(compress(batch[0], keep)), [list(compress(c, keep)) for c in batch[1]]

    def _complete(self, batch: Batch) -> Batch:
        (lines, (first, second, *_)), options = batch, self.file.options
        if options.skip_incomplete:
            if lines and not (self._gaps or options.keep_placeholders):
                samples = (self.table.sample(column) for column in self.columns)
                self._gaps = gaps_among(chain(first, second, *samples))
            keep = map((self._gaps | {""}).isdisjoint, zip(first, second, strict=True))
            return self._only(batch, list(keep), "incomplete row")
        if all(first) and all(second):
            return batch
        row, side = min((c.index(""), side) for side, c in enumerate((first, second)) if "" in c)
        advice = "mend it, or pass --skip-incomplete to drop such rows"
        raise self.file.error(lines[row], f"no label in {self._name(self.columns[side])}; {advice}")

    def _name(self, column: int) -> str:
        name = self.table.names[column][:40] if self.table.names else ""
        return name or f"column {position_of(column)}"

    def account(self, compression: str | None, first: Sequence[str]) -> Reading:
        """The account of what was read, once the rows are used up. `first` is the first pair."""
        table, (u, v) = self.table, self.columns
        names = (table.names[u], table.names[v]) if table.names and table.has_columns else None
        columns = (
            (position_of(u), position_of(v)) if table.has_columns and (first or names) else None
        )
        order = [] if self.file.options.order == "file" else self._time
        count, time = (" and ".join(map(self._name, c)) or None for c in (self._count, order))
        # A column with neither a name nor a value is only padding.
        free = [c for c in self._free if (table.names and table.names[c]) or any(table.sample(c))]
        left_out = tuple(self._name(column) for column in free if column not in order)
        pair, skipped = (first[0], first[1]) if first else None, dict(+table.skipped)
        return Reading(
            table.format, compression, columns, names, pair, skipped, count, time, left_out
        )
