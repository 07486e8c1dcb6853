"""The register of claims, and the error raised when one of them fails."""

import inspect
import reprlib
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar, TypeVarTuple

import icontract

Predicate = TypeVar("Predicate", bound=Callable[..., bool])
Values = TypeVarTuple("Values")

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
# Whoever is set here is shown each claim that `require` has found to hold, with its values.
Listener = Callable[[Callable[..., bool], tuple[Any, ...]], None]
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

    # The values themselves, for `Names`. A slot is not pickled, and they may be large.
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

    @property
    def rule(self) -> str:
        """What should have held, in words."""
        return (CLAIMS[self.claim].predicate.__doc__ or "").partition("\n")[0]

    def __str__(self) -> str:
        where = "" if self.request is None else f" at request {self.request}"
        values = ", ".join(f"{name} = {value}" for name, value in self.values.items())
        return f"{self.claim} ({self.statement}) fails{where}. {self.rule} Found: {values}"


def require(predicate: Callable[[*Values], bool], *values: *Values) -> None:
    """Raise a `Violation` unless the claim holds on these values."""
    if not predicate(*values):
        raise Violation.of(predicate, values)
    if listener := LISTENER.get():
        listener(predicate, values)
