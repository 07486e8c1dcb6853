"""A grid of experiments, written row by row to a CSV file from which it can be resumed."""

import os
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from flowpart.experiments.grid import Grid
from flowpart.experiments.progress import Progress, silent
from flowpart.experiments.workers import in_processes, on_cluster
from flowpart.files import sweep_table
from flowpart.files.layout import Warn
from flowpart.files.sweep_table import Row, key_of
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
    progress: Progress = silent,
    watch: Callable[[Row], None] = lambda _: None,
    warn: Warn = lambda _: None,
    show: Callable[[str], None] = lambda _: None,
) -> Sweep:
    """Compute the cells that are not `ok` in `output`, or are stale.

    `watch` sees each new row, and `show` is told what was read of each trace.
    """
    cells, jobs = list(grid.cells(warn)), jobs or os.cpu_count() or 1
    for name, reading in {
        c.input: c.trace.reading for c in cells if c.trace and c.trace.reading
    }.items():
        show(f"read {name}: {reading}")
    if output.suffix == ".gz" or (output.exists() and not output.is_file()):
        raise InputError(f"{output} must be a plain file, since rows are added to it one by one")
    stored = output.read_bytes() if output.exists() else b""
    try:
        rows = {
            key_of(row): row for row in (sweep_table.parse(str(output), stored) if stored else ())
        }
    except InputError as error:
        raise InputError(f"{error}; it is left as it is, so choose another --output") from None
    wanted = {key_of(row := cell.row()): (cell, row["fingerprint"]) for cell in cells}
    due, stale = [], 0
    for key, (cell, fingerprint) in wanted.items():
        is_ok = rows.get(key, {}).get("status") == "ok"
        if not (is_ok and rows[key]["fingerprint"] == fingerprint):
            due.append(cell)
            stale += is_ok
            rows.pop(key, None)
    if stale:
        warn(
            f"{output}: {stale} of its rows are computed again, as their trace or code has changed"
        )
    sweep_table.rewrite(output, rows.values())
    if due:
        results = on_cluster(due, scheduler) if scheduler else in_processes(due, jobs)
        with closing(results), progress("sweep", len(due)) as advance:
            for row in results:
                rows[key_of(row)] = row
                sweep_table.append(output, row)
                watch(row)
                advance(1)
    ours = {key: rows[key] for key in wanted}
    everything = [*(row for key, row in rows.items() if key not in ours), *ours.values()]
    sweep_table.rewrite(output, everything)
    if sweep_table.told_apart(everything) != everything:
        warn(
            f"{output} also has rows from another version of your code or trace. Its report keeps "
            "the versions apart, and the column fingerprint tells them"
        )
    return Sweep(list(ours.values()), len(wanted) - len(due))
