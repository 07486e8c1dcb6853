"""Tables of text. Every line gives a row, is counted as something else, or is refused."""

import re
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from functools import cache

from flowpart.files.traces import names
from flowpart.files.traces.formats.fields import END, filled
from flowpart.files.traces.formats.heading import may_be_a_header
from flowpart.files.traces.formats.layout import FOOTER, FOOTER_LINES, Layout, decoration
from flowpart.files.traces.formats.text import Line, Lines
from flowpart.files.traces.options import OTHER_SHAPES, PATTERN_ADVICE, Input
from flowpart.files.traces.shapes import ARROWS, is_word
from flowpart.files.traces.table import Batch, Table
from flowpart_spec.errors import InputError
from flowpart_spec.words.names import counted

_FORMATS = {",": "CSV", "\t": "TSV", " ": "blank-separated"}
_BLANKS = " \t\v\f\x1c\x1d\x1e\x1f"  # what `strip` removes of ASCII
_PIECE = 64  # lines
_COMMENT = re.compile(r"(?:^|[ \t\n])[#%]")
_ROW_COUNT = re.compile(r"(\d{1,18}) (?:rows?|record)|Length: (\d{1,18})")


def _at(cells: Sequence[str], column: int) -> str:
    return cells[column] if -len(cells) <= column < len(cells) else ""


def table(file: Input, lines: Lines) -> Table:
    layout, skipped = Layout(file, lines), Counter[str]()
    rows, by = [cells for _, cells in layout.rows], layout.splitter.separator
    name = _FORMATS.get(by, "arrow-separated" if by in ARROWS else f"'{by}'-separated")
    name = "aligned columns" if layout.splitter.cuts else name if lines.head else "empty"
    is_a_graph = layout.format in ("Matrix Market", "KONECT")
    is_unsure = not (layout.names or is_a_graph) and file.options.header is None
    header, width = layout.names, layout.width
    if (layout.format, width) == ("KONECT", 4):
        header = ["", "", "weight", "time"]
    elif file.has_positions and not header:  # they may be those of the longest rows
        width = max([width, *map(len, map(filled, rows))])
    return Table(
        layout.format or name,
        lambda columns, is_last: _Pass(layout, skipped, columns).batches(is_last),
        skipped,
        width,
        header,
        cache(lambda column: [_at(cells, column) for cells in layout.regular or rows]),
        layout.rows[0][0] if rows else 1,
        declared=(0, 1) if is_a_graph or not (rows or layout.names) else None,
        may_have_a_header=is_unsure and may_be_a_header(rows),
        two_sided=layout.two_sided,
        counts_from_one=is_a_graph,
    )


