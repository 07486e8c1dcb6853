"""Streams the two columns of a table that matter, and accounts for every line that it skips."""

import re
from collections import Counter
from collections.abc import Iterator

from flowpart.files import shapes
from flowpart.files.layout import Input, Layout, Line, as_positions
from flowpart.files.parsing import fields, plain
from flowpart.files.parsing.rows import Batch
from flowpart.files.parsing.times import TimeOrder
from flowpart.files.parsing.uneven import UnevenRows
from flowpart.files.text import is_comment
from flowpart_spec.errors import InputError
from flowpart_spec.limits import MAX_TRACE_LINE

_FOOTER_LINES = 6
_ZEEK_DIRECTIVE = re.compile(r"#(separator|set_separator|\w+_field|path|open|close|types)\s")


def _parted_after(line: int, blocks: Iterator[list[str]]) -> Iterator[list[str]]:
    """The same lines, with a block that ends at this one."""
    for block in blocks:
        yield from (block[:line], block[line:]) if 0 < line < len(block) else (block,)
        line -= len(block)


class Table:
    """The reader of a table's rows, once its layout is known."""

    def __init__(self, file: Input, layout: Layout, blocks: Iterator[list[str]]) -> None:
        self.skipped: Counter[str] = Counter()
        self._file, self._layout, self._blocks = file, layout, blocks
        self._uneven, self._times = UnevenRows(file, layout), TimeOrder(file)
        self._needed = max(column + 1 if column >= 0 else -column for column in layout.columns)
        self._lines_taken = self._rows = 0
        self._footer: int | None = None  # its first line, until a row follows
        self._counted_rows = 0  # those that a footer has accounted for
        self._suspect_comments = self._first_suspect = 0
        self._saw_multiline_row = False
        self._pending: Iterator[Line] = iter(())

    def batches(self) -> Iterator[Batch]:
        layout = self._layout
        start = max(layout.preamble, default=0)
        self._blocks = _parted_after(start, self._blocks)
        for block in self._blocks:
            is_data = self._lines_taken >= start and self._footer is None
            if is_data and block and (columns := plain.columns_of(block, layout)):
                yield self._whole_block(*columns)
            else:
                yield self._line_by_line(block)
        self._finish()

    def _whole_block(self, first: list[str], second: list[str], *times: list[str]) -> Batch:
        numbers = range(self._lines_taken + 1, self._lines_taken + len(first) + 1)
        self._lines_taken += len(first)
        self._rows += len(first)
        for column in times:
            self._times.see_all(numbers, column)
        labels = first * 2
        labels[0::2], labels[1::2] = first, second
        return numbers, labels

    def _line_by_line(self, block: list[str]) -> Batch:
        (first, second), time = self._layout.columns, self._layout.time
        numbers, labels = [], []
        self._take(block)
        while found := next(self._pending, None):
            if cells := self._row(*found):
                self._rows += 1
                numbers.append(found[0])
                labels += [cells[first], cells[second]]
                if time is not None and time < len(cells):
                    self._times.see(found[0], cells[time])
        return numbers, labels

    def _take(self, block: list[str]) -> None:
        self._pending = enumerate(block, self._lines_taken + 1)
        self._lines_taken += len(block)

    def _next_line(self) -> str | None:
        while not (found := next(self._pending, None)):
            if (block := next(self._blocks, None)) is None:
                return None
            self._take(block)
        return found[1]

    def _finish(self) -> None:
        promised, found = self._layout.entries, self._rows + self.skipped["incomplete row"]
        if promised not in (None, found):
            raise InputError(
                f"{self._file.name}: the size line promises {promised} entries, "
                f"but there are {found}"
            )
        if self._suspect_comments:
            self._file.remark(
                self._first_suspect,
                f"skipped as a comment ({self._suspect_comments} such lines); quote a label "
                "that begins with # or %",
            )

    def _skip(self, reason: str | None) -> list[str]:
        if reason:
            self.skipped[reason] += 1
        return []

    def _row(self, number: int, line: str) -> list[str]:
        """The fields of a row, or none for a line that holds no data."""
        layout = self._layout
        if number in layout.preamble:
            return self._skip(layout.preamble[number])
        if is_comment(line):
            return self._comment(number, line)
        if ("---" in line or "─" in line or "```" in line) and shapes.RULE.fullmatch(line):
            return self._skip("ruled line")
        if sign_off := shapes.SIGN_OFF.fullmatch(line):
            for promised in filter(None, sign_off.groups()):
                self._check_row_count(number, int(promised))
            return self._skip("footer line")
        cells = self._split(number, line)
        if not any(cells):
            return self._skip("blank line")
        if layout.header and fields.filled(cells) == layout.header:
            if not self.skipped["repeated header"]:
                self._file.remark(number, "skipped, as it repeats the header")
            return self._skip("repeated header")
        is_complete = len(cells) >= self._needed and all(cells[c] for c in layout.columns)
        is_regular = len(cells) == layout.usual and not any(cells[layout.width :])
        is_prose = self._footer is not None and ": " in line
        if (is_prose or not (is_complete and is_regular)) and self._is_footer(
            number, line, cells, is_complete
        ):
            return self._skip("footer line")
        if not is_complete:
            return self._incomplete(number, line, cells)
        if self._footer is not None:
            self._file.remark(self._footer, "skipped as a footer, although rows follow it")
            self._footer = None
        if not is_regular:
            self._uneven.check(number, line, cells)
        return cells

    def _comment(self, number: int, line: str) -> list[str]:
        layout = self._layout
        cells = fields.filled(fields.try_split(line, layout.separator))
        if layout.header and cells[:1] == ["#fields"]:
            if cells[1:] != layout.header:
                raise self._file.error(number, "a log with other fields begins; split the file")
        elif (
            self._needed <= len(cells) <= layout.width
            and re.match(r".\w", cells[0])
            and not _ZEEK_DIRECTIVE.match(line)
        ):
            self._suspect_comments += 1
            self._first_suspect = self._first_suspect or number
        return self._skip("comment")

    def _check_row_count(self, number: int, promised: int) -> None:
        rows = self._rows + self.skipped["incomplete row"]
        if (found := rows - self._counted_rows) != promised:
            self._file.remark(
                number,
                f"the footer counts {promised:,} rows, but there are {found:,}; is the table "
                "printed in full?",
            )
        self._counted_rows = rows

    def _is_footer(self, number: int, line: str, cells: list[str], has_labels: bool) -> bool:
        """Whether a row that is not regular belongs to the table's footer."""
        if self._footer is None and self._rows and (word := shapes.FOOTER.match(line)):
            is_short = self._layout.separator is None and len(cells) < self._layout.width
            if not has_labels or is_short or line[word.end() :].startswith(": "):
                self._footer = number
        return self._footer is not None and number - self._footer < _FOOTER_LINES

    def _incomplete(self, number: int, line: str, cells: list[str]) -> list[str]:
        file, layout = self._file, self._layout
        if file.options.skip_incomplete:
            return self._skip("incomplete row")
        if not any(len(row) >= self._needed for row in layout.sample):
            advice = f"no line has, so set {file.option('separator')} or {file.option('columns')}"
        elif not self._rows and len(cells) == 1 and not layout.header:
            advice = f"pass {file.option('header')} if it is a title"
        else:
            advice = "mend it, or pass --skip-incomplete to drop such rows"
        first, second = as_positions(layout.columns)
        raise file.error(
            number,
            f"a {file.kind.row} needs labels in columns {first} and {second}, but the line is "
            f"'{line.strip()[:80]}'; {advice}",
        )

    def _split(self, number: int, line: str) -> list[str]:
        layout = self._layout
        if layout.cuts:
            # A long listing is aligned anew now and then.
            for cells in (fields.cut(line, layout.cuts), re.split(r"  +", line.strip())):
                if cells and len(cells) == layout.usual:
                    return cells
        text = fields.without_attributes(line) if layout.has_attributes else line
        try:
            return fields.split(text, layout.separator, layout.has_quotes)
        except fields.BadQuoteError:
            raise self._file.error(number, f"a misplaced quote in '{line.strip()[:80]}'") from None
        except fields.OpenQuoteError:
            return self._split_several_lines(number, text)

    def _split_several_lines(self, number: int, text: str) -> list[str]:
        """Split a row that runs over several lines.

        A quoted field in another column may hold line breaks.
        """
        lines, size, separator = [text], len(text), self._layout.separator
        cells = None
        while cells is None:
            following = self._next_line()
            if following is None or (size := size + 1 + len(following)) > MAX_TRACE_LINE:
                raise self._file.error(number, "a quote is opened and never closed")
            lines.append(following)
            try:
                # The line begins inside a quote, so it alone shows whether the row ends with it.
                fields.split(f'"{following}', separator)
                cells = fields.split("\n".join(lines), separator)
            except fields.BadQuoteError:
                shown = text.strip()[:80]
                raise self._file.error(number, f"a misplaced quote in '{shown}'") from None
            except fields.OpenQuoteError:
                continue
        if any("\n" in cell for column in self._layout.columns for cell in cells[column:][:1]):
            raise self._file.error(number, "a label runs over several lines; check its quotes")
        if not self._saw_multiline_row:
            self._saw_multiline_row = True
            self._file.remark(number, f"a quote joins {len(lines)} lines as one row")
        return cells
