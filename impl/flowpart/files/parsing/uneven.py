"""Judges a row with more or fewer fields than the others: its labels may have slid sideways."""

from collections.abc import Sequence
from functools import cached_property

from flowpart.files.layout import PATTERN_ADVICE, PLACEMENT, TRACE, Input, Layout
from flowpart.files.parsing import fields
from flowpart.files.shapes import NUMBERS, Shape, shape_of


class UnevenRows:
    """The checker of rows that have more or fewer fields than usual."""

    def __init__(self, file: Input, layout: Layout) -> None:
        self._file, self._layout, self._has_warned = file, layout, False
        self._by_position = file.positions is not None
        self._used = [column % layout.usual if column < 0 else column for column in layout.columns]

    @cached_property
    def _values(self) -> list[set[str]]:
        sample = self._layout.sample
        return [{row[i] for row in sample if i < len(row)} for i in range(self._layout.usual)]

    @cached_property
    def _labels(self) -> set[str]:
        return {label for i in self._used if i < len(self._values) for label in self._values[i]}

    @cached_property
    def _shapes(self) -> set[Shape]:
        return set(map(shape_of, self._labels))

    def _is_foreign(self, label: str, home: int) -> bool:
        """Whether it is unlike the labels, and like what column `home` holds."""
        if label in self._labels or not (self._labels and 0 <= home < len(self._values)):
            return False
        if (shape := shape_of(label)) in self._shapes:
            return shape not in NUMBERS and label in self._values[home]
        return shape is shape_of(max(self._values[home], default=""))

    def _slid(self, cells: Sequence[str], from_the_end: Sequence[bool]) -> str | None:
        """A value that has come from a neighbouring column into a label's place."""
        surplus = len(cells) - self._layout.usual
        for column, backwards in zip(self._used, from_the_end, strict=True):
            index, home = (column + surplus,) * 2 if backwards else (column, column - surplus)
            if 0 <= index < len(cells) and self._is_foreign(cells[index], home):
                return cells[index]
        return None

    def check(self, number: int, line: str, cells: list[str]) -> None:
        """Refuse the row, warn of it, or let it pass."""
        layout = self._layout
        too_wide = len(fields.filled(cells)) > layout.width
        too_narrow = len(cells) < layout.width
        from_the_end = [column < 0 for column in layout.columns]
        slid = self._slid(cells, from_the_end)
        strict = too_wide or (too_narrow and layout.separator is None)
        count = (
            f"{len(cells)} fields where {'the header has' if layout.header else 'most lines have'} "
            f"{layout.width}: '{line.strip()[:80]}'"
        )
        if slid or (strict and not self._by_position):
            cause = f", so '{slid}' has shifted into a label's column" if slid else ""
            advice = self._advice(cells, slid)
            if self._file.kind is TRACE and not layout.header:
                advice += (
                    f". If only some lines hold a pair, or if they are log lines, {PATTERN_ADVICE}"
                )
            raise self._file.error(number, f"{count}{cause}; {advice}")
        u, v = (cells[column] for column in layout.columns)
        may_have_slid = too_wide or (too_narrow and (max(self._used) > 1 or any(from_the_end)))
        if layout.header and may_have_slid and not (self._has_warned or {u, v} <= self._labels):
            self._has_warned = True
            self._file.remark(
                number,
                f"{count}; '{u}' and '{v}' are read there, so mend such lines if their fields "
                "have shifted",
            )

    def _advice(self, cells: list[str], slid: str | None) -> str:
        layout, (first, second) = self._layout, self._used
        if len(cells) < layout.usual:
            advice, extra = "fill in what is missing", "missing"
        else:
            advice, extra = "mend the line, and quote a field that holds the separator", "extra"
        if slid:
            side, columns = "before", (first - layout.usual, second - layout.usual)
            is_apt = min(columns) >= -len(cells) and not self._slid(cells, (True, True))
        else:
            side, columns = "after", (first, second)
            after = cells[max(columns) + 1 :][:1]
            # What follows them could be the rest of a label, unless it is of another kind.
            is_apt = (
                max(columns) + 1 < layout.width
                or {cells[column] for column in columns} <= self._labels
                or all(shape_of(c) in NUMBERS or shape_of(c) not in self._shapes for c in after)
            )
        is_guessed = self._file.kind is PLACEMENT and not layout.header and layout.width > 2
        if not is_apt or is_guessed or columns == self._file.positions:
            return advice
        return (
            f"{advice}. If the {extra} fields always stand {side} the two labels, here "
            f"'{cells[columns[0]]}' and '{cells[columns[1]]}', choose these by position: "
            f"{self._file.choosing(columns)}"
        )
