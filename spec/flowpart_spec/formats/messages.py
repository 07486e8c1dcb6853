"""The messages of docs/protocol.md. `init` shares its fields with a record's header."""

from fractions import Fraction
from typing import Annotated, Any, Literal, Self

from msgspec import Meta, Struct

from flowpart_spec.exact import parse_augmentation, parse_epsilon
from flowpart_spec.limits import MAX_CAPACITY, MAX_PROCESSES, MAX_SEED, check_count
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance, Move, Pair, Path, Server
from flowpart_spec.terms import TERMS, check_algorithm

Positive = Annotated[int, Meta(ge=1)]


class Opening(Struct, omit_defaults=True):
    """What a record's header and the protocol's `init` have in common."""

    version: int
    algorithm: str
    k: Positive
    servers: Positive
    epsilon: Annotated[str, Meta(description='An exact fraction, such as "1/4".')]
    home: Annotated[tuple[Server, ...], Meta(max_length=MAX_PROCESSES)]
    # Version 1 of a record left these keys to the user, so a stored one may have any value there.
    load_limit: Annotated[Any, Meta(description="An integer: the most processes on a server.")] = (
        None
    )
    augmentation: Annotated[Any, Meta(description="For a user's own: a fraction, as text.")] = None
    seed: Annotated[Any, Meta(description="For a user's own: an integer from 0 to 2^31 - 1.")] = (
        None
    )
    migration_cost: Annotated[Any, Meta(description="An integer from 1, which is the default.")] = (
        None
    )

    @classmethod
    def _of(cls, version: int, setup: Setup, **more: Any) -> Self:
        instance, epsilon = setup.instance, str(setup.epsilon)
        more["augmentation"] = setup.augmentation and str(setup.augmentation)
        return cls(
            version, setup.algorithm, instance.k, instance.servers, epsilon, instance.home, **more
        )

    def _setup(self, seed: int, migration_cost: Any) -> Setup:
        """With a load limit, a name that is not built in is that of a user's own algorithm."""
        instance, epsilon = Instance(self.k, self.servers, self.home), parse_epsilon(self.epsilon)
        if self.load_limit is None or self.algorithm in TERMS:
            return Setup(self.algorithm, instance, epsilon, None, None, seed, migration_cost)
        check_count("load_limit", self.load_limit, self.k, self.k * MAX_CAPACITY)
        augmentation = parse_augmentation(self.augmentation or Fraction(self.load_limit, self.k))
        return Setup(
            self.algorithm, instance, epsilon, None, augmentation, self.seed or 0, migration_cost
        )


class Init(Opening, tag="init"):
    """Starts a case, and resets the subject."""

    version: Literal[1]
    load_limit: Annotated[int, Meta(ge=0)] | None = None
    augmentation: str | None = None
    seed: Annotated[int, Meta(ge=0, le=MAX_SEED)] | None = None
    migration_cost: Positive | None = None

    @classmethod
    def of(cls, setup: Setup) -> Self:
        return cls._of(
            1,
            setup,
            load_limit=setup.load_limit,
            seed=setup.seed,
            migration_cost=setup.migration_cost,
        )

    def setup(self) -> Setup:
        if self.load_limit is None or self.algorithm in TERMS:
            check_algorithm(self.algorithm, or_subroutine=True)
        return self._setup(self.seed or 0, self.migration_cost or 1)


class Request(Struct, tag="request"):
    """Asks the subject to serve one request."""

    pair: Pair


class Ready(Struct, tag="ready"):
    """The answer to `init`."""


class StepReply(Struct, tag="step", omit_defaults=True):
    """The answer to `request`."""

    moves: tuple[Move, ...] = ()
    paths: tuple[Path, ...] = ()


class ErrorReply(Struct, tag="error"):
    """The answer to a message that was refused. The subject's state is unchanged."""

    message: str
