"""A grid of experiments, written row by row to a CSV file from which it can be resumed."""

import os
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from flowpart.experiments.cells import Cell
from flowpart.experiments.cluster import on_cluster
from flowpart.experiments.grid import Grid
from flowpart.experiments.progress import Progress, silent
from flowpart.experiments.provenance import Naming, this_flowpart
from flowpart.experiments.workers import in_processes
from flowpart.files.results import sweep_table
from flowpart.files.results.fingerprint import Fingerprint, Row
from flowpart.files.results.owning import owned
from flowpart.files.results.sweep_table import Key, key_of
from flowpart_spec.errors import InputError


@dataclass(frozen=True)
class Sweep:
    """The outcome of each cell of a grid, in its order, of which `from_before` were in the file.

    For `outdated` cells that did not finish, the file keeps an earlier row.
    """

    rows: list[Row]
    from_before: int
    outdated: int

    @property
    def statuses(self) -> Counter[str]:
        return Counter(row["status"] for row in self.rows)


def sweep(
    grid: Grid,
    output: Path,
    *,
    resume: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    worker_wait: float = float("inf"),
    progress: Progress = silent,
    watch: Callable[[Row], None] = lambda _: None,
    warn: Callable[[str], None] = lambda _: None,
    show: Callable[[str], None] = lambda _: None,
) -> Sweep:
    """Compute each cell for which `output` has no row that is known to be right.

    With `resume`, the user vouches for the rows of their own code. `watch` sees each new row, and
    `show` is told what was read of each trace, and which names were changed.
    """
    if output.suffix == ".gz" or (output.exists() and not output.is_file()):
        raise InputError(f"{output} must be a plain file, since rows are added to it one by one")
    with owned(output):
        rows = _stored(output)
        naming = Naming(output, rows.values())
        wanted = {key_of(cell.row()): cell for cell in grid.cells(naming)}
        _show_the_inputs(wanted, naming, show)
        done = {k: rows[k] for k, cell in wanted.items() if _holds(rows.get(k), cell, resume)}
        from_before, due = len(done), {k: cell for k, cell in wanted.items() if k not in done}
        for key, cell in due.items():
            if (row := rows.pop(key, None)) and _is_a_result(row, cell):
                rows[key] = _outdated(row)
        sweep_table.rewrite(output, rows.values())
        changed = set[str]()  # the user's algorithms that no longer give their earlier figures
        if cells := list(due.values()):
            results = (
                on_cluster(cells, scheduler, worker_wait, warn)
                if scheduler
                else in_processes(cells, jobs or os.cpu_count() or 1, warn=warn)
            )
            with closing(results), progress("sweep", len(cells)) as advance:
                for row in results:
                    key = key_of(row)
                    done[key] = row
                    if key in rows and _behaves_otherwise(rows[key], row):
                        changed.add(row["algorithm"])
                    if row["status"] == "ok" or key not in rows:
                        rows[key] = row
                        sweep_table.append(output, row)
                    watch(row)
                    advance(1)
        others = [
            _outdated(row) if row["algorithm"] in changed else row
            for key, row in rows.items()
            if key not in wanted
        ]
        sweep_table.rewrite(output, [*others, *(rows[key] for key in wanted)])
    kept = sum(rows[key] is not done[key] for key in wanted)
    return Sweep([done[key] for key in wanted], from_before, kept)


def _stored(output: Path) -> dict[Key, Row]:
    if not (output.exists() and output.stat().st_size):
        return {}
    try:
        with output.open("rb") as stream:
            return {key_of(row): row for row in sweep_table.parse(str(output), stream)}
    except InputError as error:
        raise InputError(f"{error}; it is left as it is, so choose another --output") from None


def _show_the_inputs(
    wanted: Mapping[Key, Cell], naming: Naming, show: Callable[[str], None]
) -> None:
    for name, usual in naming.renamed.items():
        show(f"called {name}, since another {usual} has rows in this file")
    readings = {c.input: c.trace.reading for c in wanted.values() if c.trace and c.trace.reading}
    for name, reading in readings.items():
        show(f"read {name}: {reading}")


def _outdated(row: Row) -> Row:
    return row | {"fingerprint": str(replace(Fingerprint.of(row), is_outdated=True))}


def _behaves_otherwise(old: Row, new: Row) -> bool:
    """Whether a user's code has served the same cell in another way."""
    is_comparable = new["status"] == "ok" and Fingerprint.of(new).command
    figures = ("requests", "migrations", "communications", "max_load")
    return bool(is_comparable) and any(old[name] != new[name] for name in figures)


def _is_a_result(row: Row, cell: Cell) -> bool:
    """Whether a row is finished, and is about the requests that the cell has now."""
    then, now = Fingerprint.of(row), cell.fingerprint()
    return row["status"] == "ok" and (then.trace, then.stop_at) == (now.trace, now.stop_at)


def _holds(row: Row | None, cell: Cell, resume: bool) -> bool:
    """Whether computing the cell again is known to give this row."""
    return (
        row is not None
        and _is_a_result(row, cell)
        and row["flowpart"] == this_flowpart()
        and not Fingerprint.of(row).is_outdated
        and (resume or isinstance(cell.algorithm, str))
    )
