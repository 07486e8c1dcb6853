"""`flowpart.compare`: several algorithms against the optimum of one trace."""

import os
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import starmap, zip_longest
from operator import eq
from pathlib import Path
from typing import Any

from flowpart._core.algorithm import OnViolation, Options
from flowpart._core.contracts import Mode
from flowpart.experiments.calling import File, as_json, listed
from flowpart.experiments.entrants import Choice, Entrant, Entry
from flowpart.experiments.optimum import searching
from flowpart.experiments.playing import Result, migration_cost_for, play, rare_collections
from flowpart.experiments.traces import files_of, loaded, readings_of
from flowpart.files.results.output import output_file, refuse_overwriting
from flowpart.files.traces.loading import Source
from flowpart.files.traces.trace import Trace
from flowpart_fuzz.harness.defaults import DEFAULT_TIMEOUT, FAILURES
from flowpart_spec.algorithms import ALGORITHMS
from flowpart_spec.contenders import Contender
from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.errors import InputError, RestrictionError, SubjectError
from flowpart_spec.exact import Number
from flowpart_spec.formats.records import RecordReader, file_stem
from flowpart_spec.limits import checked_seconds
from flowpart_spec.problem import upper_bound
from flowpart_spec.terms import serving_anything
from flowpart_spec.words.names import with_notes

ONLY_ON_REQUEST = tuple(name for name in ALGORITHMS if DESCRIPTIONS[name].max_processes)
# These join the usual ones only on a trace that breaks the learning restriction.
UNRESTRICTED = tuple(name for name in serving_anything() if name not in ONLY_ON_REQUEST)
USUAL = tuple(name for name in ALGORITHMS if name not in (*ONLY_ON_REQUEST, *UNRESTRICTED))


@dataclass(frozen=True)
class Comparison:
    """The `results` of several algorithms on one trace, by their names.

    OPT is between `lower_bound` and `upper_bound`. An algorithm that did not finish has its error
    in `refused` or in `failed`.
    """

    results: dict[str, Result]
    lower_bound: int
    upper_bound: int
    refused: dict[str, InputError]
    failed: dict[str, SubjectError]

    @property
    def exact(self) -> bool:
        return self.lower_bound == self.upper_bound

    @property
    def rows(self) -> list[dict[str, Any]]:
        """For each algorithm, its summary and the two ends of the range of its ratio."""
        bounds = {"ratio": self.lower_bound, "least_ratio": self.upper_bound}
        return [
            result.summary.as_dict()
            | {name: result.summary.cost / b if b else None for name, b in bounds.items()}
            for result in self.results.values()
        ]

    def as_dict(self) -> dict[str, Any]:
        first = next(iter(self.results.values()))
        found = {
            "lower_bound": self.lower_bound,
            "upper_bound": self.upper_bound,
            "exact": self.exact,
            "migration_cost": first.summary.migration_cost,
            "never_moving_cost": first.never_moving_cost,
            "algorithms": self.rows,
            "refused": {name: str(error) for name, error in self.refused.items()},
            "failed": {name: with_notes(error) for name, error in self.failed.items()},
        }
        return as_json(found | readings_of(first.trace))


def compare(
    algorithms: Iterable[Choice] | Choice | None,
    trace: Trace | Source,
    *,
    epsilon: Number | None = None,
    migration_cost: int | None = None,
    check: Mode = "step",
    on_violation: OnViolation | None = None,
    solver_nodes: int | None = None,
    time_limit: float = 10,
    records: File | None = None,
    schedule: File | None = None,
    certificate: File | None = None,
    command: Sequence[str] | None = None,
    augmentation: Number | None = None,
    name: str | None = None,
    seed: int | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    failures: File = FAILURES,
) -> Comparison:
    """Run each algorithm on a trace, and then search for the optimum for `time_limit` seconds.

    Without `algorithms`, the usual built-in ones run. If none finishes, that is an error.
    """
    seconds, named = checked_seconds("--time-limit", time_limit), listed(algorithms)
    options, inputs = Options(check, on_violation, solver_nodes), files_of(trace)
    chosen = Entry(command, augmentation, name, seed, timeout, failures).several(named or USUAL)
    spare = [Entrant(Contender(name)) for name in UNRESTRICTED if not named]
    inputs += [file for entrant in chosen for file in entrant.files]
    files = _record_files(chosen + spare, Path(records)) if records else {}
    for file in files.values():
        refuse_overwriting(file, inputs)
    if records and (schedule or certificate):
        os.makedirs(records, exist_ok=True)  # they may be meant to go there too
    results, refused, failed, is_broken = {}, {}, {}, False
    with rare_collections(), searching(schedule, certificate, inputs, files.values()) as search:
        read = loaded(trace)
        price = migration_cost_for(read, migration_cost)
        each = partial(play, epsilon=epsilon, migration_cost=price, keep=read is trace)
        if records:
            os.makedirs(records, exist_ok=True)
            _refuse_other_records(Path(records), files.values(), read, price)
        for entrant in chosen + spare:
            if entrant in spare and not is_broken:
                break
            try:
                with output_file(files.get(entrant.name), ()) as record:
                    result = results[entrant.name] = each(entrant, read, options, record=record)
                is_broken |= result.summary.unlearned > 0
            except InputError as error:
                refused[entrant.name] = error
                is_broken |= isinstance(error, RestrictionError)
            except SubjectError as error:
                failed[entrant.name] = error
        if not results:
            raise next(iter((failed | refused).values()))
        dynamic = search(read, seconds, price).dynamic
    # In mode `off`, nothing has replayed the moves of a built-in algorithm.
    replayed = (r.summary for r in results.values() if check != "off" or r.setup.augmentation)
    upper = upper_bound(int(dynamic.upper or 0), replayed)
    return Comparison(results, int(dynamic.lower), upper, refused, failed)


def _record_files(entrants: Iterable[Entrant], folder: Path) -> dict[str, Path]:
    """A file for each algorithm, even where names differ only in what a file's name drops."""
    files: dict[str, Path] = {}
    for number, entrant in enumerate(entrants, 1):
        file = folder / f"{file_stem(entrant.name).lower()}.jsonl"
        is_taken = file in files.values()
        files[entrant.name] = file.with_stem(f"{file.stem}_{number}") if is_taken else file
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
