"""A grid of experiments, written row by row to a CSV file from which it can be resumed."""

import os
import re
import tempfile
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from flowpart._core.algorithm import OnViolation, Options
from flowpart._core.contracts import Mode
from flowpart.experiments.calling import File, audience, listed
from flowpart.experiments.entrants import Choice, Entry
from flowpart.experiments.sweeps.cells import Cell
from flowpart.experiments.sweeps.cluster import on_cluster
from flowpart.experiments.sweeps.grid import MAX_CELLS, Grid
from flowpart.experiments.sweeps.provenance import Naming, this_flowpart
from flowpart.experiments.sweeps.workers import Rows, in_processes
from flowpart.files.results import sweep_table
from flowpart.files.results.fingerprint import Fingerprint, Row
from flowpart.files.results.output import refuse_overwriting
from flowpart.files.results.owning import owned
from flowpart.files.results.sweep_table import Key, key_of
from flowpart.files.traces.loading import Source
from flowpart.files.traces.trace import Trace
from flowpart.workloads import UNRESTRICTED_WORKLOADS, WORKLOADS
from flowpart_fuzz.adversaries import CONSTRUCTIONS
from flowpart_fuzz.harness.defaults import DEFAULT_TIMEOUT
from flowpart_fuzz.subjects.code import by_value
from flowpart_spec.errors import InputError
from flowpart_spec.exact import Number, parse_epsilon
from flowpart_spec.limits import MAX_SEED, check_count, checked_migration_cost, checked_seconds

Value = TypeVar("Value")
Axis: TypeAlias = Value | Iterable[Value] | None  # one value or several


