"""What a user's Python code may hand in as an answer or as requests, and its conversion."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, Protocol

import msgspec

from flowpart_spec.errors import InputError, SubjectError, UnknownProcessError, expect, kind_of
from flowpart_spec.limits import as_int
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance, Pair, Process, Step

_EXPECTED = 'serve must return its moves, such as {"moves": [(3, 0)]}, or {} for none'


class LooseSubject(Protocol):
    """A user's Python object that serves requests.

    `serve` returns a `Step`, or a dict or an object with the fields of a `step` message.
    """

    def serve(self, u: int, v: int, /) -> object: ...


SubjectFactory = Callable[[Setup], LooseSubject]


def name_of(subject: object) -> str:
    """The name of a class, or of a function that makes a subject."""
    if not callable(subject):
        raise InputError(
            "expected a class, or a function that takes a Setup and returns an object with "
            f"serve(u, v), not {kind_of(subject)}"
        )
    maker = subject.func if isinstance(subject, partial) else subject
    return str(getattr(maker, "__name__", type(maker).__name__))


def _plain(value: Any) -> object:
    """NumPy's integers and arrays, and a user's own kind of path, as built-in types."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "crossings"):
        return {"start": getattr(value, "start", None), "crossings": value.crossings}
    raise TypeError(f"it holds {kind_of(value)}")


def as_step(answer: Any) -> Step:
    try:
        fields = answer
        if not isinstance(answer, Step | dict):
            if not hasattr(answer, "moves"):
                raise TypeError("it has no moves")
            with suppress(msgspec.ValidationError):
                return msgspec.convert(answer, Step, from_attributes=True)
            fields = {n: getattr(answer, n) for n in Step.__struct_fields__ if hasattr(answer, n)}
        return msgspec.convert(msgspec.to_builtins(fields, enc_hook=_plain), Step)
    except (msgspec.ValidationError, TypeError) as error:
        raise SubjectError("shape", f"{_EXPECTED}, but got {answer!r:.60}: {error}") from None


def as_pair(instance: Instance, number: int, request: Any) -> Pair:
    """The `number`-th request, which must name two processes by their numbers."""
    try:
        u, v = map(as_int, request)
    except (TypeError, ValueError):
        u = v = None
    if type(u) is not int or type(v) is not int:
        raise UnknownProcessError(
            f"expected request {number} to be a pair of process numbers, not {request!r:.40}; "
            "flowpart.load_trace numbers labels"
        )
    if not (0 <= u < instance.processes and 0 <= v < instance.processes):
        raise UnknownProcessError(f"request {number} names an unknown process: {u}, {v}")
    return Process(u), Process(v)


def as_pairs(instance: Instance, requests: object) -> Iterator[Pair]:
    expect(instance, Instance, "an Instance, such as a trace's")
    is_table = hasattr(requests, "columns") or hasattr(requests, "edges")
    if is_table or isinstance(requests, str | bytes) or not isinstance(requests, Iterable):
        raise InputError(
            f"expected the requests as pairs of process numbers, not {kind_of(requests)}; "
            "flowpart.load_trace reads files, frames and graphs"
        )
    n = instance.processes
    for number, request in enumerate(requests, 1):
        if type(request) is tuple and len(request) == 2:  # the usual case, without a call
            u, v = request
            if type(u) is type(v) is int and 0 <= u < n and 0 <= v < n:
                yield request
                continue
        yield as_pair(instance, number, request)
