"""Writes a CSV in which a spreadsheet finds no formula, whatever the user's labels are."""

import re
from collections.abc import Iterable
from typing import IO

# A spreadsheet runs a cell that begins like this, unless it is a negative number. A cell that
# begins with the mark itself gets one too, so that the mark can be taken off again.
_FORMULA = re.compile(r"\s*[-+=@\t\r']")
_NEGATIVE = re.compile(r"-\d+(\.\d+)?")
# Python's own writer would leave a carriage return bare, and a label that looks like a comment.
_NEEDS_QUOTES = re.compile(r'^[#%]|[,"\r\n]')


def as_text(cell: str) -> str:
    """The cell with a ' before a formula, which makes a spreadsheet show it as text."""
    return "'" + cell if _FORMULA.match(cell) and not _NEGATIVE.fullmatch(cell) else cell


def as_it_was(cell: str) -> str:
    """The inverse of `as_text`. An apostrophe before plain text is the user's own."""
    return cell.removeprefix("'") if _FORMULA.match(cell, 1) else cell


def _field(value: object) -> str:
    cell = as_text(str(value))
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def write_table(file: IO[bytes], rows: Iterable[Iterable[object]]) -> None:
    for row in rows:
        file.write(",".join(map(_field, row)).encode(errors="replace") + b"\n")
