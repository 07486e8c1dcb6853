"""Streams the two columns of a table that matter, and accounts for every line that it skips."""

import re
from collections.abc import Iterator
from datetime import datetime
from itertools import chain

from flowpart.files import fields
from flowpart.files.layout import Kind, Layout, Line, Options, Sniffer, Warn
from flowpart_spec.errors import InputError
from flowpart_spec.limits import MAX_TRACE_LINE

_SAMPLE = 200
_KEPT_COMMENTS = 50
_DIRECTIVE = re.compile(r'"?sep=(.)"?', re.IGNORECASE)


def _moment(text: str) -> float | None:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        try:
            return datetime.fromisoformat(text).timestamp()
        except (ValueError, OverflowError, OSError):
            return None


class Table:
    """Iterating gives (line number, first label, second label) for each row."""

    def __init__(
        self, name: str, lines: Iterator[str], kind: Kind, options: Options, warn: Warn
    ) -> None:
        self.name, self._kind, self._warn = name, kind, warn
        self._lines = enumerate(lines, 1)
        self._sample: list[Line] = []
        self._comments: list[Line] = []
        self._suspect_comments: list[int] = []
        self._expected_rows: int | None = None
        self._two_sided = self._saw_multiline_row = False
        self.layout: Layout | None = None
        options = self._read_sample(options)
        content = [
            line for line in self._sample if line[1].strip() and not fields.is_comment(line[1])
        ]
        if any(text.strip(",;|\t ") for _, text in content):
            self.layout = Sniffer(name, kind, options, warn).layout(content, self._comments)

    def _fail(self, line: int, problem: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {problem}")

    def _read_sample(self, options: Options) -> Options:
        content, size_line_due = 0, False
        for number, line in self._lines:
            words = line.lower().split()
            if not words:
                continue
            if number == 1 and (directive := _DIRECTIVE.fullmatch(line.rstrip(" "))):
                options = Options(
                    **{**vars(options), "separator": options.separator or directive[1]}
                )
            elif not content and words[0] == "%%matrixmarket":
                if "coordinate" not in words:
                    raise self._fail(number, "only Matrix Market's coordinate format lists pairs")
                size_line_due = True
                options = Options(options.columns or "1,2", False, " ", options.encoding)
            elif fields.is_comment(line):
                if words[:2] in (["%", "sym"], ["%", "asym"], ["%", "bip"]) and not content:
                    self._two_sided = words[1] == "bip"
                self._comments = [*self._comments[-_KEPT_COMMENTS:], (number, line)]
                if not line.lstrip().lstrip("#%").startswith((" ", "\t")):
                    self._sample.append((number, line))
            elif size_line_due:
                self._read_size_line(number, words)
                size_line_due = False
            else:
                self._sample.append((number, line))
                content += 1
                if content == _SAMPLE:
                    break
        return options

    def _read_size_line(self, number: int, words: list[str]) -> None:
        if len(words) != 3 or not all(re.fullmatch(r"[0-9]{1,18}", word) for word in words):
            raise self._fail(number, "expected Matrix Market's size line: rows, columns, entries")
        self._two_sided = int(words[0]) != int(words[1])
        self._expected_rows = int(words[2])

    def __iter__(self) -> Iterator[tuple[int, str, str]]:
        rows = self._rows(self.layout) if self.layout else iter(())
        if self._expected_rows is not None:
            rows = self._counted(rows, self._expected_rows)
        if self._two_sided:
            self._warn(f"{self.name}: bipartite, so the two columns' labels are prefixed L and R")
            rows = ((number, f"L{first}", f"R{second}") for number, first, second in rows)
        return rows

    def _counted(
        self, rows: Iterator[tuple[int, str, str]], expected: int
    ) -> Iterator[tuple[int, str, str]]:
        count = 0
        for count, row in enumerate(rows, 1):  # noqa: B007
            yield row
        if count != expected:
            raise InputError(
                f"{self.name}: the size line promises {expected} entries, but there are {count}"
            )

    def _rows(self, layout: Layout) -> Iterator[tuple[int, str, str]]:
        separator, first, second, time = layout.separator, layout.first, layout.second, layout.time
        names = layout.header
        first_name = names[first] if names and first < len(names) else None
        usual = layout.width if layout.width and layout.width > max(first, second) else -1
        lines = chain((line for line in self._sample if line[0] >= layout.data_from), self._lines)
        latest, latest_text = float("-inf"), ""
        for number, line in lines:
            cells = line.split(separator)
            # Most lines are plain, and skip the careful route.
            if (
                len(cells) != usual
                or '"' in line
                or "#" in line
                or "%" in line
                or not line.isascii()
                or not (u := cells[first].strip())
                or not (v := cells[second].strip())
                or u == first_name
            ):
                cells = self._careful(layout, number, line, lines)
                if not cells:
                    continue
                u, v = cells[first], cells[second]
                if layout.width is None:
                    usual = len(cells)
            if time is not None and time < len(cells) and cells[time] != latest_text:
                moment = _moment(latest_text := cells[time])
                if moment is not None and moment < latest:
                    self._warn(
                        f"{self.name}, line {number}: the time column runs backwards; "
                        "requests are taken in file order, so sort the file if that is wrong"
                    )
                    time = None
                latest = latest if moment is None else moment
            yield number, u, v
        if self._suspect_comments:
            self._warn(
                f"{self.name}, line {self._suspect_comments[0]}: skipped as a comment "
                f"({len(self._suspect_comments)} such lines); quote a label that begins with # or %"
            )

    def _careful(self, layout: Layout, number: int, line: str, lines: Iterator[Line]) -> list[str]:
        """The fields of a row, or none for a line that holds no data."""
        needed = max(layout.first, layout.second) + 1
        if fields.is_comment(line):
            cells = fields.try_split(line, layout.separator)
            if needed <= len(cells) <= (layout.width or len(cells)) and re.match(r".\w", cells[0]):
                self._suspect_comments.append(number)
            return []
        cells = self._split(layout, number, line, lines)
        if not cells:
            return []
        if cells == layout.header:
            self._warn(f"{self.name}, line {number}: skipped, as it repeats the header")
            return []
        shown, prefix = line.strip()[:80], self._kind.prefix
        if len(cells) < needed or not cells[layout.first] or not cells[layout.second]:
            raise self._fail(
                number,
                f"a {self._kind.row} needs labels in columns {layout.first + 1} and "
                f"{layout.second + 1}, but the line is '{shown}'; mend it, begin it with # to "
                f"skip it, or set {prefix}separator or {prefix}columns",
            )
        width = layout.width or len(cells)
        if len(cells) > width or (len(cells) < width and layout.separator is None):
            raise self._fail(
                number,
                f"{len(cells)} fields where earlier lines have {width}: '{shown}'; quote labels "
                f"that hold the separator, or choose by position, as in {prefix}columns 1,2",
            )
        return cells

    def _split(self, layout: Layout, number: int, line: str, lines: Iterator[Line]) -> list[str]:
        text = line
        while True:
            try:
                cells = fields.split(text, layout.separator)
            except fields.BadQuoteError:
                raise self._fail(number, f"a misplaced quote in '{line.strip()[:80]}'") from None
            except fields.OpenQuoteError:
                # A field in another column may hold line breaks.
                for _, following in lines:
                    text += "\n" + following
                    if '"' in following or len(text) > MAX_TRACE_LINE:
                        break
                else:
                    raise self._fail(number, "a quote is opened and never closed") from None
                if len(text) > MAX_TRACE_LINE:
                    raise self._fail(number, "a quote is opened and never closed") from None
            else:
                if any(
                    "\n" in cell for cell in cells[layout.first :][:1] + cells[layout.second :][:1]
                ):
                    raise self._fail(number, "a label runs over several lines; check its quotes")
                if text != line and not self._saw_multiline_row:
                    self._saw_multiline_row = True
                    lines_taken = text.count("\n") + 1
                    self._warn(
                        f"{self.name}, line {number}: a quote joins {lines_taken} lines as one row"
                    )
                return cells
