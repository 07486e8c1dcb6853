"""What speaks against the first two columns of a trace without a header, and for other pairs."""

from functools import cached_property
from typing import NamedTuple

from flowpart.files.detection.evidence import NEVER_LABELS, Pair, Role
from flowpart.files.detection.sample import Sample
from flowpart.files.shapes import Shape

# In fewer rows, small numbers count up or repeat by accident.
_SHORTEST_COUNT = 4


class Challenge(NamedTuple):
    """Other pairs of columns that may hold the labels, the likeliest first."""

    pairs: list[Pair]
    why: str  # what is wrong with the first two columns, in words
    flawed_columns: int  # how many of those two look like something other than labels


class FirstTwo:
    """The first two columns of a sample, and what each looks like if not like labels."""

    def __init__(self, sample: Sample) -> None:
        self._sample = sample
        self.pair = sample.evidence.pair(*sample.first_two)
        self.roles = {i: role for i in sample.first_two if (role := self._role(i))}
        self.flaws = " and ".join(f"column {i + 1} {role}" for i, role in self.roles.items())
        # How many of the two are a time, a fraction or empty.
        self.unfit = sum(role in NEVER_LABELS for role in self.roles.values())

    def _role(self, index: int) -> Role | None:
        sample = self._sample
        role = sample.evidence.columns[index].role
        if role in NEVER_LABELS:
            return role
        is_small = len(sample.rows) < _SHORTEST_COUNT and sample.width < 5
        second_counts = role is Role.ROW_NUMBER and index == sample.first_two[1]
        is_chance = is_small and (self.pair.shape is Shape.WHOLE or second_counts)
        return None if is_chance or self.pair.is_sound else role

    @cached_property
    def others(self) -> list[Pair]:
        """The other pairs of columns that could hold labels, the likeliest first."""
        return [p for p in self._sample.evidence.possible() if p.columns != self.pair.columns]

    @property
    def plausible(self) -> list[Pair]:
        return [pair for pair in self.others if pair.is_plausible]

    @property
    def counts_or_tells_the_time(self) -> bool:
        roles, is_long = self.roles.values(), len(self._sample.rows) >= _SHORTEST_COUNT
        return Role.TIME in roles or (Role.ROW_NUMBER in roles and is_long)

    @property
    def have_a_time_beside_them(self) -> bool:
        return self._sample.evidence.time_column(self.pair.columns) is not None

    @property
    def are_constants_in_a_wide_table(self) -> bool:
        are_constants = list(self.roles.values()) == [Role.CONSTANT] * 2
        is_explained = self.plausible and self._is_a_weight(self.plausible[0])
        return are_constants and self._sample.width > 3 and not is_explained

    def warn(self) -> None:
        """Say that they are read in spite of their flaws."""
        other = self.others[0].columns if self.others else None
        self._sample.remark(self.pair.columns, f", but {self.flaws}", other)

    def challenge(self) -> Challenge | None:
        """The case for other columns, if there is one."""
        is_numbered = self._lead is Role.ROW_NUMBER and self.pair.shape is None
        pairs = self.others if is_numbered and len(self.others) == 1 else self.plausible
        if not pairs:
            return None
        if self.roles and not self._is_a_weight(pairs[0]):
            return Challenge(pairs, self.flaws, len(self.roles))
        why = self._doubt(pairs[0])
        return Challenge(pairs, why, 0) if why else None

    @property
    def _lead(self) -> Role | None:
        return self.roles.get(self.pair.columns[0])

    def _is_a_weight(self, other: Pair) -> bool:
        """Whether another pair is only a label with a weight beside it.

        Stars and trees have a constant or a count for one end, and any numbers beside it.
        """
        is_weak = self.pair.shape is not None and not (other.is_text or other.avoid_each_other)
        lead = self._lead
        return is_weak and (lead is None or (lead is Role.CONSTANT and other.ever_coincide))

    def _doubt(self, other: Pair) -> str | None:
        """What speaks for another pair, when neither of the two has a flaw of its own."""
        pair = self.pair
        if other.shape is Shape.ADDRESS and pair.shape is not Shape.ADDRESS:
            return "two other columns hold addresses"
        if pair.is_sound:
            return None
        if pair.coincide:
            return "they mostly hold the same value"
        is_better = other.is_text or (pair.shape is None and other.shares_labels)
        if not pair.overlap and is_better:
            return "they share no label"
        if other.avoid_each_other and not pair.is_text:
            return "two other columns share more labels"
        return None
