"""The first rows of a table, as the column rules see them, and how those rules address the user."""

from collections.abc import Sequence
from functools import cached_property

from flowpart.files.detection import names
from flowpart.files.detection.evidence import NEVER_LABELS, Evidence
from flowpart.files.layout import PATTERN_ADVICE, TRACE, Columns, Input, Row
from flowpart_spec.errors import InputError


class Sample:
    """A table's header, if it has one, and some of its rows.

    The rows are equally wide, and none has fewer fields than the header.
    """

    def __init__(
        self,
        file: Input,
        header: Row | None,
        rows: Sequence[Row],
        beside_an_arrow: Columns | None = None,
    ) -> None:
        self.file, self.rows, self.beside_an_arrow = file, rows, beside_an_arrow
        self.header = header[1] if header else None
        self.has_names = any(name and not name.isdecimal() for name in self.header or ())
        self._line, self._shown = header or rows[0]
        # A first column without a name is an index, and the rules count from the one after it.
        self._start = int(bool(header) and len(self._shown) > 2 and not self._shown[0])
        self.first_two = self._start, self._start + 1
        self.width = len(self._shown) - self._start

    @cached_property
    def evidence(self) -> Evidence:
        return Evidence([cells for _, cells in self.rows], self._start)

    def holds_a_time(self, pair: Columns) -> bool:
        columns = self.evidence.columns
        return any(i in columns and columns[i].role in NEVER_LABELS for i in pair)

    def time_column(self, used: Columns) -> int | None:
        """The column with each request's time, if there is one beside the two that are `used`."""
        if self.file.kind is not TRACE:
            return None
        if self.header and self.has_names:
            times = (i for i, name in enumerate(self.header) if names.is_time(name))
            return next((column for column in times if column not in used), None)
        return self.evidence.time_column(used) if len(self._shown) > 2 and self.rows else None

    def error(self, problem: str, advice: str = "") -> InputError:
        """A refusal that shows the header, or else the first row, after the problem."""
        shown = ", ".join(self._shown[:20])[:300]
        return self.file.error(self._line, f"{problem}: {shown}{advice}")

    def undecided(self, candidates: Sequence[Columns], why: str = "") -> InputError:
        """A refusal that offers the user up to three pairs of columns."""
        offers = " or ".join(map(self._example, candidates[:3]))
        advice = (
            f"pass {offers}, or name others" if offers else f"set {self.file.option('columns')}"
        )
        if self.file.kind is TRACE and not self.header:
            advice += f". If these are log lines, {PATTERN_ADVICE}"
        return self.error(f"{why}cannot tell which two columns to use of", f"; {advice}")

    def remark(self, chosen: Columns, why: str, other: Columns | None) -> None:
        """Warn that `chosen` is a guess, and say how to confirm it or to take `other` instead."""
        confirm = self.file.choosing(chosen, self.header)
        advice = f"pass {confirm} if that is right"
        if other and chosen != self.first_two:
            advice += f", or else {self._example(other)}"
        elif other:
            advice = f"if the labels stand elsewhere, pass {self._example(other)}, else {confirm}"
        read = f"columns {chosen[0] + 1} and {chosen[1] + 1} are read"
        self.file.remark(self._line, f"{read}{why}; {advice}")

    def doubt_the_names(self, chosen: Columns) -> None:
        """Warn if the header suggests that a chosen column is an index, or of another kind."""
        if not (self.header and 0 <= min(chosen) <= max(chosen) < len(self.header)):
            return
        file, chosen_names = self.file, [self.header[column] for column in chosen]
        if self._start and 0 in chosen:
            file.remark(
                self._line, "column 1 has no name, so it is more likely an index than labels"
            )
        if file.kind is TRACE and names.are_two_sides(chosen_names) and not file.options.bipartite:
            first, second = ({cells[column] for _, cells in self.rows} for column in chosen)
            if shared := first & second:
                file.remark(
                    self._line,
                    f"'{min(shared)}' in {' and in '.join(chosen_names)} is read as one process; "
                    "pass --bipartite if they are two",
                )

    def _example(self, columns: Columns) -> str:
        """The option for these columns, and what it would read."""
        option = self.file.choosing(columns, self.header)
        for _, cells in self.rows[:1]:
            return f"{option} (for '{cells[columns[0]][:40]}' and '{cells[columns[1]][:40]}')"
        return option
