"""`flowpart conform` and `flowpart replay`."""

import importlib
import shlex
import sys
import tempfile
from contextlib import ExitStack
from functools import partial, reduce
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flowpart import InputError, RecordError, Violation, build
from flowpart.cli import options
from flowpart.cli.junit import junit_xml
from flowpart.cli.options import Level
from flowpart.cli.terminal import FAILED, counted, say, say_json
from flowpart.files import text
from flowpart.files.output import atomic, refuse_overwriting
from flowpart_spec.description import Model, check_algorithm

if TYPE_CHECKING:
    from flowpart_fuzz.conformance import Result
    from flowpart_fuzz.session import SubjectFactory

_REFERENCE = partial(build, check="off")
Patterns = list[str] | None


def _row(result: "Result", folder: Path, replay_options: list[str]) -> dict[str, Any]:
    from flowpart_fuzz.hunting import describe

    row: dict[str, Any] = {
        "name": result.name,
        "status": result.status,
        "seconds": round(result.seconds, 3),
    }
    if failure := result.failure:
        cause = failure.cause if isinstance(failure.cause, Violation) else None
        row |= {
            "claim": failure.kind,
            "statement": cause and cause.statement,
            "values": cause and cause.values,
            "request": len(failure.case.requests),
            "trace": failure.case.requests,
            "message": describe(failure),
        }
        try:
            row["file"] = str(failure.case.save(folder))
            row["replay"] = shlex.join(["flowpart", "replay", row["file"], *replay_options])
            row["message"] += f"\nreplay: {row['replay']}"
        except InputError as error:
            row["message"] += f"\n{error}"
    return row


def conform(
    command: Annotated[
        list[str] | None,
        typer.Argument(metavar="-- COMMAND...", help="Your program and its arguments."),
    ] = None,
    algorithm: options.Algorithm = "two-eps",
    level: options.Strictness = Level.paper,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed of the state machines.")] = 0,
    budget: Annotated[
        float,
        typer.Option(
            metavar="SECONDS", callback=options.positive_seconds, help="When the machines stop."
        ),
    ] = 50,
    timeout: options.Timeout = 5,
    only: Annotated[Patterns, typer.Option(metavar="PATTERN", help="Run only these cases.")] = None,
    skip: Annotated[Patterns, typer.Option(metavar="PATTERN", help="Skip these cases.")] = None,
    list_cases: Annotated[bool, typer.Option("--list", help="Only list the cases' names.")] = False,
    failures: Annotated[
        Path, typer.Option(metavar="DIR", help="Where failing traces are saved.")
    ] = Path("flowpart-failures"),
    junit: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write JUnit XML.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Test your implementation, in any language, against the spec."""
    from hypothesis.configuration import set_hypothesis_home_dir

    check_algorithm(algorithm)
    with ExitStack() as stack:
        # Hypothesis would otherwise leave a cache folder in the user's project.
        set_hypothesis_home_dir(stack.enter_context(tempfile.TemporaryDirectory()))
        stack.callback(set_hypothesis_home_dir, None)
        from flowpart_fuzz.conformance import Suite
        from flowpart_fuzz.program import Program
        from flowpart_fuzz.session import Target

        program = Program(command or [], timeout)
        suite = Suite(program, Target(program, level.value, _REFERENCE), algorithm, seed, budget)
        if list_cases:
            say("\n".join(suite.tests))
            return
        if not command:
            raise InputError("name the program to test: flowpart conform -- COMMAND...")
        refuse_overwriting(junit, command)
        junit_file = stack.enter_context(atomic(junit)) if junit else None
        stack.enter_context(program)
        rows: list[dict[str, Any]] = []
        cut_short = 0
        for result in suite.run(only or (), skip or ()):
            row = _row(result, failures, ["--level", level.value, "--", *command])
            if not json and result.status != "skipped":
                say(f"{'FAIL' if result.failure else 'ok  '}  {result.name}")
                if result.failure:
                    known = any(earlier.get("claim") == row["claim"] for earlier in rows)
                    message = f"{row['claim']} again" if known else row["message"]
                    say("      " + message.replace("\n", "\n      "))
            rows.append(row)
            cut_short += result.after_failure
        if junit_file:
            junit_file.write(junit_xml(f"flowpart.{algorithm}.{level.value}", rows))
    tally = {s: sum(row["status"] == s for row in rows) for s in ("passed", "failed", "skipped")}
    if json:
        run = {
            "algorithm": algorithm,
            "level": level.value,
            "seed": seed,
            "requests": suite.requests,
        }
        ratios = {
            "worst_certified_ratio": suite.worst_ratio,
            "worst_proved_ratio": suite.proved_ratio,
        }
        say_json(run | ratios | tally | {"cases": rows})
    else:
        if cut_short:
            say(f"skip  {counted(cut_short, 'case')}, until the failures above are mended")
        facts = [f"{algorithm} at level {level.value}", counted(suite.requests, "request")]
        if suite.proved_ratio:
            facts.append(f"worst ratio to an offline solution {suite.proved_ratio:,.2f}")
        if suite.worst_ratio:
            facts.append(f"worst cost / |P| {suite.worst_ratio:,.2f}")
        say("; ".join(facts))
        say(", ".join(f"{number} {status}" for status, number in tally.items()))
    if tally["failed"]:
        raise typer.Exit(FAILED)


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
) -> None:
    """Run one saved case step by step, by default on the reference at level full."""
    from flowpart_fuzz.case import Case
    from flowpart_fuzz.program import Program
    from flowpart_fuzz.session import CaseFailedError, Session, Target
    from flowpart_spec.components import Components
    from flowpart_spec.packing.restriction import pack

    if command and python:
        raise InputError("give either --python or a command")
    try:
        with text.open_bytes(case) as (stream, _):
            saved = Case.read(stream)
    except RecordError as error:
        raise InputError(f"{case}, {error}") from None
    instance = saved.setup.instance
    sizes = list(map(len, Components(instance, saved.requests).nontrivial()))
    if (
        saved.setup.description.model is not Model.GENERAL
        and pack(sizes, instance.k, instance.servers).verdict == "no"
    ):
        raise InputError(f"{case} breaks the learning restriction, so no subject has to serve it")
    with ExitStack() as stack:
        subject: SubjectFactory = (
            _python_subject(python) if python else partial(build, check="full")
        )
        if command:
            subject = stack.enter_context(Program(command, timeout))
        target = Target(subject, level.value, _REFERENCE, is_ours=not (command or python))
        try:
            session = Session(target, saved.setup)
            for number, (u, v) in enumerate(saved.requests, 1):
                step = session.serve(u, v)
                moves = "".join(f"  {process}→{server}" for process, server in step.moves)
                paths = "".join(
                    f"  path from {p.start} across {list(p.crossings)}" for p in step.paths
                )
                say(f"{number:>4}  {u}-{v}{moves}{paths}")
        except CaseFailedError as failure:
            say(f"FAIL  {failure}")
            raise typer.Exit(FAILED) from None
    say(f"ok  {counted(len(saved.requests), 'request')} at level {level.value}")
