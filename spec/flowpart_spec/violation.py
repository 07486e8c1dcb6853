"""The register of claims, and the error raised when one of them fails."""

import inspect
import reprlib
from collections.abc import Callable, Collection, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from types import UnionType
from typing import Any, Self, TypeVar, TypeVarTuple, Union, get_args, get_origin

import icontract

from flowpart_spec.problem import Process, Server

Predicate = TypeVar("Predicate", bound=Callable[..., bool])
Values = TypeVarTuple("Values")
Labels = Sequence[str] | None

_BRIEF = reprlib.Repr()
_BRIEF.maxlist = _BRIEF.maxtuple = _BRIEF.maxset = _BRIEF.maxfrozenset = _BRIEF.maxdict = 12
_BRIEF.maxother = _BRIEF.maxstring = 200


@dataclass(frozen=True)
class Claim:
    """A predicate that must hold, and the statement of the paper that it comes from.

    A claim is a *bound* if it has `limited` arguments. Those are the positions of the quantities
    that it allows up to some value, and no higher.
    """

    statement: str
    predicate: Callable[..., bool]
    limited: tuple[int, ...] = ()


CLAIMS: dict[str, Claim] = {}
# Whoever is set here is shown each claim that is required, with its values. It answers whether the
# run may go on even if that claim fails.
Listener = Callable[[Callable[..., bool], tuple[Any, ...]], bool]
LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)


def claim(statement: str, limits: str = "") -> Callable[[Predicate], Predicate]:
    """Register a predicate under its name. Its docstring's first line says what must hold.

    For a bound, `limits` names the arguments that it limits, with blanks between them.
    """

    def register(predicate: Predicate) -> Predicate:
        limited = tuple(map(predicate.__code__.co_varnames.index, limits.split()))
        CLAIMS[predicate.__name__] = Claim(statement, predicate, limited)
        return predicate

    return register


class Violation(icontract.ViolationError):
    """A claim failed: which one, where the paper makes it, at which request, on what values."""

    # The values themselves, for `labelled`. A slot is not pickled, and they may be large.
    __slots__ = ("found",)

    def __init__(self, claim: str, values: Mapping[str, str], request: int | None = None) -> None:
        super().__init__(claim, values, request)
        self.claim = claim
        self.statement = CLAIMS[claim].statement
        self.values = values
        self.request = request
        self.found: tuple[object, ...] = ()

    @classmethod
    def of(cls, predicate: Callable[..., bool], values: tuple[object, ...]) -> "Violation":
        names = inspect.signature(predicate).parameters
        shown = {name: _BRIEF.repr(value) for name, value in zip(names, values, strict=True)}
        violation = cls(predicate.__name__, shown)
        violation.found = values
        return violation

    def labelled(self, processes: Labels, servers: Labels) -> Self:
        """Name the processes and servers among its values by these labels, from now on."""
        if self.found and (processes or servers):
            parameters = inspect.signature(CLAIMS[self.claim].predicate).parameters.values()
            labels: dict[object, Labels] = {Process: processes, Server: servers}
            self.values = {
                parameter.name: _BRIEF.repr(_labelled(value, parameter.annotation, labels))
                for parameter, value in zip(parameters, self.found, strict=True)
            }
        return self

    @property
    def rule(self) -> str:
        """What should have held, in words."""
        return (CLAIMS[self.claim].predicate.__doc__ or "").partition("\n")[0]

    def __str__(self) -> str:
        where = "" if self.request is None else f" at request {self.request}"
        values = ", ".join(f"{name} = {value}" for name, value in self.values.items())
        return f"{self.claim} ({self.statement}) fails{where}. {self.rule} Found: {values}"


def label_of(labels: Labels, number: int) -> str:
    """The label of a process or a server. A faulty subject may name a number that has none."""
    return labels[number] if labels and 0 <= number < len(labels) else str(number)


@dataclass(frozen=True)
class _Bare:
    """A label among a violation's values. It is quoted only if it could be misread."""

    label: str

    def __repr__(self) -> str:
        return self.label if self.label.isalnum() else repr(self.label)


def _labelled(value: Any, kind: object, labels: Mapping[object, Labels]) -> object:
    """A value of the given type, with labels in the place of numbers."""
    inner, origin = get_args(kind), get_origin(kind)
    if value is None:
        return None
    if labels.get(kind):
        return _Bare(label_of(labels[kind], value))
    if origin in (Union, UnionType):
        return _labelled(value, inner[0], labels)
    if origin is tuple and len(inner) == len(value) and ... not in inner:
        return tuple(_labelled(*part, labels) for part in zip(value, inner, strict=True))
    if len(inner) == 1 and isinstance(value, Collection):
        return [_labelled(item, inner[0], labels) for item in value]
    return value


def require(predicate: Callable[[*Values], bool], *values: *Values) -> None:
    """Raise a `Violation` unless the claim holds on these values."""
    listener = LISTENER.get()
    if not ((listener and listener(predicate, values)) or predicate(*values)):
        raise Violation.of(predicate, values)
