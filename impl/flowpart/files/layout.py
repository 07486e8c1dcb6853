"""Works out from the first lines of a table how it is laid out: separator, header and columns.

Where two readings are plausible and would give different results, it refuses or warns.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flowpart.files import fields
from flowpart.files.fields import SEPARATORS, Separator
from flowpart_spec.errors import InputError

Warn = Callable[[str], None]
Line = tuple[int, str]
Row = tuple[int, list[str]]
_MAX_TITLE_LINES = 10


@dataclass(frozen=True)
class Options:
    """What the user has settled. `columns` are two names, or two positions counted from 1."""

    columns: str | None = None
    header: bool | None = None
    separator: str | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class Kind:
    """The usual names of a table's two columns, and the prefix of its command-line options."""

    row: str
    firsts: frozenset[str]
    seconds: frozenset[str]
    prefix: str


def _ends(stems: str, *pairs: str) -> frozenset[str]:
    suffixes = ("", "ip", "id", "node", "nodeid", "addr", "address", "host", "process", "name")
    names = {stem + suffix for stem in stems.split() for suffix in suffixes}
    return frozenset(names | {"ip" + stem for stem in stems.split()} | set(pairs))


TRACE = Kind(
    "request",
    _ends("src source from sender caller origin", "u", "node1", "process1", "id1", "idorigh"),
    _ends(
        "dst dest destination target to receiver recipient callee",
        *("v", "node2", "process2", "id2", "idresph"),
    ),
    "--",
)
PLACEMENT = Kind(
    "placement",
    _ends("process proc pid task vm pod container vertex label"),
    _ends("server home host rack machine partition"),
    "--placement-",
)
_TIME = re.compile(r"(unix|start)?(time|timestamp|ts|date|datetime|epoch)(s|ms|us|ns|sec|utc)?|t")
_OTHER_COLUMNS = {"id", "index", "weight", "count", "bytes", "size", "port", "srcport", "protocol"}


@dataclass(frozen=True)
class Layout:
    separator: Separator
    first: int
    second: int
    time: int | None
    width: int | None  # the most fields that a row may have; None is any number
    header: Sequence[str] | None
    data_from: int  # the number of the first line that may hold data


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", re.sub(r"\(.*\)|\[.*\]", "", name.casefold()))


