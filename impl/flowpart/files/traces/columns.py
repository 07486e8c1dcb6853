"""Chooses the two columns that hold the labels, or refuses the table."""

import re
from collections.abc import Sequence
from itertools import combinations

from flowpart.files.traces import names
from flowpart.files.traces.evidence import weigh
from flowpart.files.traces.options import OTHER_SHAPES, PATTERN_ADVICE, Columns, Input, column_at
from flowpart.files.traces.shapes import ARROWS, NUMBERS, shape_of_column
from flowpart.files.traces.table import NO_TEXT, Table
from flowpart_spec.errors import InputError

_MOST_TESTED, _MOST_SHOWN = 16, 10
_NO_LABELS = ("fraction", "Unix time", "date")
_SPANS = "these are spans, and a span is not a pair; examples/span_pairs.py writes the pairs"


def choose(file: Input, table: Table) -> Columns:
    if file.wanted and table.has_columns:
        first, second = (given(file, table, file.option("columns"), one) for one in file.wanted)
        if first == second:
            raise InputError(f"{file.option('columns')} takes two different columns")
        return first, second
    if table.declared:
        return table.declared
    header = table.names or ()
    known, loose = names.known(file, header), names.loose(file, header)
    if len(known + loose) > 1:  # `from` and `to` may be times
        shapes = {pair: {shape_of_column(table.sample(c)) for c in pair} for pair in known + loose}
        if timeless := {pair for pair in shapes if shapes[pair].isdisjoint(_NO_LABELS)}:
            known, loose = ([p for p in some if p in timeless] for some in (known, loose))
    named = known or loose
    if len(named) > 1:
        raise _undecided(file, table, "several pairs of columns have known names", named)
    if not named and names.are_of_spans(header):
        raise file.error(table.first_line, f"{_SPANS} (see docs/traces.md)")
    chosen = named[0] if named else _by_values(file, table)
    # What the names say of the labels: all of an unknown one, and Neo4j's :END_ID(Queue).
    said = r"(?<=_ID\().*" if named else r"[^\W\d]{2,}"
    if len({str(re.findall(said, header[column])) for column in chosen if header}) > 1:
        _refuse_two_kinds(file, table, chosen)
    return chosen


def given(file: Input, table: Table, option: str, wanted: str) -> int:
    """The column that the user names, or gives the position of."""
    header, column = table.names or (), column_at(wanted)
    found = names.called(wanted, header) if column is None else [column]
    if len(found) != 1 or not -table.width <= found[0] < table.width:
        start = header or ["".join(table.sample(c)[:1]) for c in range(table.width)]
        there = f"{table.width} columns, which begin with {', '.join(start)[:300]}"
        advice = "; positions are counted from 1" * (wanted == "0")
        wanted = wanted if header or column is not None else ",".join(file.wanted) or wanted
        raise file.error(table.first_line, f"{option} '{wanted}' is not one of the {there}{advice}")
    return found[0]


def _is_filler(table: Table, column: int) -> bool:
    """Whether a column is empty, the index of pandas or R, an arrow, or `key=value`."""
    values = set(table.sample(column)) - {"", NO_TEXT, *ARROWS}
    is_an_index = column == 0 and table.names is not None and not table.names[0]
    return is_an_index or all(column > 1 and re.match(r"\w+=", value) for value in values)


def _is_a_time(table: Table, column: int) -> bool:
    """Whether numbers of the size of Unix times are not rather the labels at one end."""
    values = list(table.sample(column))
    others = (table.sample(other) for other in range(min(table.width, 3)) if other != column)
    is_sorted = values in (sorted(values), sorted(values, reverse=True))
    different = len(set(values))
    if any(not set(values).isdisjoint(other) for other in others):
        return False
    if different == 1:
        return len(values) == 1 or (column == 0 and values[0][:1] == "1")
    starts = [int(value[:4]) for value in values if value[:4].isdecimal()]
    are_close = max(starts) - min(starts) <= 2  # within some weeks
    if column == 1:  # where a time seldom stands
        return is_sorted and (are_close or different >= 10)
    return is_sorted or column > 2 or are_close or 2 * different > len(values)


