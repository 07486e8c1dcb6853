"""Chooses the two columns: as the user says, or else by their names, or else by their values."""

from collections.abc import Sequence
from functools import cached_property

from flowpart.files.detection import names
from flowpart.files.detection.evidence import NEVER_LABELS, Column, Evidence, Pair, Role
from flowpart.files.layout import TRACE, Columns, Input, Row
from flowpart.files.shapes import Shape
from flowpart_spec.errors import InputError

# In fewer rows, small numbers count up or repeat by accident.
_SHORTEST_COUNT = 4


class Chooser:
    """`rows` are equally wide, and none has fewer fields than `header`."""

    def __init__(self, file: Input, header: Row | None, rows: Sequence[Row]) -> None:
        self._file, self._rows = file, rows
        self._header = header[1] if header else None
        self._line, self._shown = header or rows[0]
        # A first column without a name is an index.
        self._start = int(bool(header) and len(self._shown) > 2 and not self._shown[0])
        self._plain = self._start, self._start + 1
        self._has_names = any(name and not name.isdecimal() for name in self._header or ())

    @cached_property
    def _evidence(self) -> Evidence:
        return Evidence([cells for _, cells in self._rows], self._start)

    def columns(self) -> Columns:
        chosen = self._file.positions or self._by_name() or self._by_value()
        if self._header and 0 <= min(chosen) <= max(chosen) < len(self._header):
            self._doubt_names(chosen, [self._header[column] for column in chosen])
        return chosen

    def time(self, used: Columns) -> int | None:
        if self._file.kind is not TRACE:
            return None
        if self._header and self._has_names:
            times = (i for i, name in enumerate(self._header) if names.is_time(name))
            return next((column for column in times if column not in used), None)
        return self._evidence.time_column(used) if len(self._shown) > 2 and self._rows else None

    def _example(self, columns: Columns) -> str:
        """The option for these columns, and what it would read."""
        option = self._file.choosing(columns, self._header)
        for _, cells in self._rows[:1]:
            return f"{option} (for '{cells[columns[0]][:40]}' and '{cells[columns[1]][:40]}')"
        return option

    def _undecided(self, why: str, candidates: Sequence[Columns]) -> InputError:
        advice = " or ".join(map(self._example, candidates[:3]))
        shown = ", ".join(self._shown[:20])[:300]
        advice = (
            f"pass {advice}, or name others" if advice else f"set {self._file.option('columns')}"
        )
        return self._file.error(
            self._line, f"{why}cannot tell which two columns to use of: {shown}; {advice}"
        )

    def _by_name(self) -> Columns | None:
        file, header = self._file, self._header or []
        usual = names.usual(file, header)
        if file.wanted_names:
            if len(usual) != 1 or usual[0][0] == usual[0][1]:
                shown = ", ".join(self._shown[:20])[:300]
                option = file.option("columns")
                raise file.error(
                    self._line, f"{option} does not name two different columns of: {shown}"
                )
            return usual[0]
        further = names.further(file, header)
        found = usual or further or names.loose(file, header)
        if len(found) > 1:  # from and to may be times
            found = [pair for pair in found if not self._holds_a_time(pair)] or found
        if len(found) > 1:
            alike = [pair for pair in (*further, *names.loose(file, header)) if pair in found]
            raise self._undecided("", alike or found)
        further = (
            [pair for pair in further if not self._holds_a_time(pair)] if further != found else []
        )
        if found and (rivals := [other for other in further if not set(other) & set(found[0])]):
            self._remark(found[0], "", rivals[0])
        return found[0] if found else None

    def _holds_a_time(self, pair: Columns) -> bool:
        columns = self._evidence.columns
        return any(i in columns and columns[i].role in NEVER_LABELS for i in pair)

    def _doubt_names(self, chosen: Columns, chosen_names: list[str]) -> None:
        file = self._file
        if self._start and 0 in chosen:
            file.remark(
                self._line, "column 1 has no name, so it is more likely an index than labels"
            )
        if file.kind is TRACE and names.are_two_sides(chosen_names) and not file.options.bipartite:
            first, second = ({cells[column] for _, cells in self._rows} for column in chosen)
            if shared := first & second:
                file.remark(
                    self._line,
                    f"'{min(shared)}' in {' and in '.join(chosen_names)} is read as one process; "
                    "pass --bipartite if they are two",
                )

    def _remark(self, chosen: Columns, why: str, other: Columns | None) -> None:
        file = self._file
        confirm = file.choosing(chosen, self._header)
        advice = f"pass {confirm} if that is right"
        if other and chosen != self._plain:
            advice += f", or else {self._example(other)}"
        elif other:
            advice = f"if the labels stand elsewhere, pass {self._example(other)}, else {confirm}"
        read = f"columns {chosen[0] + 1} and {chosen[1] + 1} are read"
        file.remark(self._line, f"{read}{why}; {advice}")

    def _by_value(self) -> Columns:
        width = len(self._shown) - self._start
        if width < 2 or (width == 2 and (self._has_names or not self._rows)):
            return self._plain
        if not self._rows or len(self._evidence.columns) < 2:
            raise self._undecided("", [])
        if self._file.kind is not TRACE:
            return self._of_a_placement(width)
        return self._under_unknown_names() if self._has_names else self._without_names(width)

    def _of_a_placement(self, width: int) -> Columns:
        """Each process stands once, and servers repeat. Any column that does is plausible."""
        if width == 2:
            return self._plain
        columns = self._evidence.columns
        labels = [i for i, column in columns.items() if column.role not in NEVER_LABELS]
        others = [(self._start, i) for i in labels if i > self._start + 1]
        others.sort(key=lambda pair: _unlike_servers(columns[pair[1]]))
        if self._has_names:
            raise self._undecided("", [])
        if others or self._start + 1 not in labels:
            self._remark(self._plain, ", as there is no header", others[0] if others else None)
        return self._plain

    def _under_unknown_names(self) -> Columns:
        pairs = [pair for pair in self._evidence.possible() if pair.is_plausible]
        if pairs and pairs[0].shares_labels and not _rival(pairs):
            self._remark(pairs[0].columns, ", as they share labels", None)
            return pairs[0].columns
        raise self._undecided("", [pair.columns for pair in pairs])

    def _without_names(self, width: int) -> Columns:
        """The first two columns stand unless something speaks against them."""
        plain = self._evidence.pair(*self._plain)
        roles = {i: role for i in self._plain if (role := self._role(i, plain))}
        why = " and ".join(f"column {i + 1} {role}" for i, role in roles.items())
        never = [role for role in roles.values() if role in NEVER_LABELS]
        if width == 2:
            counts = Role.ROW_NUMBER in roles.values() and len(self._rows) >= _SHORTEST_COUNT
            if (counts or Role.TIME in never) and plain.shape is None:
                self._remark(self._plain, f", but {why}", None)
            return self._plain
        others = [pair for pair in self._evidence.possible() if pair.columns != self._plain]
        plausible = [pair for pair in others if pair.is_plausible]
        if plain.shape is Shape.WHOLE and len(never) == 2 and not plausible:
            if self._evidence.time_column(self._plain) is None:  # or these are just long numbers
                self._remark(self._plain, f", but {why}", others[0].columns if others else None)
            return self._plain
        if never and (not plain.overlap or (len(never) == 2 and plausible)):
            return self._instead_of_a_time(why, plausible, others)
        if roles.get(self._start) is Role.ROW_NUMBER and plain.shape is None and len(others) == 1:
            plausible = others
        if plausible and _is_a_weight(plausible[0], plain, roles.get(self._start)):
            roles, why = {}, ""
        if plausible and (doubt := why or _doubt(plain, plausible[0])):
            return self._weighed(plain, plausible, doubt, len(roles))
        if width > 3 and list(roles.values()) == [Role.CONSTANT] * 2:
            self._remark(self._plain, f", but {why}", others[0].columns if others else None)
        return self._plain

    def _role(self, index: int, plain: Pair) -> Role | None:
        role = self._evidence.columns[index].role
        is_chance = role not in NEVER_LABELS and len(self._rows) < _SHORTEST_COUNT
        is_chance &= plain.shape is Shape.WHOLE or (role is Role.ROW_NUMBER and index > self._start)
        is_chance &= len(self._shown) - self._start < 5
        return None if is_chance or (plain.is_sound and role not in NEVER_LABELS) else role

    def _instead_of_a_time(self, why: str, plausible: list[Pair], others: list[Pair]) -> Columns:
        if plausible:
            best, rival = plausible[0], _rival(plausible)
            is_apart = set(best.columns).isdisjoint(self._plain)
            is_alike = is_apart and self._evidence.pair(*self._plain).shape is best.shape
            if is_alike and not best.avoid_each_other:
                rival = rival or self._plain
            if rival or not best.shares_labels:
                self._remark(best.columns, f", as {why}", rival)
            return best.columns
        leads = self._evidence.columns[self._start].role in NEVER_LABELS
        if not leads or self._evidence.time_column(self._plain) is not None:
            self._remark(self._plain, f", but {why}", others[0].columns if others else None)
            return self._plain
        if len(others) == 1:
            self._remark(others[0].columns, f", as {why}", None)
            return others[0].columns
        raise self._undecided(f"{why}, so we ", [pair.columns for pair in others])

    def _weighed(self, plain: Pair, plausible: list[Pair], why: str, flaws: int) -> Columns:
        """Small numbers could be weights, so it takes strong evidence to prefer them."""
        best = plausible[0]
        is_unfit = not plain.overlap and (flaws or plain.shape is None)
        if not ((best.is_text and is_unfit) or (best.avoid_each_other and flaws)):
            self._remark(self._plain, f", but {why}", best.columns)
            return self._plain
        if other := _rival(plausible) or (self._plain if flaws < 2 else None):
            self._remark(best.columns, f", as {why}", other)
        return best.columns


