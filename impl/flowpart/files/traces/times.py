"""Finds a table's time column, and the order in which its rows are served."""

import re
import tempfile
import weakref
from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal
from functools import lru_cache
from itertools import chain, pairwise, product, repeat

from flowpart.files.traces import names
from flowpart.files.traces.options import Input
from flowpart.files.traces.shapes import NUMBERS, shape_of_column
from flowpart.files.traces.table import Table

_GROUPED = re.compile(r"-?\d{1,3}(,\d{3})+(\.\d*)?")
_MINUTES = re.compile(r"(?<!\d)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?")
_BEFORE_THE_HOUR = re.compile(r"(?<=/\d{4}):| @")  # as Apache and Kibana write it
_ZONE = re.compile(r":\d\d[.\d]*(?: [AP]M)? ([A-Z]{3,5})\b")
_DAY_OR_MONTH = re.compile(r"(\d\d?)([-/.])(\d\d?)\2\d")
_HAS_TWO_READINGS = re.compile(rf"(?m)^(?:{_DAY_OR_MONTH.pattern}|[-\d.]*,|[-\d]*\.\d{{3}}\b)")
_SORTS_AS_TEXT = re.compile(r"0+(\.0*)?|0000-00-00([T ][0:.]+Z?)?")
_ZEROS, _OTHER_MARKS = str.maketrans("123456789", "0" * 9), str.maketrans(".,", ",.")
_NO_YEAR, _BILLION = datetime(1904, 1, 1), 10**9


def _number(text: str, has_a_decimal_comma: bool) -> Decimal:
    text = text.translate(_OTHER_MARKS) if has_a_decimal_comma else text
    value = Decimal(text.replace(",", "") if _GROUPED.fullmatch(text) else text)
    if not value.is_finite():
        raise ValueError(text)
    return value