def _candidates(file: Input, table: Table, columns: list[int]) -> list[int]:
    """The columns that are left once times, dates, fractions and weights are set aside."""
    shapes = {column: shape_of_column(table.sample(column)) for column in columns}
    unnamed = [c for c in columns if not (table.names and names.is_no_label(table.names[c]))]
    left = {column for column in unnamed if shapes[column] not in _NO_LABELS}
    for column in (column for column in unnamed if shapes[column] == "Unix time"):
        if "date" in shapes.values() or not _is_a_time(table, column):  # one time is enough
            left.add(column)
    # Labels can look like Unix times or fractions, but then they fill two columns.
    for a, b in combinations(unnamed, 2):
        one, other = set(table.sample(a)), set(table.sample(b))
        shares = shapes[a] == "fraction" and 2 * len(one & other) >= len(one | other)
        if shapes[a] == shapes[b] and (shares or shapes[a] == "Unix time"):
            left |= {a, b}
    kept = sorted(left)
    if len(kept) == 3 and shapes[kept[2]] in NUMBERS and not file.is_placement:
        # A last column of numbers is a weight if it is written unlike both labels.
        is_plain = [all(map(str.isdecimal, table.sample(column))) for column in kept]
        if is_plain == [True, True, False] or all(shapes[c] not in NUMBERS for c in kept[:2]):
            del kept[2]
    # Numbers can be labels after all, but not dates, nor what the header calls otherwise.
    return kept if len(kept) > 1 else [c for c in unnamed if shapes[c] != "date"]


def _may_be_a_matrix(table: Table, columns: Sequence[int]) -> bool:
    """Whether its rows of numbers are too few for their length, or have a diagonal of zeros."""
    rows = sum(map(bool, table.sample(columns[1]))) or 1
    shapes = {shape_of_column(table.sample(column)) for column in columns[1:_MOST_TESTED]}
    diagonal = (table.sample(column)[row] for row, column in enumerate(columns[-rows:]))
    is_hollow = 2 < rows <= len(columns) and not any(value.strip("0.") for value in diagonal)
    return shapes <= {"whole", "fraction"} and (is_hollow or rows <= len(columns) > 4)


def _by_values(file: Input, table: Table) -> Columns:
    columns = [c for c in range(table.width) if table.width == 2 or not _is_filler(table, c)]
    if len(columns) > 2 and _may_be_a_matrix(table, columns):
        raise _undecided(file, table, "this looks like a matrix", [])
    left = _candidates(file, table, columns[:_MOST_TESTED])
    if len(left) == 2 and len(columns) <= _MOST_TESTED:
        return left[0], left[1]
    likely = sorted(combinations(range(len(left)), 2), key=lambda pair: pair[1] - pair[0])
    if likely and not file.is_placement:
        numeric = [shape_of_column(table.sample(column)) in NUMBERS for column in left]
        found, pairs = weigh(table.read(left, False), numeric)
        if found:
            return left[found.columns[0]], left[found.columns[1]]
        likely = [pair.columns for pair in pairs[:2] if pair.share >= 1 / 4] + likely
    ways = [(left[a], left[b]) for a, b in dict.fromkeys(likely)]
    raise _undecided(file, table, "cannot tell which two columns hold the labels", ways)


def _may_hold_labels(file: Input, values: Sequence[str]) -> bool:
    """Whether a column is worth suggesting. In a trace, it may be one server that all call."""
    is_cut = any(re.search(r"^[^[]*]|\[[^]]*$|^\[.*]$|=", value) for value in values[:1])
    return not is_cut and not (file.is_placement and len(set(values)) == 1 < len(values))


def _undecided(file: Input, table: Table, problem: str, pairs: Sequence[Columns]) -> InputError:
    def first(column: int) -> str:
        return "'" + "".join(table.sample(column)[:1])[:40].replace(NO_TEXT, "…") + "'"

    row = " ".join(map(first, range(min(table.width, _MOST_TESTED))))
    advice = f"If two of its columns hold just the labels, name them with {file.option('columns')}"
    pairs = [pair for pair in pairs if all(_may_hold_labels(file, table.sample(c)) for c in pair)]
    ways = [
        f"\n  {file.choosing(p, table.names)} for {first(p[0])} and {first(p[1])}" for p in pairs
    ]
    others = f"\n{PATTERN_ADVICE}. {OTHER_SHAPES}." * (not file.is_placement)
    text = f"{problem}. The first row is {row}. {advice}{':' if ways else '.'}"
    return file.error(table.first_line, text + "".join(ways[:_MOST_SHOWN]) + others)


def _refuse_two_kinds(file: Input, table: Table, chosen: Columns) -> None:
    """User 7 may not be item 7. Under vague names, numbers that avoid each other are one kind."""
    is_settled = file.is_placement or file.options.bipartite or table.two_sided
    if not is_settled and all(shape_of_column(table.sample(c)) in NUMBERS for c in chosen):
        first, second = ((table.names or ())[column][:40] for column in chosen)
        is_said = re.search(r"(?i)id\b|id\(|item", f"{first} {second}")
        found = None if is_said else weigh(table.read(chosen, False), [True, True])[0]
        if not (found and found.is_apart):
            raise file.error(
                table.first_line,
                f"a number under '{first}' may be another process than under '{second}'; pass "
                f"--bipartite if it is, or {file.choosing(chosen, table.names)} if it is the same",
            )
