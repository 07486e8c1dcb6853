"""Who takes part in a run: a built-in algorithm, a user's own, or a stand-in for a built-in one.

A user's class or program is called a *subject*. With an augmentation it is an algorithm of the
user's own. Without one it *stands in* for a built-in algorithm: it gets that algorithm's load
limit, and is told that algorithm's name. This module is the one place that decides which it is.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

from flowpart_spec.algorithms import DEFAULT_ALGORITHM
from flowpart_spec.exact import parse_augmentation
from flowpart_spec.limits import MAX_SEED, as_int, check_count, checked_migration_cost
from flowpart_spec.parameters import DEFAULT_EPSILON, Setup
from flowpart_spec.problem import Instance
from flowpart_spec.terms import Terms, check_own_name, terms_of


@dataclass(frozen=True)
class Contender:
    """The part of a `Setup` that is the same on every instance. Results are filed under `name`."""

    name: str
    augmentation: Fraction | None = None
    seed: int = 0
    stands_in_for: str | None = None
    migration_cost: int = 1

    @classmethod
    def of(cls, algorithm: "str | Contender") -> "Contender":
        """A built-in algorithm from its name, or the contender itself."""
        return algorithm if isinstance(algorithm, Contender) else cls(algorithm)

    @classmethod
    def of_subject(
        cls,
        name: str,
        augmentation: Fraction | float | str | None,
        built_in: str = DEFAULT_ALGORITHM,
        seed: int = 0,
    ) -> "Contender":
        """A user's own algorithm if there is an augmentation, else a stand-in for `built_in`."""
        if augmentation is None:
            return cls(name, None, seed, built_in)
        check_own_name(name)
        check_count("the seed", as_int(seed), 0, MAX_SEED)
        return cls(name, parse_augmentation(augmentation), as_int(seed))

    @property
    def is_own(self) -> bool:
        """Whether it is an algorithm of the user's own, which has no rules but the model's."""
        return self.augmentation is not None

    @property
    def terms(self) -> Terms:
        return terms_of(self.stands_in_for or self.name, self.augmentation)

    def as_judged(self) -> "Contender":
        """Whose rules it has to follow. For a stand-in, that is the built-in algorithm."""
        if self.stands_in_for:
            return Contender(self.stands_in_for, migration_cost=self.migration_cost)
        return self

    def paying(self, migration_cost: int) -> "Contender":
        """The same contender, where a migration costs this much."""
        return replace(self, migration_cost=checked_migration_cost(migration_cost))

    def room(self, epsilon: Fraction) -> Fraction:
        """How many times k a server may hold."""
        augmentation = self.terms.augmentation
        assert augmentation, "only a subroutine has no limit"
        return augmentation.at(epsilon)

    def setup(
        self, instance: Instance, epsilon: Fraction = DEFAULT_EPSILON, stop_at: int | None = None
    ) -> Setup:
        """The setup that its moves are checked against, and that its record holds."""
        augmentation = self.room(epsilon) if self.stands_in_for else self.augmentation
        return Setup(
            self.name, instance, epsilon, stop_at, augmentation, self.seed, self.migration_cost
        )

    def as_told(self, setup: Setup) -> Setup:
        """The setup that its code is given. A stand-in's names the built-in algorithm."""
        if self.stands_in_for:
            return replace(setup, algorithm=self.stands_in_for, augmentation=None)
        return setup
