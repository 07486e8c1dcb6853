"""Numbers the processes and gives each a home: by a placement file, or by its label."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from flowpart.files import text
from flowpart.files.labels import Labels, as_integer, natural_key
from flowpart.files.layout import PLACEMENT, Options, Warn
from flowpart.files.spool import Spool
from flowpart.files.table import Table
from flowpart_spec.errors import InputError
from flowpart_spec.limits import MAX_PROCESSES, MAX_SERVERS
from flowpart_spec.problem import Instance


@dataclass(frozen=True)
class Homes:
    instance: Instance
    rule: str  # how the processes were placed, in words
    process_of: Sequence[int]  # by the number of a label
    process_names: Sequence[str] | None = None
    server_names: Sequence[str] | None = None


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


def by_label(name: str, names: list[str], k: int, servers: int | None) -> Homes:
    if servers is not None and (numbers := _own_numbers(names, k * servers)) is not None:
        rule = f"integer labels: process p starts on server p // {k}"
        return Homes(Instance(k, servers), rule, numbers)
    needed = max(1, -(-len(names) // k))
    if servers is not None and servers < needed:
        raise InputError(
            f"{name} has {len(names):,} processes, but {servers} servers of capacity {k} hold "
            f"{k * servers:,}; raise -k or --servers"
        )
    ordered, rank = _natural_order(names)
    instance = Instance(k, servers or needed, (process // k for process in range(len(names))))
    rule = f"labels in natural order fill the servers {k} at a time"
    return Homes(instance, rule, rank, ordered)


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


def by_file(
    name: str,
    spool: Spool,
    names: list[str],
    path: str,
    options: Options,
    k: int,
    wanted: int | None,
    warn: Warn,
) -> Homes:
    file = text.display_name(path)
    processes, servers, homes = _read_placement(path, options, warn)
    for server, load in Counter(homes).most_common(1):
        if load > k:
            raise InputError(
                f"{file} puts {load} processes on {servers.names[server]}, above k = {k}; raise -k"
            )
    count = wanted or max(1, len(servers.names))
    if count < len(servers.names):
        raise InputError(f"{file} names {len(servers.names)} servers, but --servers is {count}")
    for label, process_name in enumerate(names):
        if process_name not in processes:
            raise InputError(
                f"{name}, line {spool.first_line_of(label)}: process {process_name} is not in "
                f"{file}; add it there, or check --placement-columns"
            )
    server_names: list[str] | None = None
    server_rank = _own_numbers(servers.names, count)
    if server_rank is None:
        server_names, server_rank = _natural_order(servers.names)
        server_names += [f"(spare {n})" for n in range(1, count - len(server_names) + 1)]
    ordered, rank = _natural_order(processes.names)
    if options.header is None and servers.names and homes.count(0) == 1:
        _warn_of_placement_header(file, processes.names[0], servers.names[0], names, warn)
    home = [0] * len(homes)
    for process, server in enumerate(homes):
        home[rank[process]] = server_rank[server]
    process_of = [rank[processes[process_name]] for process_name in names]
    instance = Instance(k, count, home)
    return Homes(instance, f"read from {file}", process_of, ordered, server_names)


def _warn_of_placement_header(
    file: str, process: str, server: str, requested: list[str], warn: Warn
) -> None:
    if process not in requested and as_integer(process) is None and as_integer(server) is None:
        warn(
            f"{file}: the first row puts '{process}', which no request names, alone on "
            f"'{server}'; pass --placement-header if these are column names"
        )
