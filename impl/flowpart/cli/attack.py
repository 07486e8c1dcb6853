"""`flowpart attack`."""

from contextlib import ExitStack
from functools import partial
from typing import Annotated

import typer

from flowpart import build
from flowpart.cli import options
from flowpart.cli.options import Check
from flowpart.cli.terminal import (
    FAILED,
    complain,
    progress,
    say_facts,
    say_json,
    summary_facts,
    warn,
)
from flowpart.files.output import RecordWriter, atomic, refuse_overwriting

_DETAILS = {
    "forced": "εkℓ·log(εk)",
    "split_requests": "R",
    "iterations": "iterations",
    "static_cost": "static optimum",
}


def attack(
    adversary: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="path (Theorem 1.1), colors (Theorem 1.2) or gap (Lemma 2.2)."
        ),
    ],
    k: options.Capacity,
    command: options.OptionalCommand = None,
    servers: options.Servers = 2,
    algorithm: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help=f"{options.ALGORITHM_HELP}  [default: two-eps; one-eps for colors]"
        ),
    ] = None,
    epsilon: Annotated[
        str | None,
        typer.Option(
            metavar="E", help="Augmentation.  [default: 1/4; for colors the largest that fits k]"
        ),
    ] = None,
    check: options.CheckLevel = Check.step,
    record: options.Record = None,
    json: options.Json = False,
    timeout: options.Timeout = 5,
) -> None:
    """Play one of the paper's adversaries against an algorithm, or against a program."""
    from flowpart_fuzz import adversaries
    from flowpart_fuzz.program import Program
    from flowpart_fuzz.session import SubjectError, SubjectFactory

    refuse_overwriting(record, command or ())
    construction = adversaries.construction(adversary)
    algorithm = algorithm or construction.default_algorithm
    setup = construction.setup(k, servers, algorithm, epsilon)
    if adversary == "colors" and setup.epsilon > adversaries.colours.PROVED_EPSILON:
        warn("Lemma 3.1 holds only for ε ≤ 1/11; above that the adversary can get stuck")
    try:
        with ExitStack() as stack:
            file = stack.enter_context(atomic(record)) if record else None
            subject: SubjectFactory = partial(build, check=check.value)
            if command:
                subject = stack.enter_context(Program(command, timeout))
            with progress(adversary, None):
                result = construction.attack(subject, k, servers, algorithm, setup.epsilon)
            if file:
                writer = RecordWriter(file, setup)
                for pair, step in zip(result.requests, result.steps, strict=True):
                    writer.add(pair, step)
                writer.finish(result.summary)
    except SubjectError as error:
        complain(f"the subject failed: {error}")
        raise typer.Exit(FAILED) from None
    if json:
        more = {
            "offline_cost": result.offline_cost,
            "ratio": result.ratio,
            "cut_off": result.cut_off,
        }
        say_json(result.summary.as_dict() | {"adversary": adversary} | more | dict(result.details))
        return
    ending = ", cut off because the subject never gave in" if result.cut_off else ""
    facts = {"adversary": adversary + ending} | summary_facts(result.summary)
    facts |= {_DETAILS[name]: f"{value:,}" for name, value in result.details.items()}
    facts["offline cost"] = f"{result.offline_cost:,}, by a solution that was replayed"
    facts["forced ratio"] = (
        f"at least {100 * result.summary.cost // result.offline_cost / 100:,.2f}"
    )
    say_facts(facts)
