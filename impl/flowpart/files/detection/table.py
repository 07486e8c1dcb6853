"""Works out the layout of a table from its first lines."""

from collections import Counter
from dataclasses import replace

from flowpart.files.detection import aligned, counts, header, separator, unordered
from flowpart.files.detection.columns import choose
from flowpart.files.detection.declared import Start, start_of
from flowpart.files.detection.sample import Sample
from flowpart.files.layout import TRACE, Input, Layout, Row, Separator
from flowpart.files.parsing import fields
from flowpart.files.shapes import ARROWS, NUMBERS, shape_of
from flowpart.files.text import Lines

_FORMATS = {",": "CSV", "\t": "TSV", None: "blank-separated"}


def layout_of(file: Input, lines: Lines) -> Layout:
    start = start_of(file, lines.numbered_head)
    sniffer = _Sniffer(start, lines) if start.content else None
    if sniffer and sniffer.has_rows:
        return sniffer.layout()
    for number, line in start.content:
        if line.strip('",;|\t ') or line.count('"') % 2:
            raise file.error(number, f"a misplaced or unclosed quote in '{line.strip()[:80]}'")
    blank = [*_unmarked(lines, start), *(number for number, _ in start.content)]
    return Layout(
        format=start.format or "empty",
        separator=",",
        columns=(0, 1),
        names=None,
        time=None,
        header=None,
        width=2,
        usual=2,
        sample=(),
        preamble=start.preamble | dict.fromkeys(blank, "blank line"),
        entries=start.entries,
    )


def _unmarked(lines: Lines, start: Start) -> list[int]:
    blank = (n for n, line in lines.numbered_head if not line.strip(",;|\t "))
    return [number for number in blank if number not in start.preamble]


class _Sniffer:
    def __init__(self, start: Start, lines: Lines) -> None:
        self._start, self._file, self._lines = start, start.file, lines
        self._preamble, content = dict(start.preamble), start.content
        bare = [(number, fields.without_attributes(line)) for number, line in content]
        self._has_attributes = not self._file.options.columns and all(
            len(short) < len(line.rstrip()) and "{" not in short
            for (_, line), (_, short) in zip(content, bare, strict=True)
        )
        content = bare if self._has_attributes else content
        self._text = dict(content)
        self._separator: Separator = separator.find(self._file, content)
        found = aligned.find(self._file, content) if self._separator is None else None
        first_aligned, self._cuts = found or (len(content), [])
        self._cells = {
            number: (index >= first_aligned and fields.cut(line, self._cuts))
            or fields.try_split(line, self._separator, start.has_quotes)
            for index, (number, line) in enumerate(content)
        }
        rows = [(number, fields.filled(cells)) for number, cells in self._cells.items()]
        self._rows = [row for row in rows if row[1]]
        self.has_rows = bool(self._rows)

    def _header_and_data(self) -> tuple[Row | None, list[Row]]:
        file, rows = self._file, self._rows
        if self._start.header:
            return self._start.header, rows
        index = header.find(file, rows, self._text)
        if index is not None:
            (number, cells), data = rows[index], rows[index + 1 :]
            self._preamble |= {title: "title" for title, _ in rows[:index]} | {number: None}
            if cells[:1] == [""] and data[1:] and len(data[0][1]) == 1:
                self._preamble[data.pop(0)[0]] = "title"  # the name of pandas's index
            is_count = counts.numbers_in(cells) and cells[0] not in ("", "0")
            if len(cells) > 1 and not (is_count and data):
                return rows[index], data
            self._preamble[number] = "count line" if is_count else "title"
            return (None, data) if data else (rows[index], data)
        first = rows[0][0], self._cells[rows[0][0]]  # with any gap at its end
        skipped = counts.find(file, [first, *rows[1:]], self._lines, self._separator)
        self._preamble |= {number: "count line" for number, _ in rows[:skipped]}
        data = rows[skipped:]
        if file.options.header is False:
            return None, data
        width = len(data[0][1])
        return header.in_a_comment(file, self._start.comments, width, self._separator), data

    def _fitted(self, head: Row, data: list[Row]) -> Row:
        """The header, with a name for each field if every row has more than it."""
        (number, names), file = head, self._file
        if not data or any(len(self._cells[line]) <= len(names) for line, _ in data[:20]):
            return head
        surplus = header.usual_width(data) - len(names)
        if surplus <= 0 or number not in self._text:
            return head
        if header.has_row_names(head, data, self._text):
            return number, ["", *names]
        if file.positions:
            return number, names + [""] * surplus
        quiet = replace(file, warn=lambda _: None)
        first, second = choose(Sample(quiet, head, []))
        line, cells = data[0]
        # The last name stands for a list of numbers.
        is_list = all(shape_of(cell) in NUMBERS for cell in cells[len(names) - 1 :])
        if is_list and surplus > 1 and max(first, second) < len(names) - 1:
            return number, names + [""] * surplus
        ways = [(first, second), (first + surplus, second + surplus)]
        advice = ", or ".join(
            f"{file.choosing(way)} for '{cells[way[0]]}' and '{cells[way[1]]}'"
            for way in ways
            if max(way) < len(cells)
        )
        raise file.error(
            line,
            f"{len(cells)} fields where the header has {len(names)}; quote a field that holds the "
            f"separator, or choose by position: {advice}",
        )

    def layout(self) -> Layout:
        head, data = self._header_and_data()
        if self._file.kind is TRACE and data and not self._file.options.columns:
            unordered.refuse_matrix(self._file, head, data)
            unordered.refuse_other_layouts(self._file, data, self._lines.numbered_head)
            if not head and not separator.around_an_arrow(data):
                unordered.refuse_lists(self._file, data, self._start.comments)
        fitted = head and self._fitted(head, data)
        width = len(fitted[1]) if fitted else header.usual_width(data)
        raw = Counter(len(self._cells[line]) for line, cells in data if len(cells) <= width)
        usual = max([width, *(size for size, _ in raw.most_common(1))])
        if not fitted and len({len(self._cells[line]) for line, _ in data}) == 1:
            width = max(len(cells) for _, cells in data)
        regular = [(n, self._cells[n][:width]) for n, _ in data if len(self._cells[n]) == usual]
        padded = [(n, (cells + [""] * width)[:width]) for n, cells in data]
        arrow = None if head or self._separator else separator.around_an_arrow(data)
        sample = Sample(self._file, fitted, regular or padded, arrow)
        columns = choose(sample)
        if not (head or self._file.options.columns or self._file.options.header is False):
            header.doubt_comments(sample, self._start.comments, columns)
        if self._cuts:
            aligned.doubt_blanks(self._file, regular, columns)
        names = fitted[1] + [""] * (usual - width) if fitted else []
        first, second = (names[column:][:1] for column in columns)
        return Layout(
            format=self._format(),
            separator=self._separator,
            has_quotes=self._start.has_quotes,
            cuts=self._cuts,
            has_attributes=self._has_attributes,
            columns=columns,
            names=(first[0], second[0]) if first and second else None,
            time=sample.time_column(columns),
            header=head and head[1],
            width=width,
            usual=usual,
            sample=[cells for _, cells in regular or data],
            preamble=self._preamble,
            two_sided=self._start.two_sided,
            entries=self._start.entries,
        )

    def _format(self) -> str:
        if self._start.format or self._cuts:
            return self._start.format or "aligned columns"
        if self._separator in ARROWS:
            return "arrow-separated"
        name = _FORMATS.get(self._separator, f"'{self._separator}'-separated")
        return name + " with attributes" * self._has_attributes
