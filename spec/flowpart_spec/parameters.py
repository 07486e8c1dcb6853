"""What is fixed before the first request, and the limit and threshold that follow from it."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from flowpart_spec.description import DESCRIPTIONS, Description, check_algorithm
from flowpart_spec.errors import InputError
from flowpart_spec.exact import parse_epsilon
from flowpart_spec.limits import MAX_CAPACITY, check_count
from flowpart_spec.problem import Instance

DEFAULT_EPSILON = Fraction(1, 4)


@dataclass(frozen=True)
class Setup:
    """Everything that is fixed before the first request.

    `stop_at` replaces the number of free processes at which FLOW stops.
    """

    algorithm: str
    instance: Instance
    epsilon: Fraction = DEFAULT_EPSILON
    stop_at: int | None = None

    def __post_init__(self) -> None:
        if self.algorithm not in DESCRIPTIONS:
            check_algorithm(self.algorithm)
        object.__setattr__(self, "epsilon", parse_epsilon(self.epsilon))
        if self.stop_at is not None:
            if not self.description.takes_stop_at:
                raise InputError(f"{self.algorithm} has no stop threshold to override")
            check_count("stop_at", self.stop_at, 1, MAX_CAPACITY)

    @property
    def description(self) -> Description[Any]:
        return DESCRIPTIONS[self.algorithm]

    @cached_property
    def load_limit(self) -> int:
        """The most processes that a server may hold after a request."""
        augmentation = self.description.augmentation
        if augmentation is None:
            return self.instance.processes
        return augmentation.load_limit(self.instance.k, self.epsilon)

    @cached_property
    def threshold(self) -> int:
        """⌈Z⌉: FLOW stops once it has this many free processes. Without a Z, it never does."""
        if self.stop_at is not None:
            return self.stop_at
        threshold = self.description.threshold
        return threshold(self) if threshold else self.instance.processes + 1
