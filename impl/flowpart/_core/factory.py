"""Builds an algorithm from its name, with its contracts attached."""

from collections.abc import Callable
from fractions import Fraction
from math import ceil

from flowpart._core.algorithm import Algorithm, OnViolation
from flowpart._core.baselines import Never, Repack, SmallToLarge
from flowpart._core.contracts import Level
from flowpart._core.learn import Learn
from flowpart._core.one_eps import OneEps
from flowpart._core.single_flow import SingleFlow
from flowpart._core.two_eps import TwoEps
from flowpart_spec.errors import InputError
from flowpart_spec.exact import parse_epsilon
from flowpart_spec.limits import MAX_CAPACITY, check_count
from flowpart_spec.parameters import DEFAULT_EPSILON, FLOW, Setup, check_algorithm
from flowpart_spec.problem import Instance

_PLAIN: dict[str, Callable[[Setup], Algorithm]] = {
    FLOW: SingleFlow,
    "two-eps": TwoEps,
    "never": Never,
    "components": SmallToLarge,
}
_WITH_SOLVER: dict[str, Callable[[Setup, int | None], Algorithm]] = {
    "one-eps": OneEps,
    "learn": Learn,
    "repack": Repack,
}


def build(
    setup: Setup,
    check: Level = "step",
    on_violation: OnViolation = "stop",
    solver_nodes: int | None = None,
) -> Algorithm:
    """The algorithm that a `Setup` describes. See `create` for the options."""
    if solver_nodes is not None:
        check_count("solver_nodes", solver_nodes, 0, MAX_CAPACITY)
    if setup.algorithm in _PLAIN:
        algorithm = _PLAIN[setup.algorithm](setup)
    else:
        algorithm = _WITH_SOLVER[setup.algorithm](setup, solver_nodes)
    algorithm.configure(check, on_violation)
    return algorithm


def create(
    algorithm: str,
    instance: Instance,
    *,
    epsilon: Fraction | int | str = DEFAULT_EPSILON,
    check: Level = "step",
    on_violation: OnViolation = "stop",
    stop_at: int | None = None,
    solver_nodes: int | None = None,
) -> Algorithm:
    """One of `ALGORITHMS`, in its initial configuration.

    `on_violation="remote"` serves a request that breaks the learning restriction where its
    processes are, instead of refusing it. `stop_at` replaces the threshold √k of `two-eps`.
    `solver_nodes` caps the work of a repack, which otherwise runs until it has an answer.
    """
    check_algorithm(algorithm)
    setup = Setup(algorithm, instance, parse_epsilon(epsilon), stop_at)
    return build(setup, check, on_violation, solver_nodes)


def create_flow(
    instance: Instance, z: Fraction | int | None = None, *, check: Level = "step"
) -> SingleFlow:
    """FLOW alone. It stops once it has `z` free processes, and never if `z` is None."""
    if z is not None and z <= 0:
        raise InputError(f"z must be positive, not {z}")
    flow = SingleFlow(Setup(FLOW, instance, stop_at=None if z is None else ceil(z)))
    flow.configure(check, "stop")
    return flow
