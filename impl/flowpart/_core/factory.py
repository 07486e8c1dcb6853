"""Builds an algorithm from its name, with its contracts attached."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import ceil
from numbers import Real
from typing import Any, cast

from flowpart._core.algorithm import Algorithm, OnViolation, Options
from flowpart._core.closing_table.affinity import Affinity
from flowpart._core.closing_table.baselines import Never, SmallToLarge
from flowpart._core.closing_table.crep import Crep
from flowpart._core.closing_table.phases import LearnPhases, RepackPhases
from flowpart._core.closing_table.repacking import Ppl, Repack
from flowpart._core.contracts import Mode
from flowpart._core.learn import Learn
from flowpart._core.one_eps import OneEps
from flowpart._core.single_flow import SingleFlow
from flowpart._core.two_eps import TwoEps
from flowpart_spec import algorithms as spec
from flowpart_spec.answers import OUR_FACTORIES, original_of, start_variant
from flowpart_spec.description import Description, View
from flowpart_spec.errors import InputError, expect
from flowpart_spec.exact import parse_epsilon
from flowpart_spec.parameters import DEFAULT_EPSILON, Setup
from flowpart_spec.problem import Instance
from flowpart_spec.terms import check_algorithm
from flowpart_spec.words.commentary import Commentary
from flowpart_spec.words.names import NUMBERS, Names

Implementation = Callable[[Setup, Options], View]


def _entry(description: Description[View], implementation: Implementation[View]) -> dict[str, Any]:
    """One entry of the table of implementations.

    Lets mypy check that an implementation has the view that its description reads.
    """
    return {description.name: implementation}


_IMPLEMENTATIONS: dict[str, Implementation[Algorithm]] = {
    **_entry(spec.flow.DESCRIPTION, SingleFlow),
    **_entry(spec.two_eps.DESCRIPTION, TwoEps),
    **_entry(spec.one_eps.DESCRIPTION, OneEps),
    **_entry(spec.learn.DESCRIPTION, Learn),
    **_entry(spec.never.DESCRIPTION, Never),
    **_entry(spec.components.DESCRIPTION, SmallToLarge),
    **_entry(spec.repack.DESCRIPTION, Repack),
    **_entry(spec.crep.DESCRIPTION, Crep),
    **_entry(spec.phases.LEARN, LearnPhases),
    **_entry(spec.phases.REPACK, RepackPhases),
    **_entry(spec.ppl.DESCRIPTION, Ppl),
    **_entry(spec.affinity.DESCRIPTION, Affinity),
}


def build(
    setup: Setup,
    check: Mode = "step",
    on_violation: OnViolation | None = None,
    solver_nodes: int | None = None,
) -> Algorithm:
    """The algorithm that a `Setup` describes. See `create` for the options."""
    expect(setup, Setup, "a Setup")
    return implement(setup, Options(check, on_violation, solver_nodes))


OUR_FACTORIES.append(build)

# What a subject is compared with.
REFERENCE = partial(build, check="off")


def implement(setup: Setup, options: Options) -> Algorithm:
    if setup.augmentation is not None:
        check_algorithm(setup.algorithm)
    most, processes = setup.terms.max_processes, setup.instance.processes
    if most is not None and processes > most:
        raise InputError(
            f"{setup.algorithm} solves an integer program at every merge, and takes at most "
            f"{most:,} processes, not {processes:,}"
        )
    return _IMPLEMENTATIONS[setup.algorithm](setup, options)


def commentary_on(setup: Setup, names: Names = NUMBERS) -> Commentary:
    """A commentary on one run, which may ask our own implementation for its reasons."""
    return Commentary(setup, lambda same: build(same, "off", "remote"), names)


def create(
    algorithm: str | Callable[[Setup], Algorithm],
    instance: Instance,
    *,
    epsilon: Fraction | float | str = DEFAULT_EPSILON,
    check: Mode = "step",
    on_violation: OnViolation | None = None,
    stop_at: int | None = None,
    solver_nodes: int | None = None,
    migration_cost: int = 1,
    seed: int = 0,
) -> Algorithm:
    """One of `ALGORITHMS`, or a variant of one, in its initial configuration.

    `on_violation="remote"` serves a request that breaks the learning restriction where its
    processes are, and `"stop"` refuses it. The default is to stop, except for `never`.
    `stop_at` replaces the threshold √k of `two-eps`.
    `solver_nodes` caps the work of a repack, which otherwise runs until it has an answer.
    `seed` is for a variant's random numbers.
    """
    name = original_of(algorithm) or cast("str", algorithm)
    check_algorithm(name)
    setup = Setup(name, instance, parse_epsilon(epsilon), stop_at, None, seed, migration_cost)
    options = Options(check, on_violation, solver_nodes)
    if isinstance(algorithm, str):
        return implement(setup, options)
    return cast("Algorithm", start_variant(algorithm, setup, **vars(options)))


def create_flow(
    instance: Instance, z: Fraction | int | None = None, *, check: Mode = "step"
) -> SingleFlow:
    """FLOW alone. It stops once it has `z` free processes, and never if `z` is None."""
    if z is not None and not (isinstance(z, Real) and z > 0):
        raise InputError(f"z must be positive, not {z!s:.40}")
    setup = Setup(spec.flow.DESCRIPTION.name, instance, stop_at=None if z is None else ceil(z))
    return SingleFlow(setup, Options(check))
