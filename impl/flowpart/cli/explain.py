"""`flowpart explain`."""

import shutil
import tempfile
from contextlib import suppress
from dataclasses import replace
from typing import IO, Annotated

import typer

from flowpart import InputError, RecordError
from flowpart._core.factory import commentary_on
from flowpart.cli import options
from flowpart.cli.run_options import RunOptions, makes_a_run
from flowpart.cli.terminal import FAILED, complain, say, say_json, say_wrapped, warn
from flowpart.cli.trace_options import reads_a_trace
from flowpart.experiments.run import rare_collections
from flowpart.files import unpacking
from flowpart.files.traces.formats.choosing import is_record
from flowpart.files.traces.loading import Source
from flowpart_spec.checking.replay import Replay
from flowpart_spec.checking.verification import verify_entries
from flowpart_spec.formats.records import RecordReader
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Pair, Process, Step
from flowpart_spec.words.commentary import Moment
from flowpart_spec.words.names import Names, counted

# The parameters that ask for no new run.
_OF_THE_EXPLANATION = {"trace", "requests", "process", "json"}


class _PastTheEndError(Exception):
    """The last request that was asked for has been explained."""


def say_setup(setup: Setup) -> None:
    instance = setup.instance
    epsilon = f", ε = {setup.epsilon}" if setup.augmentation is None else " (not built in)"
    stop = f", stop at {setup.stop_at}" * (setup.stop_at is not None)
    price = f"; a migration costs {setup.migration_cost:,}" * (setup.migration_cost > 1)
    say_wrapped(
        f"{setup.algorithm}{epsilon}{stop}: {counted(instance.processes, 'process', 'processes')} "
        f"on {counted(instance.servers, 'server')}, k = {instance.k:,}, load limit "
        f"{setup.load_limit:,}{price}"
    )


def say_moment(moment: Moment, names: Names, remark: str = "") -> None:
    say(names.of_request(moment.request, moment.pair) + remark)
    for event in moment.events:
        say_wrapped(event.line(names), "  ", "  ")
    say_wrapped(moment.outcome(names), "  ", "  ")


def _as_json(moment: Moment, names: Names) -> dict[str, object]:
    events = [
        {
            "rule": event.rule,
            "statement": event.statement,
            "text": event.text(names),
            "processes": list(map(names.process, event.processes())),
        }
        for event in moment.events
    ]
    return {
        "request": moment.request,
        "pair": list(map(names.process, moment.pair)),
        "events": events,
        "moves": [[names.process(p), names.server(server)] for p, server in moment.moves],
        "cost": moment.paid,
    }


def _process_called(label: str, names: Names, processes: int) -> Process:
    labels = names.processes or list(map(str, range(processes)))
    if label not in labels:
        some = ", ".join(repr(other[:40]) for other in labels[:3])
        raise InputError(f"no process has the label {label[:80]!r}; the first are {some or 'none'}")
    return Process(labels.index(label))


