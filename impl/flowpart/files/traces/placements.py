"""Reads a placement from its file."""

from collections.abc import Sequence
from dataclasses import replace

from flowpart.files.spreadsheets import as_it_was
from flowpart.files.traces import doubts
from flowpart.files.traces.formats.choosing import opened, table_of
from flowpart.files.traces.homes import TWO_COLUMNS, Placed
from flowpart.files.traces.labels import Labels, as_integer
from flowpart.files.traces.options import Input, Options
from flowpart.files.traces.reading import Rows
from flowpart.files.traces.table import Table
from flowpart.files.unpacking import display_name
from flowpart_spec.errors import InputError
from flowpart_spec.limits import MAX_PROCESSES, MAX_SERVERS


def read_placement(path: str, options: Options) -> Placed:
    file = Input(name := display_name(path), options, is_placement=True)
    processes, homes = Labels(name, "processes", MAX_PROCESSES), list[int]()
    servers, lines = Labels(name, "servers", MAX_SERVERS), list[int]()
    with opened(path) as contents:
        rows = Rows(file, table := table_of(file, contents))
        for numbers, labels in rows.batches():
            for line, label, home in zip(numbers, labels[0::2], labels[1::2], strict=True):
                if (process := processes[label]) == len(homes):
                    homes.append(servers[home])
                    lines.append(line)
                elif homes[process] != servers[home]:
                    both = f"process {label} is on both {servers.names[homes[process]]} and {home}"
                    raise rows.file.error(line, f"{both}. {TWO_COLUMNS}")
    doubts.check(rows, processes, lines.__getitem__, None)
    doubts.check(rows, servers, lambda server: lines[homes.index(server)], None)
    first = processes.names[:1] + servers.names[:1]
    reading = rows.account(contents.compression if contents else None, first)
    return Placed(name, processes, processes.names, servers.names, homes, reading, table)


def _unmarked(placed: Placed, names: Sequence[str]) -> Placed:
    """A final placement without the marks that keep its labels from being formulas.

    If the trace needs a label with its mark, the file is not one of ours, and stays as it is.
    """
    if not placed.reading or placed.reading.names != ("process", "server"):
        return placed
    processes = {as_it_was(label): number for label, number in placed.processes.items()}
    labels, servers = ([*map(as_it_was, n)] for n in (placed.process_names, placed.server_names))
    are_apart = len({*labels}) + len({*servers}) == len(labels) + len(servers)
    if not (are_apart and processes.keys() >= {*names}):
        return placed
    return replace(placed, processes=processes, process_names=labels, server_names=servers)


def fitted(placed: Placed, names: Sequence[str], trace: Table | None = None) -> Placed:
    """The placement, once the trace's labels have shown what its first line is about."""
    placed = _unmarked(placed, names)
    table, origin, size = placed.table, placed.origin, len(placed.homes)
    if table and table.may_have_a_header and placed.homes.count(0) == 1:
        first = placed.process_names[0], placed.server_names[0]
        if first[0] not in ("0", *names) and not placed.processes.keys().isdisjoint(names):
            file = Input(origin, Options(), is_placement=True)
            raise file.header_or_not(table.first_line, first, "a header, as no request names it")
    if not (table and table.format == "partition vector" and names):
        return placed
    numbers, by_number = set(map(as_integer, names)), trace and trace.vertex_names
    if not (by_number and table.counts_from_one):  # else both files are Pajek's
        by_number = {}
        if 0 in numbers and None not in numbers:
            return placed
        if None in numbers or not (
            size in numbers or any(t and t.counts_from_one for t in (table, trace))
        ):
            raise InputError(
                f"{origin} has one column, and the trace's labels do not show whether its first "
                "line places process 0 or process 1; put each process before its server, "
                "or name what separates them with --placement-separator"
            )
    processes = Labels(origin, "processes", MAX_PROCESSES)
    for line in range(size):
        if processes[name := by_number.get(line + 1, str(line + 1))] < line:
            raise InputError(f"{origin} would place two processes called {name}")
    first = processes.names[0], placed.server_names[0]
    reading = placed.reading and replace(placed.reading, first=first)
    return replace(placed, processes=processes, process_names=processes.names, reading=reading)
