"""Describes the installed flowpart's options and public names, as plain data."""

import importlib
import inspect
import re

import typer.main

from flowpart.cli import app

MODULES = (
    "flowpart",
    "flowpart.workloads",
    "flowpart_spec",
    "flowpart_spec.offline",
    "flowpart_fuzz",
)


def options():
    """For each command, each spelling of an option, and its arguments by position."""
    found = {}
    for name, command in typer.main.get_command(app).commands.items():
        found[name], position = {}, 0
        for parameter in command.params:
            spellings = [s for s in (*parameter.opts, *parameter.secondary_opts) if s[0] == "-"]
            position += not spellings
            for spelling in spellings or [f"argument {position}"]:
                default = None if parameter.required else parameter.default
                found[name][spelling] = {
                    "required": parameter.required,
                    "default": None if default is None else str(default),
                }
    return found


def parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else str(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def names(page):
    """Each exported name: a tuple's values, an error's bases, a documented call's parameters."""
    called = set(re.findall(r"`(\w+)\(", page))
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value, facts = getattr(module, name), {}
            if isinstance(value, tuple):
                facts["values"] = list(value)
            elif isinstance(value, type) and issubclass(value, Exception):
                facts["bases"] = [base.__name__ for base in value.__mro__]
            elif name in called or name in ("Step", "Path"):
                facts["parameters"] = parameters(value)
            found[f"{module.__name__}:{name}"] = facts
    return found