class _Explanation:
    """Prints the wanted requests of one run record, while the record is verified."""

    def __init__(self, record: RecordReader, wanted: range, label: str | None, json: bool) -> None:
        self._record, self._wanted, self._json = record, wanted, json
        names, processes = Names.of(record.header), record.setup.instance.processes
        self._process = None if label is None else _process_called(label, names, processes)
        self._names = replace(names, first=self._process)
        self._commentary = commentary_on(record.setup)
        self._shown = self._moves = 0

    def say(self) -> None:
        if not self._json:
            say_setup(self._record.setup)
        with suppress(_PastTheEndError):
            verify_entries(self._record, self._watch)
        served = self._commentary.replay.time
        if self._wanted.start > max(served, 1):
            raise InputError(
                f"--requests begins at {self._wanted.start:,}, and the run has only "
                f"{counted(served, 'request')}"
            )
        if not self._json:
            say_wrapped(self._closing_words(served - self._wanted.start + 1))
        if broken := self._commentary.broken:
            warn(
                f"these moves are not those of {self._record.setup.algorithm}: "
                f"{broken.labelled(self._names.processes, self._names.servers)}"
                "\nTo explain what that algorithm does on these "
                "requests, add --algorithm with its name."
            )

    def _watch(self, pair: Pair, step: Step, replay: Replay) -> None:
        moment = self._commentary.take(*pair, step)
        is_wanted = moment.events and moment.request in self._wanted
        if is_wanted and (self._process is None or moment.concerns(self._process)):
            self._shown += 1
            self._moves += self._process in moment.moved_from
            if self._json:
                say_json(_as_json(moment, self._names))
            else:
                say_moment(moment, self._names)
        if moment.request == self._wanted[-1]:
            raise _PastTheEndError

    def _closing_words(self, looked_at: int) -> str:
        names, replay, quiet = self._names, self._commentary.replay, looked_at - self._shown
        if self._process is not None:
            home = names.of_server(self._record.setup.instance.home[self._process])
            return (
                f"In these requests {names.of_processes([self._process])} moved "
                f"{counted(self._moves, 'time')}. Its home is {home}, and after request "
                f"{replay.time:,} it is on {names.of_server(replay.placement[self._process])}."
            )
        left_out = (
            f"Left out: {counted(quiet, 'request')} at which nothing happened, as both processes "
            "were on one server and no rule applied. "
        )
        return left_out * bool(quiet) + (
            f"After request {replay.time:,} the cost is {replay.cost:,}."
        )


def _explain(stream: IO[bytes], name: str, wanted: range, label: str | None, json: bool) -> None:
    try:
        _Explanation(RecordReader(stream), wanted, label, json).say()
    except RecordError as error:
        complain(f"{name}, {error}")
        raise typer.Exit(FAILED) from None


def _named(context: typer.Context) -> set[str]:
    """The parameters that the user has given."""
    sources = {name: context.get_parameter_source(name) for name in context.params}
    return {name for name, source in sources.items() if source and source.name != "DEFAULT"}


@reads_a_trace
@makes_a_run
def explain(
    source: Source,
    context: typer.Context,
    *,
    requests: Annotated[
        str | None,
        typer.Option(metavar="A-B", help="Explain only the requests from A to B, counted from 1."),
    ] = None,
    process: Annotated[
        str | None,
        typer.Option(metavar="LABEL", help="Explain only the requests that concern this process."),
    ] = None,
    json: Annotated[
        bool, typer.Option("--json", help="Print one JSON object for each request explained.")
    ] = False,
    given: RunOptions,
    record: options.Record = None,
) -> None:
    """Say why each process moved, request by request.

    Given a run record alone, it explains the recorded moves. Given a trace with -k, or a record
    with any option of `flowpart run`, it first runs the algorithm on those requests. For a record,
    that is the recorded algorithm unless you name another.
    """
    wanted, file_name = options.request_range(requests), unpacking.display_name(source.path)
    named = _named(context)
    if named <= _OF_THE_EXPLANATION:
        with rare_collections(), unpacking.opened(source.path) as contents:
            if not is_record(contents):
                raise InputError(
                    f"{file_name} is not a run record. For a trace, -k is needed: the number of "
                    "processes that fit on one server"
                )
            _explain(contents.buffered(), file_name, wanted, process, json)
        return
    as_recorded = named.isdisjoint({"algorithm", "command"})
    with rare_collections(), tempfile.TemporaryFile() as made:
        with given.prepared(source, record, as_recorded) as (trace, file, play):
            if process is not None:  # refuses a typo before a long run
                _process_called(process, trace.names, trace.instance.processes)
            if wanted[-1] < len(trace) and not file:
                trace = replace(trace, spool=trace.spool.head(wanted[-1]))
            play(trace, record=made)
            if file:
                made.seek(0)
                shutil.copyfileobj(made, file)
        made.seek(0)
        _explain(made, file_name, wanted, process, json)
