"""Writes a CSV in which a spreadsheet finds no formula, whatever the user's labels are."""

import csv
import re
from collections.abc import Iterable
from types import SimpleNamespace
from typing import IO

# A spreadsheet runs a cell that begins like this, unless it is a negative number. A cell that
# begins with the mark itself gets one too, so that the mark can be taken off again.
_FORMULA = re.compile(r"(?!-\d+(\.\d+)?\Z)\s*[-+=@\t\r']")


def as_text(cell: str) -> str:
    """The cell with a ' before a formula, which makes a spreadsheet show it as text."""
    return "'" + cell if _FORMULA.match(cell) else cell


def as_it_was(cell: str) -> str:
    """The inverse of `as_text`."""
    return cell.removeprefix("'")


def write_table(file: IO[bytes], rows: Iterable[Iterable[object]]) -> None:
    def write(line: str) -> None:
        # The writer quotes a carriage return only if its own lines end in one.
        file.write(line.removesuffix("\r\n").encode(errors="replace") + b"\n")

    csv.writer(SimpleNamespace(write=write)).writerows(map(as_text, map(str, row)) for row in rows)
