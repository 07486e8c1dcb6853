"""Lets several commands take one group of options, as a single parameter."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

Command = Callable[..., None]


def with_group(
    command: Command,
    name: str,
    build: Callable[..., object],
    leading: int | None = None,
    **fixed: Any,
) -> Command:
    """Give a command the options of `build`, and pass it the result as its parameter `name`.

    The first `leading` options, by default all, take that parameter's place in the help, and the
    others come last. The parameters in `fixed` get those values, and are not options.
    """
    group = [p for p in inspect.signature(build).parameters.values() if p.name not in fixed]
    own = inspect.signature(command).parameters

    @functools.wraps(command)
    def grouped(**values: Any) -> None:
        built = build(**fixed, **{p.name: values.pop(p.name) for p in group})
        command(**{name: built}, **values)

    ahead, parameters, place = group[:leading], list(own.values()), list(own).index(name)
    parameters[place : place + 1] = ahead
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*parameters, *group[len(ahead) :])]
    grouped.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    grouped.__annotations__ = {p.name: p.annotation for p in parameters}
    return grouped
