"""A run as a plan that someone can carry out: its table of moves, and its final placement."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import IO, Any

from flowpart.files.spreadsheets import write_table
from flowpart.files.traces.trace import Trace
from flowpart_spec.problem import Server, Step

Steps = Iterable[tuple[int, Step]]  # each with the number of its request, in order


def table_of_moves(
    trace: Trace, steps: Steps, processes: Sequence[Any], servers: Sequence[Any]
) -> Iterator[Sequence[Any]]:
    """The names of the columns, and then a row for each migration, in the given labels."""
    placement, times, latest = list(trace.instance.home), iter(trace.times or ()), 0
    yield "request", *["time"] * bool(trace.times), "process", "from", "to"
    for request, step in steps:
        time = list(islice(times, request - latest - 1, request - latest))
        for process, target in step.moves:
            yield request, *time, processes[process], servers[placement[process]], servers[target]
            placement[process] = target
        latest = request


def _as_written(trace: Trace) -> tuple[Sequence[object], Sequence[object]]:
    """The labels of the processes and of the servers."""
    instance = trace.instance
    return (
        trace.process_names or range(instance.processes),
        trace.server_names or range(instance.servers),
    )


def write_moves(file: IO[bytes], trace: Trace, steps: Steps) -> None:
    write_table(file, table_of_moves(trace, steps, *_as_written(trace)))


def write_placement(file: IO[bytes], trace: Trace, placement: Sequence[Server]) -> None:
    processes, servers = _as_written(trace)
    rows = zip(processes, (servers[server] for server in placement), strict=True)
    write_table(file, chain([("process", "server")], rows))
