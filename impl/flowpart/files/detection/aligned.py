"""Finds columns that are aligned with blanks, as kubectl and pandas print them."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from statistics import mode

from flowpart.files.detection import names
from flowpart.files.detection.header import MAX_TITLE_LINES
from flowpart.files.layout import Columns, Input, Line, Row
from flowpart.files.parsing import fields
from flowpart.files.shapes import is_word

_WIDEST = 2000


def find(file: Input, content: Sequence[Line]) -> tuple[int, list[int]] | None:
    """The header's index, and where each column begins, if blanks alone would split wrongly."""
    if file.options.header is False or file.options.separator:
        return None
    lines = [line.rstrip() for _, line in content]
    named = (
        index
        for index, line in enumerate(lines[:MAX_TITLE_LINES])
        for cells in (line.split(), re.split(r"  +", line.strip()))
        if names.usual(file, cells) or names.further(file, cells)
    )
    index = next(named, 0 if lines[0].startswith(" ") or file.options.header else None)
    if index is None:
        return None
    header, *rows = table = lines[index:]
    if "  " not in header or any(re.search(r'\t|"', line) or line[_WIDEST:] for line in table):
        return None
    cuts = _cuts(header, rows)
    cells = fields.cut(header, cuts) or []
    is_even = len({len(line.split()) for line in table}) == 1
    is_needed = not is_even or any(" " in name for name in cells)
    is_header = cells[:1] == [""] or all(map(is_word, header.split()))
    if not (rows and is_needed and is_header and sum(map(bool, cells)) > 1):
        return None
    # Positions have always counted words, which is the same only if most fields are one word.
    if file.positions and mode(len(row.split()) for row in rows) != len(cuts):
        if any(
            (fields.cut(row, cuts) or [])[c:][:1] != row.split()[c:][:1]
            for row in rows
            for c in file.positions
        ):
            file.remark(
                content[index][0],
                "positions count the words of a line, but these aligned columns hold blanks or "
                f"gaps; give {file.option('columns')} their names if the wrong ones are read",
            )
        return None
    return index, cuts


def _cuts(header: str, rows: Sequence[str]) -> list[int]:
    """The places where columns begin: each after a gutter, where every line has a blank."""
    data = "".join(" x"[set(place) != {" "}] for place in zip_longest(*rows, fillvalue=" "))
    either = "".join(
        " x"[a != " " or b != " "] for a, b in zip_longest(header, data, fillvalue=" ")
    )
    cuts, previous_end = [0], None
    is_flush_right = 2 * sum(len(row) == len(header) for row in rows) > len(rows)
    for run in re.finditer("x+", either):
        start, end = run.span()
        if previous_end is not None:
            # One blank may stand inside a name or a value, unless both sides have both,
            # or a name and its values end there together.
            sides = [
                text[a:b] for text in (header, data) for a, b in ((cuts[-1], start), (start, end))
            ]
            is_index = (
                len(cuts) == 1 and not sides[0].strip() and (sides[1].strip() or is_flush_right)
            )
            ends_a_column = (
                is_flush_right and header[previous_end - 1] != " " != data[previous_end - 1]
            )
            if start - previous_end > 1 or is_index or ends_a_column or all(map(str.strip, sides)):
                cuts.append(start)
        previous_end = end
    return cuts


def doubt_blanks(file: Input, rows: Sequence[Row], columns: Columns) -> None:
    """Warn if two columns seem to have run together.

    If every label at one end has a blank and none at the other, two columns ran together.
    """
    ends = [[cells[c] for _, cells in rows if -len(cells) <= c < len(cells)] for c in columns]
    for wide, plain in (ends, ends[::-1]):
        if len(wide) > 1 and all(" " in c for c in wide) and not any(" " in c for c in plain):
            file.remark(
                rows[0][0],
                f"'{wide[0]}' is read as one label, by the alignment; if it is two fields, pass "
                f"{file.option('separator')} space, and positions to {file.option('columns')}",
            )
