"""What makes a subclass of a built-in algorithm a variant: a name, and a watch on its methods.

A method that is marked `@choice` stands for one choice of the paper. Where a subclass has its own,
each answer is checked, and is noted as a `Departure` if the paper's would differ. The spec's rules
follow those notes, and so can explain and judge a variant without its code. The built-in algorithms
call their methods directly, and pay nothing for any of this.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from inspect import getmembers_static, isfunction, signature
from math import isnan
from numbers import Real
from typing import Any, TypeVar

import msgspec

from flowpart_spec.answers import name_of, original_of
from flowpart_spec.contenders import Contender
from flowpart_spec.errors import InputError, MethodError, expect
from flowpart_spec.limits import as_int
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Departure, Step

Method = TypeVar("Method", bound=Callable[..., Any])
# From an answer and the number of servers, its plain value. An impossible one is a `ValueError`,
# whose text says what is wanted instead.
Kind = Callable[[Any, int], Any]


def yes_or_no(answer: Any, servers: int) -> bool:
    answer = answer.tolist() if hasattr(answer, "tolist") else answer
    if not isinstance(answer, bool):
        raise ValueError("True or False")
    return answer


def a_server(answer: Any, servers: int) -> int:
    if type(number := as_int(answer)) is not int or not 0 <= number < servers:
        raise ValueError(f"a server, from 0 to {servers - 1}")
    return number


def a_number(answer: Any, servers: int) -> Real:
    if not isinstance(answer, Real) or (isinstance(answer, float) and isnan(answer)):
        raise ValueError("a number")
    return answer


def choice(kind: Kind, is_noted: bool = True) -> Callable[[Method], Method]:
    """Mark a method that a variant may override. Evictions show in the moves, and need no note."""

    def mark(method: Method) -> Method:
        vars(method).update(kind=kind, is_noted=is_noted)
        return method

    return mark


def _built_in_base(made: type) -> type:
    ours = [base for base in made.__mro__ if "_flowpart_original" in vars(base)]
    if len(ours) > 1:
        raise InputError(f"{made.__name__} must inherit from only one of TwoEps and OneEps")
    return ours[0]


def _overridden(made: type) -> dict[str, Any]:
    """The choices that a class overrides, each with the built-in method.

    If it has public methods but overrides nothing, then none would ever be called.
    """
    ours = _built_in_base(made)
    choices = {name: usual for name, usual in vars(ours).items() if hasattr(usual, "kind")}
    methods = {name for name, _ in getmembers_static(made, isfunction) if name[0] != "_"}
    known = choices.keys() | methods.intersection(dir(ours))
    changed = {name for name in known if getattr(made, name) is not getattr(ours, name)}
    if (unknown := methods - known) and not changed:
        raise InputError(
            f"{made.__name__} has a method {min(unknown)}, but overrides none of "
            f"{ours.__name__}'s, and so would change nothing; choose from {', '.join(choices)}"
        )
    return {name: usual for name, usual in choices.items() if name in changed}


def setup_for(made: type, setup: Setup) -> Setup:
    """The setup on which a class runs. Only a built-in class may keep a built-in name."""
    expect(setup, Setup, "a Setup")
    original = original_of(made)
    if setup.is_own:
        return replace(setup, variant_of=original)
    if setup.original != original:
        raise InputError(f"{made.__name__} needs a Setup for {original}, not {setup.algorithm}")
    if setup.variant_of or made is _built_in_base(made):
        return setup
    name, price = name_of(made), setup.migration_cost
    variant = Contender(name, seed=setup.seed, migration_cost=price, variant_of=original)
    return variant.setup(setup.instance, setup.epsilon, setup.stop_at)


class Choices:
    """The watch on the methods that one running variant has overridden."""

    def __init__(self, variant: Any) -> None:
        self.variant = variant
        # The answers at the present request, to each method and the numbers that it was given.
        self.answers: dict[tuple[str, tuple[int, ...]], Any] = {}
        self.departures: list[Departure] = []
        overridden = _overridden(type(variant))
        self.methods = list(overridden)
        for name, usual in overridden.items():
            setattr(variant, name, _Watched(self, getattr(variant, name), usual))

    def with_departures(self, step: Step) -> Step:
        """End the present request, whose step this is."""
        self.answers.clear()
        if self.departures:
            step = msgspec.structs.replace(step, departures=tuple(self.departures))
            self.departures.clear()
        return step


@dataclass(frozen=True)
class _Watched:
    """An overridden method. Within a request it is asked each question once, if that is noted."""

    choices: Choices
    method: Callable[..., Any]
    usual: Any  # the method that it overrides

    def __call__(self, *given: Any, **named: Any) -> Any:
        choices, usual = self.choices, self.usual
        if named:
            given = signature(usual).bind(choices.variant, *given, **named).args[1:]
        if not usual.is_noted:
            return self._answer(given)
        question = usual.__name__, tuple(value for value in given if isinstance(value, int))
        if question not in choices.answers:
            of_the_paper = usual(choices.variant, *given)
            answer = choices.answers[question] = self._answer(given)
            if answer != of_the_paper:
                choices.departures.append(Departure(*question, answer))
        return choices.answers[question]

    def _answer(self, given: tuple[Any, ...]) -> Any:
        try:
            answer = self.method(*given)
        except MethodError:  # of another method, which this one has called
            raise
        except (Exception, SystemExit) as error:
            # Without this frame, the traceback begins in the user's code.
            error.__traceback__ = error.__traceback__ and error.__traceback__.tb_next
            raise self._error(given, f"raised {type(error).__name__}: {error}") from error
        try:
            return self.usual.kind(answer, self.choices.variant.setup.instance.servers)
        except ValueError as wanted:
            raise self._error(given, f"returned {answer!r:.60}, but must return {wanted}") from None

    def _error(self, given: tuple[Any, ...], problem: str) -> MethodError:
        variant, names = self.choices.variant, list(signature(self.usual).parameters)[1:]
        values = ", ".join(
            f"{name}={value!r:.60}" for name, value in zip(names, given, strict=True)
        )
        call = f"{type(variant).__name__}.{self.usual.__name__}({values})"
        request = variant.summary().requests + 1
        return MethodError("method", f"at request {request}, {call} {problem}")
