"""`flowpart conform`."""

import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

import typer

from flowpart import InputError
from flowpart.cli import options
from flowpart.cli.junit import junit_xml
from flowpart.cli.options import Level
from flowpart.cli.replay import REFERENCE
from flowpart.cli.terminal import FAILED, counted, say, say_json
from flowpart.experiments.run import rare_collections
from flowpart.files.output import atomic, refuse_overwriting
from flowpart_spec.description import check_algorithm

Patterns = list[str] | None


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
        from flowpart.cli import verdict
        from flowpart_fuzz.conformance import Suite
        from flowpart_fuzz.program import DEFAULT_TIMEOUT, Program
        from flowpart_fuzz.session import Target

        program = Program(command or [], timeout)
        suite = Suite(program, Target(program, level.value, REFERENCE), algorithm, seed, budget)
        if list_cases:
            say("\n".join(suite.tests))
            return
        if not command:
            raise InputError("name the program to test: flowpart conform -- COMMAND...")
        refuse_overwriting(junit, command)
        junit_file = stack.enter_context(atomic(junit)) if junit else None
        stack.enter_context(program)
        stack.enter_context(rare_collections())
        rows: list[dict[str, Any]] = []
        cut_short = 0
        replay_options = ["--level", level.value]
        if timeout != DEFAULT_TIMEOUT:
            replay_options += ["--timeout", f"{timeout:g}"]
        for result in suite.run(only or (), skip or ()):
            row = verdict.row_of(result, failures, [*replay_options, "--", *command])
            if not json:
                verdict.say_row(row, rows)
            rows.append(row)
            cut_short += result.after_failure
        if junit_file:
            junit_file.write(junit_xml(f"flowpart.{algorithm}.{level.value}", rows))
    tally = {s: sum(row["status"] == s for row in rows) for s in ("passed", "failed", "skipped")}
    reached = verdict.reached(suite, rows)
    if json:
        run = {
            "algorithm": algorithm,
            "level": level.value,
            "seed": seed,
            "requests": suite.reach.requests,
        }
        ratios = {
            "worst_certified_ratio": suite.worst_ratio,
            "worst_proved_ratio": suite.proved_ratio,
        }
        say_json(run | ratios | tally | {"reached": reached, "cases": rows})
    else:
        if cut_short:
            say(f"skip  {counted(cut_short, 'case')}, until the failures above are mended")
        verdict.say_reached(reached)
        facts = [f"{algorithm} at level {level.value}", counted(suite.reach.requests, "request")]
        if suite.proved_ratio:
            facts.append(f"worst ratio to an offline solution {suite.proved_ratio:,.2f}")
        if suite.worst_ratio:
            facts.append(f"worst cost / |P| {suite.worst_ratio:,.2f}")
        say("; ".join(facts))
        say(", ".join(f"{number} {status}" for status, number in tally.items()))
    if tally["failed"]:
        raise typer.Exit(FAILED)
