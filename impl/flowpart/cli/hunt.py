"""`flowpart hunt`."""

import inspect
import sys
from contextlib import ExitStack, redirect_stdout
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from flowpart import InputError, build
from flowpart.cli import classes, options
from flowpart.cli.launch import Launch
from flowpart.cli.replay import REFERENCE
from flowpart.cli.subjects import SubjectOptions, is_class
from flowpart.cli.terminal import FAILED, progress, say_json
from flowpart.experiments.run import rare_collections
from flowpart.files.results.output import atomic, refuse_overwriting
from flowpart_fuzz.harness.defaults import DEFAULT_EFFORT, DEFAULT_TIMEOUT, FAILURES
from flowpart_spec.algorithms import DEFAULT_ALGORITHM
from flowpart_spec.contenders import Contender
from flowpart_spec.judge import level_for
from flowpart_spec.limits import MAX_SEED
from flowpart_spec.violation import CLAIMS

if TYPE_CHECKING:
    from flowpart_fuzz.hunting.search import Scores
    from flowpart_fuzz.hunts import Hunter

_CHOSEN = "  [default: the hunt chooses]"
_WORK_PER_UPDATE = 200


def _scores(maximize: str | None) -> "tuple[Scores, list[str]]":
    """The scores that `--maximize` selects, and the user's file that holds them."""
    from flowpart_fuzz import hunts
    from flowpart_fuzz.harness.session import Session

    if maximize is None:
        return Session.used, []
    if is_class(maximize):
        score = classes.load(maximize)
        file = getattr(inspect.getmodule(score), "__file__", None)
        return hunts.scores_of(cast("hunts.Score", score)), [file] if file else []
    if maximize in CLAIMS and CLAIMS[maximize].limited:
        return hunts.share_of(maximize), []
    raise InputError(
        f"--maximize {maximize!r:.60}: give a function as MODULE:FUNCTION, such as mine:score, or "
        "the name of a bound, as flowpart hunt prints them"
    )


def hunt(
    command: options.CommandAfterDashes = None,
    algorithm: options.Algorithm = DEFAULT_ALGORITHM,
    maximize: Annotated[
        str | None,
        typer.Option(
            metavar="MODULE:FUNCTION",
            help="The score to raise: your function, which takes the summary of a run and returns "
            "a number, or the name of one bound.  [default: every bound of the algorithm]",
        ),
    ] = None,
    above: Annotated[
        float | None,
        typer.Option(metavar="X", help="Stop with status 1 as soon as a score is above X."),
    ] = None,
    effort: Annotated[
        int, typer.Option(metavar="N", help="How long to search, counted in requests.")
    ] = DEFAULT_EFFORT,
    seed: Annotated[
        int,
        typer.Option(
            metavar="N",
            min=0,
            max=MAX_SEED,
            help="The seed for the search, and for your own algorithm.",
        ),
    ] = 0,
    k: Annotated[
        int | None,
        typer.Option("-k", metavar="K", help=f"How many processes fit on one server.{_CHOSEN}"),
    ] = None,
    servers: Annotated[
        int | None, typer.Option(metavar="L", help=f"Number of servers.{_CHOSEN}")
    ] = None,
    epsilon: Annotated[
        str | None,
        typer.Option(metavar="E", help=f"The extra room ε of a built-in algorithm.{_CHOSEN}"),
    ] = None,
    record: options.Record = None,
    json: options.Json = False,
    augmentation: options.Augmentation = None,
    name: options.Name = None,
    unrestricted: options.Unrestricted = False,
    migration_cost: options.MigrationCost = 1,
    timeout: options.Timeout = DEFAULT_TIMEOUT,
    failures: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder in which to save the trace to replay.")
    ] = FAILURES,
) -> None:
    """Search for requests that break a bound, or that refute a conjecture of yours."""
    from flowpart.cli.finds import Finds
    from flowpart_fuzz.harness.session import CaseFailedError, SubjectUnderTest
    from flowpart_fuzz.hunts import Hunter, narrowed

    subjects = SubjectOptions(command, augmentation, name, Launch(timeout))
    code = subjects.code(algorithm, or_subroutine=True)
    contender = subjects.contender(code, algorithm, seed=seed) if code else Contender(algorithm)
    if code:
        code.under_its_own_name(contender)
    judged = contender.paying(migration_cost).as_judged()
    ground = narrowed(judged, k, servers, epsilon, unrestricted)
    with_bounds = not is_class(maximize or "")
    # Most bounds are about the state that the rules derive, so a user's code has to follow those.
    level = level_for(judged.is_own, "paper" if with_bounds else "model")
    with ExitStack() as stack:
        file = stack.enter_context(atomic(record)) if record else None
        # What a user's score prints must not get into the results.
        with redirect_stdout(sys.stderr), rare_collections():
            scores, sources = _scores(maximize)
            refuse_overwriting(record, [*subjects.files, *sources])
            program = stack.enter_context(code.launch.program()) if code else None
            subject = program or partial(build, check="step" if with_bounds else "off")
            tested = SubjectUnderTest(subject, level, REFERENCE, with_bounds and not code)
            hunter = Hunter(judged, tested, ground, seed, effort, scores, with_bounds)
            again = code.launch.replay_options(level) if code else []
            finds = Finds(hunter, contender, maximize, above, failures, again)
            try:
                _run(hunter, above)
                with progress("shrinking", None):
                    finds.keep_the_best(file, record)
            except CaseFailedError as failure:
                with progress("shrinking", None):
                    finds.keep_the_failure(failure, tested, program, file)
            except InputError as error:
                raise InputError(f"{error}{classes.place_of(error.__cause__)}") from None
    if json:
        say_json(finds.as_dict() | {"level": level, "seed": seed})
    else:
        finds.say()
    if finds.is_bad:
        raise typer.Exit(FAILED)


def _run(hunter: "Hunter", above: float | None) -> None:
    """Run a hunt under a progress bar, which shows the highest score so far."""
    search, shown = hunter.search, 0

    def watch() -> None:
        nonlocal shown
        if search.work >= shown + _WORK_PER_UPDATE:
            highest = max((best.value for best in search.best.values()), default=None)
            advance(search.work - shown, "" if highest is None else f", best so far {highest:.4g}")
            shown = search.work

    with progress("hunting", hunter.effort) as advance:
        hunter.run(above, watch)
