"""Finds what stands above a table's rows: titles, a header, or a line that counts them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from operator import eq, ge

from flowpart.files.traces import names
from flowpart.files.traces.evidence import ENOUGH_ROWS
from flowpart.files.traces.formats.fields import Splitter, filled
from flowpart.files.traces.formats.text import MAX_TITLE_LINES, Lines
from flowpart.files.traces.labels import as_integer
from flowpart.files.traces.options import OTHER_SHAPES, Input
from flowpart.files.traces.shapes import NUMBERS, PLACEHOLDERS, is_word, shape_of, shape_of_column
from flowpart.files.traces.table import Row

_FEW_ROWS = 20  # among fewer, a request often has the look of a count line by chance


def usual_width(rows: Iterable[Sequence[str]]) -> int:
    """The commonest number of fields. Of several it is the last, since a title may be narrow."""
    return Counter(list(map(len, rows))[::-1] or [2]).most_common(1)[0][0]


def heading_of(file: Input, rows: Sequence[Row], lines: Lines, splitter: Splitter) -> list[str]:
    """What each of the first rows is, up to the data: a "title", a "header" or a "count line"."""
    cells = [filled(row) for _, row in rows]
    is_asked_for = cells and file.options.header is not False
    at = _header(file, cells, rows[0][0], splitter.separator) if is_asked_for else None
    if at is None:
        at = _titles([row for _, row in rows])
        return ["title"] * at + ["count line"] * _count_lines(file, rows[at:], lines, splitter)
    labels = {cell for row in cells[at + 1 :] for cell in row}
    for (number, _), row in zip(rows, cells[:at], strict=False):
        words = {cell for cell in row[:2] if is_word(cell)}
        if (words & labels or not words) and len(row) >= len(cells[at]):
            advice = f"move it below, or pass {file.option('no-header')} if there is none"
            raise file.error(number, f"data above the header; {advice}")
    if len(cells[at]) == 1 or (cells[at][0] != "0" and all(map(str.isdecimal, cells[at]))):
        return ["title"] * at + ["title" if is_word(cells[at][0].split()[0]) else "count line"]
    names_the_index = not cells[at][0] and cells[at + 2 :] and len(cells[at + 1]) == 1  # in pandas
    return ["title"] * at + ["header"] + ["title"] * bool(names_the_index)


def _titles(rows: Sequence[Sequence[str]]) -> int:
    """How many of the first rows begin with a word that is no label, and have no row's shape."""
    width, below = usual_width(map(filled, rows)), rows[min(MAX_TITLE_LINES, len(rows) // 2) :]
    labels, has_words = (
        {cell for row in below for cell in row},
        any(is_word(row[0]) for row in below),
    )
    for at, row in enumerate(rows[:MAX_TITLE_LINES]):
        is_alone = len(filled(row)) == 1 and len(row) != 2  # else a request that lacks a label
        is_apart = is_alone or (len(row) not in map(len, below) and not has_words)
        if not (width > 1 and is_apart and is_word(row[0]) and labels.isdisjoint(filled(row)[:2])):
            return at
    return 0


def _header(file: Input, rows: Sequence[list[str]], first_line: int, separator: str) -> int | None:
    """A row is the header if it has known names, or new words above values that are no words."""

    def recurs(at: int, columns: Iterable[int]) -> bool:
        words = {rows[at][column] for column in columns} - {""}
        return any(row != rows[at] and not words.isdisjoint(row) for row in rows[at + 1 :])

    is_asked_for = file.wanted and not file.has_positions
    for at, cells in enumerate(rows[:MAX_TITLE_LINES]):
        pairs = names.known(file, cells) or [(0, 1)] * names.are_of_spans(cells)
        if any(is_asked_for or not recurs(at, pair) for pair in pairs):
            return at
    width = usual_width(rows)
    fits = eq if separator == " " else ge  # the last columns may be empty, unless blanks part them
    at = next((at for at, row in enumerate(rows[:MAX_TITLE_LINES]) if fits(len(row), width)), 0)
    if at and len(rows[at - 1]) == width - 1 > 1 and are_numbered(rows[at:]):
        at -= 1  # R has no name for its row names
    cells, below = rows[at], [row for row in rows[at + 1 :] if row != rows[at]]
    is_new = not recurs(at, range(len(cells))) and PLACEHOLDERS.isdisjoint(cells)
    is_worded = all(map(is_word, cells))
    if file.options.header:
        return at - (at > 0 and not (is_new and is_worded))
    columns = [set(column) - {""} - PLACEHOLDERS for column in zip(*below, strict=False)]
    # pandas calls its columns 0, 1, …, and leaves the name of its index empty.
    if below and cells[not cells[0] :] == [str(n) for n in range(len(cells) - (not cells[0]))]:
        is_foreign = is_new and any(shape_of_column(c) not in NUMBERS for c in columns[:2])
        return (
            at if is_foreign or (not cells[0] and (len(cells) > 2 or file.is_placement)) else None
        )
    if not is_worded:
        return None
    tops_values = any(column and not any(map(is_word, column)) for column in columns)
    if names.known(file, cells):
        if tops_values:
            return at
        raise file.header_or_not(first_line, cells, "a header, though its names are labels too")
    is_known = not cells[0] or any(map(names.is_no_label, cells[2:]))
    for u, _ in names.loose(file, cells) if may_be_a_header(rows[at:]) else ():
        is_known |= bool(re.fullmatch(r"(?i)\D{2,}|(node|id|process)\W?_?1", cells[u]))
    return at if is_new and (tops_values or is_known) else None


def are_numbered(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the first column numbers the rows, as R's does, and is surely no label."""
    first, second = [row[0] for row in rows], {row[1] for row in rows if row[1:]}
    is_long = len(rows) >= ENOUGH_ROWS and len(second) < 0.9 * len(rows)
    counts = any(first == list(map(str, range(n, n + len(rows)))) for n in (0, 1))
    return counts and (is_long or shape_of_column(second) not in NUMBERS)


def may_be_a_header(rows: Sequence[Sequence[str]]) -> bool:
    """Whether a first row that is read as data is written as names are, and not as the rest is."""
    letters = [cell for row in rows for cell in row]
    if all(len(cell) == 1 for cell in letters) and letters[:1] in (["a"], ["A"]):
        return False  # an example whose processes are a, b, c and so on
    first, *rest = ({re.sub(r"\d", "0", cell) for cell in row} for row in rows or [[]])
    forms = {re.sub("0+", "0", form) for row in rest for form in row}
    is_a_code = any(f.count("0") > 2 or ("0" in f and re.sub("0+", "0", f) in forms) for f in first)
    return bool(rest) and (
        filled(rows[0]) == ["0", "1"] or (all(map(is_word, rows[0])) and not is_a_code)
    )


def in_a_comment(file: Input, lines: Lines, width: int, splitter: Splitter) -> list[str] | None:
    """The names in a comment, as SNAP has them. "from" and "to" may also be part of a sentence."""
    for _, line in reversed(lines.comments):
        for one in (splitter, Splitter(" ")):
            cells = filled(one.fields(re.sub(r"^[#% \t]*([\w ]+:)?", "", line)))
            pairs = names.known(file, cells) or names.loose(file, cells)
            for u, v in pairs[:1] if len(cells) == width else ():
                before = [cell for at, cell in enumerate(cells[: max(u, v)]) if at not in (u, v)]
                is_sure = (
                    abs(u - v) == 1 and cells[u].lower() != "from" and names.known(file, cells)
                )
                if one.separator != " " or is_sure or all(map(names.is_no_label, before)):
                    return cells
    return None


def _top(cells: Iterable[str]) -> int:
    return max((as_integer(cell) or 0 for cell in cells), default=0)


def _count_lines(file: Input, rows: Sequence[Row], lines: Lines, splitter: Splitter) -> int:
    """How many of the first rows are counts. They are checked against the rows that follow."""
    texts = [" ".join(cell or "?" for cell in cells) for _, cells in rows[:2]]
    found = 1 + (len(rows) > 2 and all(map(str.isdecimal, texts)))
    below, text = [cells for _, cells in rows[found:]], " ".join(texts[:found])
    is_numbers = re.fullmatch(r"[0-9]{1,18}( [0-9]{1,18}){0,3}", text)
    if file.options.header is not None or not (is_numbers and below) or usual_width(below) < 2:
        return 0
    counts = list(map(int, text.split()))
    (n, m), second = (counts * 2)[:2], _top(cells[1] for cells in below if cells[1:])
    is_apart = len(rows[0][1]) != usual_width(below) or shape_of(below[0][0]) != "whole"
    if len(below[0]) < usual_width(below) and is_apart:
        return 0  # more lines of an unknown format
    if not is_apart and (max(counts) < len(below) or max(n, m) < second):
        return 0
    total = top = 0
    for number, line in lines.content(Counter(), is_last=False):
        if number >= rows[found][0]:
            total, top = total + 1, max(top, _top((splitter.fields(line) or ())[:2]))
    # An undirected edge may be listed in both directions.
    fits = total in (m, 2 * m, counts[-1], 2 * counts[-1]) and (is_apart or n >= top)
    fits |= len(counts) == 1 and n in (top, top + 1, len({c for row in below for c in row[:2]}))
    if not fits and total == n and m >= second and (is_apart or total > 2):
        if usual_width(below) > 2 and not file.wanted:
            problem = f"this line may count the nets of a hypergraph, as in hMETIS. {OTHER_SHAPES}"
            raise file.error(
                rows[0][0], f"{problem}. If the line is a row, pass {file.option('no-header')}"
            )
        fits = m >= top
    if fits and (is_apart or total >= (_FEW_ROWS if max(n, m) > top + 1 else ENOUGH_ROWS)):
        return found
    if is_apart or (fits and total > 2) or (total >= _FEW_ROWS and m - 1 > n >= top):
        doubt = f"a count line{', of an incomplete file' * (not fits)}, as {total:,} rows follow"
        raise file.header_or_not(rows[0][0], [text], doubt)
    return 0