class Sniffer:
    def __init__(self, name: str, kind: Kind, options: Options, warn: Warn) -> None:
        self._name, self._kind, self._options, self._warn = name, kind, options, warn
        self._wanted = [part.strip() for part in (options.columns or "").split(",") if part]
        if options.columns is not None and len(self._wanted) != 2:
            raise InputError(f"{kind.prefix}columns takes two names or two positions, such as 2,3")
        self._by_position = bool(self._wanted) and all(
            re.fullmatch(r"[0-9]{1,6}", part) for part in self._wanted
        )

    def layout(self, sample: Sequence[Line], comments: Sequence[Line]) -> Layout:
        """`sample` is the first lines that are neither blank nor comments."""
        separator = self._separator(sample)
        rows = [(number, fields.try_split(line, separator)) for number, line in sample]
        rows = [row for row in rows if row[1]] or rows
        header, data = self._header(rows)
        data_from = header[0] + 1 if header else 0
        if header is None and self._options.header is not False:
            header = self._commented_header(comments, data[0], separator)
        first, second = self._columns(header, data)
        names = header[1] if header else None
        width = None if self._by_position else len(names or data[0][1])
        if header and not data_from and width:
            width = max(width, len(data[0][1]))
        time = self._time_column(names, data, (first, second))
        return Layout(separator, first, second, time, width, names, data_from)

    def _fail(self, line: int, problem: str) -> InputError:
        return InputError(f"{self._name}, line {line}: {problem}")

    def _separator(self, sample: Sequence[Line]) -> Separator:
        if (given := self._options.separator) is not None:
            given = {"tab": "\t", "\\t": "\t", "space": " "}.get(given, given)
            if len(given) != 1 or given in '"\r\n':
                raise InputError(f"{self._kind.prefix}separator takes one character, tab or space")
            return None if given == " " else given
        for _, line in sample[:_MAX_TITLE_LINES]:
            for separator in SEPARATORS:
                if self._named_columns(fields.try_split(line, separator)) and (
                    separator is None or separator in line
                ):
                    return separator
        split_lines = {
            separator: sum(len(fields.try_split(line, separator)) > 1 for _, line in sample)
            for separator in SEPARATORS
        }
        best = max(SEPARATORS, key=split_lines.__getitem__)
        # Blanks also occur inside labels, so they win only between two numbers, or by far.
        marked = max(SEPARATORS[:-1], key=split_lines.__getitem__)
        leading = [fields.try_split(line, None)[:2] for _, line in sample]
        numbers = sum(
            len(pair) == 2 and all(map(fields.is_number_or_address, pair)) for pair in leading
        )
        if marked != "\t" and 2 * numbers > len(sample):
            return None
        if marked != "\t" and 2 * split_lines[marked] >= split_lines[best] > 0:
            return marked
        return best

    def _named_columns(self, names: Sequence[str]) -> list[list[int]] | None:
        """The positions that could be the first and the second column, if this is a header."""
        keys = [_key(name) for name in names]
        if self._wanted and not self._by_position:
            found = [[i for i, n in enumerate(names) if n == want] for want in self._wanted]
            wanted = [{_key(want)} for want in self._wanted]
            found = [
                exact or [i for i, key in enumerate(keys) if key in want]
                for exact, want in zip(found, wanted, strict=True)
            ]
        else:
            usual = (self._kind.firsts, self._kind.seconds)
            found = [[i for i, key in enumerate(keys) if key in side] for side in usual]
        return found if all(found) else None

    def _header(self, rows: list[Row]) -> tuple[Row | None, list[Row]]:
        """The header row, if there is one, and the data rows of the sample."""
        if self._options.header is False:
            return None, rows
        for index, row in enumerate(rows[:_MAX_TITLE_LINES]):
            if self._named_columns(row[1]):
                self._skip_title(rows[:index], len(row[1]))
                return row, rows[index + 1 :]
        usual_width = Counter(len(row[1]) for row in rows).most_common(1)[0][0]
        index = next(i for i, row in enumerate(rows) if len(row[1]) >= usual_width)
        if index > _MAX_TITLE_LINES:
            index = 0
        if self._options.header or self._unusual_header(rows[index], rows[index + 1 :]):
            self._skip_title(rows[:index], usual_width)
            return rows[index], rows[index + 1 :]
        return None, rows

    def _skip_title(self, titles: Sequence[Row], width: int) -> None:
        for number, cells in titles:
            if len(cells) >= max(2, width) and all(map(fields.is_number_or_address, cells[:2])):
                raise self._fail(number, "data above the header; move it below, or comment it out")
            self._warn(f"{self._name}, line {number}: skipped as a title above the header")

    def _unusual_header(self, candidate: Row, rest: Sequence[Row]) -> bool:
        """Words above a column of numbers or addresses are a header, whatever they are."""
        number, cells = candidate
        if not rest or any(map(fields.is_number_or_address, cells)):
            return False
        if any(cell in row for cell in cells for _, row in rest):
            return False
        for column in range(len(cells)):
            below = [row[column] for _, row in rest if column < len(row)]
            if below and all(map(fields.is_number_or_address, below)):
                self._warn(
                    f"{self._name}, line {number}: read as a header; "
                    f"pass {self._kind.prefix}no-header if it is a {self._kind.row}"
                )
                return True
        return False

    def _commented_header(
        self, comments: Sequence[Line], first_row: Row, separator: Separator
    ) -> Row | None:
        for number, line in reversed(comments):
            for candidate in (separator, None):
                names = fields.try_split(re.sub(r"^[#% \t]*([\w ]+:)?", "", line), candidate)
                fits = number < first_row[0] and len(names) == len(first_row[1])
                if fits and self._is_list_of_columns(names):
                    return number, names
        return None

    def _is_list_of_columns(self, names: Sequence[str]) -> bool:
        """A sentence can hold "from" and "to" too, so the words before them must be known."""
        found = self._named_columns(names)
        if not found or (self._wanted and not self._by_position):
            return bool(found)
        used = {found[0][0], found[1][0]}
        others = (_key(names[index]) for index in range(max(used)) if index not in used)
        return all(_TIME.fullmatch(key) or key in _OTHER_COLUMNS for key in others)

    def _columns(self, header: Row | None, data: Sequence[Row]) -> tuple[int, int]:
        option = f"{self._kind.prefix}columns"
        line, cells = header or data[0]
        if self._by_position:
            first, second = (int(position) - 1 for position in self._wanted)
            if min(first, second) < 0 or first == second:
                raise InputError(f"{option} takes two different positions, counted from 1")
            return first, second
        found = self._named_columns(cells) if header else None
        if found and len(found[0]) == len(found[1]) == 1 and found[0] != found[1]:
            return found[0][0], found[1][0]
        shown = ", ".join(cells[:12])[:200]
        if self._wanted:
            raise self._fail(line, f"{option} does not name two different columns of: {shown}")
        if header and len(cells) > 2:
            raise self._fail(
                line, f"cannot tell which two columns to use of: {shown}; set {option}"
            )
        if not header and len(cells) > 2 and self._leads_with_time(data):
            raise self._fail(
                line,
                f"the first column looks like a time or a row number, and there is no header; "
                f"set {option}, for instance to 2,3 or 1,2",
            )
        if not header and len(cells) > 2 and not self._time_column(None, data, (0, 1)):
            self._warn(f"{self._name}: no header, so the first two columns are used; see {option}")
        return 0, 1

    def _leads_with_time(self, data: Sequence[Row]) -> bool:
        column = [cells[0] for _, cells in data]
        if all(map(fields.looks_like_time, column)):
            return self._time_column(None, data, (0, 1)) is None
        counting = any(column == [str(start + i) for i in range(len(column))] for start in (0, 1))
        named = all(len(row) > 2 and not any(map(fields.is_number, row[1:3])) for _, row in data)
        return counting and named and not self._time_column(None, data, (0, 1))

    def _time_column(
        self, names: Sequence[str] | None, data: Sequence[Row], used: tuple[int, int]
    ) -> int | None:
        if self._kind is not TRACE:
            return None
        if names:
            times = (i for i, name in enumerate(names) if _TIME.fullmatch(_key(name)))
        else:
            times = (
                i
                for i in range(len(data[0][1]))
                if all(
                    i < len(row) and fields.looks_like_time(row[i]) and len(row[i]) > 7
                    for _, row in data
                )
            )
        return next((column for column in times if column not in used), None)
