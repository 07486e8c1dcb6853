"""Loads a trace: its requests, and the instance that they run on.

Processes can be numbered only once all labels are known, so the requests wait in a spool. That
also lets standard input be read just once.
"""

import re
from array import array
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import IO, cast

from flowpart.files import text, unpacking
from flowpart.files.homes import Homes, Placed, by_label, by_placement, read_placement
from flowpart.files.labels import Labels, as_integer
from flowpart.files.layout import TRACE, Options, Warn
from flowpart.files.spool import Spool
from flowpart.files.table import Table
from flowpart_spec.certificates.growing import best_forest
from flowpart_spec.errors import InputError
from flowpart_spec.formats.lines import RecordError
from flowpart_spec.formats.records import RecordReader
from flowpart_spec.limits import MAX_CAPACITY, MAX_PROCESSES, MAX_SERVERS, check_count
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance, Pair

# Half of a bracketed pair, a number before a terminator, or the rule of a drawn table.
_PUNCTUATED = re.compile(r"[(\[{][^)\]}]*|[^(\[{]*[)\]}][,;]?|\d+[,;:]|[-:=+]+")
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


@dataclass(frozen=True, kw_only=True, repr=False)
class Trace(Homes):
    """Iterating gives the requests, as often as needed."""

    name: str
    spool: Spool
    recorded: Setup | None = None  # if the trace is a run record
    in_a_file: bool = True
    files: Sequence[str] = ()  # for the library: those that it was read from
    # For labels that came as Python objects: the object behind each name.
    process_objects: Mapping[str, Hashable] = field(default_factory=dict)
    server_objects: Mapping[str, Hashable] = field(default_factory=dict)
    _tree_bound: list[int] = field(default_factory=list, init=False, compare=False)

    @property
    def labels(self) -> list[Hashable]:
        """The label of each process, by its number."""
        return _labels(self.process_names, self.instance.processes, self.process_objects)

    @property
    def server_labels(self) -> list[Hashable]:
        return _labels(self.server_names, self.instance.servers, self.server_objects)

    def __repr__(self) -> str:
        instance = self.instance
        return (
            f"<Trace of {len(self):,} requests: {instance.processes:,} processes on "
            f"{instance.servers:,} servers, k = {instance.k:,}>"
        )

    def __len__(self) -> int:
        return self.spool.rows

    def __iter__(self) -> Iterator[Pair]:
        return chain.from_iterable(self.batches())

    def batches(self) -> Iterator[Iterator[Pair]]:
        process = array("i", self.process_of).__getitem__  # compact, so fewer cache misses
        for rows in self.spool.batches():
            pairs = zip(map(process, rows[1::3]), map(process, rows[2::3]), strict=True)
            yield cast("Iterator[Pair]", pairs)

    def tree_bound(self, within_k: bool = False) -> int:
        """A lower bound on OPT, computed once. `within_k` is as for `best_forest`."""
        if not self._tree_bound:
            self._tree_bound.append(best_forest(self.instance, self, within_k).bound)
        return self._tree_bound[0]

    def describe(self, request: int) -> str:
        """Where a request stands in the file, and its labels."""
        line, *labels = self.spool.read(request - 1, 1)
        processes = [self.process_of[label] for label in labels]
        u, v = (self.process_names[p] if self.process_names else str(p) for p in processes)
        place = f"{self.name}, line {line}" if self.in_a_file else self.name
        return f"{place}: request {request} between {u} and {v}"


def _labels(
    names: Sequence[str] | None, count: int, objects: Mapping[str, Hashable]
) -> list[Hashable]:
    """Labels from a file are integers if all of them are written as such, and otherwise text."""
    names = names or list(map(str, range(count)))
    whole = all(name in objects or _INTEGER.fullmatch(name) for name in names)
    return [
        objects.get(name, int(name) if whole and name not in objects else name) for name in names
    ]


def numbered(name: str, instance: Instance, requests: Iterable[Pair]) -> Trace:
    """A trace whose labels are the numbers of an instance's processes."""
    spool = Spool((number, u, v) for number, (u, v) in enumerate(requests, 1))
    return Trace(
        instance, "as given", range(instance.processes), name=name, spool=spool, in_a_file=False
    )


