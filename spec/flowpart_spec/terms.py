"""The terms on which an algorithm runs: the sequences that it serves, and the room that it has.

This is the part of an algorithm's description that a `Setup` needs, so it names no checker.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from fractions import Fraction
from functools import lru_cache
from math import floor
from typing import Self

from flowpart_spec.errors import InputError, kind_of
from flowpart_spec.problem import Instance


class Model(Enum):
    """The sequences that an algorithm serves. It may refuse a request that leaves them."""

    GENERAL = auto()  # any sequence
    WITHIN_K = auto()  # no component is above k
    PACKABLE = auto()  # the components also fit on the servers: the learning restriction


@dataclass(frozen=True)
class Augmentation:
    """The room on a server: `factor`·k processes, and εk more if `plus_epsilon`."""

    factor: Fraction | int
    plus_epsilon: bool

    def at(self, epsilon: Fraction) -> Fraction:
        return self.factor + epsilon * self.plus_epsilon

    def load_limit(self, k: int, epsilon: Fraction) -> int:
        return floor(self.at(epsilon) * k)


NO_AUGMENTATION = Augmentation(1, plus_epsilon=False)
ONE_PLUS_EPSILON = Augmentation(1, plus_epsilon=True)
TWO_PLUS_EPSILON = Augmentation(2, plus_epsilon=True)


@dataclass(frozen=True, kw_only=True, eq=False)
class Terms:
    """An algorithm's name, and what it asks of the instance and of the requests."""

    name: str
    model: Model
    augmentation: Augmentation | None  # None is no limit at all

    # False for a baseline that refuses requests only so that it can stand beside the others.
    needs_its_model: bool = True
    # ⌈Z⌉ for an instance and an ε if it runs FLOW, and whether `stop_at` may take its place.
    threshold: Callable[[Instance, Fraction], int] | None = None
    takes_stop_at: bool = False
    # For one that solves an integer program at every merge. `compare` runs it only on request.
    max_processes: int | None = None
    # Whether its moves depend on what a migration costs. The paper's algorithms ignore that.
    weighs_migration_cost: bool = False
    # A subroutine can be run and checked, but has no load limit. It is only tested.
    is_subroutine: bool = False

    def varied(self, name: str, room: Augmentation) -> Self:
        """The terms of a variant of this algorithm."""
        return replace(self, name=name, augmentation=room)


# Those of the built-in algorithms, which `description.register` enters.
TERMS: dict[str, Terms] = {}
_LONGEST_NAME = 200


@lru_cache
def terms_of(name: str, augmentation: Fraction | None, variant_of: str | None = None) -> Terms:
    """The terms of a built-in algorithm, or with an augmentation those of a user's."""
    if augmentation is None:
        return TERMS[name]
    room = Augmentation(augmentation, plus_epsilon=False)
    if variant_of:
        return TERMS[variant_of].varied(name, room)
    return Terms(name=name, model=Model.GENERAL, augmentation=room)


def offered() -> tuple[str, ...]:
    """The names that a user can choose from."""
    return tuple(name for name, found in TERMS.items() if not found.is_subroutine)


def serving_anything() -> tuple[str, ...]:
    """The names of the offered algorithms that need no learning restriction."""
    return tuple(name for name in offered() if TERMS[name].model is Model.GENERAL)


def check_algorithm(name: object, or_subroutine: bool = False) -> None:
    known = (*offered(), *(n for n in TERMS if or_subroutine and TERMS[n].is_subroutine))
    choices = f"choose from {', '.join(known)}"
    if not isinstance(name, str):
        yours = "; flowpart.run takes a class of your own" if callable(name) else ""
        raise InputError(f"expected an algorithm's name, not {kind_of(name)}; {choices}{yours}")
    if name not in known:
        raise InputError(f"unknown algorithm {name[:40]!r}; {choices}")


def usable_name(name: str) -> str:
    """The name for the results of a class, which may be called like a built-in algorithm."""
    return f"your {name}" if name.casefold() in TERMS else name


def check_own_name(name: object) -> None:
    """Refuse a name that a user's own algorithm may not have.

    Results are filed under it, so it must not pass for one of ours, or forge a line.
    """
    if not isinstance(name, str):
        raise InputError(f"an algorithm's name must be a string, not {kind_of(name)}")
    if name.strip().casefold() in TERMS:
        raise InputError(f"{name!r} is the name of a built-in algorithm; give yours another")
    is_text = name == name.encode(errors="replace").decode() and "\0" not in name
    is_one_line = name.strip() and name.splitlines() == [name]
    if not (is_text and is_one_line and len(name) <= _LONGEST_NAME):
        raise InputError(
            f"an algorithm's name must be one line of 1 to {_LONGEST_NAME} characters, "
            f"not {name[:40]!r}"
        )
