"""Sets several algorithms against the optimum of one trace."""

from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from fractions import Fraction
from itertools import starmap, zip_longest
from operator import eq
from pathlib import Path
from typing import TYPE_CHECKING

from flowpart._core.algorithm import DEFAULT_OPTIONS, Options
from flowpart.experiments import optimum
from flowpart.experiments.own import UserSubject, title
from flowpart.experiments.progress import Progress, silent
from flowpart.experiments.run import epsilon_for, migration_cost_for, run
from flowpart.files.results.output import atomic
from flowpart.files.traces.trace import Trace
from flowpart_spec.algorithms import ALGORITHMS
from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.errors import InputError, RestrictionError, SubjectError
from flowpart_spec.formats.records import RecordReader, file_stem
from flowpart_spec.problem import Summary
from flowpart_spec.terms import serving_anything

if TYPE_CHECKING:
    from flowpart_spec.offline import Optima

ONLY_ON_REQUEST = tuple(name for name in ALGORITHMS if DESCRIPTIONS[name].max_processes)
# These join the usual ones only on a trace that breaks the learning restriction.
UNRESTRICTED = tuple(name for name in serving_anything() if name not in ONLY_ON_REQUEST)
USUAL = tuple(name for name in ALGORITHMS if name not in (*ONLY_ON_REQUEST, *UNRESTRICTED))


@dataclass(frozen=True)
class Comparison:
    """The outcome of several algorithms on one trace.

    OPT is between `lower_bound` and `upper_bound`.
    """

    summaries: list[Summary]
    refused: dict[str, InputError]
    lower_bound: int
    upper_bound: int
    failed: dict[str, SubjectError]
    never_moving_cost: int

    @property
    def exact(self) -> bool:
        return self.lower_bound == self.upper_bound

    def ratio(self, summary: Summary) -> float | None:
        return summary.cost / self.lower_bound if self.lower_bound else None

    def least_ratio(self, summary: Summary) -> float | None:
        return summary.cost / self.upper_bound if self.upper_bound else None


def record_files(algorithms: Iterable[str | UserSubject], folder: Path) -> dict[str, Path]:
    """A file for each algorithm, even where names differ only in what a file's name drops."""
    files: dict[str, Path] = {}
    for number, name in enumerate(map(title, algorithms), 1):
        file = folder / f"{file_stem(name).lower()}.jsonl"
        files[name] = file.with_stem(f"{file.stem}_{number}") if file in files.values() else file
    return files


def _is_of(file: Path, trace: Trace, migration_cost: int) -> bool | None:
    """Whether a file is a record of this very trace, or None if it is no record at all."""
    try:
        with file.open("rb") as stream:
            record = RecordReader(stream)
            setup, pairs = record.setup, (entry.pair for entry in record)
            return (
                (setup.instance, setup.migration_cost) == (trace.instance, migration_cost)
                and tuple(record.header.process_names or ()) == tuple(trace.process_names or ())
                and all(starmap(eq, zip_longest(pairs, trace)))
            )
    except InputError:
        return None


def _refuse_other_records(
    folder: Path, ours: Collection[Path], trace: Trace, migration_cost: int
) -> None:
    """Refuse a folder in which the new records would replace, or stand among, other things."""
    advice = "name another folder with --records"
    for file in sorted(filter(Path.is_file, folder.glob("*.jsonl"))):
        is_of_it = _is_of(file, trace, migration_cost)
        if is_of_it is False:
            raise InputError(
                f"{file} is a record of another trace, placement, k or migration cost; {advice}, "
                "or remove the records in this one"
            )
        if is_of_it is None and file in ours:
            raise InputError(f"{file} exists, and is no run record; {advice}")


def compare(
    algorithms: Iterable[str | UserSubject],
    trace: Trace,
    options: Options = DEFAULT_OPTIONS,
    *,
    if_unrestricted: Sequence[str] = (),
    epsilon: Fraction | str | None = None,
    seed: int = 0,
    migration_cost: int | None = None,
    seconds: float = 10,
    solve: Callable[[Trace, float, int], "Optima"] = optimum.solve,
    records: Path | None = None,
    progress: Progress = silent,
) -> Comparison:
    """Run each algorithm, then give `seconds` to `solve`. If none finishes, that is an error.

    Those of `if_unrestricted` are run too if one of the others finds the restriction broken.
    """
    chosen, epsilon = [*(list(algorithms) or USUAL), *if_unrestricted], epsilon_for(trace, epsilon)
    files = record_files(chosen, records) if records else {}
    price = migration_cost_for(trace, migration_cost)
    if records:
        records.mkdir(parents=True, exist_ok=True)
        _refuse_other_records(records, files.values(), trace, price)
    runs, refused, failed = [], {}, {}
    is_broken = False
    for algorithm in chosen:
        name = title(algorithm)
        if name in if_unrestricted and not is_broken:
            break
        try:
            with atomic(files[name]) if files else nullcontext() as file:
                done = run(
                    algorithm,
                    trace,
                    options,
                    epsilon=epsilon,
                    seed=seed,
                    migration_cost=migration_cost,
                    record=file,
                    progress=progress,
                )
            runs.append(done)
            is_broken |= done.summary.unlearned > 0
        except InputError as error:
            refused[name] = error
            is_broken |= isinstance(error, RestrictionError)
        except SubjectError as error:
            failed[name] = error
    if not runs:
        raise next(iter((failed | refused).values()))
    dynamic = solve(trace, seconds, price).dynamic
    summaries, staying = [done.summary for done in runs], runs[0].never_moving_cost
    # A run within capacity k is a solution too, unless nothing has replayed its moves.
    replayed = (s for s in summaries if options.check != "off" or s.algorithm not in DESCRIPTIONS)
    upper = min([int(dynamic.upper or 0), *(s.cost for s in replayed if s.max_load <= s.k)])
    return Comparison(summaries, refused, int(dynamic.lower), upper, failed, staying)
