"""Loads a trace from a file: its requests, and the instance that they run on.

Processes can be numbered only once all labels are known, so the requests wait in a spool. That
also lets standard input be read just once.
"""

import os
from dataclasses import dataclass, field
from itertools import cycle, islice
from operator import getitem
from typing import Any

from flowpart.files import unpacking
from flowpart.files.traces import doubts
from flowpart.files.traces.formats.choosing import is_record, opened, table_of
from flowpart.files.traces.homes import Placed, by_label, by_placement
from flowpart.files.traces.labels import Labels
from flowpart.files.traces.options import Input, Options
from flowpart.files.traces.placements import fitted, read_placement
from flowpart.files.traces.reading import Reading, Rows
from flowpart.files.traces.spool import Spool
from flowpart.files.traces.trace import Trace
from flowpart.files.unpacking import Contents
from flowpart_spec.errors import InputError
from flowpart_spec.formats.lines import RecordError
from flowpart_spec.formats.records import RecordReader
from flowpart_spec.limits import MAX_CAPACITY, MAX_PROCESSES, MAX_SERVERS, check_count

# From here on, an array of labels repays the import of NumPy.
_MANY_LABELS = 30_000
_MANY_ROWS = 100_000


@dataclass(frozen=True)
class Source:
    """The command line's description of a trace."""

    path: str
    k: int | None = None
    servers: int | None = None
    placement: str | None = None
    options: Options = field(default_factory=Options)
    placement_options: Options = field(default_factory=Options)

    @classmethod
    def of(cls, path: str, k: Any, servers: Any, placement: Any = None, **given: Any) -> "Source":
        """From the keywords of `flowpart.load_trace`."""
        its_own = (given.pop(f"placement_{n}", None) for n in ("columns", "header", "separator"))
        columns, header, separator = its_own
        options, placement = Options(**given), placement and os.fspath(placement)
        for_placement = options.for_a_placement(columns, header, separator)
        return cls(path, k, servers, placement, options, for_placement)


def check_sizes(k: object, servers: object) -> None:
    if k is not None:
        check_count("k", k, 1, MAX_CAPACITY)
    if servers is not None:
        check_count("the number of servers", servers, 1, MAX_SERVERS)


def load(source: Source, placed: Placed | None = None, usual_k: int | None = None) -> Trace:
    """Read a trace and its placement from their files.

    `placed` stands for a placement file, and `usual_k` for a k that is given nowhere.
    """
    check_sizes(source.k, source.servers)
    if source.path == source.placement == unpacking.STANDARD_INPUT:
        raise InputError("the trace and the placement cannot both be standard input")
    name = unpacking.display_name(source.path)
    with opened(source.path) as contents:
        if contents and source.options.pattern is None and is_record(contents):
            return _load_record(contents, source, placed)
        if (k := source.k or usual_k) is None:
            raise InputError("-k is needed: the number of processes that fit on one server")
        file = Input(name, source.options)
        rows = Rows(file, table := table_of(file, contents))
        spool, labels = _spooled(rows)
    if table.skipped["incomplete row"] and not spool.rows:
        raise InputError(f"{name}: every row lacks a label; check --columns and --separator")
    doubts.check(rows, labels, spool.first_line_of, spool)
    if table.two_sided or source.options.bipartite:
        spool, labels = _on_two_sides(name, spool, labels.names)
    if source.placement is not None:
        placed = read_placement(source.placement, source.placement_options)

    def place(label: int) -> str:
        return f"{name}, {table.unit} {spool.first_line_of(label)}"

    if placed is None:
        homes = by_label(name, labels.names, k, source.servers)
    else:
        homes = by_placement(
            place, labels.names, fitted(placed, labels.names, table), k, source.servers
        )
    order = rows.times.order(lambda row: spool.read(row, 1)[0], rows.counts) if rows.times else ()
    if order or rows.counts:
        spool = spool.rearranged(order, rows.counts)
    first = [labels.names[label] for label in spool.read(0, 1)[1:]]
    reading = rows.account(contents.compression if contents else None, first)
    return Trace(
        **vars(homes),
        name=name,
        spool=spool,
        times=rows.times,
        reading=reading,
        in_a_file=table.unit == "line",
    )


def _spooled(rows: Rows) -> tuple[Spool, Labels]:
    """The requests, with labels numbered in order of appearance, and those labels."""
    spool, labels, numerals = Spool(), Labels(rows.file.name, "processes", MAX_PROCESSES), None
    for lines, texts in rows.batches():
        if (
            not numerals
            and len(labels) > _MANY_LABELS
            and spool.rows > _MANY_ROWS
            and labels.names[-1].isdecimal()
        ):
            from flowpart.files.traces.numerals import Numerals

            numerals = Numerals(labels)
        if numerals and (packed := numerals.packed(lines, texts)):
            spool.extend_packed(packed)
        else:
            spool.extend(lines, list(map(labels.__getitem__, texts)))
    return spool, labels


def _on_two_sides(name: str, spool: Spool, names: list[str]) -> tuple[Spool, Labels]:
    """The same requests, with the prefixes L and R for the labels of the two columns."""
    copy, labels = Spool(), Labels(name, "processes", MAX_PROCESSES)
    sides = cycle([[prefix + label for label in names] for prefix in "LR"])
    for rows in spool.batches():
        lines = rows[0::3]
        del rows[0::3]
        copy.extend(
            lines, list(map(labels.__getitem__, map(getitem, islice(sides, len(rows)), rows)))
        )
    return copy, labels


def _load_record(contents: Contents, source: Source, placed: Placed | None) -> Trace:
    name = contents.name
    for option in ("bipartite", "strip-ports", "count"):
        if getattr(source.options, option.replace("-", "_")) not in (False, None, "none"):
            raise InputError(f"{name} is a run record, which has its own requests; drop --{option}")
    try:
        record = RecordReader(contents.buffered())
        spool = Spool((record.line, *entry.pair) for entry in record)
    except RecordError as error:
        raise InputError(f"{name}, {error}") from None
    if source.placement is not None or placed:
        raise InputError(f"{name} is a run record, which has its own placement; drop --placement")
    instance, header = record.setup.instance, record.header
    rule, numbers = "as in the run record", range(instance.processes)
    first = None
    if spool.rows:
        u, v = ((header.process_names or numbers)[p] for p in spool.read(0, 1)[1:])
        first = str(u), str(v)
    trace = Trace(
        instance,
        rule,
        numbers,
        header.process_names,
        header.server_names,
        name=name,
        spool=spool,
        recorded=record.setup,
        reading=Reading("run record", contents.compression, first=first),
    )
    return trace.resized(source.k or instance.k, source.servers or instance.servers)
