"""Finds a table's header, and the titles above it."""

import re
from collections import Counter
from collections.abc import Sequence

from flowpart.files.detection import names
from flowpart.files.detection.evidence import Evidence, Role
from flowpart.files.detection.sample import Sample
from flowpart.files.layout import PATTERN_ADVICE, PLACEMENT, Columns, Input, Line, Row, Separator
from flowpart.files.parsing import fields
from flowpart.files.shapes import PLACEHOLDERS, Shape, is_word, shape_of

MAX_TITLE_LINES = 10


def usual_width(rows: Sequence[Row]) -> int:
    """The commonest number of fields in a row.

    Of several it is the last, since what stands above the data may be narrow.
    """
    return Counter(len(cells) for _, cells in reversed(rows)).most_common(1)[0][0]


def find(file: Input, rows: Sequence[Row], text: dict[int, str]) -> int | None:
    """The index of the header among `rows`, which have no empty fields at their ends."""
    if file.options.header is False:
        return None
    for index, (number, cells) in enumerate(rows[:MAX_TITLE_LINES]):
        known = names.usual(file, cells)
        if any(not _is_wording(rows, cells, pair) for pair in known):
            return _below_titles(file, rows, index)
        if known and not index and file.kind is not PLACEMENT and not file.options.columns:
            words = " and ".join(f"'{cells[column]}'" for column in known[0])
            file.remark(number, f"{words} come in line after line, as in a log; {PATTERN_ADVICE}")
    width = usual_width(rows)
    first_full = next(i for i, (_, cells) in enumerate(rows) if len(cells) >= width)
    index = first_full if first_full <= MAX_TITLE_LINES else 0
    for at in range(index + 1):
        if names.further(file, rows[at][1]) and not _recurs(rows, at):
            return _below_titles(file, rows, at)
    (number, cells), below = rows[index], [c for _, c in rows[index + 1 :] if len(c) >= width]
    is_a_matrix = len(below) > 1 and cells[: len(below) + 1] == ["", *(c[0] for c in below)]
    is_a_series = file.kind is PLACEMENT and len(cells) == 2 and not cells[0]
    if is_a_matrix or is_a_series or _is_made_by_pandas(cells, below):
        return _below_titles(file, rows, index)
    if index and has_row_names(rows[index - 1], rows[index:], text):
        return _below_titles(file, rows, index - 1)
    is_worded = all(map(is_word, cells))
    if file.options.header:
        return _below_titles(
            file, rows, index - (index > 0 and (not is_worded or _recurs(rows, index)))
        )
    labels = {cell for row in below for cell in row}
    if cells == ["0", "1"] and len(below) > 5 * len(labels) and not labels >= {"0", "1"}:
        file.remark(
            number,
            f"0,1 is read as a {file.kind.row}, but may be the default header of pandas; pass "
            f"{file.option('header')} if it is, or {file.option('no-header')} if not",
        )
    if not (is_worded and below) or _recurs(rows, index):
        return None
    is_known = bool(names.loose(file, cells)) or names.are_of_spans(cells) or not cells[0]
    if not (_tops_values(below) or (is_known and any(map(names.is_other_column, cells)))):
        if is_known and cells in below and len(labels) > len(cells):
            file.remark(
                number,
                f"read as a {file.kind.row} wherever it comes, but it may be a repeated header; "
                f"pass {file.option('header')} if it is, or {file.option('no-header')} if not",
            )
        return None
    if not is_known:
        file.remark(
            number, f"read as a header; pass {file.option('no-header')} if it is a {file.kind.row}"
        )
    return _below_titles(file, rows, index)


def _is_wording(rows: Sequence[Row], cells: list[str], pair: Columns) -> bool:
    """Whether two names, such as "from" and "to", stand in the other lines too, as in a log."""
    others = [row for _, row in rows[: 2 * MAX_TITLE_LINES] if row != cells]
    alike = sum(all(row[i:][:1] == [cells[i]] for i in pair) for row in others)
    return 2 * alike > len(others)


def _recurs(rows: Sequence[Row], index: int) -> bool:
    """Whether a word of one row comes again in a later row.

    A label comes again, and a column's name does not, except in a copy of the header.
    """
    cells = rows[index][1]
    words = set(cells) - {""}
    return any(row != cells and not words.isdisjoint(row) for _, row in rows[index + 1 :])


