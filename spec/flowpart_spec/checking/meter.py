"""Measures how much of each bound a run uses, by listening to the claims that are checked on it.

The share is found by asking the claim about other values, so no bound is stated a second time.
"""

from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from functools import partial
from math import inf
from typing import Any

from flowpart_spec.violation import CLAIMS, LISTENER

# A quantity that is no whole number is measured in steps of this part of itself.
_PARTS = 10_000


def _holds_at(claim: Callable[..., bool], values: Sequence[Any], at: int, value: object) -> bool:
    return claim(*values[:at], value, *values[at + 1 :])


def _without(values: Sequence[Any], limited: Sequence[int]) -> Sequence[Any]:
    """The values with 0 for each limited one, so that one which fails does not hide the others."""
    return values if len(limited) == 1 else [0 if i in limited else v for i, v in enumerate(values)]


def _share(observed: int | Fraction, holds: Callable[[int | Fraction], bool]) -> float:
    """`observed` over the largest value that `holds`. Infinite if no positive value does."""
    count, unit = (observed, 1) if isinstance(observed, int) else (_PARTS, observed / _PARTS)
    low, high = 0, count
    while holds(high * unit):
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(middle * unit) else (low, middle)
    return count / low if low else inf


class Meter:
    """A listener to the claims that are required inside a `with` block, which may be repeated.

    `used` has the name of each bound among them, with the highest share of it that was used. The
    run goes on after a bound fails that is among the `tolerated`.
    """

    def __init__(self, tolerated: Collection[str] = ()) -> None:
        self.used: dict[str, float] = {}
        self._tolerated = tolerated

    def __enter__(self) -> None:
        self._earlier = LISTENER.set(self.hear)

    def __exit__(self, *_: object) -> None:
        LISTENER.reset(self._earlier)

    def hear(self, claim: Callable[..., bool], values: Sequence[Any]) -> bool:
        """Note a claim on some values, and return whether it may fail.

        If it is a bound that fails, its share is above 1.
        """
        name = claim.__name__
        limited = CLAIMS[name].limited
        for at in limited:
            observed, known = values[at], self.used.setdefault(name, 0.0)
            if observed > 0:
                holds = partial(_holds_at, claim, _without(values, limited), at)
                # If the claim allows so much, the share is no new record. That is the usual case.
                if not (known and holds(int(observed / known) + 1)):
                    self.used[name] = max(known, _share(observed, holds))
        return name in self._tolerated