@dataclass(frozen=True)
class Sweep:
    """The `cells` of a grid as in its CSV, in its order, of which `from_before` were in the file.

    For `outdated` cells that did not finish, the file keeps an earlier row.
    """

    cells: list[Row] = field(repr=False)
    from_before: int
    outdated: int

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The same, with numbers as numbers, and None where a field is empty."""
        return list(map(sweep_table.typed, self.cells))

    @property
    def statuses(self) -> Counter[str]:
        return Counter(row["status"] for row in self.cells)


def _values(option: str, given: object, parse: Callable[[str], Value]) -> list[Value]:
    values = []
    for text in map(str, listed(given)):
        try:
            values.append(parse(text))
        except ValueError as error:
            reason = error if isinstance(error, InputError) else "expected a whole number"
            raise InputError(f"{option} {text[:40]!r}: {reason}") from None
    return list(dict.fromkeys(values))


def _seeds(option: str, given: object) -> list[int]:
    ranges = _values(option, given, _seed_range)
    if sum(map(len, ranges)) > MAX_CELLS:
        raise InputError(f"{option} has more seeds than the limit of {MAX_CELLS:,} cells")
    return list(dict.fromkeys(chain.from_iterable(ranges)))


def _seed_range(text: str) -> range:
    """One seed, or all of A-B."""
    found = re.fullmatch(r"([0-9]+) *- *([0-9]+)", text)
    first, last = map(int, found.groups() if found else (text, text))
    if found:
        check_count("the end of a range", last, first, MAX_SEED)
    return range(first, last + 1)


def _one_of(names: Collection[str], name: str) -> str:
    if name not in names:
        raise InputError(f"choose from {', '.join(names)}")
    return name


def sweep(
    output: File | None = None,
    *,
    k: Axis[int],
    servers: Axis[int] = None,
    algorithm: Axis[Choice] = None,
    epsilon: Axis[Number] = None,
    migration_cost: Axis[int] = None,
    workload: Axis[str] = None,
    adversary: Axis[str] = None,
    trace: Axis[File] = None,
    seed: Axis[int | str] = None,
    algorithm_seed: Axis[int | str] = None,
    oblivious: bool = False,
    requests: int | None = None,
    resume: bool = False,
    check: Mode = "step",
    jobs: int | None = None,
    scheduler: str | None = None,
    worker_wait: float = 15,
    on_violation: OnViolation | None = None,
    solver_nodes: int | None = None,
    command: Sequence[str] | None = None,
    augmentation: Number | None = None,
    name: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    watch: Callable[[Row], object] = lambda _: None,
    **reading: Any,
) -> Sweep:
    """Run every combination of some settings. `k` to `algorithm_seed` take one or several.

    The rows are added to the CSV file `output` as they are done, and those that it has already are
    not computed again. `watch` sees each new row. `reading` are keywords of `load_trace`.
    """
    if isinstance(trace, Trace) or not all(isinstance(t, str | os.PathLike) for t in listed(trace)):
        raise InputError("a sweep reads each trace anew at each k, so give it the path of a file")
    if oblivious and not listed(adversary):
        raise InputError("--oblivious hides an algorithm's coins from an --adversary, so name one")
    source = Source.of("", None, None, **reading)
    paths = list(dict.fromkeys(map(os.fspath, listed(trace))))
    if not paths and source != Source(""):
        raise InputError("--placement and the other options for reading need a --trace")
    adversaries = _values("--adversary", adversary, partial(_one_of, CONSTRUCTIONS))
    workloads = partial(_one_of, (*WORKLOADS, *UNRESTRICTED_WORKLOADS))
    grid = Grid(
        adversaries=[CONSTRUCTIONS[found] for found in adversaries],
        workloads=_values("--workload", workload, workloads),
        algorithms=Entry(command, augmentation, name, 0, timeout).several(listed(algorithm)),
        capacities=_values("-k", k, int),
        servers=_values("--servers", servers, int),
        epsilons=_values("--epsilon", epsilon, parse_epsilon),
        seeds=_seeds("--seed", seed),
        algorithm_seeds=_seeds("--algorithm-seed", algorithm_seed),
        oblivious=oblivious,
        requests=requests,
        traces=[replace(source, path=path) for path in paths],
        options=Options(check, on_violation, solver_nodes),
        migration_costs=_values(
            "--migration-cost", migration_cost, lambda text: checked_migration_cost(int(text))
        ),
    )
    for entrant in grid.algorithms:
        if entrant.code and entrant.code.make:
            by_value(entrant.code.make)  # refuses a class that no worker could get
    check_count("--jobs", jobs := (os.cpu_count() or 1) if jobs is None else jobs, 1, 10**6)
    work = partial(in_processes, jobs=jobs)
    if scheduler:
        wait = checked_seconds("--worker-wait", worker_wait)
        work = partial(on_cluster, address=scheduler, worker_wait=wait)
    with tempfile.TemporaryDirectory() if output is None else nullcontext("") as folder:
        path = Path(folder, output or "sweep.csv")
        code = [file for entrant in grid.algorithms for file in entrant.files]
        refuse_overwriting(path, (*paths, source.placement, *code))
        return _completed(grid, path, resume, work, watch)


def _completed(
    grid: Grid,
    output: Path,
    resume: bool,
    work: Callable[[Sequence[Cell]], Rows],
    watch: Callable[[Row], object],
) -> Sweep:
    """Compute each cell for which `output` has no row that is known to be right.

    With `resume`, the user vouches for the rows of their own code.
    """
    if output.suffix == ".gz" or (output.exists() and not output.is_file()):
        raise InputError(f"{output} must be a plain file, since rows are added to it one by one")
    with owned(output):
        rows = _stored(output)
        naming = Naming(output, rows.values())
        wanted = {key_of(cell.row()): cell for cell in grid.cells(naming)}
        _show_the_inputs(wanted, naming)
        done = {k: rows[k] for k, cell in wanted.items() if _holds(rows.get(k), cell, resume)}
        from_before, due = len(done), {k: cell for k, cell in wanted.items() if k not in done}
        for key, cell in due.items():
            if (row := rows.pop(key, None)) and _is_a_result(row, cell):
                rows[key] = _outdated(row)
        sweep_table.rewrite(output, rows.values())
        changed = set[str]()  # the user's algorithms that no longer give their earlier figures
        if cells := list(due.values()):
            with (
                closing(work(cells)) as results,
                audience().progress("sweep", len(cells)) as advance,
            ):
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


def _show_the_inputs(wanted: Mapping[Key, Cell], naming: Naming) -> None:
    for name, usual in naming.renamed.items():
        audience().tell(f"called {name}, since another {usual} has rows in this file")
    readings = {c.input: c.trace.reading for c in wanted.values() if c.trace and c.trace.reading}
    for name, reading in readings.items():
        audience().tell(f"read {name}: {reading}")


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
        and (resume or not cell.entrant.code)
    )
