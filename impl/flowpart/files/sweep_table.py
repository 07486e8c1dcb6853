"""The CSV file of a sweep: one row for each cell, appended as soon as the cell is done."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from flowpart.files.output import atomic
from flowpart_spec.errors import InputError

Row = dict[str, str]
_CELL = ("algorithm", "input", "k", "servers", "epsilon", "length", "seed", "check")
_VERSION_1 = (
    *_CELL,
    *("status", "requests", "migrations", "communications", "cost", "max_load", "load_limit"),
    *("lower_bound", "offline_cost", "ratio", "ratio_is", "error"),
)
# Each is empty where it has its default, or does not apply, as in every row of version 1.
OPTIONS = ("augmentation", "solver_nodes", "on_violation")
KEY = (*_CELL, *OPTIONS)
COLUMNS = (*_VERSION_1, *OPTIONS, "unlearned", "fingerprint")
# A spreadsheet runs a cell that begins with one of these, and shows one behind a ' as text.
_FORMULA = ("=", "+", "-", "@", "\t", "\r", "'")
_TEXT = ("algorithm", "input", "error")


def key_of(row: Row) -> tuple[str, ...]:
    return tuple(row[column] for column in KEY)


def fingerprint(code: str, trace: str) -> str:
    """A row's fingerprint, from the digests of a user's code and a trace. Either may be empty."""
    digests = {"code": code, "trace": trace}
    return " ".join(f"{what}:{digest[:10]}" for what, digest in digests.items() if digest)


def told_apart(rows: Sequence[Row]) -> list[Row]:
    """The rows, with a version after each name that stands for different code or requests."""
    named = [dict(row) for row in rows]
    # A trace's digest includes its placement, and so differs between sizes anyway.
    for column, what, size in (("algorithm", "code", ()), ("input", "trace", ("k", "servers"))):
        groups: defaultdict[tuple[str, ...], defaultdict[str, list[Row]]]
        groups = defaultdict(lambda: defaultdict(list))
        for row in named:
            if version := re.search(rf"{what}:\w+", row["fingerprint"]):
                groups[tuple(row[name] for name in (column, *size))][version[0]].append(row)
        for versions in (group for group in groups.values() if len(group) > 1):
            for label, members in versions.items():
                for row in members:
                    row[column] += f" ({label})"
    return named


def _cells(row: Row) -> list[str]:
    return [
        "'" * (name in _TEXT and row[name].startswith(_FORMULA)) + row[name] for name in COLUMNS
    ]


def _row(header: Sequence[str], cells: Sequence[str]) -> Row:
    row = dict.fromkeys(COLUMNS, "") | dict(zip(header, cells, strict=True))
    return row | {name: row[name].removeprefix("'") for name in _TEXT}


def _csv(rows: Iterable[Iterable[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode(errors="replace")


def parse(name: str, data: bytes) -> list[Row]:
    """The rows of a sweep's CSV.

    A last line that an interruption cut short is left out, and so is computed again.
    """
    text = data.decode("utf-8-sig", "replace")
    reader = csv.reader(io.StringIO(text, newline=""))
    try:
        lines = [(reader.line_num, cells) for cells in reader if cells]
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: {error}") from None
    header = tuple(lines[0][1]) if lines else ()
    if header not in (COLUMNS, _VERSION_1):
        raise InputError(f"{name}, line 1: not the header that flowpart sweep writes")
    if len(lines) > 1 and len(lines[-1][1]) < len(header) and not text.endswith("\n"):
        lines.pop()
    for number, cells in lines:
        if len(cells) != len(header):
            raise InputError(f"{name}, line {number}: {len(cells)} fields instead of {len(header)}")
    return [_row(header, cells) for _, cells in lines[1:]]


def rewrite(path: Path, rows: Iterable[Row]) -> None:
    with atomic(path) as file:
        file.write(_csv([COLUMNS, *map(_cells, rows)]))


def append(path: Path, row: Row) -> None:
    with path.open("ab") as file:
        file.write(_csv([_cells(row)]))
