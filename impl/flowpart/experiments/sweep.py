"""A grid of experiments, written row by row to a CSV file from which it can be resumed."""

import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import prod
from pathlib import Path

from flowpart._core.levels import Level
from flowpart.experiments.cells import Adversary, Cell
from flowpart.experiments.progress import Progress, silent
from flowpart.experiments.workers import in_processes, on_cluster
from flowpart.files import sweep_table
from flowpart.files.sweep_table import Row, key_of
from flowpart_spec.errors import InputError
from flowpart_spec.parameters import DEFAULT_EPSILON

_MAX_CELLS = 1_000_000


@dataclass(frozen=True)
class Grid:
    """Every combination of these. An axis that is left empty takes its default."""

    capacities: Sequence[int]
    servers: Sequence[int] = ()
    algorithms: Sequence[str] = ()
    epsilons: Sequence[Fraction] = ()
    workloads: Sequence[str] = ()
    adversaries: Sequence[Adversary] = ()
    seeds: Sequence[int] = ()
    requests: int | None = None
    check: Level = "step"

    def cells(self) -> Iterator[Cell]:
        adversaries, seeds, check = self.adversaries, self.seeds or [0], self.check
        workloads = self.workloads or ([] if adversaries else ["planted"])
        usual = ["two-eps" for _ in workloads] + [a.default_algorithm for a in adversaries]
        algorithms, servers = self.algorithms or list(dict.fromkeys(usual)), self.servers or [4]
        epsilons: Sequence[Fraction | None] = self.epsilons or [None]
        axes = algorithms, self.capacities, servers, epsilons
        if prod(map(len, (*axes, usual, seeds))) > _MAX_CELLS:
            raise InputError(f"the grid has more than the limit of {_MAX_CELLS:,} cells")
        for name, k, count, given in product(*axes):
            for workload, seed in product(workloads, seeds):
                epsilon = given or DEFAULT_EPSILON
                yield Cell(name, workload, k, count, epsilon, self.requests, seed, check)
            for adversary in adversaries:
                epsilon = given or adversary.default_epsilon(k)
                yield Cell(name, adversary.name, k, count, epsilon, None, None, check, adversary)


@dataclass(frozen=True)
class Sweep:
    """The grid's rows in its order, of which `from_before` were already in the file."""

    rows: list[Row]
    from_before: int

    @property
    def statuses(self) -> Counter[str]:
        return Counter(row["status"] for row in self.rows)


def sweep(
    grid: Grid,
    output: Path,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    watch: Callable[[Row], None] = lambda _: None,
) -> Sweep:
    """Compute the cells that are not yet `ok` in `output`. `watch` sees each new row."""
    cells, jobs = list(grid.cells()), jobs or os.cpu_count() or 1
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
                watch(row)
                advance(1)
    ours = {key: rows[key] for key in keys.values()}
    sweep_table.rewrite(
        output, [*(row for key, row in rows.items() if key not in ours), *ours.values()]
    )
    return Sweep(list(ours.values()), len(cells) - len(due))
