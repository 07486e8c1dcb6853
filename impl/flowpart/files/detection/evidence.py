"""Tells from their values which two columns are the ends of the requests.

The two ends draw on one set of labels, and seldom coincide. A time, a row number, a measurement or
a constant does not.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import combinations, pairwise
from operator import eq

from flowpart.files.labels import as_integer
from flowpart.files.layout import Columns
from flowpart.files.shapes import NUMBERS, PLACEHOLDERS, Shape, shape_of

_MAX_COLUMNS = 32
# Of the labels in either column, the share that is in both.
_SOME_OVERLAP = 0.2
_MUCH_OVERLAP = 0.7
# Unrelated columns that should coincide this often fail to in under 1% of samples.
_COINCIDENCES = 5


class Role(StrEnum):
    """What a column is if it holds no labels."""

    EMPTY = "is empty"
    TIME = "looks like a time"
    MEASURE = "holds fractions, like a time or a weight"
    ROW_NUMBER = "looks like a row number"
    CONSTANT = "never changes"
    RISING = "only rises, like a time"


NEVER_LABELS = (Role.EMPTY, Role.TIME, Role.MEASURE)


def _is_epoch(value: int) -> bool:
    """Whether a number could be a Unix time from 1989 to 2039, in seconds to nanoseconds."""
    return any(6 * 10**digits <= value < 22 * 10**digits for digits in (8, 11, 14, 17))


class Column:
    """The values of one column, and what they look like."""

    def __init__(self, cells: Sequence[str]) -> None:
        self.cells = cells
        values = [cell for cell in cells if cell and cell not in PLACEHOLDERS]
        shapes = Counter(map(shape_of, set(values)))
        self.shape = max(Shape, key=shapes.__getitem__) if shapes else None
        if self.shape is Shape.WHOLE and shapes[Shape.FRACTION]:
            self.shape = Shape.FRACTION
        numbers = map(as_integer, values) if self.shape is Shape.WHOLE else ()
        self.numbers = [number for number in numbers if number is not None]
        self.counts: Counter[int | str] = Counter(self.numbers or values)
        self.role = self._role()

    def _role(self) -> Role | None:
        numbers = self.numbers
        if not any(self.cells):
            return Role.EMPTY
        if self.shape is Shape.CLOCK or (numbers and all(map(_is_epoch, numbers))):
            return Role.TIME
        if self.shape is Shape.FRACTION:
            return Role.MEASURE
        if len(self.counts) <= 1:
            return Role.CONSTANT if len(self.cells) > 1 else None
        steps = {after - before for before, after in pairwise(numbers)}
        if steps == {1}:
            return Role.ROW_NUMBER
        # The sources of a sorted edge list rise too, but one by one.
        is_sparse = len(self.counts) > 2 and 1 not in steps
        return Role.RISING if steps and min(steps) >= 0 and is_sparse else None


@dataclass(frozen=True)
class Pair:
    """How the values of two columns relate to each other."""

    columns: Columns
    shape: Shape | None  # None if the two differ
    overlap: float
    coincide: bool  # in most rows
    ever_coincide: bool
    avoid_each_other: bool  # they never coincide, although by chance they would
    have_like_ranges: bool

    @property
    def is_text(self) -> bool:
        return self.shape in (Shape.ADDRESS, Shape.WORD)

    @property
    def is_sound(self) -> bool:
        return not self.coincide and (self.avoid_each_other or self.overlap >= _MUCH_OVERLAP)

    @property
    def shares_labels(self) -> bool:
        return self.overlap > 0 if self.is_text else self.overlap >= _SOME_OVERLAP

    @property
    def is_plausible(self) -> bool:
        is_alike = self.shares_labels or self.have_like_ranges or self.shape is Shape.ADDRESS
        return is_alike and not self.coincide


def rival_among(pairs: Sequence[Pair]) -> Columns | None:
    """A second pair of columns that is about as likely as the first of these."""
    best = pairs[0]
    for pair in pairs[1:]:
        is_as_strong = pair.avoid_each_other >= best.avoid_each_other
        if pair.is_text >= best.is_text and (
            pair.is_text or (is_as_strong and 2 * pair.overlap >= best.overlap)
        ):
            return pair.columns
    return None


class Evidence:
    """What the values say of each column from `start` on. The rows must be equally wide."""

    def __init__(self, rows: Sequence[Sequence[str]], start: int = 0) -> None:
        cells = zip(*(row[start : start + _MAX_COLUMNS] for row in rows), strict=False)
        self.columns = {index: Column(column) for index, column in enumerate(cells, start)}
        self._size = len(rows)
        for column in self.columns.values():
            others = [other.counts for other in self.columns.values() if other is not column]
            if column.role is Role.RISING:
                elsewhere = sum(any(n in other for other in others) for n in column.counts)
                column.role = None if 4 * elsewhere > len(column.counts) else column.role
        for one, other in list(pairwise(self.columns.values()))[:1]:
            # A tree lists each vertex with an earlier one.
            below = [b < a for a, b in zip(one.numbers, other.numbers, strict=False)]
            if one.role is Role.ROW_NUMBER and other.role is None and below and all(below):
                one.role = None
            # Long numbers are labels after all, unless they could be a start and an end.
            if one.role is other.role is Role.TIME and any(below):
                one.role = other.role = None

    def pair(self, first: int, second: int) -> Pair:
        one, other = self.columns[first], self.columns[second]
        shared = one.counts.keys() & other.counts.keys()
        equal = sum(map(eq, one.cells, other.cells))
        by_chance = sum(one.counts[label] * other.counts[label] for label in shared) / self._size
        sizes = sorted((len(one.counts), len(other.counts)))
        tops = sorted((max(one.numbers, default=0), max(other.numbers, default=0)))
        return Pair(
            (first, second),
            one.shape if one.shape is other.shape else None,
            len(shared) / max(1, sum(sizes) - len(shared)),
            2 * equal > self._size,
            equal > 0,
            not equal and by_chance >= _COINCIDENCES,
            sizes[0] > 5 and sizes[1] <= 2 * sizes[0] and 0 < tops[1] <= 2 * tops[0],
        )

    def possible(self) -> list[Pair]:
        """The pairs of one shape that could hold labels, the likeliest first."""
        found, lead = [], min(self.columns, default=0)
        for first, second in combinations(self.columns, 2):
            roles = {self.columns[first].role, self.columns[second].role}
            if roles.isdisjoint(NEVER_LABELS) and (pair := self.pair(first, second)).shape:
                # One server can have all the clients, and a path's nodes are counted through.
                has_hub = pair.shape is Shape.ADDRESS and roles == {None, Role.CONSTANT}
                is_path = pair.is_sound and first != lead and Role.ROW_NUMBER in roles
                is_path &= self.columns[lead].role not in (Role.CONSTANT, Role.RISING)
                if roles == {None} or has_hub or is_path:
                    found.append(pair)
        return sorted(
            found,
            key=lambda p: (p.is_plausible, p.shape not in NUMBERS, p.avoid_each_other, p.overlap),
            reverse=True,
        )

    def time_column(self, used: Columns) -> int | None:
        times = (i for i, column in self.columns.items() if i not in used and _is_time(column))
        return next(times, None)


def _is_time(column: Column) -> bool:
    is_long = column.role is Role.MEASURE and all(len(cell) > 7 for cell in column.cells)
    # A precise weight is as long as a time in seconds, but has no order.
    order = [(len(cell), cell) for cell in column.cells]
    falls = sum(after < before for before, after in pairwise(order))
    return column.role is Role.TIME or (is_long and 10 * falls < len(order))
