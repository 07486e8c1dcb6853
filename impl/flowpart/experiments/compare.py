"""Bounds the offline optima of a trace, and sets several algorithms against them."""

import time
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

from flowpart._core.algorithm import DEFAULT_OPTIONS, Options
from flowpart._core.lower_bound import flow_paths
from flowpart.experiments.own import UserSubject, title
from flowpart.experiments.progress import Progress, silent
from flowpart.experiments.run import epsilon_for, rare_collections, run, usual_violation
from flowpart.files.output import atomic
from flowpart.files.trace import Trace
from flowpart_spec.algorithms import ALGORITHMS
from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.errors import InputError, RestrictionError, SubjectError
from flowpart_spec.formats.records import file_stem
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

    `lower_bound` is one on OPT, and OPT itself if `exact`.
    """

    summaries: list[Summary]
    refused: dict[str, InputError]
    lower_bound: int
    exact: bool
    failed: dict[str, SubjectError]
    never_moving_cost: int

    def ratio(self, summary: Summary) -> float | None:
        return summary.cost / self.lower_bound if self.lower_bound else None


@rare_collections()
def solve(trace: Trace, seconds: float, progress: Progress = silent) -> "Optima":
    """The offline optima, beginning from the paths that FLOW finds."""
    deadline = time.monotonic() + seconds
    from flowpart_spec.offline import optima  # loads networkx

    with progress("offline optima", None):
        requests = list(trace)
        paths = list(flow_paths(trace.instance, requests))
        return optima(trace.instance, requests, paths, max(0, deadline - time.monotonic()))


def record_files(algorithms: Iterable[str | UserSubject], folder: Path) -> dict[str, Path]:
    """A file for each algorithm, even where names differ only in what a file's name drops."""
    files: dict[str, Path] = {}
    for number, name in enumerate(map(title, algorithms), 1):
        file = folder / f"{file_stem(name).lower()}.jsonl"
        files[name] = file.with_stem(f"{file.stem}_{number}") if file in files.values() else file
    return files


def compare(
    algorithms: Iterable[str | UserSubject],
    trace: Trace,
    options: Options = DEFAULT_OPTIONS,
    *,
    usual_violations: bool = False,
    if_unrestricted: Sequence[str] = (),
    epsilon: Fraction | str | None = None,
    seed: int = 0,
    seconds: float = 10,
    records: Path | None = None,
    progress: Progress = silent,
) -> Comparison:
    """Run each algorithm, then give the solvers `seconds`. If none finishes, that is an error.

    Those of `if_unrestricted` are run too if one of the others finds the restriction broken.
    With `usual_violations`, each has its usual `on_violation` in place of that of `options`.
    """
    chosen, epsilon = [*(list(algorithms) or USUAL), *if_unrestricted], epsilon_for(trace, epsilon)
    files = record_files(chosen, records) if records else {}
    if records:
        records.mkdir(parents=True, exist_ok=True)
    runs, refused, failed = [], {}, {}
    is_broken = False
    for algorithm in chosen:
        name = title(algorithm)
        if name in if_unrestricted and not is_broken:
            break
        if usual_violations:
            options = replace(options, on_violation=usual_violation(algorithm))
        try:
            with atomic(files[name]) if files else nullcontext() as file:
                done = run(
                    algorithm,
                    trace,
                    options,
                    epsilon=epsilon,
                    seed=seed,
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
    dynamic = solve(trace, seconds, progress).dynamic
    summaries, staying = [done.summary for done in runs], runs[0].never_moving_cost
    return Comparison(summaries, refused, int(dynamic.lower), dynamic.exact, failed, staying)
