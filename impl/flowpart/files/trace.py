"""Loads a trace: its requests, and the instance that they run on.

Processes can be numbered only once all labels are known, so the requests wait in a temporary
file. That keeps memory independent of their number, and lets standard input be read once.
"""

import tempfile
import weakref
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import IO, cast

from flowpart.files import text
from flowpart.files.labels import Labels, as_integer, natural_key
from flowpart.files.layout import PLACEMENT, TRACE, Options, Warn
from flowpart.files.table import Table
from flowpart_spec.errors import InputError
from flowpart_spec.limits import MAX_CAPACITY, MAX_PROCESSES, MAX_SERVERS, check_count
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance, Pair
from flowpart_spec.records import RecordError, RecordReader

_BATCH = 1 << 15
_ROW_BYTES = 3 * array("q").itemsize


class _Spool:
    """Rows of (line, first label, second label), as numbers on disk."""

    def __init__(self, rows: Iterable[tuple[int, int, int]]) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        rows = iter(rows)
        while batch := array("q", chain.from_iterable(islice(rows, _BATCH))):
            batch.tofile(self._file)
        self.rows = self._file.tell() // _ROW_BYTES

    def read(self, first_row: int, rows: int) -> "array[int]":
        self._file.seek(first_row * _ROW_BYTES)
        return array("q", self._file.read(rows * _ROW_BYTES))


@dataclass
class Trace:
    """Iterating gives the requests, as often as needed."""

    name: str
    instance: Instance
    rule: str  # how the processes were placed, in words
    spool: _Spool
    process_of: Sequence[int]  # by the number of a label
    process_names: Sequence[str] | None = None
    server_names: Sequence[str] | None = None
    recorded: Setup | None = None  # if the trace is a run record

    def __len__(self) -> int:
        return self.spool.rows

    def __iter__(self) -> Iterator[Pair]:
        return chain.from_iterable(self.batches())

    def batches(self) -> Iterator[list[Pair]]:
        process = self.process_of.__getitem__
        for start in range(0, len(self), _BATCH):
            rows = self.spool.read(start, _BATCH)
            pairs = zip(map(process, rows[1::3]), map(process, rows[2::3]), strict=True)
            yield cast("list[Pair]", list(pairs))

    def describe(self, request: int) -> str:
        """Where a request stands in the file, and its labels."""
        line, *labels = self.spool.read(request - 1, 1)
        processes = [self.process_of[label] for label in labels]
        u, v = (self.process_names[p] if self.process_names else str(p) for p in processes)
        return f"{self.name}, line {line}: request {request} between {u} and {v}"


@dataclass(frozen=True)
class Source:
    """The command line's description of a trace."""

    path: str
    k: int | None = None
    servers: int | None = None
    placement: str | None = None
    options: Options = field(default_factory=Options)
    placement_options: Options = field(default_factory=Options)


def load(source: Source, warn: Warn) -> Trace:
    if source.k is not None:
        check_count("k", source.k, 1, MAX_CAPACITY)
    if source.servers is not None:
        check_count("the number of servers", source.servers, 1, MAX_SERVERS)
    if source.path == source.placement == text.STANDARD_INPUT:
        raise InputError("the trace and the placement cannot both be standard input")
    name = text.display_name(source.path)
    with text.open_bytes(source.path) as (stream, head):
        if text.is_json(head):
            return _load_record(name, stream, source)
        if source.k is None:
            raise InputError("-k is needed: the number of processes that fit on one server")
        lines = text.lines(name, stream, head, source.options.encoding)
        table = Table(name, lines, TRACE, source.options, warn)
        labels = Labels(name, "processes", MAX_PROCESSES, warn)
        spool = _Spool((line, labels[u], labels[v]) for line, u, v in table)
    if not spool.rows:
        warn(f"{name} holds no requests")
    labels.refuse_respelled_numbers()
    if table.layout and not table.layout.header and source.options.header is None:
        _warn_of_possible_header(name, spool, labels.names, warn)
    if source.placement is not None:
        return _place_by_file(name, spool, labels.names, source, source.k, warn)
    return _place_by_label(name, spool, labels.names, source.k, source.servers)


def _load_record(name: str, stream: IO[bytes], source: Source) -> Trace:
    try:
        record = RecordReader(stream)
        spool = _Spool((record.line, *entry.pair) for entry in record)
    except RecordError as error:
        raise InputError(f"{name}, {error}") from None
    if source.placement is not None:
        raise InputError(f"{name} is a run record, which has its own placement; drop --placement")
    recorded, header = record.setup.instance, record.header
    instance = Instance(source.k or recorded.k, source.servers or recorded.servers, recorded.home)
    server_names = header.server_names if instance.servers == recorded.servers else None
    rule, numbers = "as in the run record", range(instance.processes)
    return Trace(
        name, instance, rule, spool, numbers, header.process_names, server_names, record.setup
    )


