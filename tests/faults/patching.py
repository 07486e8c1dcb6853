"""Swaps a method for an edited copy of its source, so the product needs no switches."""

import inspect
import sys
import textwrap
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from unittest import mock


class StaleEditError(LookupError):
    """The source has changed, so that an edit no longer fits it."""


@dataclass(frozen=True)
class Edit:
    owner: type
    method: str
    old: str
    new: str

    def patch(self):
        original = vars(self.owner)[self.method]
        source = textwrap.dedent(inspect.getsource(getattr(original, "fget", original)))
        if source.count(self.old) != 1:
            raise StaleEditError(f"{self.owner.__name__}.{self.method} must have one {self.old!r}")
        body = textwrap.indent(source.replace(self.old, self.new), "    ")
        # The enclosing function supplies the cell that super() needs.
        scope = dict(vars(sys.modules[self.owner.__module__]))
        exec(f"def make(__class__):\n{body}\n    return {self.method}", scope)
        return mock.patch.object(self.owner, self.method, scope["make"](self.owner))


@contextmanager
def applied(edits):
    with ExitStack() as stack:
        for edit in edits:
            stack.enter_context(edit.patch())
        yield
