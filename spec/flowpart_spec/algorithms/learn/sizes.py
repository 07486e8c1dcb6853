"""The numbers by which LEARN tells small from large, and clean from overflowing."""

from dataclasses import dataclass
from fractions import Fraction
from math import floor

from flowpart_spec.parameters import Setup


@dataclass(frozen=True)
class LearnSizes:
    """LEARN's size thresholds, as whole numbers of processes."""

    epsilon: Fraction
    overflow: int  # a load above this is repaired
    settled: int  # a repair brings the load down to this
    packed: int  # capacity for the rounded sizes of large components
    small: int  # a component above this is large
    unit: int  # large sizes are rounded down to a multiple of this
    local_repair: int  # the most processes that a repair short of the last resort moves

    @classmethod
    def of(cls, setup: Setup) -> "LearnSizes":
        # The rounding argument needs a bounded ε, and more room than 2k is never needed.
        epsilon, k = min(setup.epsilon, Fraction(1)), setup.instance.k
        return cls(
            epsilon=epsilon,
            overflow=floor((1 + epsilon) * k),
            settled=floor((1 + epsilon / 2) * k),
            packed=floor((1 + epsilon / 4) * k),
            small=floor(epsilon * k / 2),
            unit=max(1, floor(epsilon * epsilon * k / 16)),
            local_repair=4 * k,
        )

    def rounded(self, size: int) -> int:
        return size - size % self.unit

    def weight(self, size: int) -> int:
        return self.rounded(size) if size > self.small else 0
