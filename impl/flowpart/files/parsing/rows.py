"""What every parser gives."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from flowpart.files.layout import Columns

# The numbers of some lines, and two labels for each of them, laid end to end.
Batch = tuple[Sequence[int], list[str]]
_BATCH = 4096


@dataclass
class Rows:
    """The pairs of labels in a file, with what is known of how they were read.

    `skipped` counts the lines that gave no pair, by reason, once `batches` is used up.
    """

    format: str
    batches: Iterator[Batch]
    columns: Columns | None = None
    names: tuple[str, str] | None = None
    skipped: Counter[str] = field(default_factory=Counter)
    two_sided: bool = False
    may_have_a_header: bool = False
    may_be_sentences: bool = False  # many words on a line, and no header
    unit: str = "line"  # what the numbers in a batch count
    counts_from_one: bool = False  # by the format's definition
    is_a_vector: bool = False
    vertex_names: Mapping[Hashable, str] | None = None  # of a Pajek network, by their numbers


def batched(rows: Iterable[tuple[int, str, str]]) -> Iterator[Batch]:
    rows = iter(rows)
    while some := list(islice(rows, _BATCH)):
        yield [row[0] for row in some], [label for row in some for label in row[1:]]
