"""Numbers the processes and gives each a home: by a placement, or by its label."""

from array import array
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from flowpart.files import doubts, unpacking
from flowpart.files.labels import Labels, as_integer, natural_key
from flowpart.files.layout import PLACEMENT, Input, Options, Warn
from flowpart.files.reading import Reading, account, rows_of
from flowpart_spec.errors import InputError
from flowpart_spec.limits import MAX_PROCESSES, MAX_SERVERS
from flowpart_spec.problem import Instance


@dataclass(frozen=True)
class Homes:
    """The instance that a trace runs on, with the rule that placed its processes."""

    instance: Instance
    rule: str  # how the processes were placed, in words
    process_of: Sequence[int]  # by the number of a label
    process_names: Sequence[str] | None = None
    server_names: Sequence[str] | None = None
    placement_reading: Reading | None = None  # if there was a placement file


@dataclass(frozen=True)
class Placed:
    """A placement as it was given: `homes` has each process's server, by their orders there."""

    origin: str
    processes: Mapping[str, int]  # may have further spellings
    process_names: Sequence[str]
    server_names: Sequence[str]
    homes: Sequence[int]
    may_have_a_header: bool = False
    reading: Reading | None = None
    is_a_vector: bool = False  # so its processes are numbered from 0, for want of labels
    counts_from_one: bool = False  # by the definition of its format, as a partition of Pajek does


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
    for value in map(as_integer, names):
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


def read_placement(path: str, options: Options, warn: Warn) -> Placed:
    name = unpacking.display_name(path)
    processes = Labels(name, "processes", MAX_PROCESSES, warn)
    servers = Labels(name, "servers", MAX_SERVERS, warn)
    file, homes, lines = Input(name, PLACEMENT, options, warn), list[int](), array("q")
    with unpacking.opened(path) as contents:
        rows = rows_of(file, contents)
        for line, process_label, server_label in chain.from_iterable(
            zip(numbers, labels[0::2], labels[1::2], strict=True)
            for numbers, labels in rows.batches
        ):
            process, server = processes[process_label], servers[server_label]
            if process == len(homes):
                homes.append(server)
                lines.append(line)
            elif homes[process] != server:
                raise InputError(
                    f"{name}, line {line}: process {processes.names[process]} is on both "
                    f"{servers.names[homes[process]]} and {servers.names[server]}"
                )
    processes.refuse_respelled_numbers()
    servers.refuse_respelled_numbers()
    doubts.of_labels(file, processes.names, lambda process: f"{name}, line {lines[process]}")

    def place_of_server(server: int) -> str:
        return f"{name}, line {lines[homes.index(server)]}"

    doubts.of_labels(file, servers.names, place_of_server, "server")
    if rows.is_a_vector:
        doubts.of_stray_words(file, servers.names, place_of_server, "server")
    first = (processes.names[0], servers.names[0]) if homes else None
    reading = account(rows, contents, first)
    return Placed(
        name,
        processes,
        processes.names,
        servers.names,
        homes,
        rows.may_have_a_header,
        reading,
        rows.is_a_vector,
        rows.counts_from_one,
    )


def _renamed(placed: Placed, names: Sequence[str]) -> Placed:
    """A partition vector whose lines place the processes with these names."""
    processes = Labels(placed.origin, "processes", MAX_PROCESSES, lambda _: None)
    for line, name in enumerate(names):
        if processes[name] < line:
            raise InputError(f"{placed.origin} would place two processes called {name}")
    reading = placed.reading
    if reading and reading.first:
        reading = replace(reading, first=(names[0], reading.first[1]))
    return replace(
        placed,
        processes=processes,
        process_names=processes.names,
        reading=reading,
        is_a_vector=False,
    )


def of_vertices(placed: Placed, names: Mapping[Hashable, str]) -> Placed:
    """A partition of a Pajek network. Line i places vertex number i, whatever its label is."""
    if not placed.is_a_vector:
        return placed
    return _renamed(placed, [names.get(i, str(i)) for i in range(1, len(placed.homes) + 1)])


def _fitted(placed: Placed, names: list[str], from_one: bool, warn: Warn) -> Placed:
    """A partition vector, numbered as the trace is.

    A vector's first line is about process 0 or process 1, as the trace's labels show.
    """
    size, numbers = len(placed.homes), set(map(as_integer, names))
    if None in numbers:
        raise InputError(
            f"{placed.origin} has one column, so it is a partition vector and needs processes that "
            "are numbers; put each process before its server, or set --placement-separator"
        )
    if 0 not in numbers and size not in numbers and not from_one:
        warn(
            f"{placed.origin}: the first line is taken to place process 0, but the trace may count "
            "from 1; if so, number the lines, as awk '{print NR, $1}' does"
        )
    if 0 in numbers or not (from_one or size in numbers):
        return placed
    return _renamed(placed, [str(number) for number in range(1, size + 1)])


def by_placement(
    first_seen: Callable[[int], str],
    names: list[str],
    placed: Placed,
    k: int,
    wanted: int | None,
    warn: Warn,
    from_one: bool = False,
) -> Homes:
    """The homes of a trace's processes, as a placement gives them.

    `first_seen` says where a label first stands in the trace, and `from_one` that its format counts
    from 1.
    """
    if placed.is_a_vector:
        placed = _fitted(placed, names, from_one or placed.counts_from_one, warn)
    file, processes, homes = placed.origin, placed.processes, placed.homes
    for server, load in Counter(homes).most_common(1):
        if load > k:
            raise InputError(
                f"{file} puts {load} processes on {placed.server_names[server]}, "
                f"above k = {k}; raise -k"
            )
    count = wanted or max(1, len(placed.server_names))
    if count < len(placed.server_names):
        raise InputError(
            f"{file} names {len(placed.server_names)} servers, but --servers is {count}"
        )
    for label, process_name in enumerate(names):
        if process_name not in processes:
            raise InputError(
                f"{first_seen(label)}: process {process_name} is not in "
                f"{file}; add it there, or check --placement-columns"
            )
    server_names: list[str] | None = None
    server_rank = _own_numbers(placed.server_names, count)
    if server_rank is None:
        server_names, server_rank = _natural_order(placed.server_names)
        server_names += [f"(spare {n})" for n in range(1, count - len(server_names) + 1)]
    ordered, rank = _natural_order(placed.process_names)
    if placed.may_have_a_header and placed.server_names and homes.count(0) == 1:
        _warn_of_placement_header(
            file, placed.process_names[0], placed.server_names[0], names, warn
        )
    home = [0] * len(homes)
    for process, server in enumerate(homes):
        home[rank[process]] = server_rank[server]
    process_of = [rank[processes[process_name]] for process_name in names]
    instance = Instance(k, count, home)
    return Homes(instance, f"read from {file}", process_of, ordered, server_names, placed.reading)


def _warn_of_placement_header(
    file: str, process: str, server: str, requested: list[str], warn: Warn
) -> None:
    if process not in requested and as_integer(process) is None and as_integer(server) is None:
        warn(
            f"{file}: the first row puts '{process}', which no request names, alone on "
            f"'{server}'; pass --placement-header if these are column names"
        )