@dataclass(frozen=True)
class Source:
    """The command line's description of a trace."""

    path: str
    k: int | None = None
    servers: int | None = None
    placement: str | None = None
    options: Options = field(default_factory=Options)
    placement_options: Options = field(default_factory=Options)


def check_sizes(k: object, servers: object) -> None:
    if k is not None:
        check_count("k", k, 1, MAX_CAPACITY)
    if servers is not None:
        check_count("the number of servers", servers, 1, MAX_SERVERS)


def load(
    source: Source, warn: Warn, placed: Placed | None = None, usual_k: int | None = None
) -> Trace:
    """`placed` stands for a placement file, and `usual_k` for a k that is given nowhere."""
    check_sizes(source.k, source.servers)
    if source.path == source.placement == unpacking.STANDARD_INPUT:
        raise InputError("the trace and the placement cannot both be standard input")
    name = unpacking.display_name(source.path)
    with unpacking.opened(source.path) as contents:
        if text.is_json(contents.head):
            return _load_record(name, contents.buffered(), source, placed)
        if (k := source.k or usual_k) is None:
            raise InputError("-k is needed: the number of processes that fit on one server")
        lines = text.lines(contents, source.options.encoding)
        table = Table(name, lines, TRACE, source.options, warn)
        labels = Labels(name, "processes", MAX_PROCESSES, warn)
        spool = Spool((line, labels[u], labels[v]) for line, u, v in table)
    if not spool.rows:
        warn(f"{name} holds no requests")
    labels.refuse_respelled_numbers()
    if table.layout and not table.layout.header and source.options.header is None:
        _warn_of_possible_header(name, spool, labels.names, warn)
    if source.placement is not None:
        placed = read_placement(source.placement, source.placement_options, warn)
    if placed is None:
        _warn_of_stray_words(name, spool, labels.names, warn)
        homes = by_label(name, labels.names, k, source.servers)
    else:
        homes = by_placement(
            lambda label: f"{name}, line {spool.first_line_of(label)}",
            labels.names,
            placed,
            k,
            source.servers,
            warn,
        )
    return Trace(**vars(homes), name=name, spool=spool)


def _load_record(name: str, stream: IO[bytes], source: Source, placed: Placed | None) -> Trace:
    try:
        record = RecordReader(stream)
        spool = Spool((record.line, *entry.pair) for entry in record)
    except RecordError as error:
        raise InputError(f"{name}, {error}") from None
    if source.placement is not None or placed:
        raise InputError(f"{name} is a run record, which has its own placement; drop --placement")
    recorded, header = record.setup.instance, record.header
    instance = Instance(source.k or recorded.k, source.servers or recorded.servers, recorded.home)
    server_names = header.server_names if instance.servers == recorded.servers else None
    rule, numbers = "as in the run record", range(instance.processes)
    return Trace(
        instance,
        rule,
        numbers,
        header.process_names,
        server_names,
        name=name,
        spool=spool,
        recorded=record.setup,
    )


def _warn_of_possible_header(name: str, spool: Spool, names: list[str], warn: Warn) -> None:
    """A first row of two words that never return may be a header with unusual names."""
    if spool.rows < 2 or any(as_integer(label) is not None for label in names[:2]):
        return
    for rows in spool.batches(first_row=1):
        if min(rows[1::3]) < 2 or min(rows[2::3]) < 2:
            return
    warn(
        f"{name}, line {spool.read(0, 1)[0]}: '{names[0]}' and '{names[1]}' are read as a request, "
        "and never occur again; pass --header if they are column names, or --no-header if not"
    )


def _warn_of_stray_words(name: str, spool: Spool, names: list[str], warn: Warn) -> None:
    """Among numbers, a label such as NaN is more likely a gap in the data than a process."""
    words = [label for label, text in enumerate(names) if as_integer(text) is None]
    punctuated = [label for label in words if _PUNCTUATED.fullmatch(names[label])]
    if punctuated:
        warn(
            f"{name}, line {spool.first_line_of(punctuated[0])}: '{names[punctuated[0]]}' is read "
            "as a process, punctuation included; remove that from the file if it is no label"
        )
    elif 0 < 2 * len(words) < len(names):
        warn(
            f"{name}, line {spool.first_line_of(words[0])}: '{names[words[0]]}' is read as a "
            f"process, though most labels are whole numbers ({len(words)} are not)"
        )
