"""Finds what separates the fields of a table."""

from collections.abc import Sequence

from flowpart.files.detection import names
from flowpart.files.detection.header import MAX_TITLE_LINES
from flowpart.files.layout import Columns, Input, Line, Row, Separator
from flowpart.files.parsing import fields
from flowpart.files.shapes import ARROWS, Shape, is_word, shape_of
from flowpart_spec.errors import InputError

_SEPARATORS: tuple[Separator, ...] = ("\t", ";", ",", "|", "│", None)
_SAMPLE = 200


def _split(line: str, separator: Separator) -> list[str]:
    return fields.filled(fields.try_split(line, separator))


def find(file: Input, content: Sequence[Line]) -> Separator:
    if (given := file.options.separator) is not None:
        given = {"tab": "\t", "\\t": "\t", "space": " "}.get(given, given)
        if given not in (*ARROWS, "::") and (len(given) != 1 or given in '"\r\n\0'):
            raise InputError(
                f"{file.option('separator')} takes one character, an arrow, ::, tab or space"
            )
        return None if given == " " else given
    lines = [line for _, line in content[:_SAMPLE]]
    for named in (names.usual, names.further):
        for line in lines[:MAX_TITLE_LINES]:
            for separator in _SEPARATORS:
                if (separator or "") in line and named(file, _split(line, separator)):
                    return separator
    voted = _by_vote(lines)
    return voted if file.positions else _arrow(lines, voted) or voted


def _by_vote(lines: Sequence[str]) -> Separator:
    votes = {s: sum(len(_split(line, s)) > 1 for line in lines) for s in _SEPARATORS}
    best = max(_SEPARATORS, key=votes.__getitem__)
    # Blanks also occur inside labels, so they win only between two numbers, or by far.
    marked = max(_SEPARATORS[:-1], key=votes.__getitem__)
    leading = [_split(line, None)[:2] for line in lines]
    numbers = sum(len(pair) == 2 and not any(map(_may_be_in_a_field, pair)) for pair in leading)
    if marked != "\t" and 2 * numbers > len(lines):
        return None
    if marked != "\t" and 2 * votes[marked] >= votes[best] > 0:
        return marked
    return best


def _may_be_in_a_field(text: str) -> bool:
    return is_word(text) or text.endswith(",") or shape_of(text) is Shape.CLOCK


def _arrow(lines: Sequence[str], voted: Separator) -> str | None:
    """An arrow that is in every line, and is not a column between two like ones."""
    if voted is not None and any(voted in line for line in lines):
        return None
    rows = [(0, _split(line, None)) for line in lines]
    if around_an_arrow(rows):
        return None
    for arrow in ARROWS:
        stands_alone = all(arrow in cells for _, cells in rows)
        is_glued = len(arrow) > 1 or not arrow.isascii()
        if all(line.count(arrow) == 1 for line in lines) and (
            stands_alone or (is_glued and all(len(cells) == 1 for _, cells in rows))
        ):
            return arrow
    return None


def around_an_arrow(rows: Sequence[Row]) -> Columns | None:
    """The neighbours of a column of arrows, as in `10:30:00 a -> b 64`."""
    first = rows[0][1] if rows else []
    for at in range(1, len(first) - 1):
        if first[at] in ARROWS and all(c[at:][:1] == [first[at]] and c[at + 1 :] for _, c in rows):
            # Otherwise the words before the arrow may be one label.
            is_whole = at == 1 or not any(is_word(cells[at - 2]) for _, cells in rows)
            is_alike = all(is_word(cells[at - 1]) == is_word(cells[at + 1]) for _, cells in rows)
            if (
                is_whole
                or (is_alike and not is_word(first[0]))
                or shape_of(first[at - 1]) is Shape.ADDRESS
            ):
                return at - 1, at + 1
    return None