@lru_cache(1 << 16)
def _hour(text: str, day_first: bool) -> int:
    from dateutil.parser import parse

    found = _DAY_OR_MONTH.match(text)
    day_first = bool(found and (day_first or found[2] == "."))
    if found and int(found[3 if day_first else 1]) > 12:
        raise ValueError(text)  # dateutil would swap the two
    moment = parse(text, default=_NO_YEAR, dayfirst=day_first, tzinfos=lambda _, by: by or 0)
    return int((moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp())


def _date(text: str, day_first: bool) -> int:
    """Nanoseconds since 1970. dateutil takes long, so it is asked only once for each hour."""
    if not (found := _MINUTES.search(text := _BEFORE_THE_HOUR.sub(" ", text[:100]))):
        return _hour(text, day_first) * _BILLION
    hour, minutes, seconds, fraction = found.groups("0")
    start = _hour(f"{text[: found.start()]}{hour}:00{text[found.end() :]}", day_first)
    return (start + 60 * int(minutes) + int(seconds)) * _BILLION + int(fraction[:9].ljust(9, "0"))


def _sort_as_text(lines: str) -> bool:
    """Whether all are numbers of one length, or all are ISO dates in one time zone."""
    shape = lines[: lines.index("\n") + 1].translate(_ZEROS)
    is_alike = lines.translate(_ZEROS) == shape * (len(lines) // len(shape))
    return is_alike and bool(_SORTS_AS_TEXT.fullmatch(shape[:-1]))


def _holds_dates(values: Sequence[str]) -> bool:
    some, read = [value for value in values[:20] if value], 0
    for text, day_first in product(some, (False, True)):
        with suppress(ValueError, ArithmeticError):
            read += bool(re.search(r"\d[-/.:T ]\w", text) and _date(text, day_first))
    return 3 * read > len(some)


def time_columns(file: Input, table: Table, free: Sequence[int]) -> list[int]:
    """The column of the time among those that are `free`. A date and a time of day make two."""
    header = table.names or [""] * table.width
    named = [column for column in free if names.is_time(header[column])]
    others = [c for c in free if table.may_hold_times is None or c in table.may_hold_times]
    shapes = {column: shape_of_column(table.sample(column)) for column in named + others}
    dates = [c for c, s in shapes.items() if s == "date" or (c in named and s not in NUMBERS)]
    dates = [column for column in dates[:3] if _holds_dates(table.sample(column))]
    days = [column for column in dates if ":" not in table.sample(column)[0]]
    clocks = [column for column in dates if re.match(r"\d\d?:", table.sample(column)[0])]
    if days and clocks and dates[0] in (days[0], clocks[0]):
        return [days[0], clocks[0]]
    unix = [c for c, s in shapes.items() if s == "Unix time" and (c in named or not header[c])]
    found = dates + unix + [column for column in named if shapes[column] in NUMBERS]
    if file.options.order == "file" and table.names:  # the user has not vouched for other dates
        found = [column for column in found if column in named]
    if not found and file.options.order == "time":
        wanted = "named `time`, with numbers or with dates such as 2026-03-01 14:00"
        raise file.error(table.first_line, f"--order time needs a column of times: one {wanted}")
    return sorted(found, key=lambda column: column not in named)[:1]


class Times:
    """The times of all rows. They are parsed only if the rows are not plainly in order."""

    def __init__(self, file: Input, table: Table, columns: Sequence[int]) -> None:
        are_numbers = all(shape_of_column(table.sample(c)) in NUMBERS for c in columns)
        self._file, self._parse = file, _number if are_numbers else _date
        # A column of dates under another name may as well hold birthdays.
        self._is_named = not table.names or any(names.is_time(table.names[c]) for c in columns)
        self._kept = tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace", newline="\n")  # noqa: SIM115
        weakref.finalize(self, self._kept.close)
        self._last, self._plainly_rise = list[str](), True
        self._is_ignored = file.options.order == "file"
        self._order, self._counts = array("q"), array("q")

    def add(self, texts: list[str]) -> None:
        if (joined := "\n".join([*texts, ""])).count("\n") != len(texts):
            joined = "".join(text.replace("\n", " ") + "\n" for text in texts)
        self._kept.write(joined)
        if self._plainly_rise and texts and not self._is_ignored:
            joined, texts = "".join(f"{t}\n" for t in self._last) + joined, self._last + texts
            self._last = texts[-1:]
            if _sort_as_text(joined):
                self._plainly_rise = texts == sorted(texts)
            elif re.fullmatch(r"(?:[0-9]{1,12}+(?:\.[0-9]{0,9}+)?\n)*+", joined):
                self._plainly_rise = (values := list(map(float, texts))) == sorted(values)
            else:
                self._plainly_rise = False

    def _moments(self, texts: list[str], other_way: bool) -> tuple[list[int], list[Decimal | int]]:
        """The rows that hold no time, and a moment for each row. Such a row has the one before."""
        unread, moments = [], list[Decimal | int]()
        moment: Decimal | int = -(1 << 200)
        for row, text in enumerate(texts):
            try:
                moment = self._parse(text, other_way)
            except (ValueError, ArithmeticError):
                unread.append(row)
            moments.append(moment)
        return unread, moments

    def order(self, line_of: Callable[[int], int], counts: "array[int]") -> Sequence[int]:
        """The rows in the order of their times, or nothing if that is their order in the file.

        `counts` says for how many requests each row stands, or is empty.
        """
        self._order, self._counts = array("q", self._sorted(line_of) or ()), counts
        return self._order

    def __iter__(self) -> Iterator[str]:
        """The time of each request as the file has it, in the order in which they are served."""
        self._kept.seek(0)
        counts = self._counts or repeat(1)
        rows = map(repeat, (line[:-1].strip() for line in self._kept), counts)
        return chain.from_iterable(map([*rows].__getitem__, self._order) if self._order else rows)

    def _sorted(self, line_of: Callable[[int], int]) -> list[int] | None:
        if self._plainly_rise:
            return None
        self._kept.seek(0)
        texts = (joined := self._kept.read()).split("\n")[:-1]
        is_meant = self._is_named or self._file.options.order
        if is_meant and _sort_as_text(joined):
            return sorted(range(len(texts)), key=texts.__getitem__)
        ways = (False, True) if _HAS_TWO_READINGS.search(joined) else (False,)
        readings = [self._moments(texts, other_way) for other_way in ways]
        unread, moments = min(readings, key=lambda reading: len(reading[0]))
        rows = list(range(len(texts)))
        orders = [sorted(rows, key=m.__getitem__) for bad, m in readings if len(bad) == len(unread)]
        if rows in orders:
            return None
        row = next(row for row, (a, b) in enumerate(pairwise(moments), 1) if a > b)
        if unread:
            row, problem = unread[0], "is no time; mend it"
        elif orders[0] != orders[-1]:
            problem = "can be read in two ways; write times as 2026-03-01 or as 1234.5"
        elif len(set(_ZONE.findall(joined))) > 1:
            problem = "is one of several time zones by name; write them as +01:00"
        elif not is_meant:
            problem = "may not be the time of a request; pass --order time if it is"
        elif self._parse is _date and max(moments) < -2e18 and not self._file.options.order:
            problem = "may be in a new day or year; pass --order time if it is not"
        else:
            return orders[0]
        problem = f"the rows are out of order, and '{texts[row][:60]}' {problem}"
        raise self._file.error(line_of(row), f"{problem}, or pass --order file to keep their order")