def _tops_values(below: Sequence[list[str]]) -> bool:
    """Whether some column below a row holds no words.

    Words above a column of numbers, addresses or times are a header, whatever they are.
    """
    for column in zip(*below, strict=False):
        values = [cell for cell in column if cell and cell not in PLACEHOLDERS]
        if values and not any(map(is_word, values)):
            return True
    return False


def _is_made_by_pandas(cells: list[str], below: Sequence[list[str]]) -> bool:
    """Whether a row is the header that pandas gives unnamed columns.

    Unnamed columns are called 0, 1, …, which above whole numbers could as well be a request.
    """
    numbered = cells[not cells[0] :] if cells else []
    if len(numbered) < 2 or numbered != list(map(str, range(len(numbered)))) or not below:
        return False
    columns = list(zip(*below, strict=False))
    is_foreign = (
        all(shape_of(cell) is not Shape.WHOLE for cell in column) for column in columns[:2]
    )
    return not cells[0] or (any(is_foreign) and {"0", "1"}.isdisjoint(columns[0] + columns[1]))


def has_row_names(header: Row, data: Sequence[Row], text: dict[int, str]) -> bool:
    """Whether each row begins with a name that has no place in the header.

    R writes each row's name first, and nothing above it in the header.
    """
    rows = [cells for _, cells in data if len(cells) == len(header[1]) + 1]
    if len(header[1]) < 2 or 2 * len(rows) <= len(data) or len({r[0] for r in rows}) < len(rows):
        return False
    if text[header[0]].startswith('"') and text[data[0][0]].startswith('"'):
        return all(map(is_word, header[1]))
    evidence = Evidence(rows)
    first, second = evidence.columns[0], evidence.columns[1]
    return (
        first.role is Role.ROW_NUMBER
        and rows[0][0] in ("0", "1")
        and second.role is not Role.ROW_NUMBER
        and not evidence.pair(0, 1).is_sound
        and any(pair.columns[0] > 0 for pair in evidence.possible())
        and all(map(is_word, header[1]))
        and all(map(str.isidentifier, (name.replace(".", "_") for name in header[1])))
    )


def _below_titles(file: Input, rows: Sequence[Row], index: int) -> int:
    for number, cells in rows[:index]:
        if len(cells) >= max(2, len(rows[index][1])) and not any(map(is_word, cells[:2])):
            raise file.error(number, "data above the header; move it below, or comment it out")
        file.remark(number, "skipped as a title above the header")
    return index


def _words_of(comment: str, separator: Separator) -> list[str]:
    return fields.filled(fields.try_split(re.sub(r"^[#% \t]*([\w ]+:)?", "", comment), separator))


def in_a_comment(
    file: Input, comments: Sequence[Line], width: int, separator: Separator
) -> Row | None:
    """The last comment that has a name for each column."""
    for number, line in reversed(comments):
        for candidate in (separator, None):
            cells = _words_of(line, candidate)
            is_no_sentence = candidate is not None and not any(" " in cell for cell in cells)
            if len(cells) == width and _is_list_of_columns(file, cells, is_no_sentence):
                return number, cells
    return None


def _is_list_of_columns(file: Input, cells: Sequence[str], is_no_sentence: bool) -> bool:
    """Whether the words of a comment are the names of the columns.

    A sentence can hold "from" and "to" too, so in what may be one, the words before them must be
    known.
    """
    if file.wanted_names:
        return bool(names.usual(file, cells))
    if not (found := names.usual(file, cells)):
        return bool(names.further(file, cells))
    others = (cells[index] for index in range(max(found[0])) if index not in found[0])
    return is_no_sentence or all(map(names.is_other_column, others))


def doubt_comments(sample: Sample, comments: Sequence[Line], chosen: Columns) -> None:
    """Warn of a comment that may be a sentence, but may also name other columns than `chosen`."""
    file = sample.file
    for number, line in reversed(comments):
        cells = _words_of(line, None)
        for first, second in names.usual(file, cells) if len(cells) == sample.width else ():
            is_prose = abs(second - first) > 1 or cells[first].lower() == "from"
            if not is_prose and {first, second} != set(chosen):
                file.remark(
                    number,
                    f"columns {chosen[0] + 1} and {chosen[1] + 1} are read, but this comment may "
                    f"name others; pass {file.choosing((first, second))} if it does, or else "
                    f"{file.choosing(chosen)}",
                )
                return
