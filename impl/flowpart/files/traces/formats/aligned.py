"""Finds columns that are aligned with blanks, as kubectl and pandas print them."""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from flowpart.files.traces import names
from flowpart.files.traces.formats.text import MAX_TITLE_LINES
from flowpart.files.traces.options import Input
from flowpart.files.traces.shapes import is_word

_WIDEST = 2000


def cuts_of(file: Input, content: Sequence[str]) -> list[int]:
    """Where each column begins, if there is a header and blanks alone would split wrongly."""
    if file.options.header is False or not content:
        return []
    lines = [line.rstrip() for line in content]
    named = (
        index
        for index, line in enumerate(lines[:MAX_TITLE_LINES])
        if names.known(file, line.split()) or names.known(file, re.split(r"  +", line.strip()))
    )
    index = next(named, 0 if lines[0].startswith(" ") or file.options.header else None)
    if index is None:
        return []
    header, *rows = table = lines[index:]
    if "  " not in header or any(re.search(r'\t|"', line) or line[_WIDEST:] for line in table):
        return []
    cuts = _cuts(header, rows)
    cells = [header[start:end].strip() for start, end in pairwise([*cuts, None])]
    is_even = len({len(line.split()) for line in table}) == 1
    is_needed = not is_even or any(" " in name for name in cells)
    is_header = cells[:1] == [""] or all(map(is_word, header.split()))
    return cuts if rows and is_needed and is_header and sum(map(bool, cells)) > 1 else []


def _cuts(header: str, rows: Sequence[str]) -> list[int]:
    """The places where columns begin: each after a gutter, where every line has a blank."""
    data = "".join(" x"[set(place) != {" "}] for place in zip_longest(*rows, fillvalue=" "))
    either = "".join(
        " x"[a != " " or b != " "] for a, b in zip_longest(header, data, fillvalue=" ")
    )
    cuts, previous_end = [0], None
    is_flush_right = 2 * sum(len(row) == len(header) for row in rows) > len(rows)
    for run in re.finditer("x+", either):
        start, end = run.span()
        if previous_end is not None:
            # One blank may stand inside a name or a value, unless both sides have both,
            # or a name and its values end there together.
            sides = [
                text[a:b] for text in (header, data) for a, b in ((cuts[-1], start), (start, end))
            ]
            is_index = (
                len(cuts) == 1 and not sides[0].strip() and (sides[1].strip() or is_flush_right)
            )
            ends_a_column = is_flush_right and all(
                text[previous_end - 1 : previous_end].strip() for text in (header, data)
            )
            if start - previous_end > 1 or is_index or ends_a_column or all(map(str.strip, sides)):
                cuts.append(start)
        previous_end = end
    return cuts
