"""`flowpart replay`."""

import textwrap
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flowpart import InputError, RecordError, build
from flowpart._core.factory import commentary_on
from flowpart.cli import options
from flowpart.cli.classes import load
from flowpart.cli.explain import say_moment
from flowpart.cli.launch import Launch
from flowpart.cli.options import Level
from flowpart.cli.subjects import SubjectCode
from flowpart.cli.terminal import FAILED, say, say_not_judged
from flowpart.files import unpacking
from flowpart_fuzz.harness.defaults import DEFAULT_TIMEOUT
from flowpart_spec.components import Components
from flowpart_spec.contenders import Contender
from flowpart_spec.description import describe
from flowpart_spec.judge import level_for
from flowpart_spec.packing.restriction import pack
from flowpart_spec.terms import Model
from flowpart_spec.words.names import Names, counted

if TYPE_CHECKING:
    from flowpart_fuzz.harness.case import Case
    from flowpart_spec.answers import SubjectFactory

REFERENCE = partial(build, check="off")


def _read(name: str) -> "Case":
    from flowpart_fuzz.harness.case import Case

    try:
        with unpacking.opened(name) as contents:
            case = Case.read(contents.buffered())
    except RecordError as error:
        raise InputError(f"{name}, {error}") from None
    instance = case.setup.instance
    sizes = list(map(len, Components(instance, case.requests).nontrivial()))
    if (
        case.setup.terms.model is not Model.GENERAL
        and pack(sizes, instance.k, instance.servers).verdict == "no"
    ):
        raise InputError(f"{name} breaks the learning restriction, so no subject has to serve it")
    return case


def _read_all(folder: Path) -> "list[Case]":
    files = sorted(folder.glob("*.jsonl"))
    if not files:
        raise InputError(f"--after takes a folder of .jsonl run records, and {folder} is none")
    return [_read(str(file)) for file in files]


def _as_sent(u: int, v: int, names: Names) -> str:
    """The numbers by which the user's code knows two processes, if those are not their labels."""
    is_plain = (names.process(u), names.process(v)) == (str(u), str(v))
    return "" if is_plain else f" (your code gets them as {u} and {v})"


def replay(
    case: Annotated[
        str,
        typer.Argument(
            metavar="CASE", help="A failing trace that conform has saved, or any saved run."
        ),
    ],
    command: options.OptionalCommand = None,
    python: Annotated[
        str | None,
        typer.Option(
            metavar="MODULE:NAME",
            help="Your Python class. It runs inside flowpart, so that a debugger works.",
        ),
    ] = None,
    import_from: Annotated[
        list[str] | None,
        typer.Option(
            metavar="DIR", help="A further folder in which --python looks for your modules."
        ),
    ] = None,
    level: options.Strictness = Level.paper,
    timeout: options.Timeout = DEFAULT_TIMEOUT,
    after: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="First send your program the traces in this folder, in the order of their names.",
        ),
    ] = None,
    protocol: Annotated[
        bool,
        typer.Option(
            "--protocol",
            help="Also send your program keys that it must ignore, and require it to exit at the "
            "end of its input.",
        ),
    ] = False,
    algorithm: Annotated[
        str | None,
        typer.Option(
            metavar="MODULE:NAME",
            help="Your Python class. It runs in a process of its own, with a timeout.",
        ),
    ] = None,
) -> None:
    """Send a saved trace to your implementation, and explain each of its steps.

    Without a program or a class, flowpart's own version serves the trace, with all checks on.
    """
    from flowpart_fuzz.harness.contrast import contrast
    from flowpart_fuzz.harness.diagnosis import end_input, feed
    from flowpart_fuzz.harness.session import CaseFailedError, Session, SubjectUnderTest, not_judged
    from flowpart_spec.errors import SubjectError

    if sum(map(bool, (command, python, algorithm))) > 1:
        raise InputError("give either --python, --algorithm or a command")
    if (after or protocol) and not (command or algorithm):
        raise InputError("--after and --protocol need a program: put -- COMMAND... last")
    saved, earlier = _read(case), _read_all(after) if after else []
    contender = Contender(saved.setup.algorithm, saved.setup.augmentation)
    is_ours, judged = not (command or python or algorithm), level_for(contender.is_own, level.value)
    if is_ours and contender.is_own:
        raise InputError(
            f"{case} is for {contender.name}, which is not built in; give it as "
            "--algorithm MODULE:NAME, or last as -- COMMAND..."
        )
    with ExitStack() as stack:
        subject: SubjectFactory = (
            load(python, (*(import_from or ()), ".")) if python else partial(build, check="full")
        )
        program, launch = None, Launch(timeout).of_program(command or ())
        if command or algorithm:
            launch = SubjectCode.of_class(algorithm, launch).launch if algorithm else launch
            subject = program = stack.enter_context(launch.program())
            program.send_unknown_keys = protocol
        tested = SubjectUnderTest(subject, judged, REFERENCE, is_ours)
        try:
            if program:
                feed(program, earlier)
            session = Session(tested, saved.setup, saved.names)
            commentary = commentary_on(saved.setup)
            for u, v in saved.requests:
                moment = commentary.take(u, v, session.serve(u, v))
                say_moment(moment, saved.names, "" if is_ours else _as_sent(u, v, saved.names))
            if program and protocol:
                end_input(program, saved)
        except (CaseFailedError, SubjectError) as failure:
            say(f"FAIL  {failure}")
            if isinstance(failure, CaseFailedError):
                for line in contrast(failure, tested):
                    say(textwrap.indent(line, " " * 6))
            raise typer.Exit(FAILED) from None
    reference = None if is_ours else session.reference_cost()
    beside = "" if reference is None else f" (the reference: {reference:,})"
    say(f"cost {session.judge.replay.cost:,}{beside}")
    say(f"ok  {counted(len(saved.requests), 'request')} at level {judged}")
    grows = judged != "model" and describe(contender.terms).cost_order
    on_its_own = ["how its cost grows, which no single case shows"] if grows else []
    say_not_judged([*not_judged(contender.terms, judged), *on_its_own])
