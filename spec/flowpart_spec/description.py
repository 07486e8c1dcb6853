"""The one description of an algorithm, and the register that finds it by name.

Everything else asks the description, and compares no names. The descriptions themselves are in
`algorithms`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from fractions import Fraction
from math import floor
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from flowpart_spec.errors import InputError, kind_of

if TYPE_CHECKING:
    from flowpart_spec.checking.audit import Audit, Check
    from flowpart_spec.checking.judge import Judge
    from flowpart_spec.checking.monitor import Monitor
    from flowpart_spec.checking.readings import Ghost, Reading
    from flowpart_spec.checking.rules import Rules
    from flowpart_spec.parameters import Setup
    from flowpart_spec.problem import Process

View = TypeVar("View")


class Model(Enum):
    """The sequences that an algorithm serves. It may refuse a request that leaves them."""

    GENERAL = auto()  # any sequence
    WITHIN_K = auto()  # no component is above k
    PACKABLE = auto()  # the components also fit on the servers: the learning restriction


@dataclass(frozen=True)
class Augmentation:
    """A server may hold `factor`·k processes, and εk more if `plus_epsilon`."""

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
class Description(Generic[View]):
    """All that the spec says of one algorithm. `View` is what its implementation lets us see."""

    name: str
    model: Model
    augmentation: Augmentation | None  # None is no limit at all

    # Its claims: on the moves and paths of any implementation, on the state of ours after each
    # change (level `step`), and on that state beside the rules (level `full`).
    rules: type[Rules]
    monitor: Callable[[Setup, View], Monitor]
    checks: tuple[Check[Audit], ...] = ()

    # ⌈Z⌉ if it runs FLOW, and whether `stop_at` may take its place.
    threshold: Callable[[Setup], int] | None = None
    takes_stop_at: bool = False
    # For one that solves an integer program at every merge. `compare` runs it only on request.
    max_processes: int | None = None
    # A subroutine can be run and checked, but serves no whole trace, so no command offers it.
    is_subroutine: bool = False

    # For the fuzzer: the branches that the rules count, those that only our implementation can, how
    # close each bound is after a request of the given process, and ghost state to keep beside ours.
    branches: Mapping[str, str] = field(default_factory=dict)
    inner_branches: Mapping[str, str] = field(default_factory=dict)
    readings: Callable[[Judge, Process], Iterable[Reading]] | None = None
    ghost: Callable[[Setup, View], Ghost] | None = None

    @property
    def all_branches(self) -> dict[str, str]:
        return {**self.branches, **self.inner_branches}


DESCRIPTIONS: dict[str, Description[Any]] = {}
# What every user's own algorithm has in common. `algorithms` fills it in.
_OWN: list[Description[Any]] = []
_LONGEST_NAME = 200


def register(*descriptions: Description[Any]) -> None:
    for description in descriptions:
        if DESCRIPTIONS.setdefault(description.name, description) is not description:
            raise ValueError(f"two algorithms are called {description.name}")


def register_own(description: Description[Any]) -> None:
    _OWN[:] = [description]


def describe_own(name: str, augmentation: Fraction) -> Description[Any]:
    return replace(_OWN[0], name=name, augmentation=Augmentation(augmentation, plus_epsilon=False))


def offered() -> tuple[str, ...]:
    """The names that a user can choose from."""
    return tuple(name for name, found in DESCRIPTIONS.items() if not found.is_subroutine)


def serving_anything() -> tuple[str, ...]:
    """Those of them that need no learning restriction."""
    return tuple(name for name in offered() if DESCRIPTIONS[name].model is Model.GENERAL)


def check_algorithm(name: object) -> None:
    choices = f"choose from {', '.join(offered())}"
    if not isinstance(name, str):
        yours = "; flowpart.run takes a class of your own" if callable(name) else ""
        raise InputError(f"expected an algorithm's name, not {kind_of(name)}; {choices}{yours}")
    if name not in offered():
        raise InputError(f"unknown algorithm {name[:40]!r}; {choices}")


def check_own_name(name: object) -> None:
    """Results are filed under it, so it must not pass for one of ours, or forge a line."""
    if not isinstance(name, str):
        raise InputError(f"an algorithm's name must be a string, not {kind_of(name)}")
    if name.strip().casefold() in DESCRIPTIONS:
        raise InputError(f"{name!r} is the name of a built-in algorithm; give yours another")
    is_text = name == name.encode(errors="replace").decode() and "\0" not in name
    is_one_line = name.strip() and name.splitlines() == [name]
    if not (is_text and is_one_line and len(name) <= _LONGEST_NAME):
        raise InputError(
            f"an algorithm's name must be one line of 1 to {_LONGEST_NAME} characters, "
            f"not {name[:40]!r}"
        )
