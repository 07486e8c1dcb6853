"""The CSV file of a sweep: one row for each cell, appended as soon as the cell is done."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path

from flowpart.files.output import atomic
from flowpart_spec.errors import InputError

Row = dict[str, str]
KEY = ("algorithm", "input", "k", "servers", "epsilon", "length", "seed", "check")
COLUMNS = (
    *KEY,
    *("status", "requests", "migrations", "communications", "cost", "max_load", "load_limit"),
    *("lower_bound", "offline_cost", "ratio", "ratio_is", "error"),
)


def key_of(row: Row) -> tuple[str, ...]:
    return tuple(row[column] for column in KEY)


def _csv(rows: Iterable[Iterable[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def parse(name: str, data: bytes) -> list[Row]:
    """A last line that an interruption cut short is left out, and so is computed again."""
    text = data.decode("utf-8-sig", "replace")
    reader = csv.reader(io.StringIO(text, newline=""))
    try:
        lines = [(reader.line_num, cells) for cells in reader if cells]
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: {error}") from None
    if not lines or tuple(lines[0][1]) != COLUMNS:
        raise InputError(f"{name}, line 1: not the header that flowpart sweep writes")
    if len(lines) > 1 and len(lines[-1][1]) < len(COLUMNS) and not text.endswith("\n"):
        lines.pop()
    for number, cells in lines:
        if len(cells) != len(COLUMNS):
            raise InputError(
                f"{name}, line {number}: {len(cells)} fields instead of {len(COLUMNS)}"
            )
    return [dict(zip(COLUMNS, cells, strict=True)) for _, cells in lines[1:]]


def rewrite(path: Path, rows: Iterable[Row]) -> None:
    with atomic(path) as file:
        file.write(_csv([COLUMNS, *([row[column] for column in COLUMNS] for row in rows)]))


def append(path: Path, row: Row) -> None:
    with path.open("ab") as file:
        file.write(_csv([[row[column] for column in COLUMNS]]))
