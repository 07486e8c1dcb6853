"""What every format is read as: rows of fields, of which the caller asks for some columns."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from flowpart.files.traces.options import Columns

SAMPLE_ROWS = 1000
NO_TEXT = "\0"  # stands for a value such as a list, which can be no label
Row = tuple[int, Sequence[str]]  # the number of a line, and its fields
# The numbers of some lines, and their values in each column that was asked for. A gap is "".
Batch = tuple[Sequence[int], list[list[str]]]


@dataclass
class Table:
    """The rows of a file, and what its format says of them.

    `read(columns, is_last)` goes through all rows, and can be called again unless `is_last`.
    `skipped` then counts the lines that held no row, by their kind.
    """

    format: str
    read: Callable[[Sequence[int], bool], Iterator[Batch]]
    skipped: Counter[str] = field(default_factory=Counter)
    width: int = 2
    names: Sequence[str] | None = None
    sample: Callable[[int], Sequence[str]] = lambda _: ()  # the first values of a column
    first_line: int = 1
    unit: str = "line"  # what the numbers in a batch count
    declared: Columns | None = None  # where the format itself has the two labels
    has_columns: bool = True  # a graph has none for the user to choose from
    may_hold_times: Sequence[int] | None = None  # for a format whose columns have types
    may_have_a_header: bool = False  # its first row is read as data, on no evidence
    two_sided: bool = False
    counts_from_one: bool = False  # by the format's definition
    vertex_names: Mapping[Hashable, str] | None = None  # of a Pajek network, by their numbers


def batched(rows: Iterable[Row], columns: Sequence[int]) -> Iterator[Batch]:
    rows = iter(rows)
    while some := list(islice(rows, 4096)):
        yield [line for line, _ in some], [[cells[c] for _, cells in some] for c in columns]


def of_pairs(name: str, rows: Iterable[Row], skipped: Counter[str], from_one: bool) -> Table:
    """The table of a format whose rows begin with their two labels. It can be read once."""
    table = Table(name, lambda columns, _: batched(rows, columns), skipped, declared=(0, 1))
    table.has_columns, table.counts_from_one = False, from_one
    return table
