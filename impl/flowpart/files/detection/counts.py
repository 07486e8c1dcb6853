"""Recognises first lines that count the processes or the requests, and are no request."""

from collections.abc import Iterable, Sequence
from itertools import islice

from flowpart.files.detection.header import usual_width
from flowpart.files.labels import as_integer
from flowpart.files.layout import Input, Row, Separator
from flowpart.files.parsing import fields
from flowpart.files.text import Lines, has_content

# Among fewer rows, a request can have the look of a count line by chance.
_ENOUGH_ROWS = 20
_MOST_NUMBERS = 4


def numbers_in(cells: Sequence[str]) -> list[int]:
    """The values, if there is nothing else in these cells."""
    words = " ".join(cells).split()
    is_count = all(word.isascii() and word.isdecimal() and len(word) <= 18 for word in words)
    return list(map(int, words)) if is_count and all(cells) and len(words) <= _MOST_NUMBERS else []


def _top(rows: Iterable[Sequence[str]]) -> int:
    return max((as_integer(cell) or 0 for cells in rows for cell in cells[:2]), default=0)


def find(file: Input, rows: Sequence[Row], lines: Lines, separator: Separator) -> int:
    """How many of the first rows are counts."""
    if file.options.header is not None or len(rows) < 2 or not numbers_in(rows[0][1]):
        return 0
    (number, cells), counts = rows[0], numbers_in(rows[0][1])
    if len(counts) == 1:
        return _single_numbers(file, rows, lines)
    rest = [cells for _, cells in rows[1:]]
    is_apart = len(cells) != usual_width(rows[1:]) or as_integer(rest[0][0]) is None
    if not is_apart and (max(counts[:3]) < len(rest) or counts[0] < _top(rest) > counts[1]):
        return 0
    below = filter(has_content, islice(lines, number, None))
    total = top = 0
    for line in below:
        total += 1
        top = max(top, _top([fields.try_split(line, separator)]))
    # An undirected edge may be listed in both directions.
    sizes = [n for n, m in ((counts[0], counts[1]), (counts[0], counts[-1])) if total in (m, 2 * m)]
    sizes += [counts[1]] if total == counts[0] and (is_apart or total >= _ENOUGH_ROWS) else []
    if any(size >= top for size in sizes):
        if is_apart or total >= _ENOUGH_ROWS:
            return 1
        doubt = "it could count the processes and the requests" if total > 2 else None
    else:
        is_outsized = counts[0] - top in (0, 1) and counts[1] > 2 * top and total >= _ENOUGH_ROWS
        doubt = (
            f"it looks like a count line, of a file with other than {total:,} rows" * is_outsized
        )
    if doubt:
        file.remark(
            number,
            f"'{' '.join(cells)}' is read as a {file.kind.row}, but {doubt}; pass "
            f"{file.option('header')} to skip it, or {file.option('no-header')} to keep it",
        )
    return 0


def _single_numbers(file: Input, rows: Sequence[Row], lines: Lines) -> int:
    """One or two lines with one number each."""
    found = 1 + (len(rows) > 2 and len(numbers_in(rows[1][1])) == 1)
    if len(rows[found][1]) < 2:
        return 0
    counts = [numbers_in(cells)[0] for _, cells in rows[:found]]
    total = sum(map(has_content, islice(lines, rows[found - 1][0], None)))
    labels = {cell for _, cells in rows[found:] for cell in cells[:2]}
    top = _top([[label] for label in labels])
    if total not in counts and (found == 2 or counts[0] not in (top, top + 1, len(labels))):
        file.remark(
            rows[0][0],
            f"skipped as a count line, but it says {counts[-1]:,} and {total:,} rows follow; is "
            "the file complete?",
        )
    return found
