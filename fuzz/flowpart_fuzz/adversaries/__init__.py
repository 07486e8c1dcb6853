"""The paper's lower-bound constructions, played live against any algorithm."""

from collections.abc import Callable
from fractions import Fraction

from flowpart_fuzz.adversaries import colours, gap, path
from flowpart_fuzz.adversaries.duel import Attack, Duel
from flowpart_fuzz.session import SubjectFactory
from flowpart_spec.description import check_algorithm
from flowpart_spec.errors import InputError
from flowpart_spec.exact import parse_epsilon
from flowpart_spec.parameters import DEFAULT_EPSILON, Setup
from flowpart_spec.problem import Instance

__all__ = [
    "ADVERSARIES",
    "Attack",
    "attack",
    "attack_setup",
    "colours",
    "default_algorithm",
    "default_epsilon",
]

_CONSTRUCTIONS: dict[str, tuple[Callable[[Setup], None], Callable[[Duel], Attack]]] = {
    "path": (path.check, path.play),
    "colors": (colours.check, colours.play),
    "gap": (gap.check, gap.play),
}
ADVERSARIES = tuple(_CONSTRUCTIONS)


def default_algorithm(adversary: str) -> str:
    return "one-eps" if adversary == "colors" else "two-eps"


def default_epsilon(adversary: str, k: int) -> Fraction:
    return colours.default_epsilon(k) if adversary == "colors" else DEFAULT_EPSILON


def attack_setup(
    adversary: str, k: int, servers: int, algorithm: str, epsilon: Fraction | int | str | None
) -> Setup:
    """The setup of an attack, or an `InputError` that says why the construction does not exist."""
    if adversary not in _CONSTRUCTIONS:
        raise InputError(
            f"unknown adversary {adversary[:40]!r}; choose from {', '.join(ADVERSARIES)}"
        )
    check_algorithm(algorithm)
    epsilon = default_epsilon(adversary, k) if epsilon is None else parse_epsilon(epsilon)
    setup = Setup(algorithm, Instance(k, servers), epsilon)
    if servers < 2:
        raise InputError(f"the {adversary} adversary needs at least two servers")
    _CONSTRUCTIONS[adversary][0](setup)
    return setup


def attack(
    adversary: str,
    subject: SubjectFactory,
    k: int,
    servers: int = 2,
    *,
    algorithm: str = "two-eps",
    epsilon: Fraction | int | str | None = None,
) -> Attack:
    """Play one of `ADVERSARIES` against `subject(setup)`. `algorithm` sets its load limit."""
    setup = attack_setup(adversary, k, servers, algorithm, epsilon)
    return _CONSTRUCTIONS[adversary][1](Duel(setup, subject(setup)))
