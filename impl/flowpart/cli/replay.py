"""`flowpart replay`."""

import importlib
import sys
from contextlib import ExitStack
from functools import partial, reduce
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flowpart import InputError, RecordError, build
from flowpart.cli import options
from flowpart.cli.options import Level
from flowpart.cli.terminal import FAILED, counted, say
from flowpart.files import text
from flowpart_spec.components import Components
from flowpart_spec.description import Model
from flowpart_spec.packing.restriction import pack

if TYPE_CHECKING:
    from flowpart_fuzz.case import Case
    from flowpart_fuzz.session import SubjectFactory

REFERENCE = partial(build, check="off")


def _python_subject(name: str) -> "SubjectFactory":
    module, _, attributes = name.partition(":")
    sys.path[:0] = [".", "tests"]
    try:
        subject: Any = reduce(getattr, attributes.split("."), importlib.import_module(module))
    except Exception as error:
        raise InputError(
            f"--python takes MODULE:NAME, and {name} cannot be loaded: {error}. "
            "Run from the module's folder, or set PYTHONPATH"
        ) from None
    factory: SubjectFactory = subject
    return factory


def _read(name: str) -> "Case":
    from flowpart_fuzz.case import Case

    try:
        with text.open_bytes(name) as (stream, _):
            case = Case.read(stream)
    except RecordError as error:
        raise InputError(f"{name}, {error}") from None
    instance = case.setup.instance
    sizes = list(map(len, Components(instance, case.requests).nontrivial()))
    if (
        case.setup.description.model is not Model.GENERAL
        and pack(sizes, instance.k, instance.servers).verdict == "no"
    ):
        raise InputError(f"{name} breaks the learning restriction, so no subject has to serve it")
    return case


def _read_all(folder: Path) -> "list[Case]":
    files = sorted(folder.glob("*.jsonl"))
    if not files:
        raise InputError(f"--after takes a folder of .jsonl run records, and {folder} is none")
    return [_read(str(file)) for file in files]


def replay(
    case: Annotated[
        str, typer.Argument(metavar="CASE", help="A saved failure, or any run record.")
    ],
    command: options.OptionalCommand = None,
    python: Annotated[
        str | None,
        typer.Option(metavar="MODULE:NAME", help="A Python subject, as for machine_for."),
    ] = None,
    level: options.Strictness = Level.paper,
    timeout: options.Timeout = 5,
    after: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="First send COMMAND the cases in this folder, by name."),
    ] = None,
    protocol: Annotated[
        bool,
        typer.Option("--protocol", help="Send COMMAND unknown keys, and require it to exit."),
    ] = False,
) -> None:
    """Run one saved case step by step, by default on the reference at level full."""
    from flowpart_fuzz.diagnosis import end_input, feed
    from flowpart_fuzz.program import Program
    from flowpart_fuzz.session import CaseFailedError, Session, SubjectError, Target

    if command and python:
        raise InputError("give either --python or a command")
    if (after or protocol) and not command:
        raise InputError("--after and --protocol need a program: put -- COMMAND... last")
    saved, earlier = _read(case), _read_all(after) if after else []
    with ExitStack() as stack:
        subject: SubjectFactory = (
            _python_subject(python) if python else partial(build, check="full")
        )
        program = None
        if command:
            subject = program = stack.enter_context(Program(command, timeout))
            program.send_unknown_keys = protocol
        target = Target(subject, level.value, REFERENCE, is_ours=not (command or python))
        try:
            if program:
                feed(program, earlier)
            session = Session(target, saved.setup)
            for number, (u, v) in enumerate(saved.requests, 1):
                step = session.serve(u, v)
                moves = "".join(f"  {process}→{server}" for process, server in step.moves)
                paths = "".join(
                    f"  path from {p.start} across {list(p.crossings)}" for p in step.paths
                )
                say(f"{number:>4}  {u}-{v}{moves}{paths}")
            if program and protocol:
                end_input(program, saved)
        except (CaseFailedError, SubjectError) as failure:
            say(f"FAIL  {failure}")
            raise typer.Exit(FAILED) from None
    say(f"ok  {counted(len(saved.requests), 'request')} at level {level.value}")
