"""`flowpart conform`."""

import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

import typer

from flowpart import InputError
from flowpart._version import VERSION
from flowpart.cli import options
from flowpart.cli.junit import junit_xml
from flowpart.cli.launch import Launch
from flowpart.cli.options import Level
from flowpart.cli.replay import REFERENCE
from flowpart.cli.subjects import SubjectCode, SubjectOptions, check_built_in, is_class
from flowpart.cli.terminal import FAILED, say, say_json, say_not_judged
from flowpart.experiments.run import rare_collections
from flowpart.files.results.output import atomic, refuse_overwriting
from flowpart_fuzz import signals
from flowpart_fuzz.harness.defaults import DEFAULT_TIMEOUT, FAILURES
from flowpart_spec.algorithms import DEFAULT_ALGORITHM
from flowpart_spec.contenders import Contender
from flowpart_spec.judge import level_for
from flowpart_spec.words.names import counted

Patterns = list[str] | None


def _subject(
    subjects: SubjectOptions, algorithm: str, seed: int, only_listing: bool
) -> tuple[SubjectCode | None, Contender]:
    """The code to test, which `--list` can do without, and the algorithm that it is judged as."""
    if subjects.augmentation is None and subjects.name is not None:
        raise InputError("--name is for an algorithm of your own, which also needs --augmentation")
    if subjects.command or is_class(algorithm):
        code = subjects.code(algorithm, or_subroutine=True)
        assert code
        return code, subjects.contender(code, algorithm, seed=seed).as_judged()
    check_built_in(algorithm, or_subroutine=True)
    if not only_listing:
        raise InputError(
            "name the program to test: flowpart conform -- COMMAND..., or a class, with "
            "--algorithm MODULE:NAME"
        )
    return None, Contender.of_subject("yours", subjects.augmentation, algorithm).as_judged()


def conform(
    command: Annotated[
        list[str] | None,
        typer.Argument(metavar="-- COMMAND...", help="Your program and its arguments."),
    ] = None,
    algorithm: options.Algorithm = DEFAULT_ALGORITHM,
    level: options.Strictness = Level.paper,
    seed: Annotated[
        int,
        typer.Option(
            metavar="N", help="The seed for the random tests, and for your own algorithm."
        ),
    ] = 0,
    budget: Annotated[
        float,
        typer.Option(
            metavar="SECONDS",
            callback=options.positive_seconds,
            help="How long to go on trying random sequences of requests. The fixed tests always "
            "run.",
        ),
    ] = 50,
    timeout: options.Timeout = DEFAULT_TIMEOUT,
    only: Annotated[
        Patterns,
        typer.Option(
            metavar="PATTERN", help="Run only the tests with this name, group or wildcard pattern."
        ),
    ] = None,
    skip: Annotated[
        Patterns,
        typer.Option(
            metavar="PATTERN", help="Skip the tests with this name, group or wildcard pattern."
        ),
    ] = None,
    list_cases: Annotated[
        bool, typer.Option("--list", help="List the tests' names, and run none.")
    ] = False,
    failures: options.Failures = FAILURES,
    junit: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write the results to this file, as JUnit XML."),
    ] = None,
    json: options.Json = False,
    augmentation: options.Augmentation = None,
    name: options.Name = None,
    unrestricted: options.Unrestricted = False,
    migration_cost: options.MigrationCost = 1,
) -> None:
    """Test your implementation, in any language, against the paper's rules."""
    from hypothesis.configuration import set_hypothesis_home_dir

    subjects = SubjectOptions(command, augmentation, name, Launch(timeout))
    code, contender = _subject(subjects, algorithm, seed, list_cases)
    with ExitStack() as stack:
        # Hypothesis would otherwise leave a cache folder in the user's project.
        with signals.held():
            stack.enter_context(signals.removed(cache := Path(tempfile.mkdtemp())))
        set_hypothesis_home_dir(cache)
        stack.callback(set_hypothesis_home_dir, None)
        from flowpart.cli import verdict
        from flowpart_fuzz.conformance.suite import Suite
        from flowpart_fuzz.harness.contenders import require_general
        from flowpart_fuzz.harness.session import SubjectUnderTest

        if unrestricted:
            require_general(contender)
        launch = code.launch if code else subjects.launch
        program, judged = launch.program(), level_for(contender.is_own, level.value)
        tested = SubjectUnderTest(program, judged, REFERENCE)
        suite = Suite(program, tested, contender.paying(migration_cost), seed, budget, unrestricted)
        if list_cases:
            say("\n".join(suite.tests))
            return
        refuse_overwriting(junit, subjects.files)
        junit_file = stack.enter_context(atomic(junit)) if junit else None
        stack.enter_context(program)
        stack.enter_context(rare_collections())
        same_tests = ["--algorithm", contender.name]
        same_tests += ["--migration-cost", str(migration_cost)] * (migration_cost > 1)
        rows: list[dict[str, Any]] = []
        cut_short = 0
        for result in suite.run(only or (), skip or ()):
            again = launch.replay_options(judged)
            row = verdict.row_of(result, tested, failures, again, same_tests)
            if not json:
                verdict.say_row(row, rows)
            rows.append(row)
            cut_short += result.after_failure
        if junit_file:
            junit_file.write(junit_xml(f"flowpart.{contender.name}.{judged}", rows, launch.command))
    tally = {s: sum(row["status"] == s for row in rows) for s in ("passed", "failed", "skipped")}
    reached, ratios = verdict.reached(suite, rows), verdict.ratios(suite)
    if json:
        run = {
            "flowpart_version": VERSION,
            "algorithm": contender.name,
            "level": judged,
            "seed": seed,
            "migration_cost": migration_cost,
            "requests": suite.reach.requests,
        }
        found = {"reached": reached, "cases": rows, "not_judged": suite.not_judged()}
        say_json(run | ratios | tally | found)
    else:
        if cut_short:
            say(f"skip  {counted(cut_short, 'case')}, until the failures above are mended")
        if tally["failed"] and is_class(algorithm) and not contender.is_own:
            say(f"judged as {contender.name}; an algorithm of your own needs --augmentation")
        verdict.say_reached(reached)
        facts = [
            f"judged by flowpart {VERSION}",
            f"{contender.name} at level {judged}",
            *[f"a migration costs {migration_cost:,}"] * (migration_cost > 1),
            counted(suite.reach.requests, "request"),
            *verdict.ratios_in_words(ratios),
        ]
        say("; ".join(facts))
        say(", ".join(f"{number} {status}" for status, number in tally.items()))
        say_not_judged(suite.not_judged())
    if tally["failed"]:
        raise typer.Exit(FAILED)
