"""The messages of docs/protocol.md. `init` shares its fields with a record's header."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from flowpart_spec.description import check_algorithm
from flowpart_spec.exact import parse_epsilon
from flowpart_spec.limits import MAX_PROCESSES
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance, Move, Pair, Path, Server

Positive = Annotated[int, Meta(ge=1)]


class Opening(Struct, omit_defaults=True):
    """What a record's header and the protocol's `init` have in common."""

    version: Literal[1]
    algorithm: str
    k: Positive
    servers: Positive
    epsilon: Annotated[str, Meta(description='An exact fraction, such as "1/4".')]
    home: Annotated[tuple[Server, ...], Meta(max_length=MAX_PROCESSES)]

    def setup(self) -> Setup:
        check_algorithm(self.algorithm)
        instance = Instance(self.k, self.servers, self.home)
        return Setup(self.algorithm, instance, parse_epsilon(self.epsilon))


class Init(Opening, tag="init"):
    """Starts a case, and resets the subject."""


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


def opening(setup: Setup) -> tuple[Literal[1], str, int, int, str, tuple[Server, ...]]:
    """The leading fields of a `Header` or an `Init`."""
    instance = setup.instance
    return 1, setup.algorithm, instance.k, instance.servers, str(setup.epsilon), instance.home
