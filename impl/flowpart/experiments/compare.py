"""Bounds the offline optima of a trace, and sets several algorithms against them."""

import time
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from flowpart._core.algorithm import DEFAULT_OPTIONS, Options
from flowpart._core.lower_bound import flow_paths
from flowpart.experiments.progress import Progress, silent
from flowpart.experiments.run import epsilon_for, rare_collections, run
from flowpart.files.trace import Trace
from flowpart_spec.algorithms import ALGORITHMS
from flowpart_spec.description import DESCRIPTIONS, check_algorithm
from flowpart_spec.errors import InputError
from flowpart_spec.problem import Summary

if TYPE_CHECKING:
    from flowpart_spec.offline import Optima

ONLY_ON_REQUEST = tuple(name for name in ALGORITHMS if DESCRIPTIONS[name].max_processes)


@dataclass(frozen=True)
class Comparison:
    """`lower_bound` is one on OPT, and OPT itself if `exact`."""

    summaries: list[Summary]
    refused: dict[str, InputError]
    lower_bound: int
    exact: bool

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


def contenders(names: Iterable[str]) -> list[str]:
    """Each name once, checked. For none, all algorithms that take an instance of any size."""
    chosen = list(dict.fromkeys(names)) or [n for n in ALGORITHMS if n not in ONLY_ON_REQUEST]
    for name in chosen:
        check_algorithm(name)
    return chosen


def compare(
    algorithms: Iterable[str],
    trace: Trace,
    options: Options = DEFAULT_OPTIONS,
    *,
    epsilon: Fraction | str | None = None,
    seconds: float = 10,
    progress: Progress = silent,
) -> Comparison:
    """Run each algorithm, then give the solvers `seconds`. If all refuse, that is an error."""
    names, epsilon = contenders(algorithms), epsilon_for(trace, epsilon)
    summaries, refused = [], {}
    for name in names:
        try:
            summaries.append(run(name, trace, options, epsilon=epsilon, progress=progress).summary)
        except InputError as error:
            refused[name] = error
    if not summaries:
        raise refused[names[0]]
    dynamic = solve(trace, seconds, progress).dynamic
    return Comparison(summaries, refused, int(dynamic.lower), dynamic.exact)
