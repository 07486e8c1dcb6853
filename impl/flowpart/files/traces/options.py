"""What the user says of a file, and how a refusal tells them what else to say."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

from flowpart_spec.errors import InputError

Columns = tuple[int, int]  # counted from 0, or from the end of a row if negative
Order = Literal["time", "file"]
PATTERN_ADVICE = "If these are log lines, pick out the two labels with --pattern (docs/traces.md)"
OTHER_SHAPES = "An adjacency list, a matrix or a hypergraph has to be written as pairs first"


def position_of(column: int) -> int:
    """A column as the user counts it: from 1, or from −1 at the end."""
    return column + (column >= 0)


def column_at(position: str) -> int | None:
    """The column that the user means by a number from 1 or from −1, or None for a name."""
    is_a_position = re.fullmatch(r"-?[1-9][0-9]{0,5}", position)
    return int(position) - (position[0] != "-") if is_a_position else None


@dataclass(frozen=True)
class Options:
    """What the user has settled. docs/traces.md explains each, as an option of the command line."""

    columns: str | None = None
    header: bool | None = None
    separator: str | None = None
    encoding: str | None = None
    skip_incomplete: bool = False
    bipartite: bool = False
    pattern: str | None = None
    strip_ports: bool = False
    count: str | None = None
    order: Order | None = None
    comments: bool | None = None
    keep_placeholders: bool = False

    def for_a_placement(self, columns: str | None, header: bool | None, by: str | None) -> Self:
        """The options of a placement file that is separated `by`. It shares some with its trace."""
        shared = replace(self, bipartite=False, pattern=None, count=None, order=None)
        return replace(shared, columns=columns, header=header, separator=by)


@dataclass(frozen=True)
class Input:
    """One file that is being read, and how to tell the user about it."""

    name: str
    options: Options
    is_placement: bool = False
    unit: str = "line"  # what the numbers in messages count

    def error(self, line: int, problem: str) -> InputError:
        return InputError(f"{self.name}, {self.unit} {line}: {problem}")

    def option(self, name: str) -> str:
        return ("--placement-" if self.is_placement else "--") + name

    def header_or_not(self, line: int, cells: Sequence[str], doubt: str) -> InputError:
        ways = f"{self.option('header')} to skip it, or {self.option('no-header')} if it is a row"
        return self.error(line, f"'{' '.join(cells)[:80]}' may be {doubt}; pass {ways}")

    def choosing(self, columns: Columns, header: Sequence[str] | None = None) -> str:
        """The option that picks these columns, ready for a shell."""
        parts = [str(position_of(column)) for column in columns]
        if header and min(columns) >= 0:
            names = [header[column] for column in columns]
            if all(header.count(n) == 1 and re.fullmatch(r"[^\d,-][^,]{0,60}", n) for n in names):
                parts = names
        return self.option("columns") + " ="[min(columns) < 0] + shlex.quote(",".join(parts))

    @property
    def wanted(self) -> list[str]:
        """The two names or positions that the user gave, if any."""
        parts = [part.strip() for part in (self.options.columns or "").split(",") if part.strip()]
        if self.options.columns is not None and len(parts) != 2:
            raise InputError(
                f"{self.option('columns')} takes two names or two positions, as in 2,3"
            )
        return parts

    @property
    def has_positions(self) -> bool:
        return None not in map(column_at, self.wanted or [""])
