"""Whom the library's `machine_for`, `hunt` and `attack` are asked to test, from their arguments."""

from fractions import Fraction

from flowpart_fuzz.harness.session import Level
from flowpart_spec.algorithms import DEFAULT_ALGORITHM
from flowpart_spec.answers import SubjectFactory, name_of
from flowpart_spec.contenders import Contender
from flowpart_spec.errors import InputError
from flowpart_spec.terms import Model, check_algorithm, serving_anything


def contender_for(
    subject: SubjectFactory,
    algorithm: str,
    augmentation: Fraction | float | str | None,
    name: str | None,
    seed: int,
) -> Contender:
    """The algorithm that a Python subject is judged as."""
    its_name = name_of(subject)
    if augmentation is None:
        if name is not None:
            raise InputError(
                "a name is for an algorithm of your own, which also needs an augmentation"
            )
        check_algorithm(algorithm, or_subroutine=True)
    if name is None:  # unless `algorithm` was left at its default, it is meant as the name
        name = its_name if algorithm == DEFAULT_ALGORITHM else algorithm
    return Contender.of_subject(name, augmentation, algorithm, seed).as_judged()


def level_for(contender: Contender, level: Level) -> Level:
    """The level at which a contender is judged.

    A user's own algorithm has no rules but the model's, so the default level means those.
    """
    if contender.is_own and level == "exact":
        raise InputError("an algorithm of your own has no reference, so its level is model")
    return "model" if contender.is_own and level == "paper" else level


def require_general(contender: Contender) -> None:
    if contender.terms.model is not Model.GENERAL:
        raise InputError(
            f"{contender.name} need not serve unrestricted sequences; those are for "
            f"{', '.join(serving_anything())}, or an algorithm of your own with its augmentation"
        )