def _warn_of_possible_header(name: str, spool: _Spool, names: list[str], warn: Warn) -> None:
    """A first row of two words that never return may be a header with unusual names."""
    if spool.rows < 2 or any(as_integer(label) is not None for label in names[:2]):
        return
    for start in range(1, spool.rows, _BATCH):
        rows = spool.read(start, _BATCH)
        if min(rows[1::3]) < 2 or min(rows[2::3]) < 2:
            return
    warn(
        f"{name}, line {spool.read(0, 1)[0]}: '{names[0]}' and '{names[1]}' are read as a request, "
        "and never occur again; pass --header if they are column names, or --no-header if not"
    )


def _natural_order(names: Sequence[str]) -> tuple[list[str], list[int]]:
    """The names in natural order, and for each original position its place in that order."""
    order = sorted(range(len(names)), key=lambda index: natural_key(names[index]))
    rank = [0] * len(names)
    for place, index in enumerate(order):
        rank[index] = place
    return [names[index] for index in order], rank


def _own_numbers(names: Sequence[str], below: int) -> list[int] | None:
    """The labels' values, if all are integers in [0, below)."""
    values = []
    for name in names:
        value = as_integer(name)
        if value is None or value >= below:
            return None
        values.append(value)
    return values if len(set(values)) == len(values) else None


def _place_by_label(
    name: str, spool: _Spool, names: list[str], k: int, servers: int | None
) -> Trace:
    if servers is not None and (numbers := _own_numbers(names, k * servers)) is not None:
        rule = f"integer labels: process p starts on server p // {k}"
        return Trace(name, Instance(k, servers), rule, spool, numbers)
    needed = max(1, -(-len(names) // k))
    if servers is not None and servers < needed:
        raise InputError(
            f"{name} has {len(names):,} processes, but {servers} servers of capacity {k} hold "
            f"{k * servers:,}; raise -k or --servers"
        )
    ordered, rank = _natural_order(names)
    instance = Instance(k, servers or needed, (process // k for process in range(len(names))))
    rule = f"labels in natural order fill the servers {k} at a time"
    return Trace(name, instance, rule, spool, rank, ordered)


def _read_placement(path: str, options: Options, warn: Warn) -> tuple[Labels, Labels, list[int]]:
    name = text.display_name(path)
    processes = Labels(name, "processes", MAX_PROCESSES, warn)
    servers = Labels(name, "servers", MAX_SERVERS, warn)
    homes: list[int] = []
    with text.open_bytes(path) as (stream, head):
        lines = text.lines(name, stream, head, options.encoding)
        for line, process_label, server_label in Table(name, lines, PLACEMENT, options, warn):
            process, server = processes[process_label], servers[server_label]
            if process == len(homes):
                homes.append(server)
            elif homes[process] != server:
                raise InputError(
                    f"{name}, line {line}: process {processes.names[process]} is on both "
                    f"{servers.names[homes[process]]} and {servers.names[server]}"
                )
    processes.refuse_respelled_numbers()
    servers.refuse_respelled_numbers()
    return processes, servers, homes


def _place_by_file(
    name: str, spool: _Spool, names: list[str], source: Source, k: int, warn: Warn
) -> Trace:
    assert source.placement is not None
    file = text.display_name(source.placement)
    processes, servers, homes = _read_placement(source.placement, source.placement_options, warn)
    for server, load in Counter(homes).most_common(1):
        if load > k:
            raise InputError(
                f"{file} puts {load} processes on {servers.names[server]}, above k = {k}; raise -k"
            )
    count = source.servers or max(1, len(servers.names))
    if count < len(servers.names):
        raise InputError(f"{file} names {len(servers.names)} servers, but --servers is {count}")
    for label, process_name in enumerate(names):
        if process_name not in processes:
            raise InputError(
                f"{name}, line {_first_line_of(spool, label)}: process {process_name} is not in "
                f"{file}; add it there, or check --placement-columns"
            )
    server_names: list[str] | None = None
    server_rank = _own_numbers(servers.names, count)
    if server_rank is None:
        server_names, server_rank = _natural_order(servers.names)
        server_names += [f"(spare {n})" for n in range(1, count - len(server_names) + 1)]
    ordered, rank = _natural_order(processes.names)
    if source.placement_options.header is None and servers.names and homes.count(0) == 1:
        _warn_of_placement_header(file, processes.names[0], servers.names[0], names, warn)
    home = [0] * len(homes)
    for process, server in enumerate(homes):
        home[rank[process]] = server_rank[server]
    process_of = [rank[processes[process_name]] for process_name in names]
    instance = Instance(k, count, home)
    return Trace(name, instance, f"read from {file}", spool, process_of, ordered, server_names)


def _warn_of_placement_header(
    file: str, process: str, server: str, requested: list[str], warn: Warn
) -> None:
    if process not in requested and as_integer(process) is None and as_integer(server) is None:
        warn(
            f"{file}: the first row puts '{process}', which no request names, alone on "
            f"'{server}'; pass --placement-header if these are column names"
        )


def _first_line_of(spool: _Spool, label: int) -> int:
    batches = (spool.read(start, _BATCH) for start in range(0, spool.rows, _BATCH))
    return next(
        line
        for rows in batches
        for line, u, v in zip(rows[0::3], rows[1::3], rows[2::3], strict=True)
        if label in (u, v)
    )
