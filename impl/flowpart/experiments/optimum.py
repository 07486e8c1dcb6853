"""`flowpart.optimum`: the bounds on the offline optima of a trace, and their files."""

import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import count
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from flowpart._core.algorithm import Algorithm, Options
from flowpart._core.factory import implement
from flowpart._core.lower_bound import flow_paths
from flowpart.experiments.calling import File, as_json, audience
from flowpart.experiments.entrants import Entrant
from flowpart.experiments.playing import FOR_ANY_TRACE, migration_cost_for, play, rare_collections
from flowpart.experiments.traces import files_of, loaded, readings_of
from flowpart.files.results.output import output_files
from flowpart.files.traces.loading import Source
from flowpart.files.traces.trace import Trace
from flowpart_fuzz import signals
from flowpart_fuzz.subjects.code import Code
from flowpart_spec.contenders import Contender
from flowpart_spec.limits import checked_seconds
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import NO_CHANGE, Instance, Step

if TYPE_CHECKING:
    from flowpart_spec.offline import Bounds, Optima, Schedule

_OFFLINE = Contender("offline solution", augmentation=Fraction(1))


@dataclass(frozen=True)
class Optimum:
    """The bounds on five optima. `dynamic` is OPT, and `learning` needs the restriction."""

    paths: "Bounds"
    lp: "Bounds"
    dynamic: "Bounds"
    static: "Bounds"
    learning: "Bounds | None"
    migration_cost: int
    trace: Trace = field(repr=False, compare=False)
    with_reading: bool = field(repr=False, compare=False)

    def _bounds(self) -> dict[str, Any]:
        names = "paths", "lp", "dynamic", "static", "learning"
        each = {name: getattr(self, name) for name in names}
        return {
            n: b and {"lower": _plain(b.lower), "upper": _plain(b.upper)} for n, b in each.items()
        }

    @property
    def rows(self) -> list[dict[str, Any]]:
        unknown = {"lower": None, "upper": None}
        return [{"optimum": name} | (b or unknown) for name, b in self._bounds().items()]

    def as_dict(self) -> dict[str, Any]:
        bounds = self._bounds()
        if self.dynamic.proof:
            bounds["dynamic"]["certificate_bound"] = self.dynamic.proof.bound
        # Programs loop over this object and expect bounds, so other keys are not added unasked.
        return as_json(bounds | (readings_of(self.trace) if self.with_reading else {}))


def _plain(value: float | None) -> float | None:
    return int(value) if value is not None and value == int(value) else value


def optimum(
    trace: Trace | Source,
    *,
    time_limit: float = 30,
    migration_cost: int | None = None,
    with_reading: bool = False,
    schedule: File | None = None,
    certificate: File | None = None,
) -> Optimum:
    """The least cost of a solution that knows the whole trace, or bounds on it.

    The best solution is saved as a run record in `schedule`, and the proof of the lower bound in
    `certificate`.
    """
    deadline = time.monotonic() + checked_seconds("--time-limit", time_limit)
    with rare_collections(), searching(schedule, certificate, files_of(trace)) as search:
        trace = loaded(trace)
        price = migration_cost_for(trace, migration_cost)
        found = search(trace, deadline - time.monotonic(), price)
    return Optimum(**vars(found), migration_cost=price, trace=trace, with_reading=with_reading)


@contextmanager
def searching(
    schedule: File | None,
    certificate: File | None,
    inputs: Sequence[str],
    other_outputs: Iterable[Path] = (),
) -> Iterator[Callable[[Trace, float, int], "Optima"]]:
    """A search whose files are opened at once, so that a bad name is refused before it begins."""
    with output_files((schedule or None, certificate or None), inputs, other_outputs) as files:
        yield partial(_search, files[0], files[1])


def _search(
    schedule: IO[bytes] | None,
    certificate: IO[bytes] | None,
    trace: Trace,
    seconds: float,
    migration_cost: int,
) -> "Optima":
    """The optima, beginning from the paths that FLOW finds."""
    deadline, so_far = time.monotonic() + seconds, b""
    from flowpart_spec.offline import optima  # loads networkx

    def show(lower: int, upper: int) -> None:
        nonlocal so_far
        so_far = f"stopped early: OPT is between {lower:,} and {upper:,}\n".encode()
        bar.close()
        bar.enter_context(audience().progress(f"OPT is between {lower:,} and {upper:,}"))

    # If a signal ends a command meanwhile, it still prints the bounds so far.
    with signals.undone_by(lambda: os.write(2, so_far)), ExitStack() as bar:
        bar.enter_context(audience().progress("offline optima"))
        requests = list(trace)
        found = optima(
            trace.instance,
            requests,
            list(flow_paths(trace.instance, requests)),
            max(0, deadline - time.monotonic()),
            migration_cost=migration_cost,
            online=[partial(_online_within_k, migration_cost)],
            certify=certificate is not None,
            watch=show,
        )
        bar.close()
        if schedule:  # as the run of an algorithm whose load limit is k
            solution = Entrant(
                _OFFLINE, Code(make=lambda _: _Scheduled(found.dynamic.witness or {}))
            )
            play(solution, trace, migration_cost=migration_cost, record=schedule)
        if certificate and found.dynamic.proof:
            with audience().progress("saving the certificate"):
                found.dynamic.proof.write(certificate)
    return found


def _online_within_k(migration_cost: int, instance: Instance) -> Algorithm:
    """Our online algorithm for any trace, with an ε so small that its load limit is k.

    The others that can keep to k call a solver, which could overrun the time limit by any amount.
    """
    epsilon = Fraction(1, instance.k + 1)
    setup = Setup(FOR_ANY_TRACE, instance, epsilon, migration_cost=migration_cost)
    return implement(setup, Options("off"))


class _Scheduled:
    """A subject that makes the moves of a schedule."""

    def __init__(self, schedule: "Schedule") -> None:
        self._schedule, self._numbers = schedule, count(1)

    def serve(self, u: int, v: int, /) -> Step:
        moves = self._schedule.get(next(self._numbers))
        return Step(tuple(moves)) if moves else NO_CHANGE
