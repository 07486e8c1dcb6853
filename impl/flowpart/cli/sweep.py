"""`flowpart sweep`."""

import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence, Sized
from contextlib import closing
from fractions import Fraction
from itertools import product
from math import prod
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from flowpart import InputError
from flowpart.cli import options
from flowpart.cli.options import Check
from flowpart.cli.terminal import BAD_INPUT, FAILED, progress, say, warn
from flowpart.files import sweep_table
from flowpart.files.sweep_table import key_of
from flowpart.workloads import WORKLOADS
from flowpart_spec.algorithms import ALGORITHMS
from flowpart_spec.exact import parse_epsilon
from flowpart_spec.parameters import DEFAULT_EPSILON

if TYPE_CHECKING:
    from flowpart.cli.cells import Cell

Value = TypeVar("Value")
Values = list[str] | None
_MAX_CELLS = 1_000_000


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
    from flowpart.cli.cells import Cell
    from flowpart_fuzz.adversaries import ADVERSARIES, default_algorithm, default_epsilon

    adversaries = _values("--adversary", adversary, _one_of(ADVERSARIES))
    workloads = _values("--workload", workload, _one_of(WORKLOADS)) or (
        [] if adversaries else ["planted"]
    )
    algorithms = _values("--algorithm", algorithm, _one_of(ALGORITHMS))
    algorithms = algorithms or list(dict.fromkeys(map(default_algorithm, workloads + adversaries)))
    capacities, counts = _values("-k", k, int), _values("--servers", servers, int) or [4]
    epsilons, seeds = (
        _values("--epsilon", epsilon, parse_epsilon),
        _values("--seed", seed, int) or [0],
    )
    augmentations: list[Fraction | None] = [*epsilons] or [None]
    axes: tuple[Sized, ...] = (
        algorithms,
        workloads + adversaries,
        capacities,
        counts,
        augmentations,
        seeds,
    )
    if prod(map(len, axes)) > _MAX_CELLS:
        raise InputError(f"the grid has more than the limit of {_MAX_CELLS:,} cells")

    def grid() -> Iterator[Cell]:
        for name, size, count, eps in product(algorithms, capacities, counts, augmentations):
            for source, number in product(workloads, seeds):
                yield Cell(
                    name, source, size, count, eps or DEFAULT_EPSILON, requests, number, check.value
                )
            for source in adversaries:
                yield Cell(
                    name,
                    source,
                    size,
                    count,
                    eps or default_epsilon(source, size),
                    None,
                    None,
                    check.value,
                )

    _fill(output, list(grid()), jobs or os.cpu_count() or 1, scheduler)


def _fill(output: Path, cells: "list[Cell]", jobs: int, scheduler: str | None) -> None:
    from flowpart.cli.cells import in_processes, on_cluster

    if output.suffix == ".gz" or (output.exists() and not output.is_file()):
        raise InputError(f"{output} must be a plain file, since rows are added to it one by one")
    stored = output.read_bytes() if output.exists() else b""
    try:
        rows = {
            key_of(row): row for row in (sweep_table.parse(str(output), stored) if stored else ())
        }
    except InputError as error:
        raise InputError(f"{error}; it is left as it is, so choose another --output") from None
    keys = {cell: key_of(cell.row()) for cell in cells}
    due = [cell for cell in cells if rows.get(keys[cell], {}).get("status") != "ok"]
    for cell in due:
        rows.pop(keys[cell], None)
    sweep_table.rewrite(output, rows.values())
    if due:
        results = on_cluster(due, scheduler) if scheduler else in_processes(due, jobs)
        with closing(results), progress("sweep", len(due)) as advance:
            for row in results:
                rows[key_of(row)] = row
                sweep_table.append(output, row)
                if row["error"]:
                    reason = row["error"].removeprefix("InputError: ")
                    warn(f"{row['algorithm']} on {row['input']}, k = {row['k']}: {reason}")
                advance(1)
    ours = {key: rows[key] for key in keys.values()}
    sweep_table.rewrite(
        output, [*(row for key, row in rows.items() if key not in ours), *ours.values()]
    )
    tally = Counter(row["status"] for row in ours.values())
    say(
        f"{output}: {tally['ok']} ok ({len(cells) - len(due)} from before), "
        f"{tally['failed']} failed, {tally['refused']} refused"
    )
    if tally["failed"] or not tally["ok"]:
        raise typer.Exit(FAILED if tally["failed"] else BAD_INPUT)
