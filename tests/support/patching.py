"""Swaps a method for an edited copy of its source, so the product needs no switches."""

import inspect
import sys
import textwrap
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib import import_module
from unittest import mock


class StaleEditError(LookupError):
    """The source has changed, so that an edit no longer fits it."""


@dataclass(frozen=True)
class Edit:
    owner: type
    method: str
    old: str
    new: str


def _patch(owner, method, edits):
    original = vars(owner)[method]
    source = textwrap.dedent(inspect.getsource(getattr(original, "fget", original)))
    for edit in edits:
        if source.count(edit.old) != 1:
            raise StaleEditError(f"{owner.__name__}.{method} must have one {edit.old!r}")
        source = source.replace(edit.old, edit.new)
    # The enclosing function supplies the cell that super() needs.
    scope = dict(vars(sys.modules[owner.__module__]))
    exec(f"def make(__class__):\n{textwrap.indent(source, '    ')}\n    return {method}", scope)
    return mock.patch.object(owner, method, scope["make"](owner))


@contextmanager
def applied(edits):
    by_method = {}
    for edit in edits:
        by_method.setdefault((edit.owner, edit.method), []).append(edit)
    with ExitStack() as stack:
        for (owner, method), its_edits in by_method.items():
            stack.enter_context(_patch(owner, method, its_edits))
        yield


@contextmanager
def without_programs():
    """Make `optima` work as on a large trace, but with searches that end after a few rounds."""
    module = import_module("flowpart_spec.offline.optima")
    with (
        mock.patch.multiple(module, fits=lambda *_: False, _BRIEF_ROUNDS=2, _ROUNDS=6),
        mock.patch("flowpart_spec.offline.solutions.search._PATIENCE", 1),
    ):
        yield


def edited(source, edits):
    """A program's text after each (old, new) edit."""
    for old, new in edits:
        if source.count(old) != 1:
            raise StaleEditError(f"the program must have one {old!r}")
        source = source.replace(old, new)
    return source
