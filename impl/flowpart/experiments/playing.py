"""Serves one trace with one entrant. Every run on a trace is put together here."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import IO, Any, cast

import msgspec

from flowpart._core.algorithm import DEFAULT_OPTIONS, Algorithm, Options
from flowpart.experiments.calling import as_json, audience
from flowpart.experiments.entrants import Entrant
from flowpart.experiments.plan import table_of_moves
from flowpart.experiments.traces import readings_of
from flowpart.files.results.output import RecordWriter
from flowpart.files.traces.trace import Trace
from flowpart_fuzz.subjects.hosted import serve_all
from flowpart_spec.algorithms import affinity
from flowpart_spec.answers import Accounts, LooseSubject, counted_part
from flowpart_spec.checking.replay import Replay
from flowpart_spec.components import Components
from flowpart_spec.errors import InputError, RefusedRequestError, RestrictionError, UnpackableError
from flowpart_spec.exact import Number, parse_epsilon
from flowpart_spec.limits import checked_migration_cost
from flowpart_spec.packing.restriction import Verdict, pack
from flowpart_spec.parameters import DEFAULT_EPSILON, Setup
from flowpart_spec.problem import NO_CHANGE, Pair, Server, Step, Summary
from flowpart_spec.violation import Violation

FOR_ANY_TRACE = affinity.DESCRIPTION.name
_LONG_TRACE = 2000
_MANY_PROCESSES = 300_000
_SLICE = 512
_Changes = list[tuple[int, Step]]  # of one slice of the requests: the index and the step of each


@dataclass(frozen=True)
class Result:
    """The outcome of one algorithm on one trace."""

    summary: Summary
    never_moving_cost: int
    categories: dict[str, int]
    repack_price: int | None
    methods: list[str] = field(repr=False)  # those that a variant has overridden
    setup: Setup = field(repr=False)
    check: str = field(repr=False, compare=False)
    # Of two or more processes, without the requests that were not learned.
    component_sizes: list[int] = field(repr=False)
    final_servers: Sequence[Server] = field(repr=False)
    _trace: Trace | None = field(repr=False, compare=False)
    _changes: list[bytes] = field(repr=False, compare=False)  # if they were kept

    def __getstate__(self) -> dict[str, Any]:
        """A trace is a temporary file, and so stays behind."""
        tables = {"placement": self.placement, "moves": self.moves}
        return vars(self) | tables | {"_trace": None, "_changes": []}

    @property
    def trace(self) -> Trace:
        if self._trace is None:
            raise InputError("a copy of a result lacks its trace; save the run with record=FILE")
        return self._trace

    @cached_property
    def placement(self) -> dict[Any, Any]:
        """The server of each process after the last request, by their labels."""
        servers = self.trace.server_labels
        return dict(zip(self.trace.labels, (servers[s] for s in self.final_servers), strict=True))

    @cached_property
    def moves(self) -> list[dict[str, Any]]:
        """A row for each migration, in order, with the labels and times of the trace."""
        columns, *rows = table_of_moves(
            self.trace, self.steps(), self.trace.labels, self.trace.server_labels
        )
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def steps(self) -> Iterator[tuple[int, Step]]:
        """Each step that changed something, with the number of its request."""
        for before, changes in zip(range(0, len(self.trace), _SLICE), self._changes, strict=True):
            for index, step in msgspec.msgpack.decode(changes, type=_Changes):
                yield before + index + 1, step

    @property
    def outgrows_k(self) -> bool:
        return max(self.component_sizes, default=0) > self.summary.k

    def learning_restriction(self) -> Verdict:
        """Whether the whole trace obeys it. This is bin packing, and may take a while."""
        if self.summary.unlearned or self.outgrows_k:
            return "no"
        return pack(self.component_sizes, self.summary.k, self.summary.servers).verdict

    def as_dict(self) -> dict[str, Any]:
        more = {
            "categories": self.categories,
            "never_moving_cost": self.never_moving_cost,
            "learning_restriction": self.learning_restriction(),
            "placement_rule": self.trace.rule,
            "check": self.check,
            **({"variant_of": self.setup.variant_of} if self.setup.variant_of else {}),
            **({} if self.repack_price is None else {"repack_price": self.repack_price}),
        }
        return as_json(self.summary.as_dict() | more | readings_of(self.trace))

    def write(self, file: IO[bytes]) -> None:
        """Write its run record to a binary file."""
        writer = RecordWriter(file, self.setup, self.trace.names)
        for requests, changes in zip(_slices(self.trace), self._changes, strict=True):
            writer.add_all(requests, msgspec.msgpack.decode(changes, type=_Changes))
        writer.finish(self.summary, self.categories)


class _Replayed:
    """A user's subject, with its moves checked against the model and its totals recomputed."""

    def __init__(self, setup: Setup, subject: LooseSubject) -> None:
        self._setup, self._subject, self._replay = setup, subject, Replay.of(setup)
        self.placement, self.served = self._replay.placement, 0

    def changes(self, requests: Sequence[Pair]) -> Iterator[tuple[int, Step]]:
        answers = serve_all(self._subject, requests)
        for index, ((u, v), answer) in enumerate(zip(requests, answers, strict=True)):
            step = self._replay.follow(u, v, counted_part(self._setup, answer))
            self.served += 1
            yield index, step

    def summary(self) -> Summary:
        return self._replay.summary(self._setup)


