"""Proof obligations for Z3, each guarded against being true for the wrong reason."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import z3

Term = Any
# Limits the solver by work, so that a result does not depend on the machine.
_RESOURCE_LIMIT = 50_000_000


@dataclass(frozen=True)
class Obligation:
    """A goal to prove from some hypotheses, with a variant that is too strong to hold."""

    hypotheses: Sequence[Term]
    goal: Term
    too_strong: Term


class ProofError(AssertionError):
    """Z3 did not prove an obligation, or the obligation says nothing."""


PROOFS: dict[str, Callable[[], Obligation]] = {}


def proof(obligation: Callable[[], Obligation]) -> Callable[[], Obligation]:
    PROOFS[obligation.__name__] = obligation
    return obligation


def counts(names: str) -> tuple[list[Term], list[Term]]:
    """Non-negative variables, and the hypotheses that say so.

    They range over the reals. What holds for all reals holds for all integers, and nonlinear
    real arithmetic is decidable.
    """
    variables = list(z3.Reals(names))
    return variables, [variable >= 0 for variable in variables]


def maximum(a: Term, b: Term) -> Term:
    return z3.If(a >= b, a, b)


def minimum(a: Term, b: Term) -> Term:
    return z3.If(a <= b, a, b)


def _expect(verdict: Term, formulas: Sequence[Term], otherwise: str) -> None:
    solver = z3.Solver()
    solver.set("rlimit", _RESOURCE_LIMIT)
    solver.add(*formulas)
    result = solver.check()
    if result == z3.unknown:
        raise ProofError(f"Z3 answered unknown: {solver.reason_unknown()}")
    if result != verdict:
        raise ProofError(f"{otherwise}: {solver.model()}" if result == z3.sat else otherwise)


def discharge(obligation: Obligation) -> None:
    hypotheses = obligation.hypotheses
    _expect(z3.sat, hypotheses, "the hypotheses contradict each other")
    _expect(z3.unsat, [*hypotheses, z3.Not(obligation.goal)], "the goal is false")
    _expect(
        z3.sat, [*hypotheses, z3.Not(obligation.too_strong)], "the too-strong variant holds too"
    )