def _unlike_servers(column: Column) -> tuple[bool, bool, int]:
    """Servers repeat, but are not all one, and their names begin with a letter."""
    repeats = 1 < len(column.counts) < len(column.cells)
    return not repeats, not column.cells[0][:1].isalpha(), -len(column.counts)


def _is_a_weight(other: Pair, plain: Pair, lead: Role | None) -> bool:
    """Stars and trees have a constant or a count for one end, and any numbers beside it."""
    is_weak = plain.shape is not None and not (other.is_text or other.avoid_each_other)
    return is_weak and (lead is None or (lead is Role.CONSTANT and other.ever_coincide))


def _doubt(plain: Pair, other: Pair) -> str | None:
    """What speaks for another pair, when neither of the first two columns has a flaw."""
    if other.shape is Shape.ADDRESS and plain.shape is not Shape.ADDRESS:
        return "two other columns hold addresses"
    if plain.is_sound:
        return None
    if plain.coincide:
        return "they mostly hold the same value"
    is_better = other.is_text or (plain.shape is None and other.shares_labels)
    if not plain.overlap and is_better:
        return "they share no label"
    if other.avoid_each_other and not plain.is_text:
        return "two other columns share more labels"
    return None


def _rival(pairs: Sequence[Pair]) -> Columns | None:
    """A second pair that is about as likely as the first."""
    best = pairs[0]
    for pair in pairs[1:]:
        is_as_strong = pair.avoid_each_other >= best.avoid_each_other
        if pair.is_text >= best.is_text and (
            pair.is_text or (is_as_strong and 2 * pair.overlap >= best.overlap)
        ):
            return pair.columns
    return None
