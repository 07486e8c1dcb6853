"""Chooses the two keys of JSON Lines, a key=value log or Parquet, as for a table's columns."""

from collections.abc import Mapping, Sequence
from itertools import islice

from flowpart.files.detection.columns import choose
from flowpart.files.detection.sample import Sample
from flowpart.files.layout import Columns, Input, Line
from flowpart.files.parsing.keyed import Splitter
from flowpart.files.text import SAMPLE_LINES, has_content

_MAX_KEYS = 500


def find(
    file: Input, head: Sequence[Line], fields_of: Splitter
) -> tuple[list[str], Columns, int | None]:
    """The keys in order of appearance, and which of them are the labels and the time."""
    lines = islice(((n, line) for n, line in head if has_content(line)), SAMPLE_LINES)
    sample = [(number, fields_of(file, number, line)) for number, line in lines]
    return among(file, sample)


def among(
    file: Input, sample: Sequence[tuple[int, Mapping[str, object]]]
) -> tuple[list[str], Columns, int | None]:
    """As `find`, for numbered rows that are already split into their keys and values."""
    keys = list({key: None for _, found in sample for key in found})[:_MAX_KEYS]
    rows = [
        (number, [value if isinstance(value := found.get(key), str) else "" for key in keys])
        for number, found in sample
    ]
    if len(keys) < 2 or not all(-len(keys) <= c < len(keys) for c in file.positions or ()):
        raise file.error(sample[0][0], f"too few keys for two labels: {', '.join(keys)[:200]}")
    table = Sample(file, (sample[0][0], keys), rows)
    columns = choose(table)
    return keys, columns, table.time_column(columns)
