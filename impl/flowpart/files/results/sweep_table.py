"""The CSV file of a sweep: one row for each cell, appended as soon as the cell is done."""

import csv
import io
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from flowpart.files.results.fingerprint import Fingerprint, Row
from flowpart.files.results.output import atomic
from flowpart.files.results.sweep_upgrade import upgrade
from flowpart.files.spreadsheets import as_it_was, write_table
from flowpart_spec.errors import InputError

Key = tuple[str, ...]  # what tells a cell from the others
_CELL = ("algorithm", "input", "k", "servers", "epsilon", "length", "seed", "check")
_VERSION_1 = (
    *_CELL,
    *("status", "requests", "migrations", "communications", "cost", "max_load", "load_limit"),
    *("lower_bound", "offline_cost", "ratio", "ratio_is", "error"),
)
# Each is empty where it has its default, or does not apply, as in every row of version 1.
OPTIONS = ("augmentation", "solver_nodes", "on_violation")
KEY = (*_CELL, *OPTIONS, "migration_cost", "algorithm_seed", "oblivious", "exactly")
_VERSION_2 = (*_VERSION_1, *OPTIONS, "unlearned", "fingerprint")
_VERSION_3 = (*_VERSION_2, "migration_cost", "never_moving_cost")
COLUMNS = (*_VERSION_3, "algorithm_seed", "oblivious", "exactly", "flowpart")
_LONGEST_HEADER, _LONGEST_LINE = 1 << 12, 1 << 24
_TEXT = ("algorithm", "input", "error")
_FRACTIONS = ("epsilon", "augmentation", "ratio")
_WORDS = (
    *(*_TEXT, "check", "status", "ratio_is", "on_violation"),
    *("fingerprint", "oblivious", "exactly", "flowpart"),
)


def key_of(row: Row) -> Key:
    return tuple(row[column] for column in KEY)


def typed(row: Row) -> dict[str, object]:
    """A row with its numbers as numbers, and with None for an empty field."""
    number = {name: float if name in _FRACTIONS else int for name in row if name not in _WORDS}
    return {name: number.get(name, str)(text) if text else None for name, text in row.items()}


def cell_in_words(row: Row) -> str:
    seed = f", seed {row['seed']}" * bool(row["seed"])
    seed += f", algorithm seed {row['algorithm_seed']}" * bool(row["algorithm_seed"])
    price = f", migration cost {row['migration_cost']}" * (row["migration_cost"] != "1")
    return f"{row['algorithm']} on {row['input']}, k = {row['k']}{seed}{price}"


def _cells(row: Row) -> list[str]:
    return [row[name] for name in COLUMNS]


class _Lines:
    """The lines of a CSV file. `latest` is the one that was given last."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._text, self.latest = io.TextIOWrapper(stream, "utf-8-sig", "replace", newline=""), ""

    def __iter__(self) -> Iterator[str]:
        first = self.latest = self._text.readline(_LONGEST_HEADER)
        yield first
        begun = ""
        while line := self._text.readline(_LONGEST_LINE):
            # Version 3 wrote a carriage return in a name without quotes.
            if line.endswith("\r") and first.endswith("\n"):
                begun += line[:-1] + "\\r"
            else:
                self.latest, begun = begun + line, ""
                yield self.latest


def parse(name: str, stream: IO[bytes]) -> list[Row]:
    """The rows of a sweep's CSV.

    A last line that was cut short is left out. If the cut is in its last field, that is the version
    of flowpart, and the row's figures are whole.
    """
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_LINE))
    reader, rows = csv.reader(lines := _Lines(stream)), list[Row]()
    try:
        header = tuple(next(reader))
        if header not in (COLUMNS, _VERSION_3, _VERSION_2, _VERSION_1):
            raise InputError(f"{name}, line 1: not the header that flowpart sweep writes")
        for cells in filter(None, reader):
            is_ended = lines.latest.endswith(("\n", "\r"))
            if len(cells) == len(header):
                row = dict.fromkeys(COLUMNS, "") | dict(zip(header, cells, strict=True))
                if header == _VERSION_3 and not is_ended:  # its last figure may lack digits
                    row[header[-1]] = ""
                rows.append(row | {column: as_it_was(row[column]) for column in _TEXT})
            elif is_ended or len(cells) > len(header):
                raise InputError(
                    f"{name}, line {reader.line_num}: {len(cells)} fields instead of {len(header)}"
                )
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: {error}") from None
    if header != COLUMNS:
        upgrade(rows)
    # An interrupted sweep leaves an outdated row before the one that replaces it.
    last = {key_of(row): row for row in rows}
    return [row for row in rows if row is last[key_of(row)] or not Fingerprint.of(row).is_outdated]


def rewrite(path: Path, rows: Iterable[Row]) -> None:
    with atomic(path) as file:
        write_table(file, [COLUMNS, *map(_cells, rows)])


def append(path: Path, row: Row) -> None:
    with path.open("ab") as file:
        write_table(file, [_cells(row)])
