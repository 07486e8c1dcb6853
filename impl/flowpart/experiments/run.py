"""Runs one algorithm on a trace, and explains a request that it refuses."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import IO

from flowpart._core.algorithm import DEFAULT_OPTIONS, Algorithm, Options
from flowpart._core.factory import implement
from flowpart.experiments.own import Replayed, UserSubject
from flowpart.experiments.progress import Progress, silent
from flowpart.files.results.output import RecordWriter
from flowpart.files.traces.trace import Trace
from flowpart_spec.algorithms import affinity
from flowpart_spec.components import Components
from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.errors import RefusedRequestError, RestrictionError, UnpackableError
from flowpart_spec.exact import parse_epsilon
from flowpart_spec.limits import checked_migration_cost
from flowpart_spec.packing.restriction import Verdict, pack
from flowpart_spec.parameters import DEFAULT_EPSILON, Setup
from flowpart_spec.problem import Pair, Server, Summary
from flowpart_spec.terms import check_algorithm

FOR_ANY_TRACE = affinity.DESCRIPTION.name
_LONG_TRACE = 2000
_MANY_PROCESSES = 300_000
_SLICE = 512


@dataclass(frozen=True)
class Run:
    """The outcome of one algorithm on one trace."""

    summary: Summary
    categories: dict[str, int]
    never_moving_cost: int
    # The components of two or more processes, without the requests that were not learned.
    component_sizes: list[int]
    placement: Sequence[Server]
    repack_price: int | None = None

    @property
    def outgrows_k(self) -> bool:
        return max(self.component_sizes, default=0) > self.summary.k

    def learning_restriction(self) -> Verdict:
        """Whether the whole trace obeys it. This is bin packing, and may take a while."""
        summary = self.summary
        if summary.unlearned or self.outgrows_k:
            return "no"
        return pack(self.component_sizes, summary.k, summary.servers).verdict


def epsilon_for(trace: Trace, given: Fraction | int | str | None) -> Fraction:
    if given is not None:
        return parse_epsilon(given)
    return trace.recorded.epsilon if trace.recorded else DEFAULT_EPSILON


def migration_cost_for(trace: Trace, given: int | None) -> int:
    if given is not None:
        return checked_migration_cost(given)
    return trace.recorded.migration_cost if trace.recorded else 1


@contextmanager
def rare_collections() -> Iterator[None]:
    """Make the garbage collector run less often, for the length of a block.

    A run builds millions of long-lived objects, which the collector would scan in vain.
    """
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000, 50, 100)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _slices(trace: Trace, advance: Callable[[int], None]) -> Iterator[list[Pair]]:
    requests = iter(trace)
    for start in range(0, len(trace), _SLICE):
        yield list(islice(requests, _SLICE))
        advance(min(_SLICE, len(trace) - start))


@rare_collections()
def run(
    algorithm: str | UserSubject,
    trace: Trace,
    options: Options = DEFAULT_OPTIONS,
    *,
    epsilon: Fraction | int | str | None = None,
    stop_at: int | None = None,
    seed: int = 0,
    migration_cost: int | None = None,
    record: IO[bytes] | None = None,
    progress: Progress = silent,
) -> Run:
    """Serve the whole trace, and write its run record to `record` if there is one."""
    epsilon, migration_cost = epsilon_for(trace, epsilon), migration_cost_for(trace, migration_cost)
    progress = progress if len(trace) > _LONG_TRACE else silent
    if isinstance(algorithm, UserSubject):
        contender = algorithm.with_seed(seed).paying(migration_cost)
        setup = contender.setup(trace.instance, epsilon, stop_at)
        done = _run_own(algorithm, setup, trace, record, progress)
    else:
        check_algorithm(algorithm)
        if stop_at is None and trace.recorded and DESCRIPTIONS[algorithm].takes_stop_at:
            stop_at = trace.recorded.stop_at
        setup = Setup(algorithm, trace.instance, epsilon, stop_at, migration_cost=migration_cost)
        done = _recorded(trace, implement(setup, options), record, progress)
    with progress("lower bound", None):
        if trace.instance.processes > _MANY_PROCESSES:
            gc.collect()  # the trees can then have the algorithm's memory
        bound = trace.tree_bound(within_k=not (done.summary.unlearned or done.outgrows_k))
    return replace(done, summary=replace(done.summary, tree_bound=bound))


def _run_own(
    algorithm: UserSubject, setup: Setup, trace: Trace, record: IO[bytes] | None, progress: Progress
) -> Run:
    subject = None
    try:
        with algorithm.started(trace.names) as make:
            subject = Replayed(setup, make(setup))
            return _recorded(trace, subject, record, progress)
    except Exception as error:
        if subject and subject.served < len(trace):
            error.add_note(f"It failed at {trace.describe(subject.served + 1)}.")
        raise


def _recorded(
    trace: Trace, subject: Algorithm | Replayed, record: IO[bytes] | None, progress: Progress
) -> Run:
    names = trace.process_names, trace.server_names
    writer = RecordWriter(record, subject.setup, *names) if record else None
    result = _play(trace, subject, writer, progress)
    if writer:
        writer.finish(result.summary, result.categories)
    return result


def _play(
    trace: Trace, algorithm: Algorithm | Replayed, record: RecordWriter | None, progress: Progress
) -> Run:
    components = Components(trace.instance)
    try:
        with progress(algorithm.setup.algorithm, len(trace)) as advance:
            for requests in _slices(trace, advance):
                steps = list(algorithm.changes(requests))
                for index, step in steps:
                    if not step.unlearned:
                        components.join(*requests[index])
                if record:
                    record.add_all(requests, steps)
    except RefusedRequestError as refusal:
        where = trace.describe(algorithm.summary().requests + 1)
        if not isinstance(refusal, RestrictionError):
            raise type(refusal)(
                f"{where}: {refusal}. Raise --solver-nodes, or leave it out."
            ) from None
        together = ", and all such groups to fit on the servers together"
        raise type(refusal)(
            f"{where} breaks the learning restriction: {refusal}.\n"
            "The paper needs the processes that talk, directly or through others, to fit on one "
            f"server{together * isinstance(refusal, UnpackableError)}. "
            f"Ways out: try --algorithm {FOR_ANY_TRACE}, which serves any trace; raise -k; "
            "shorten the trace; or pass --on-violation remote to serve such requests where they "
            'are (in Python, on_violation="remote").'
        ) from None
    sizes, never_moving = list(map(len, components.nontrivial())), trace.never_moving_cost
    summary, price = algorithm.summary(), algorithm.repack_price()
    return Run(summary, algorithm.categories(), never_moving, sizes, algorithm.placement, price)
