"""Splits a block of regular lines all at once, several times faster than line by line."""

import csv
import re
from itertools import chain

from flowpart.files.layout import Layout
from flowpart.files.shapes import SIGN_OFF

_FOOTER_LINES = 4
_BLANKS = " \t\v\f\x1c\x1d\x1e\x1f"  # what `strip` removes of ASCII
_ODD = ("---", "─", " row")  # ruled lines and footers; one character is found faster than three
_COMMENT = re.compile(r"\0[ \t]*[#%]")
# No line holds it, so it can mark their ends.
_END = "\0"


def columns_of(lines: list[str], layout: Layout) -> list[list[str]] | None:
    """The two columns and the time column, or None if any line needs a closer look."""
    if any(map(SIGN_OFF.fullmatch, lines[-_FOOTER_LINES:])):
        return None
    separator = layout.separator or " "
    text = f"{separator}{_END}{separator}".join(lines) + separator + _END
    cells, step = _cells(text, lines, layout), layout.usual + 1
    if (
        cells is None
        or len(cells) != step * len(lines)
        or cells[layout.usual :: step].count(_END) != len(lines)
        or any(any(cells[padding::step]) for padding in range(layout.width, layout.usual))
        or not all(-layout.usual <= column < layout.usual for column in layout.columns)
    ):
        return None
    may_be_padded = not text.isascii() or any(b in text for b in _BLANKS.replace(separator, ""))
    ends = [cells[column % layout.usual :: step] for column in layout.columns]
    if may_be_padded:
        ends = [list(map(str.strip, column)) for column in ends]
    if not (all(ends[0]) and all(ends[1])) or (layout.names and layout.names[0] in ends[0]):
        return None
    return ends if layout.time is None else [*ends, cells[layout.time :: step]]


def _cells(text: str, lines: list[str], layout: Layout) -> list[str] | None:
    separator = layout.separator
    has_marks = "#" in text or "%" in text
    if layout.cuts or layout.has_attributes or any(m[0] in text and m in text for m in _ODD):
        return None
    if separator is None:
        return None if has_marks or '"' in text or not text.isascii() else text.split()
    if has_marks and _COMMENT.search(_END + _END.join(lines)):
        return None
    if not layout.has_quotes or '"' not in text:
        return text.split(separator)
    try:
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except (csv.Error, TypeError):
        return None
    for row in rows:
        row.append(_END)
    return list(chain.from_iterable(rows))
