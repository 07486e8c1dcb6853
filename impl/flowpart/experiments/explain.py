"""`flowpart.explain`: why each process moved, request by request."""

import os
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypedDict, Unpack, cast

from flowpart._core.algorithm import OnViolation
from flowpart._core.contracts import Mode
from flowpart._core.factory import commentary_on
from flowpart.experiments.calling import File, audience
from flowpart.experiments.entrants import Choice
from flowpart.experiments.playing import Result, rare_collections
from flowpart.experiments.records import reading, request_range
from flowpart.experiments.run import run
from flowpart.experiments.traces import files_of, loaded
from flowpart.files import unpacking
from flowpart.files.traces.formats.choosing import is_record
from flowpart.files.traces.loading import Source
from flowpart.files.traces.trace import Trace
from flowpart_spec.algorithms import DEFAULT_ALGORITHM
from flowpart_spec.checking.replay import Replay
from flowpart_spec.checking.verification import verify_entries
from flowpart_spec.errors import InputError
from flowpart_spec.exact import Number
from flowpart_spec.formats.records import RecordReader
from flowpart_spec.problem import Pair, Process, Step
from flowpart_spec.words.commentary import Moment
from flowpart_spec.words.names import Names, counted
from flowpart_spec.words.summaries import setup_in_words


class OfRun(TypedDict, total=False):
    """The keywords of `run`."""

    epsilon: Number | None
    migration_cost: int | None
    check: Mode
    on_violation: OnViolation | None
    stop_at: int | None
    solver_nodes: int | None
    record: File | None
    moves: File | None
    final_placement: File | None
    command: Sequence[str] | None
    augmentation: Number | None
    name: str | None
    seed: int | None
    timeout: float
    failures: File


class _PastTheEndError(Exception):
    """The last request that was asked for has been explained."""


class Explanation(list[Moment]):
    """One `Moment` for each request at which something happened, and words for before and after."""

    opening = closing = ""

    @property
    def rows(self) -> list[dict[str, Any]]:
        return [moment.as_dict() for moment in self]


def explain(
    algorithm: Choice | File | Result | None,
    trace: Trace | Source | None = None,
    *,
    requests: range | int | str | None = None,
    process: object = None,
    watch: Callable[[Explanation, Moment], object] = Explanation.append,
    **options: Unpack[OfRun],
) -> Explanation:
    """Run an algorithm on a trace, and explain its moves. The keywords are also those of `run`.

    Given only a run record or a `Result`, it explains the moves in that. If `algorithm` is None, a
    trace that is a record brings its own. `watch` takes each moment, in place of the list.
    """
    wanted, label = request_range(requests), None if process is None else str(process)
    if trace is None and options:
        raise InputError(f"{next(iter(options))} is for a new run: explain(algorithm, trace)")
    if trace is None and isinstance(algorithm, str | os.PathLike):
        with reading(path := os.fspath(algorithm)), unpacking.opened(path) as contents:
            if not is_record(contents):
                raise InputError(
                    f"{unpacking.display_name(path)} is not a run record. For a trace, -k is "
                    "needed: the number of processes that fit on one server"
                )
            return _explained(RecordReader(contents.buffered()), wanted, label, watch)
    if not (trace is None and isinstance(algorithm, Result)):
        algorithm = _run(cast("Choice | None", algorithm), trace, wanted, label, options)
    with rare_collections(), tempfile.TemporaryFile() as made:
        algorithm.write(made)
        made.seek(0)
        return _explained(RecordReader(made), wanted, label, watch)


def _run(
    algorithm: Choice | None, given: Any, wanted: range, label: str | None, options: OfRun
) -> Result:
    files_of(given)
    with rare_collections():
        trace = loaded(given)
    if label is not None:  # refuses a typo before a long run
        _process_called(label, trace.names, trace.instance.processes)
    is_saved = any(map(options.get, ("record", "moves", "final_placement")))
    if wanted[-1] < len(trace) and not is_saved:
        trace = replace(trace, spool=trace.spool.head(wanted[-1]))
    if algorithm is None and trace.recorded and not options.get("command"):
        if trace.recorded.augmentation is not None:
            raise InputError(
                f"{trace.name} is a run of {trace.recorded.algorithm}, which is not built in. To "
                "run it again, give it as --algorithm MODULE:NAME, or last as -- COMMAND... To "
                "explain the recorded moves, leave out the options of run"
            )
        algorithm = trace.recorded.algorithm
    return run(DEFAULT_ALGORITHM if algorithm is None else algorithm, trace, **options)


def _process_called(label: str, names: Names, processes: int) -> Process:
    labels = names.processes or list(map(str, range(processes)))
    if label not in labels:
        some = ", ".join(repr(other[:40]) for other in labels[:3])
        raise InputError(f"no process has the label {label[:80]!r}; the first are {some or 'none'}")
    return Process(labels.index(label))


def _explained(
    record: RecordReader,
    wanted: range,
    label: str | None,
    watch: Callable[[Explanation, Moment], object],
) -> Explanation:
    """Explain the wanted requests of a run record, while it is verified."""
    setup, names = record.setup, Names.of(record.header)
    process = None if label is None else _process_called(label, names, setup.instance.processes)
    names = replace(names, first=process)
    commentary, found, shown, moves = commentary_on(setup, names), Explanation(), 0, 0
    found.opening = setup_in_words(setup)

    def take(pair: Pair, step: Step, replay: Replay) -> None:
        nonlocal shown, moves
        moment = commentary.take(*pair, step)
        is_wanted = moment.events and moment.request in wanted
        if is_wanted and (process is None or moment.concerns(process)):
            shown, moves = shown + 1, moves + (process in moment.moved_from)
            watch(found, moment)
        if moment.request == wanted[-1]:
            raise _PastTheEndError

    with suppress(_PastTheEndError):
        verify_entries(record, take)
    replay = commentary.replay
    if wanted.start > max(replay.time, 1):
        raise InputError(
            f"--requests begins at {wanted.start:,}, and the run has only "
            f"{counted(replay.time, 'request')}"
        )
    found.closing = f"After request {replay.time:,} the cost is {replay.cost:,}."
    if process is not None:
        found.closing = (
            f"In these requests {names.of_processes([process])} moved {counted(moves, 'time')}. "
            f"Its home is {names.of_server(setup.instance.home[process])}, and after request "
            f"{replay.time:,} it is on {names.of_server(replay.placement[process])}."
        )
    elif quiet := replay.time - wanted.start + 1 - shown:
        found.closing = (
            f"Left out: {counted(quiet, 'request')} at which nothing happened, as both processes "
            f"were on one server and no rule applied. {found.closing}"
        )
    if broken := commentary.broken:
        audience().warn(
            f"these moves are not those of {setup.algorithm}: "
            f"{broken.labelled(names.processes, names.servers)}\nTo explain what that algorithm "
            "does on these requests, add --algorithm with its name."
        )
    return found
