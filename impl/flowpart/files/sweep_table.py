"""The CSV file of a sweep: one row for each cell, appended as soon as the cell is done."""

import csv
import io
import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Self
from urllib.parse import quote, unquote_to_bytes

from flowpart.files.output import atomic
from flowpart_spec.errors import InputError

Row = dict[str, str]
Key = tuple[str, ...]  # what tells a cell from the others
_CELL = ("algorithm", "input", "k", "servers", "epsilon", "length", "seed", "check")
_VERSION_1 = (
    *_CELL,
    *("status", "requests", "migrations", "communications", "cost", "max_load", "load_limit"),
    *("lower_bound", "offline_cost", "ratio", "ratio_is", "error"),
)
# Each is empty where it has its default, or does not apply, as in every row of version 1.
OPTIONS = ("augmentation", "solver_nodes", "on_violation")
KEY = (*_CELL, *OPTIONS, "migration_cost")
_VERSION_2 = (*_VERSION_1, *OPTIONS, "unlearned", "fingerprint")
COLUMNS = (*_VERSION_2, "migration_cost", "never_moving_cost")
# A spreadsheet runs a cell that begins with one of these, and shows one behind a ' as text.
_FORMULA = ("=", "+", "-", "@", "\t", "\r", "'")
_TEXT = ("algorithm", "input", "error")


def key_of(row: Row) -> Key:
    return tuple(row[column] for column in KEY)


def cell_in_words(row: Row) -> str:
    seed = f", seed {row['seed']}" * bool(row["seed"])
    price = f", migration cost {row['migration_cost']}" * (row["migration_cost"] != "1")
    return f"{row['algorithm']} on {row['input']}, k = {row['k']}{seed}{price}"


@dataclass(frozen=True)
class Fingerprint:
    """What a cell ran on, beyond its settings. Each part is empty where it does not apply."""

    code: str = ""  # a digest of the user's code, as far as it is known before it runs
    trace: str = ""  # a digest of the requests and the placement
    stop_at: str = ""  # that of a run record which serves as the trace
    files: Sequence[tuple[str, str]] = ()  # any others that the code read, with their digests

    def __str__(self) -> str:
        parts = {"code": self.code[:10], "trace": self.trace[:10], "stop-at": self.stop_at}
        words = [f"{what}:{value}" for what, value in parts.items() if value]
        quoted = (f"file:{quote(os.fsencode(path))}:{digest}" for path, digest in self.files)
        return " ".join([*words, *quoted])

    @classmethod
    def of(cls, row: Row) -> Self:
        words = [word.partition(":")[::2] for word in row["fingerprint"].split()]
        files = (value.rpartition(":") for what, value in words if what == "file")
        code, trace, stop_at = (dict(words).get(what, "") for what in ("code", "trace", "stop-at"))
        paths = [(os.fsdecode(unquote_to_bytes(path)), digest) for path, _, digest in files]
        return cls(code, trace, stop_at, paths)


def _code_versions(rows: Sequence[Row]) -> list[str]:
    """A label for each row's code. A file counts only if the rows have several versions of it."""
    prints, digests = list(map(Fingerprint.of, rows)), defaultdict(set)
    for path, digest in chain.from_iterable(one.files for one in prints):
        digests[path].add(digest)
    return [
        str(Fingerprint(one.code, files=[f for f in one.files if len(digests[f[0]]) > 1]))
        for one in prints
    ]


def _trace_versions(rows: Sequence[Row]) -> list[str]:
    return [str(Fingerprint(trace=Fingerprint.of(row).trace)) for row in rows]


def told_apart(rows: Sequence[Row]) -> list[Row]:
    """The rows, with a version after each name that stands for different code or requests."""
    named = [dict(row) for row in rows]
    # A trace's digest includes its placement, and so differs between sizes anyway.
    for key, versions_of in (
        (("algorithm",), _code_versions),
        (("input", "k", "servers"), _trace_versions),
    ):
        groups = defaultdict(list)
        for row in named:
            groups[tuple(row[name] for name in key)].append(row)
        for group in groups.values():
            versions = versions_of(group)
            if len(set(versions) - {""}) > 1:
                for row, version in zip(group, versions, strict=True):
                    row[key[0]] += f" ({version})" * bool(version)
    return named


def _cells(row: Row) -> list[str]:
    return [
        "'" * (name in _TEXT and row[name].startswith(_FORMULA)) + row[name] for name in COLUMNS
    ]


def _row(header: Sequence[str], cells: Sequence[str]) -> Row:
    row = dict.fromkeys(COLUMNS, "") | dict(zip(header, cells, strict=True))
    row["migration_cost"] = row["migration_cost"] or "1"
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
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # a fingerprint may be long
    reader = csv.reader(io.StringIO(text, newline=""))
    try:
        lines = [(reader.line_num, cells) for cells in reader if cells]
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: {error}") from None
    header = tuple(lines[0][1]) if lines else ()
    if header not in (COLUMNS, _VERSION_2, _VERSION_1):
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
