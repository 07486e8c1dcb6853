"""`flowpart sweep`."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from flowpart import ALGORITHMS, InputError
from flowpart.cli import options
from flowpart.cli.options import Check
from flowpart.cli.terminal import BAD_INPUT, FAILED, progress, say, warn
from flowpart.files.sweep_table import Row
from flowpart.workloads import WORKLOADS
from flowpart_spec.exact import parse_epsilon

Value = TypeVar("Value")
Values = list[str] | None


def _values(option: str, given: Values, parse: Callable[[str], Value]) -> list[Value]:
    values = []
    for text in (part.strip() for one in given or () for part in one.split(",")):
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
        reason = row["error"].removeprefix("InputError: ")
        warn(f"{row['algorithm']} on {row['input']}, k = {row['k']}: {reason}")


def sweep(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="CSV", help="Resumed if it exists.")
    ],
    k: Annotated[list[str], _list("Capacities.", "-k")],
    servers: Annotated[Values, _list("[default: 4]")] = None,
    algorithm: Annotated[Values, _list("[default: as for run and attack]")] = None,
    epsilon: Annotated[Values, _list("[default: as for run and attack]")] = None,
    workload: Annotated[Values, _list(f"Of {', '.join(WORKLOADS)}.  [default: planted]")] = None,
    adversary: Annotated[Values, _list("Of path, colors, gap.")] = None,
    seed: Annotated[Values, _list("Seeds of the workloads.  [default: 0]")] = None,
    requests: Annotated[
        int | None,
        typer.Option(metavar="N", help="Length of a workload.  [default: 4 for each process]"),
    ] = None,
    check: options.CheckLevel = Check.step,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="[default: all cores]")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster.")
    ] = None,
) -> None:
    """Run a grid of experiments, one CSV row for each. Run it again to resume."""
    from flowpart.experiments import sweep as experiment
    from flowpart_fuzz.adversaries import ADVERSARIES, CONSTRUCTIONS

    adversaries = _values("--adversary", adversary, _one_of(ADVERSARIES))
    grid = experiment.Grid(
        adversaries=[CONSTRUCTIONS[name] for name in adversaries],
        workloads=_values("--workload", workload, _one_of(WORKLOADS)),
        algorithms=_values("--algorithm", algorithm, _one_of(ALGORITHMS)),
        capacities=_values("-k", k, int),
        servers=_values("--servers", servers, int),
        epsilons=_values("--epsilon", epsilon, parse_epsilon),
        seeds=_values("--seed", seed, int),
        requests=requests,
        check=check.value,
    )
    done = experiment.sweep(
        grid, output, jobs=jobs, scheduler=scheduler, progress=progress, watch=_warn_of_error
    )
    tally = done.statuses
    say(
        f"{output}: {tally['ok']} ok ({done.from_before} from before), "
        f"{tally['failed']} failed, {tally['refused']} refused"
    )
    if tally["failed"] or not tally["ok"]:
        raise typer.Exit(FAILED if tally["failed"] else BAD_INPUT)
