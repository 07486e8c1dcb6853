"""What is fixed before the first request, and the limit and threshold that follow from it."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from flowpart_spec.errors import InputError, expect
from flowpart_spec.exact import Number, parse_augmentation, parse_epsilon
from flowpart_spec.limits import MAX_CAPACITY, MAX_SEED, as_int, check_count, checked_migration_cost
from flowpart_spec.problem import Instance, Summary
from flowpart_spec.terms import TERMS, Terms, check_algorithm, check_own_name, terms_of

DEFAULT_EPSILON = Fraction(1, 4)


@dataclass(frozen=True)
class Setup:
    """Everything that is fixed before the first request.

    `stop_at` replaces the number of free processes at which FLOW stops. With an `augmentation`,
    `algorithm` is the name of a user's own, which draws any random numbers from `seed`.
    A migration costs `migration_cost` times as much as a remote request. A variant has an
    augmentation too, and `variant_of` names the built-in algorithm that it changes.
    """

    algorithm: str
    instance: Instance
    epsilon: Fraction = DEFAULT_EPSILON
    stop_at: int | None = None
    augmentation: Fraction | None = None
    seed: int = 0
    migration_cost: int = 1
    variant_of: str | None = None

    if TYPE_CHECKING:  # whoever makes one may give its fractions as floats or as text

        def __init__(
            self,
            algorithm: str,
            instance: Instance,
            epsilon: Number = ...,
            stop_at: int | None = None,
            augmentation: Number | None = None,
            seed: int = 0,
            migration_cost: int = 1,
            variant_of: str | None = None,
        ) -> None: ...

    def __post_init__(self) -> None:
        if self.augmentation is not None:
            check_own_name(self.algorithm)
            object.__setattr__(self, "augmentation", parse_augmentation(self.augmentation))
        elif not isinstance(self.algorithm, str) or self.algorithm not in TERMS:
            check_algorithm(self.algorithm)
        if self.variant_of is not None:
            check_algorithm(self.variant_of)
            expect(self.augmentation, Fraction, "the augmentation of the variant")
            terms_of(self.algorithm, self.augmentation, self.variant_of)  # it may have none
        expect(self.instance, Instance, "an Instance, such as a trace's `instance`")
        object.__setattr__(self, "seed", as_int(self.seed))
        check_count("the seed", self.seed, 0, MAX_SEED)
        object.__setattr__(self, "migration_cost", checked_migration_cost(self.migration_cost))
        object.__setattr__(self, "epsilon", parse_epsilon(self.epsilon))
        if self.stop_at is not None:
            if not self.terms.takes_stop_at:
                raise InputError(f"{self.algorithm} has no stop threshold to override")
            check_count("stop_at", self.stop_at, 1, MAX_CAPACITY)

    @property
    def terms(self) -> Terms:
        return terms_of(self.algorithm, self.augmentation, self.variant_of)

    @property
    def original(self) -> str:
        """The built-in algorithm that a variant changes, or else the algorithm itself."""
        return self.variant_of or self.algorithm

    @property
    def is_own(self) -> bool:
        """Whether it is for an algorithm of the user's own, which has no rules but the model's."""
        return self.augmentation is not None and self.variant_of is None

    def summary(
        self, requests: int, migrations: int, remote: int, paths: int, peak: int, unlearned: int
    ) -> Summary:
        k, servers, processes = self.instance.k, self.instance.servers, self.instance.processes
        fixed = self.algorithm, k, servers, processes, str(self.epsilon)
        totals = requests, migrations, remote, paths, peak, self.load_limit, unlearned
        return Summary(*fixed, *totals, stop_at=self.stop_at, migration_cost=self.migration_cost)

    @cached_property
    def load_limit(self) -> int:
        """The most processes that a server may hold after a request."""
        augmentation = self.terms.augmentation
        if augmentation is None:
            return self.instance.processes
        return augmentation.load_limit(self.instance.k, self.epsilon)

    @cached_property
    def threshold(self) -> int:
        """⌈Z⌉: FLOW stops once it has this many free processes. Without a Z, it never does."""
        if self.stop_at is not None:
            return self.stop_at
        threshold = self.terms.threshold
        return threshold(self.instance, self.epsilon) if threshold else self.instance.processes + 1