def migration_cost_for(trace: Trace, given: int | None) -> int:
    if given is None:
        return trace.recorded.migration_cost if trace.recorded else 1
    try:
        return checked_migration_cost(given)
    except InputError as error:
        raise InputError(f"{error} (--migration-cost sets it)") from None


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


def _slices(trace: Trace) -> Iterator[list[Pair]]:
    requests = iter(trace)
    return (list(islice(requests, _SLICE)) for _ in range(0, len(trace), _SLICE))


@rare_collections()
def play(
    entrant: Entrant,
    trace: Trace,
    options: Options = DEFAULT_OPTIONS,
    *,
    epsilon: Number | None = None,
    stop_at: int | None = None,
    migration_cost: int | None = None,
    record: IO[bytes] | None = None,
    keep: bool = False,
) -> Result:
    """Serve the whole trace. A setting that is None is as in a trace that is a run record.

    The run is written to `record` if there is one. With `keep`, the result can write it later.
    """
    contender, recorded = entrant.contender, trace.recorded
    if recorded and recorded.algorithm == entrant.name:  # then the run is to be repeated
        if not entrant.has_seed:
            contender = replace(contender, seed=recorded.seed)
        if contender.variant_of and epsilon is contender.augmentation is None:
            contender = replace(contender, augmentation=recorded.augmentation)
    if epsilon is None:
        epsilon = recorded.epsilon if recorded else DEFAULT_EPSILON
    if stop_at is None and recorded and entrant.takes_options and contender.terms.takes_stop_at:
        stop_at = recorded.stop_at
    contender = contender.paying(migration_cost_for(trace, migration_cost))
    setup = contender.setup(trace.instance, parse_epsilon(epsilon), stop_at)
    result = _served(entrant, setup, trace, options, record, keep)
    with _progress(trace, "lower bound", None):
        if trace.instance.processes > _MANY_PROCESSES:
            gc.collect()  # the trees can then have the algorithm's memory
        bound = trace.tree_bound(within_k=not (result.summary.unlearned or result.outgrows_k))
    return replace(result, summary=replace(result.summary, tree_bound=bound))


def _progress(trace: Trace, what: str, total: int | None) -> Any:
    is_long = len(trace) > _LONG_TRACE
    return audience().progress(what, total) if is_long else nullcontext(lambda _: None)


def _served(
    entrant: Entrant,
    setup: Setup,
    trace: Trace,
    options: Options,
    record: IO[bytes] | None,
    keep: bool,
) -> Result:
    components, kept = Components(trace.instance), list[bytes]()
    writer = RecordWriter(record, setup, trace.names) if record else None
    subject: Algorithm | _Replayed | None = None
    try:
        with (
            entrant.started(options, trace.names) as make,
            _progress(trace, setup.algorithm, len(trace)) as advance,
        ):
            made = make(setup)
            subject = _Replayed(setup, made) if entrant.code else cast("Algorithm", made)
            for requests in _slices(trace):
                changes = list(subject.changes(requests))
                for index, step in changes:
                    if not step.unlearned:
                        components.join(*requests[index])
                if writer:
                    writer.add_all(requests, changes)
                if keep:
                    kept.append(msgspec.msgpack.encode([c for c in changes if c[1] != NO_CHANGE]))
                advance(len(requests))
    except Exception as error:
        if isinstance(error, Violation):
            error.labelled(trace.process_names, trace.server_names)
        if subject and entrant.takes_options and isinstance(error, RefusedRequestError):
            raise _explained(error, trace.describe(subject.summary().requests + 1)) from None
        if isinstance(subject, _Replayed) and subject.served < len(trace):
            error.add_note(f"It failed at {trace.describe(subject.served + 1)}.")
        raise
    summary = subject.summary()
    categories, price, methods = Accounts() if setup.is_own else cast("Algorithm", made).accounts()
    if writer:
        writer.finish(summary, categories)
    figures = summary, trace.never_moving_cost, dict(categories), price, list(methods)
    sizes = list(map(len, components.nontrivial()))
    return Result(*figures, setup, options.check, sizes, tuple(subject.placement), trace, kept)


def _explained(refusal: RefusedRequestError, where: str) -> RefusedRequestError:
    if not isinstance(refusal, RestrictionError):
        return type(refusal)(f"{where}: {refusal}. Raise --solver-nodes, or leave it out.")
    together = ", and all such groups to fit on the servers together"
    return type(refusal)(
        f"{where} breaks the learning restriction: {refusal}.\n"
        "The paper needs the processes that talk, directly or through others, to fit on one "
        f"server{together * isinstance(refusal, UnpackableError)}. "
        f"Ways out: try --algorithm {FOR_ANY_TRACE}, which serves any trace; raise -k; "
        "shorten the trace; or pass --on-violation remote to serve such requests where they "
        'are (in Python, on_violation="remote").'
    )
