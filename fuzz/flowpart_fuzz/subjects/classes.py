"""Loads a user's class from MODULE:NAME, and words the errors of its code without a traceback."""

import importlib
import inspect
import os
import sys
import traceback
from functools import reduce
from pathlib import Path
from typing import Any

from flowpart_spec.answers import SubjectFactory
from flowpart_spec.errors import InputError

_NOT_THE_USERS = (f"{Path(__file__).parents[1]}{os.sep}", importlib.__file__, "<")
_PLACES = 3


def places(frames: traceback.StackSummary) -> str:
    """The innermost lines of the user's code."""
    found = [
        f"\n  at {os.path.relpath(frame.filename)}, line {frame.lineno}: {frame.line}"
        for frame in reversed(frames)
        if not frame.filename.startswith(_NOT_THE_USERS)
    ]
    return "".join(found[:_PLACES])


def place_of(error: BaseException | None) -> str:
    return places(traceback.extract_tb(error.__traceback__ if error else None))


def in_brief(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}{place_of(error)}"


def target_of(code: object) -> str:
    """How a class or a function is named on the command line, if it can be imported."""
    module, path = getattr(code, "__module__", "__main__"), getattr(code, "__qualname__", "<")
    return "MODULE:NAME" if "<" in path else f"{module}:{path}"


def files_of(code: object) -> tuple[str, ...]:
    """The file that holds a class or a function, if there is one."""
    file = getattr(inspect.getmodule(code), "__file__", None)
    return (os.path.abspath(file),) if file else ()


def load(target: str, folders: tuple[str, ...] = (".",)) -> SubjectFactory:
    """What MODULE:NAME or FILE.py:NAME names."""
    module_name, _, attributes = target.rpartition(":")
    if module_name.endswith(".py"):
        module_name, folders = Path(module_name).stem, (str(Path(module_name).parent), *folders)
    if not (module_name and attributes):
        raise InputError(f"expected MODULE:NAME, such as mine:MyAlgorithm, not {target!r}")
    sys.path[:0] = map(os.path.abspath, folders)
    try:
        module = importlib.import_module(module_name)
        found: Any = reduce(getattr, attributes.split("."), module)
    except (Exception, SystemExit) as error:
        missing = isinstance(error, ModuleNotFoundError) and module_name.startswith(
            error.name or ""
        )
        advice = ". Run from the module's folder, or set PYTHONPATH" * missing
        raise InputError(f"{target} cannot be loaded: {in_brief(error)}{advice}") from None
    factory: SubjectFactory = found
    return factory
