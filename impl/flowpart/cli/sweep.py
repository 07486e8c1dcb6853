"""`flowpart sweep`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from flowpart import InputError
from flowpart._core.algorithm import Options
from flowpart.cli import options
from flowpart.cli.launch import Launch
from flowpart.cli.options import Check
from flowpart.cli.subjects import SubjectOptions
from flowpart.cli.terminal import BAD_INPUT, FAILED, progress, say, warn
from flowpart.cli.trace_options import reads_traces
from flowpart.files.results.fingerprint import Row
from flowpart.files.results.output import refuse_overwriting
from flowpart.files.results.sweep_table import cell_in_words
from flowpart.files.traces.loading import Source
from flowpart.workloads import UNRESTRICTED_WORKLOADS, WORKLOADS
from flowpart_fuzz.harness.defaults import DEFAULT_TIMEOUT
from flowpart_spec.exact import parse_epsilon
from flowpart_spec.limits import checked_migration_cost
from flowpart_spec.words.names import counted

Value = TypeVar("Value")
_WORKLOADS = (*WORKLOADS, *UNRESTRICTED_WORKLOADS)
Values = list[str] | None


def _values(option: str, given: Values, parse: Callable[[str], Value]) -> list[Value]:
    values = []
    for text in options.names_in(given):
        try:
            values.append(parse(text))
        except ValueError as error:
            reason = error if isinstance(error, InputError) else "expected a whole number"
            raise InputError(f"{option} {text[:40]!r}: {reason}") from None
    return list(dict.fromkeys(values))


def _one_of(names: Sequence[str]) -> Callable[[str], str]:
    def parse(name: str) -> str:
        if name not in names:
            raise InputError(f"choose from {', '.join(names)}")
        return name

    return parse


def _list(help: str, *names: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(*names, metavar="A,B,…", help=help)
    return option


def _warn_of_error(row: Row) -> None:
    if row["error"]:
        reason = row["error"].partition(": ")[2]
        warn(f"{cell_in_words(row)}: {reason}")


def _paths(given: Values) -> list[str]:
    """The files that `--trace` names. A comma in the name of a file separates nothing."""
    paths = ([one] if Path(one).is_file() else options.names_in([one]) for one in given or ())
    return list(dict.fromkeys(chain.from_iterable(paths)))


@reads_traces
def sweep(
    reading: Source,
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="CSV",
            help="The file for the results. If it exists, its rows are kept, and those that are "
            "known to be right are not computed again.",
        ),
    ],
    k: Annotated[list[str], _list("How many processes fit on one server.", "-k")],
    command: options.CommandAfterDashes = None,
    servers: Annotated[
        Values, _list("Numbers of servers.  [default: 4; for a trace, as needed]")
    ] = None,
    algorithm: Annotated[
        Values,
        _list(
            "Algorithms, by name or as MODULE:NAME for a class of your own.  [default: one that "
            "suits each input]"
        ),
    ] = None,
    epsilon: Annotated[
        Values, _list("Values of ε, the extra room.  [default: 1/4, or what an adversary needs]")
    ] = None,
    migration_cost: Annotated[
        Values,
        _list("What a migration costs, where a remote request costs 1.  [default: 1]"),
    ] = None,
    workload: Annotated[
        Values, _list(f"Random traces to generate: {', '.join(_WORKLOADS)}.  [default: planted]")
    ] = None,
    adversary: Annotated[
        Values, _list("Adversaries to play: path, colors, gap, ring, pivot, doubling.")
    ] = None,
    trace: Annotated[Values, _list("The trace files on which each algorithm is run.")] = None,
    seed: Annotated[
        Values, _list("Seeds for the random traces and for your own algorithm.  [default: 0]")
    ] = None,
    requests: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="The number of requests in a random trace.  [default: 4 for each process, or 100 "
            "if its groups do not fit on the servers]",
        ),
    ] = None,
    resume: Annotated[
        bool,
        typer.Option(
            "--resume",
            help="Vouch that your own code is unchanged, so that its finished rows are not "
            "computed again.",
        ),
    ] = False,
    check: options.CheckMode = Check.step,
    jobs: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help="How many runs to make at once.  [default: one for each core]"
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS", help="Make the runs on the Dask cluster with this scheduler."
        ),
    ] = None,
    worker_wait: Annotated[
        float,
        typer.Option(
            metavar="SECONDS",
            callback=options.positive_seconds,
            help="Give up once the Dask cluster has had no worker for so long.",
        ),
    ] = 15,
    on_violation: options.Violations = None,
    solver_nodes: options.SolverNodes = None,
    augmentation: options.Augmentation = None,
    name: options.Name = None,
    timeout: options.Timeout = DEFAULT_TIMEOUT,
) -> None:
    """Run every combination of some settings, and write a CSV row for each.

    To go on after an interruption, run the same command again, with --resume for your own code.
    """
    from flowpart.experiments import sweep as experiment
    from flowpart.experiments.grid import Grid
    from flowpart_fuzz.adversaries import CONSTRUCTIONS

    adversaries = _values("--adversary", adversary, _one_of(tuple(CONSTRUCTIONS)))
    subjects, paths = SubjectOptions(command, augmentation, name, Launch(timeout)), _paths(trace)
    if not paths and reading != Source(""):
        raise InputError("--placement and the other options for reading need a --trace")
    grid = Grid(
        adversaries=[CONSTRUCTIONS[found] for found in adversaries],
        workloads=_values("--workload", workload, _one_of(_WORKLOADS)),
        algorithms=subjects.several(options.names_in(algorithm)),
        capacities=_values("-k", k, int),
        servers=_values("--servers", servers, int),
        epsilons=_values("--epsilon", epsilon, parse_epsilon),
        seeds=_values("--seed", seed, int),
        requests=requests,
        check=check.value,
        traces=[replace(reading, path=path) for path in paths],
        solver_nodes=Options(solver_nodes=solver_nodes).solver_nodes,
        on_violation=on_violation.value if on_violation else None,
        migration_costs=_values(
            "--migration-cost", migration_cost, lambda text: checked_migration_cost(int(text))
        ),
    )
    refuse_overwriting(output, (*paths, reading.placement, *subjects.files))
    done = experiment.sweep(
        grid,
        output,
        resume=resume,
        jobs=jobs,
        scheduler=scheduler,
        worker_wait=worker_wait,
        progress=progress,
        watch=_warn_of_error,
        warn=warn,
        show=say,
    )
    if done.outdated:
        say(f"For {counted(done.outdated, 'cell')} the earlier row is kept, marked as outdated.")
    tally = done.statuses
    say(
        f"{output}: {tally['ok']} ok ({done.from_before} from before), "
        f"{tally['failed']} failed, {tally['refused']} refused"
    )
    if tally["failed"] or not tally["ok"]:
        raise typer.Exit(FAILED if tally["failed"] else BAD_INPUT)
