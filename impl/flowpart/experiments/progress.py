"""How a long experiment tells its caller how far it is."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

# Takes a description and a total, if known. Call what it yields with each amount done.
Progress = Callable[[str, int | None], AbstractContextManager[Callable[[int], None]]]


def silent(description: str, total: int | None) -> AbstractContextManager[Callable[[int], None]]:
    return nullcontext(lambda _: None)
