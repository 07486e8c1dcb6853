"""Numbers the processes and gives each a home: by a placement, or by its label."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from flowpart.files.traces.labels import as_integer, natural_key
from flowpart.files.traces.reading import Reading
from flowpart.files.traces.table import Table
from flowpart_spec.errors import InputError
from flowpart_spec.problem import Instance

TWO_COLUMNS = (
    "A placement has one row for each process, with its label and then its server. If the file "
    "has them in other columns, name those with --placement-columns"
)
_GOING_ON = (
    "To go on from a final placement, run the longer trace: the earlier requests and then the new "
    "ones, with the first run's placement and options. That run repeats the earlier moves. For any "
    "other placement, raise -k."
)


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
    reading: Reading | None = None
    table: Table | None = None  # that it was read from


def _natural_order(names: Sequence[str]) -> tuple[list[str], list[int]]:
    """The names in natural order, and for each original position its place in that order."""
    are_plain = re.fullmatch(
        r"((0|[1-9][0-9]*+)\0)*+", "\0".join([*names, ""])
    )  # sorted far faster
    keys: list[Any] = [(len(n), n) for n in names] if are_plain else list(map(natural_key, names))
    order = sorted(range(len(names)), key=keys.__getitem__)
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


def by_placement(
    first_seen: Callable[[int], str], names: list[str], placed: Placed, k: int, wanted: int | None
) -> Homes:
    """The homes that a placement gives. `first_seen` says where a label stands in the trace."""
    file, processes, homes = placed.origin, placed.processes, placed.homes
    if missing := [label for label, name in enumerate(names) if name not in processes]:
        advice = "add it there"
        if len(missing) == len(names):
            start = "".join(f"begins with '{name[:60]}', and " for name in placed.process_names[:1])
            advice = f"that {start}holds none of the trace's processes. {TWO_COLUMNS}"
        place, name = first_seen(missing[0]), names[missing[0]]
        raise InputError(f"{place}: process {name} is not in {file}; {advice}")
    for server, load in Counter(homes).most_common(1):
        if load > k:
            raise InputError(
                f"{file} puts {load} processes on {placed.server_names[server]}, "
                f"above k = {k}, and a run cannot start so.\n{_GOING_ON}"
            )
    count = wanted or max(1, len(placed.server_names))
    if count < len(placed.server_names):
        raise InputError(
            f"{file} names {len(placed.server_names)} servers, but --servers is {count}"
        )
    server_names: list[str] | None = None
    server_rank = _own_numbers(placed.server_names, count)
    if server_rank is None:
        server_names, server_rank = _natural_order(placed.server_names)
        server_names += [f"(spare {n})" for n in range(1, count - len(server_names) + 1)]
    ordered, rank = _natural_order(placed.process_names)
    home = [0] * len(homes)
    for process, server in enumerate(homes):
        home[rank[process]] = server_rank[server]
    process_of = [rank[processes[process_name]] for process_name in names]
    instance = Instance(k, count, home)
    return Homes(instance, f"read from {file}", process_of, ordered, server_names, placed.reading)
