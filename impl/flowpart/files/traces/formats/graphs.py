"""The files of graph partitioners: graphs in DIMACS or METIS, and partition vectors."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import repeat

from flowpart.files.traces.formats.layout import decoration
from flowpart.files.traces.formats.text import Lines
from flowpart.files.traces.options import Input
from flowpart.files.traces.shapes import PLACEHOLDERS, is_word
from flowpart.files.traces.table import Row, Table, of_pairs
from flowpart_spec.errors import InputError

# One line may hold a whole vector, as a list that Python or NumPy has printed.
_ONE_LINE = re.compile(r"\s*\[?\s*\d+(?:[ \t,]+\d+){2,}\s*\]?\s*")
_ENTRY = re.compile(r'\s*"?([^\s,;|"]+)"?[\s,;|]*')


def dimacs(file: Input, lines: Lines) -> Table | None:
    """After `p KIND n m`, an edge is `e u v`, `a u v w`, or `u v` as in the PACE challenges."""
    head = [(number, line) for number, line in lines.head if line.split()[0] != "c"]
    text, skipped = "\n".join(line.strip() for _, line in head[:2]), Counter[str]()
    if not (start := re.fullmatch(r"p\s+([a-z]+)\s+\d+\s+(\d{1,18})(\n[ean\d].*)?", text)):
        return None
    if start[1] in ("cnf", "wcnf", "hs"):
        raise file.error(head[0][0], f"DIMACS of the kind {start[1]} is not a graph")

    def edges(promised: int) -> Iterator[Row]:
        found, kinds = 0, {"c": "comment", "n": "vertex line", "p": "count line"}
        for number, line in lines.content(skipped):
            words = line.split()
            ends = words[words[0] in ("e", "a") :][:2]
            if words[0] in kinds:
                skipped[kinds[words[0]]] += 1
            elif len(ends) == 2 and "".join(ends).isdecimal():
                found += 1
                yield number, ends
            else:
                raise file.error(number, f"expected an edge of DIMACS, not '{line.strip()[:80]}'")
        if found not in (promised, 2 * promised):  # some list each edge in both directions
            problem = f"it promises {promised:,} edges, but there are {found:,}"
            raise file.error(head[0][0], f"{problem}; get the whole file, or correct this line")

    return of_pairs("DIMACS", edges(int(start[2])), skipped, from_one=True)


def metis(file: Input, lines: Lines) -> Table | None:
    """The graph, if the whole file is one: right counts, and each edge listed at both ends."""
    if file.options.header is not None:
        return None
    try:
        edges = sum(1 for _ in _metis(lines, Counter(), False))
    except InputError:
        raise
    except ValueError:
        return None
    is_even = len({len(line.split()) for _, line in lines.head}) == 1  # as an edge list is
    if not edges or (is_even and (edges < 3 or file.wanted)):
        return None
    return of_pairs("METIS", _metis(lines, skipped := Counter[str](), True), skipped, from_one=True)


def _metis(lines: Lines, skipped: Counter[str], is_last: bool) -> Iterator[Row]:
    """After `n m [format [weights]]`, line i has the neighbours of vertex i. Else `ValueError`."""
    head, due, vertex, edges = list[int](), dict[int, list[int]](), 0, 0
    for number, line in lines.numbered(is_last):
        if lines.is_comment(line) or (not line.strip() and (not head or vertex == head[0])):
            skipped["comment" if line.strip() else "blank line"] += 1
        elif not head:
            head = list(map(int, line.split()))
            _, _, flags, weights, *_ = head + [0, 1][len(head) - 2 :]
            if len(head) > 4 or flags not in (0, 1, 10, 11, 100, 101, 110, 111):
                raise ValueError
            skipped["count line"] += 1
            wanted = slice(flags // 100 + flags // 10 % 10 * weights, None, 1 + flags % 10)
        else:
            vertex, neighbours = vertex + 1, list(map(int, line.split()))[wanted]
            edges += len(later := [other for other in neighbours if vertex < other <= head[0]])
            if vertex > head[0] or sorted(neighbours) != sorted({*later, *due.pop(vertex, ())}):
                raise ValueError
            for other in later:
                due.setdefault(other, []).append(vertex)
                yield number, (str(vertex), str(other))
    if due or [edges] != head[1:2]:
        raise ValueError


def partition(file: Input, lines: Lines, of_pajek: bool) -> Table | None:
    """The server of each process, in the order of their numbers. Pajek's begins with a header."""
    head, skipped = [one for one in lines.head if not decoration(one[1])], Counter[str]()
    is_one_line = len(head) == 1 and _ONE_LINE.fullmatch(head[0][1])
    is_one_column = is_one_line or (head and all(_ENTRY.fullmatch(line) for _, line in head))
    if not of_pajek and (file.wanted or file.options.separator or not is_one_column):
        return None
    has_header = of_pajek or file.options.header
    first, *rest = (line.strip(',;|\t "') for _, line in head)
    if has_header is None and rest and is_word(first) and first not in {*rest, *PLACEHOLDERS}:
        has_header = not any(map(is_word, rest))
        if not has_header and len(set(rest)) < len(rest):
            raise file.header_or_not(head[0][0], [first], "a header, as no other line has it")

    if has_header is None and first == str(len(rest)) and first not in rest and rest[2:]:
        raise file.header_or_not(head[0][0], [first], "a count of the lines below")

    def servers() -> Iterator[tuple[int, str]]:
        for number, line in lines.content(skipped):
            kind = "header" if has_header and number == head[0][0] else decoration(line)
            if kind and line.strip() != '""':
                skipped[kind] += 1
            elif is_one_line or _ENTRY.fullmatch(line):
                yield from zip(repeat(number), re.findall(r"\d+" if is_one_line else _ENTRY, line))
            else:
                raise file.error(number, f"expected one server, not '{line[:80]}'")

    rows = ((number, (str(process), server)) for process, (number, server) in enumerate(servers()))
    return of_pairs("partition vector", rows, skipped, from_one=of_pajek)
