"""Recognises graphs that could pass for a table of requests."""

from collections import Counter
from collections.abc import Sequence

from flowpart.files.detection.counts import numbers_in
from flowpart.files.labels import as_integer
from flowpart.files.layout import Input, Line, Row
from flowpart.files.parsing.graphs import NotMetisError, metis
from flowpart.files.shapes import NUMBERS, is_word, shape_of
from flowpart.files.text import Lines, has_content
from flowpart_spec.errors import InputError

# No table of requests with so many columns is square by chance.
_WIDE = 12
_TRUNCATED = 200  # a sample of a larger matrix
_TO_AN_EDGE_LIST = "write it as an edge list, for instance with networkx"


def is_metis(file: Input, lines: Lines) -> bool:
    """Whether the whole file is a METIS graph: right counts, and each edge listed at both ends."""
    if file.options.header is not None:
        return False
    try:
        edges = sum(1 for _ in metis(lines, Counter()))
    except NotMetisError:
        return False
    if len({len(line.split()) for line in lines.head if has_content(line)}) > 1:
        return True
    if edges > 2 and not file.options.columns:
        file.warn(f"{file.name}: read as METIS; pass --no-header if every line is a request")
    return edges > 2 and not file.options.columns


def refuse_hypergraph(file: Input, lines: Lines) -> None:
    """Refuse a file of hMETIS, unless it is only pairs.

    Its first line counts the nets and the vertices, and each further line lists a net's vertices.
    """
    rows = (line.split() for line in lines if has_content(line))
    counts = numbers_in(next(rows, []))
    if file.options.columns or len(counts) not in (2, 3):
        return
    is_named, widths, nets = ".hgr" in file.name[-8:], set[int](), 0
    for nets, pins in enumerate(rows, 1):
        widths.add(len(pins))
        if not is_named and (nets > counts[0] or not _are_vertices(pins, counts[1])):
            return
    if max(widths, default=0) > 2 and (is_named or (nets == counts[0] and len(widths) > 1)):
        raise InputError(
            f"{file.name} is a hypergraph in the format of hMETIS. A net joins any number of "
            "vertices, so a hypergraph has no pairs; write the pairs that each net stands for, one "
            "on a line"
        )


def _are_vertices(words: Sequence[str], count: int) -> bool:
    return all(0 < (as_integer(word) or 0) <= count for word in words)


def refuse_matrix(file: Input, header: Row | None, data: Sequence[Row]) -> None:
    if not header and data[1:] and all(map(is_word, data[0][1])):  # its names recur, like labels
        header, data = data[0], data[1:]
    rows = [cells for _, cells in data]
    if header and len(rows) > 1:
        names, sides = header[1][-len(rows[0]) + 1 :], [cells[0] for cells in rows]
        shared = len(set(names) & set(sides))
        is_crossed = len(sides) > 2 and names[: len(sides)] == sides
        if not _are_numbers(names):  # those of pandas, 0 and 1, are also in its index
            is_crossed = shared > 1 and 2 * shared > min(len(names), len(sides))
        if is_crossed and all(_are_numbers(cells[1:]) for cells in rows):
            raise file.error(header[0], f"an adjacency matrix, not requests; {_TO_AN_EDGE_LIST}")
    size = len(rows)
    is_square = all(len(cells) == size or len(cells) > size >= _TRUNCATED for cells in rows)
    if size < 3 or not is_square or not all(map(_are_numbers, rows)):
        return
    signs = (
        all(float(rows[i][i].replace(",", ".")) == 0 for i in range(size)),
        all(rows[i][j] == rows[j][i] for i in range(size) for j in range(i)),
        all(cell in ("0", "1") for cells in rows for cell in cells),
    )
    if size >= _WIDE or sum(signs) > (size == 3):
        raise file.error(
            data[0][0],
            f"an adjacency matrix, not requests; {_TO_AN_EDGE_LIST}. If the rows are requests "
            f"after all, say where their labels are with {file.option('columns')}",
        )


def _are_numbers(cells: Sequence[str]) -> bool:
    return all(shape_of(cell) in NUMBERS for cell in cells)


def refuse_lists(file: Input, data: Sequence[Row], comments: Sequence[Line]) -> None:
    """Refuse rows of many lengths that have labels all along them."""
    rows = [cells for _, cells in data]
    widths = {len(cells) for cells in rows}
    if len(widths) < 2 or max(widths) < 3:
        return
    labels = {cell for cells in rows for cell in cells[:2]}
    beyond = [cell in labels for cells in rows for cell in cells[2:]]
    by_networkx = any(line.startswith("# GMT ") for _, line in comments)
    is_by_vertex = len({cells[0] for cells in rows}) == len(rows) > 3
    if by_networkx or ((len(widths) > 2 or is_by_vertex) and 2 * sum(beyond) >= len(beyond)):
        raise file.error(
            data[0][0],
            f"rows of {min(widths)} to {max(widths)} labels look like an adjacency list, a "
            f"hypergraph or a METIS graph with wrong counts; {_TO_AN_EDGE_LIST}. If each row is "
            f"one request after all, say where its labels are with {file.option('columns')}",
        )


def refuse_other_layouts(file: Input, data: Sequence[Row], head: Sequence[Line]) -> None:
    """Refuse a list of vertices before the edges, and a table that lies on its side."""
    rows, advice = [cells for _, cells in data], f"If not, set {file.option('columns')}"
    if mark := next((number for number, line in head if line == "#"), None):
        vertices = {cells[0]: cells[1:] for number, cells in data if number < mark}
        ends = {cell for number, cells in data if number > mark for cell in cells[:2]}
        is_named = all(vertices.keys().isdisjoint(rest) for rest in vertices.values())
        if ends and ends <= vertices.keys() and is_named:
            raise file.error(
                mark,
                f"Trivial Graph Format, it seems; remove the vertices above this line. {advice}",
            )
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) > 4:
        first, second = map(set, rows)
        is_wide = len(rows[0]) >= _WIDE and all(map(str.isdecimal, first | second))
        shares = sum(a != b and a in second for a, b in zip(*rows, strict=True))
        if is_wide or 2 * shares > len(rows[0]):
            raise file.error(
                data[0][0],
                f"two long rows, as of an edge_index with a request in each column; "
                f"transpose it. {advice}",
            )
