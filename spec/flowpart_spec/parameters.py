"""What is fixed before the first request, and the limit and threshold that follow from it."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from flowpart_spec.description import (
    DESCRIPTIONS,
    Description,
    check_algorithm,
    check_own_name,
    describe_own,
)
from flowpart_spec.errors import InputError, expect
from flowpart_spec.exact import parse_augmentation, parse_epsilon
from flowpart_spec.limits import MAX_CAPACITY, MAX_SEED, as_int, check_count
from flowpart_spec.problem import Instance

DEFAULT_EPSILON = Fraction(1, 4)


def _describe(name: str, augmentation: Fraction | None) -> Description[Any]:
    return DESCRIPTIONS[name] if augmentation is None else describe_own(name, augmentation)


@dataclass(frozen=True)
class Setup:
    """Everything that is fixed before the first request.

    `stop_at` replaces the number of free processes at which FLOW stops. With an `augmentation`,
    `algorithm` is the name of a user's own, which draws any random numbers from `seed`.
    """

    algorithm: str
    instance: Instance
    epsilon: Fraction = DEFAULT_EPSILON
    stop_at: int | None = None
    augmentation: Fraction | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if self.augmentation is not None:
            check_own_name(self.algorithm)
            object.__setattr__(self, "augmentation", parse_augmentation(self.augmentation))
        elif not isinstance(self.algorithm, str) or self.algorithm not in DESCRIPTIONS:
            check_algorithm(self.algorithm)
        expect(self.instance, Instance, "an Instance, such as a trace's `instance`")
        object.__setattr__(self, "seed", as_int(self.seed))
        check_count("the seed", self.seed, 0, MAX_SEED)
        object.__setattr__(self, "epsilon", parse_epsilon(self.epsilon))
        if self.stop_at is not None:
            if not self.description.takes_stop_at:
                raise InputError(f"{self.algorithm} has no stop threshold to override")
            check_count("stop_at", self.stop_at, 1, MAX_CAPACITY)

    @property
    def description(self) -> Description[Any]:
        return _describe(self.algorithm, self.augmentation)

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


@dataclass(frozen=True)
class Contender:
    """The part of a `Setup` that is the same on every instance: who runs, and with what room."""

    name: str
    augmentation: Fraction | None = None
    seed: int = 0

    @classmethod
    def of(cls, algorithm: "str | Contender") -> "Contender":
        return algorithm if isinstance(algorithm, Contender) else cls(algorithm)

    @classmethod
    def own(cls, name: str, augmentation: Fraction | float | str, seed: int = 0) -> "Contender":
        check_own_name(name)
        check_count("the seed", as_int(seed), 0, MAX_SEED)
        return cls(name, parse_augmentation(augmentation), as_int(seed))

    @property
    def is_own(self) -> bool:
        return self.augmentation is not None

    @property
    def description(self) -> Description[Any]:
        return _describe(self.name, self.augmentation)

    def setup(
        self, instance: Instance, epsilon: Fraction = DEFAULT_EPSILON, stop_at: int | None = None
    ) -> Setup:
        return Setup(self.name, instance, epsilon, stop_at, self.augmentation, self.seed)
