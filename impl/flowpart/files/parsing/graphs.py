"""DIMACS and METIS, whose edges are taken as requests in the order in which they are listed."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from flowpart.files.layout import Input
from flowpart.files.text import has_content, is_comment

Edge = tuple[int, str, str]


def dimacs(file: Input, lines: Iterable[str], skipped: Counter[str]) -> Iterator[Edge]:
    """The edges of a DIMACS file.

    After `p KIND n m`, an edge is `e u v`, `a u v w`, or `u v` as in the PACE challenges.
    """
    promised, found = None, 0
    for number, line in enumerate(lines, 1):
        words = line.split()
        if not has_content(line) or words[0] == "c":
            skipped["comment" if words else "blank line"] += 1
        elif promised is None:
            if words[1] in ("cnf", "wcnf", "hs"):
                raise file.error(number, f"DIMACS of the kind {words[1]} is not a graph")
            promised = words[3].lstrip("0") or "0"
            skipped["count line"] += 1
        elif words[0] == "n":
            skipped["vertex line"] += 1
        else:
            ends = words[words[0] in ("e", "a") :][:2]
            if len(ends) < 2 or not all(map(str.isdecimal, ends)):
                raise file.error(number, f"expected an edge of DIMACS, not '{line.strip()[:80]}'")
            found += 1
            yield number, ends[0], ends[1]
    if promised not in (str(found), str(2 * found), str(found // 2)):  # some count both directions
        file.warn(f"{file.name}: the p line promises {promised} edges, but there are {found}")


class NotMetisError(Exception):
    """The lines are not a METIS graph."""


def _integers(line: str) -> list[int]:
    words = line.split()
    if not all(word.isascii() and word.isdecimal() and len(word) <= 18 for word in words):
        raise NotMetisError
    return list(map(int, words))


def metis(lines: Iterable[str], skipped: Counter[str]) -> Iterator[Edge]:
    """The edges of a METIS file.

    After `n m [format [weights]]`, line i has the neighbours of vertex i.

    Raises `NotMetisError` as soon as the counts or the symmetry fail.
    """
    head: list[int] = []
    due: defaultdict[int, set[int]] = defaultdict(set)  # the earlier vertices that list a later one
    vertex = edges = 0
    for number, line in enumerate(lines, 1):
        if is_comment(line) or (not line.strip() and (not head or vertex == head[0])):
            skipped["comment" if line.strip() else "blank line"] += 1
        elif not head:
            head = _integers(line)
            flags = f"{head[2]:03}" if len(head) > 2 else "000"
            if not 2 <= len(head) <= 4 or len(flags) > 3 or flags.strip("01"):
                raise NotMetisError
            first = int(flags[0]) + int(flags[1]) * (head[3] if len(head) > 3 else 1)
            step = 1 + int(flags[2])
            skipped["count line"] += 1
        else:
            vertex += 1
            neighbours = _integers(line)[first::step]
            later = [other for other in neighbours if vertex < other <= head[0]]
            earlier = due.pop(vertex, set())
            edges += len(later)
            if (
                vertex > head[0]
                or edges > head[1]
                or sorted(neighbours) != sorted({*later, *earlier})
            ):
                raise NotMetisError
            for other in later:
                due[other].add(vertex)
                yield number, str(vertex), str(other)
    if not edges or edges != head[1] or due:
        raise NotMetisError
