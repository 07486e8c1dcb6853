"""What the user says of a file, and what detection hands to parsing."""

import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from flowpart_spec.errors import InputError

Warn = Callable[[str], None]
Line = tuple[int, str]
Row = tuple[int, list[str]]
# Counted from 0, or from the end of a row if negative.
Columns = tuple[int, int]
# None stands for any run of blanks.
Separator = str | None
PATTERN_ADVICE = (
    "pick the two labels out of each line with --pattern, a regular expression with a group for "
    "each (docs/traces.md has some)"
)


def as_positions(columns: Columns) -> Columns:
    """Two columns as the user counts them: from 1, or from −1 at the end."""
    first, second = columns
    return first + (first >= 0), second + (second >= 0)


@dataclass(frozen=True)
class Options:
    """What the user has settled. `columns` are two names, or two positions counted from 1."""

    columns: str | None = None
    header: bool | None = None
    separator: str | None = None
    encoding: str | None = None
    skip_incomplete: bool = False
    bipartite: bool = False
    pattern: str | None = None
    strip_ports: bool = False


@dataclass(frozen=True)
class Kind:
    """What a file's rows are, and the prefix of its command-line options."""

    row: str
    prefix: str


TRACE = Kind("request", "--")
PLACEMENT = Kind("placement", "--placement-")


@dataclass(frozen=True)
class Input:
    """One file that is being read, and how to tell the user about it."""

    name: str
    kind: Kind
    options: Options
    warn: Warn
    unit: str = "line"  # what the numbers in messages count

    def error(self, line: int, problem: str) -> InputError:
        return InputError(f"{self.name}, {self.unit} {line}: {problem}")

    def remark(self, line: int, text: str) -> None:
        self.warn(f"{self.name}, {self.unit} {line}: {text}")

    def option(self, name: str) -> str:
        return self.kind.prefix + name

    def choosing(self, columns: Columns, header: Sequence[str] | None = None) -> str:
        """The option that picks these columns, ready for a shell."""
        parts = list(map(str, as_positions(columns)))
        if header and min(columns) >= 0 and max(columns) < len(header):
            names = [header[column] for column in columns]
            if all(header.count(n) == 1 and re.fullmatch(r"[^\d,-][^,]*", n) for n in names):
                parts = names
        return self.option("columns") + " ="[min(columns) < 0] + shlex.quote(",".join(parts))

    def _wanted(self) -> list[str]:
        if self.options.columns is None:
            return []
        parts = [part.strip() for part in self.options.columns.split(",") if part]
        if len(parts) != 2:
            raise InputError(
                f"{self.option('columns')} takes two names or two positions, such as 2,3"
            )
        return parts

    @property
    def positions(self) -> Columns | None:
        parts = self._wanted()
        if not (parts and all(re.fullmatch(r"-?[0-9]{1,6}", part) for part in parts)):
            return None
        first, second = map(int, parts)
        if 0 in (first, second) or first == second:
            raise InputError(
                f"{self.option('columns')} takes two different positions, counted from 1"
            )
        return first - (first > 0), second - (second > 0)

    @property
    def wanted_names(self) -> list[str]:
        return [] if self.positions else self._wanted()


@dataclass(frozen=True, kw_only=True)
class Layout:
    """How to find the two labels in each line of a table."""

    format: str
    separator: Separator
    has_quotes: bool = True  # otherwise a quotation mark is a character like any other
    cuts: Sequence[int] = ()  # where aligned columns begin
    has_attributes: bool = False  # each line ends in a dictionary
    columns: Columns
    names: tuple[str, str] | None
    time: int | None
    header: Sequence[str] | None
    width: int  # the most fields that a row should fill
    usual: int  # the fields of a regular row, with any empty ones at its end
    sample: Sequence[Sequence[str]]  # regular rows
    preamble: Mapping[int, str | None]  # lines before the data, and what each counts as
    two_sided: bool = False
    entries: int | None = None  # the number of rows that the file promises
