"""A grid of experiments, written row by row to a CSV file from which it can be resumed."""

import os
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from flowpart.experiments import provenance
from flowpart.experiments.cells import Cell
from flowpart.experiments.cluster import on_cluster
from flowpart.experiments.grid import Grid
from flowpart.experiments.progress import Progress, silent
from flowpart.experiments.workers import in_processes
from flowpart.files import sweep_table
from flowpart.files.layout import Warn
from flowpart.files.owning import owned
from flowpart.files.sweep_table import Fingerprint, Key, Row, key_of
from flowpart_spec.errors import InputError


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
    worker_wait: float = float("inf"),
    progress: Progress = silent,
    watch: Callable[[Row], None] = lambda _: None,
    warn: Warn = lambda _: None,
    show: Callable[[str], None] = lambda _: None,
) -> Sweep:
    """Compute the cells that are not `ok` in `output`, or are stale.

    `watch` sees each new row, and `show` is told what was read of each trace.
    """
    if output.suffix == ".gz" or (output.exists() and not output.is_file()):
        raise InputError(f"{output} must be a plain file, since rows are added to it one by one")
    with owned(output, warn):
        wanted = {key_of(cell.row()): cell for cell in grid.cells(warn)}
        readings = {
            c.input: c.trace.reading for c in wanted.values() if c.trace and c.trace.reading
        }
        for name, reading in readings.items():
            show(f"read {name}: {reading}")
        rows = _stored(output)
        if stale := _stale(rows, wanted):
            warn(
                f"{output}: {len(stale)} of its rows are computed again, as their trace or code "
                "has changed"
            )
        due = {k: cell for k, cell in wanted.items() if k in stale or not _is_ok(rows.get(k))}
        rows = {key: row for key, row in rows.items() if key not in due}
        sweep_table.rewrite(output, rows.values())
        if cells := list(due.values()):
            results = (
                on_cluster(cells, scheduler, worker_wait, warn)
                if scheduler
                else in_processes(cells, jobs or os.cpu_count() or 1, warn=warn)
            )
            with closing(results), progress("sweep", len(cells)) as advance:
                for row in results:
                    rows[key_of(row)] = row
                    sweep_table.append(output, row)
                    watch(row)
                    advance(1)
        ours = [rows[key] for key in wanted]
        everything = [*(row for key, row in rows.items() if key not in wanted), *ours]
        sweep_table.rewrite(output, everything)
    if _stale(rows, wanted):
        warn(
            "your code, or a file that it reads, has changed during the sweep. Each row has the "
            "fingerprint of what it ran; run the command again to have one version in all"
        )
    elif sweep_table.told_apart(everything) != everything:
        warn(
            f"{output} also has rows from another version of your code or trace. Its report keeps "
            "the versions apart, and the column fingerprint tells them"
        )
    return Sweep(ours, len(wanted) - len(due))


def _stored(output: Path) -> dict[Key, Row]:
    data = output.read_bytes() if output.exists() else b""
    try:
        return {key_of(row): row for row in (sweep_table.parse(str(output), data) if data else ())}
    except InputError as error:
        raise InputError(f"{error}; it is left as it is, so choose another --output") from None


def _is_ok(row: Row | None) -> bool:
    return row is not None and row["status"] == "ok"


def _stale(rows: Mapping[Key, Row], wanted: Mapping[Key, Cell]) -> set[Key]:
    """The cells whose row is `ok`, but of other code or requests than the cell would have now."""
    digest, stale = cache(provenance.digest), set()
    for key, cell in wanted.items():
        if _is_ok(rows.get(key)):
            ran = Fingerprint.of(rows[key])
            is_same = str(replace(ran, files=())) == str(cell.fingerprint())
            if not is_same or any(digest(path) != then for path, then in ran.files):
                stale.add(key)
    return stale
