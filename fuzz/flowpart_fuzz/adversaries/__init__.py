"""The paper's lower-bound constructions, played live against any algorithm.

Owns their requests and their offline solutions. May not know more of an opponent than its moves
and its load limit.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from flowpart_fuzz.adversaries import colours, gap, path
from flowpart_fuzz.adversaries.duel import Attack, Duel
from flowpart_fuzz.session import SubjectFactory
from flowpart_spec.description import check_algorithm
from flowpart_spec.errors import InputError
from flowpart_spec.exact import parse_epsilon
from flowpart_spec.parameters import DEFAULT_EPSILON, Setup
from flowpart_spec.problem import Instance

__all__ = ["ADVERSARIES", "CONSTRUCTIONS", "Attack", "attack", "colours", "construction"]

Epsilon = Fraction | int | str | None


def _usual_epsilon(k: int) -> Fraction:
    return DEFAULT_EPSILON


@dataclass(frozen=True)
class Construction:
    name: str
    check: Callable[[Setup], None]
    play: Callable[[Duel], Attack]
    default_algorithm: str = "two-eps"
    default_epsilon: Callable[[int], Fraction] = _usual_epsilon

    def setup(self, k: int, servers: int, algorithm: str, epsilon: Epsilon) -> Setup:
        """The setup of an attack, or an `InputError` that says why there is none."""
        check_algorithm(algorithm)
        epsilon = self.default_epsilon(k) if epsilon is None else parse_epsilon(epsilon)
        setup = Setup(algorithm, Instance(k, servers), epsilon)
        if servers < 2:
            raise InputError(f"the {self.name} adversary needs at least two servers")
        self.check(setup)
        return setup

    def attack(
        self, subject: SubjectFactory, k: int, servers: int, algorithm: str, epsilon: Epsilon
    ) -> Attack:
        setup = self.setup(k, servers, algorithm, epsilon)
        return self.play(Duel(setup, subject(setup)))


CONSTRUCTIONS = {
    found.name: found
    for found in (
        Construction("path", path.check, path.play),
        Construction("colors", colours.check, colours.play, "one-eps", colours.default_epsilon),
        Construction("gap", gap.check, gap.play),
    )
}
ADVERSARIES = tuple(CONSTRUCTIONS)


def construction(adversary: str) -> Construction:
    if adversary not in CONSTRUCTIONS:
        raise InputError(
            f"unknown adversary {adversary[:40]!r}; choose from {', '.join(ADVERSARIES)}"
        )
    return CONSTRUCTIONS[adversary]


def attack(
    adversary: str,
    subject: SubjectFactory,
    k: int,
    servers: int = 2,
    *,
    algorithm: str = "two-eps",
    epsilon: Epsilon = None,
) -> Attack:
    """Play one of `ADVERSARIES` against `subject(setup)`. `algorithm` sets its load limit."""
    return construction(adversary).attack(subject, k, servers, algorithm, epsilon)
