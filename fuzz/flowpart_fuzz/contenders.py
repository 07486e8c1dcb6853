"""Whom the library's `machine_for` and `attack` are asked to test, from their arguments."""

from fractions import Fraction

from flowpart_fuzz.session import Level
from flowpart_spec.answers import SubjectFactory, name_of
from flowpart_spec.description import Model, check_algorithm, offered, serving_anything
from flowpart_spec.errors import InputError
from flowpart_spec.parameters import Contender


def contender_for(
    subject: SubjectFactory,
    algorithm: str,
    augmentation: Fraction | float | str | None,
    name: str | None,
    seed: int,
) -> Contender:
    """With an augmentation it is the user's own algorithm, and without one a built-in's version."""
    its_name = name_of(subject)
    if augmentation is not None:
        if name is None:  # unless `algorithm` was left at its default, it is meant as the name
            name = its_name if algorithm == offered()[0] else algorithm
        return Contender.own(name, augmentation, seed)
    if name is not None:
        raise InputError("a name is for an algorithm of your own, which also needs an augmentation")
    check_algorithm(algorithm)
    return Contender(algorithm)


def level_for(contender: Contender, level: Level) -> Level:
    """A user's own algorithm has no rules but the model's, so the default level means those."""
    if contender.is_own and level == "exact":
        raise InputError("an algorithm of your own has no reference, so its level is model")
    return "model" if contender.is_own and level == "paper" else level


def require_general(contender: Contender) -> None:
    if contender.description.model is not Model.GENERAL:
        raise InputError(
            f"{contender.name} need not serve unrestricted sequences; those are for "
            f"{', '.join(serving_anything())}, or an algorithm of your own with its augmentation"
        )