class _Pass:
    """One pass through a table, for some of its columns. The first two are those of the labels."""

    def __init__(self, layout: Layout, skipped: Counter[str], columns: Sequence[int]) -> None:
        self._file, self._layout, self._lines = layout.file, layout, layout.lines
        self._skipped, self._columns = skipped, columns
        self._labels = {_at(cells, c) for cells in layout.regular for c in columns[:2]}
        self._values = {cell for cells in layout.regular for cell in cells}
        self._taken = self._rows = self._counted_rows = self._footer = 0
        self._pending: Iterator[Line] = iter(())
        self._pieces = deque[str]()  # of the block at hand

    def batches(self, is_last: bool) -> Iterator[Batch]:
        self._skipped.clear()
        self._blocks = self._blocks_and_pieces(is_last)
        start = self._layout.rows[0][0] if self._layout.rows else float("inf")
        for block in self._blocks:
            is_data = self._taken >= start - 1 and not self._footer
            if is_data and (batch := self._all_at_once(block)):
                yield batch
            elif len(lines := block.split("\n")) <= _PIECE:
                yield self._line_by_line(block)
            else:  # so that a header or a blank line slows only its neighbours
                starts = range(0, len(lines), _PIECE)
                self._pieces.extend("\n".join(lines[at : at + _PIECE]) for at in starts)
        if self._layout.entries not in (None, self._rows):
            promise = f"the size line promises {self._layout.entries:,} entries"
            raise InputError(f"{self._file.name}: {promise}, but there are {self._rows:,}")

    def _blocks_and_pieces(self, is_last: bool) -> Iterator[str]:
        for block in self._lines.blocks(is_last):
            yield block
            while self._pieces:
                yield self._pieces.popleft()

    def _all_at_once(self, block: str) -> Batch | None:
        """The rows of a block, several times faster, or None if a line needs a closer look."""
        layout, size, step = self._layout, block.count("\n") + 1, self._layout.usual + 1
        last = block.rsplit("\n", FOOTER_LINES)[-FOOTER_LINES:]
        if (
            any(mark[0] in block and mark in block for mark in ("---", "─", " row"))
            or (("#" in block or "%" in block) and _COMMENT.search(block))
            or any(decoration(line) or FOOTER.match(line) for line in last)
            or not all(-step < column < layout.usual for column in self._columns)
            or len(cells := layout.splitter.block(block)) != step * size
            or cells[layout.usual :: step].count(END) != size
            or any(any(cells[padding::step]) for padding in range(layout.width, layout.usual))
        ):
            return None
        columns = [cells[column % layout.usual :: step] for column in self._columns]
        blanks = _BLANKS.replace(layout.splitter.separator, "")
        if not block.isascii() or any(blank in block for blank in blanks):
            columns = [list(map(str.strip, column)) for column in columns]
        name = _at(layout.names or (), self._columns[0])  # of a repeated header
        if not all(columns[0]) or (name and name in block and name in columns[0]):
            return None
        self._taken, self._rows = self._taken + size, self._rows + size
        return range(self._taken - size + 1, self._taken + 1), columns

    def _line_by_line(self, block: str) -> Batch:
        self._take(block)
        rows = {}
        while found := next(self._pending, None):
            if isinstance(row := self._row(*found), list):
                rows[found[0]], self._rows = row, self._rows + 1
            elif row != "header":
                self._skipped[row] += 1
        return list(rows), [[_at(r, c) for r in rows.values()] for c in self._columns]

    def _take(self, block: str) -> None:
        self._pending = enumerate(lines := block.split("\n"), self._taken + 1)
        self._taken += len(lines)

    def _following(self) -> Iterator[str]:
        yield from (line for _, line in self._pending)
        for block in self._blocks:
            self._take(block)
            yield from (line for _, line in self._pending)

    def _row(self, number: int, line: str) -> list[str] | str:
        """The fields of a row, or else what the line is counted as."""
        file, layout = self._file, self._layout
        if self._lines.is_comment(line):
            return self._comment(number, line)
        if kind := layout.heading.get(number) or decoration(line):
            if kind == "footer line":
                self._check_the_count(number, line)
            return kind
        if (cells := layout.splitter.fields(line, self._following())) is None:
            raise file.error(number, f"a quote is misplaced or never closed in '{line[:80]}'")
        if not any(cells) or filled(cells) == layout.header:
            return "repeated header" if any(cells) else "blank line"
        is_regular = len(cells) == layout.usual and not any(cells[layout.width :])
        if self._is_in_the_footer(number, line, cells, is_regular and ": " not in line):
            return "footer line"
        return cells if is_regular else self._uneven(number, line, cells)

    def _check_the_count(self, number: int, line: str) -> None:
        if promised := _ROW_COUNT.search(line):
            found, self._counted_rows = self._rows - self._counted_rows, self._rows
            if found != int(promised[1] or promised[2]):
                problem = f"'{line.strip()[:80]}', but there are {found:,}; export the whole table"
                raise self._file.error(number, f"{problem}, or remove this line")

    def _is_in_the_footer(self, number: int, line: str, cells: list[str], fits: bool) -> bool:
        """A footer begins with a word such as Summary. Only a total `fits` the table's columns."""
        if self._footer and (fits or number >= self._footer + FOOTER_LINES):
            raise self._file.error(self._footer, "a footer, but rows follow it; remove the line")
        if self._rows and (word := FOOTER.match(line)) and word[1] not in self._labels:
            is_a_total = "total" in word[1].lower() and sum(map(is_word, filter(None, cells))) == 1
            if is_a_total or not (fits and all(_at(cells, c) for c in self._columns[:2])):
                self._footer = self._footer or number
        return bool(self._footer)

    def _comment(self, number: int, line: str) -> str:
        file, layout, cells = self._file, self._layout, filled(self._layout.splitter.fields(line))
        if layout.header and cells[:1] == ["#fields"] and cells[1:] != layout.header:
            raise file.error(number, "a log with other fields begins; split the file")
        # Two words with a blank between them are more often a remark than a row.
        is_alike = layout.splitter.separator != " " or not self._labels.isdisjoint(cells)
        if (
            is_alike
            and len(cells) == layout.width
            and re.match(r"\s*.[^\s#%]", line)
            and not (layout.format or file.options.comments or names.known(file, cells))
            and (not layout.rows or is_word(layout.rows[0][1][0]))
        ):
            ways = (
                "--comments to skip such lines, or --no-comments if a label can begin with # or %"
            )
            raise file.error(number, f"'{line[:80]}' may be a comment or a row; pass {ways}")
        if line == "#" and self._rows and not (file.options.comments or layout.names):
            problem = (
                "this line may end a list of vertices, as in Trivial Graph Format; remove them"
            )
            raise file.error(number, f"{problem}, or pass --comments if it is only a comment")
        return "comment"

    def _uneven(self, number: int, line: str, cells: list[str]) -> list[str]:
        """The fields of a row with more or fewer than usual, unless its labels may have slid."""
        file, layout, (u, v, *_) = self._file, self._layout, self._columns
        if all(-len(cells) <= column < len(cells) for column in (u, v)):
            if self._is_trimmed(cells, u, v) or (
                file.has_positions and not self._has_shifted(cells, u, v)
            ):
                return cells
            ways = [(u, v), (u % layout.usual - layout.usual, v % layout.usual - layout.usual)]
            ways = [w for w in ways if min(w) >= -len(cells) and not self._has_shifted(cells, *w)]
            advice = ", and quote a field that holds the separator."
            advice += " If each line is one pair, pass" * bool(ways)
            for a, b in ways:
                advice += f"\n  {file.choosing((a, b))} for '{cells[a][:40]}' and '{cells[b][:40]}'"
        elif file.options.skip_incomplete:
            return []
        else:
            is_a_table = self._rows or layout.names or (self._labels and layout.width == 2)
            advice = ", or pass --skip-incomplete to drop such rows" * bool(is_a_table) + "."
        if not (layout.names or file.is_placement):
            advice += f"\n{PATTERN_ADVICE}. {OTHER_SHAPES}."
        count = f"{counted(len(cells), 'field')} where a row has {layout.width}"
        raise file.error(number, f"{count}: '{line.strip()[:80]}'; mend it{advice}")

    def _is_trimmed(self, cells: list[str], u: int, v: int) -> bool:
        """Whether only empty fields at its end were left out or added, as some writers do."""
        layout, size = self._layout, len(filled(cells))
        fits = size == layout.width or (size < layout.width and bool(layout.names))
        is_in_front = u + v == 1 and (len(cells) < layout.usual or size == 2)
        are_labels = is_in_front or {cells[u], cells[v]} <= self._labels
        return fits and are_labels and layout.splitter.separator != " "

    def _has_shifted(self, cells: list[str], u: int, v: int) -> bool:
        """Whether the header's other columns have been seen to hold what now stands for a label."""
        new = {cells[u], cells[v]} - self._labels if self._layout.names and u + v != 1 else ()
        return any(label in self._values for label in new)
