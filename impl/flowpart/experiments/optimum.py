"""Bounds the offline optima of a trace, and saves the best solution as a run record."""

import time
from collections.abc import Callable
from contextlib import ExitStack, nullcontext
from fractions import Fraction
from functools import partial
from itertools import count
from typing import IO, TYPE_CHECKING

from flowpart._core.algorithm import Algorithm, Options
from flowpart._core.factory import implement
from flowpart._core.lower_bound import flow_paths
from flowpart.experiments.own import UserSubject
from flowpart.experiments.progress import Progress, silent
from flowpart.experiments.run import FOR_ANY_TRACE, rare_collections, run
from flowpart.files.traces.trace import Trace
from flowpart_spec.contenders import Contender
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import NO_CHANGE, Instance, Step

if TYPE_CHECKING:
    from flowpart_spec.offline import Optima, Schedule

_OFFLINE = Contender("offline solution", augmentation=Fraction(1))


def _online_within_k(migration_cost: int, instance: Instance) -> Algorithm:
    """Our online algorithm for any trace, with an ε so small that its load limit is k.

    The others that can keep to k call a solver, which could overrun the time limit by any amount.
    """
    epsilon = Fraction(1, instance.k + 1)
    setup = Setup(FOR_ANY_TRACE, instance, epsilon, migration_cost=migration_cost)
    return implement(setup, Options("off"))


@rare_collections()
def solve(
    trace: Trace,
    seconds: float,
    migration_cost: int = 1,
    progress: Progress = silent,
    *,
    certify: bool = False,
    watch: Callable[[int, int], object] = lambda lower, upper: None,
) -> "Optima":
    """The offline optima, beginning from the paths that FLOW finds. The rest is as for `optima`."""
    deadline = time.monotonic() + seconds
    from flowpart_spec.offline import optima  # loads networkx

    with ExitStack() as bar:

        def show(lower: int, upper: int) -> None:
            watch(lower, upper)
            bar.close()
            bar.enter_context(progress(f"OPT is between {lower:,} and {upper:,}", None))

        bar.enter_context(progress("offline optima", None))
        requests = list(trace)
        paths = list(flow_paths(trace.instance, requests))
        return optima(
            trace.instance,
            requests,
            paths,
            max(0, deadline - time.monotonic()),
            migration_cost=migration_cost,
            online=[partial(_online_within_k, migration_cost)],
            certify=certify,
            watch=show,
        )


class _Scheduled:
    """A subject that makes the moves of a schedule."""

    def __init__(self, schedule: "Schedule") -> None:
        self._schedule, self._numbers = schedule, count(1)

    def serve(self, u: int, v: int, /) -> Step:
        moves = self._schedule.get(next(self._numbers))
        return Step(tuple(moves)) if moves else NO_CHANGE


def save_schedule(file: IO[bytes], trace: Trace, schedule: "Schedule", migration_cost: int) -> None:
    """Write a solution as the run record of an algorithm whose load limit is k."""
    subject = UserSubject(_OFFLINE, lambda _: nullcontext(lambda _: _Scheduled(schedule)))
    run(subject, trace, migration_cost=migration_cost, record=file)
