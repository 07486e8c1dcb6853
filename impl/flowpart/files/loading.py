"""Loads a trace from a file: its requests, and the instance that they run on.

Processes can be numbered only once all labels are known, so the requests wait in a spool. That
also lets standard input be read just once.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import cycle
from operator import getitem

from flowpart.files import doubts, recurrence, unpacking
from flowpart.files.detection.formats import is_record
from flowpart.files.homes import Placed, by_label, by_placement, of_vertices, read_placement
from flowpart.files.labels import Labels, Side
from flowpart.files.layout import TRACE, Input, Options, Warn
from flowpart.files.parsing.rows import Rows
from flowpart.files.reading import Reading, account, rows_of
from flowpart.files.spool import Spool
from flowpart.files.trace import Trace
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


def check_sizes(k: object, servers: object) -> None:
    if k is not None:
        check_count("k", k, 1, MAX_CAPACITY)
    if servers is not None:
        check_count("the number of servers", servers, 1, MAX_SERVERS)


def load(
    source: Source, warn: Warn, placed: Placed | None = None, usual_k: int | None = None
) -> Trace:
    """Read a trace and its placement from their files.

    `placed` stands for a placement file, and `usual_k` for a k that is given nowhere.
    """
    check_sizes(source.k, source.servers)
    if source.path == source.placement == unpacking.STANDARD_INPUT:
        raise InputError("the trace and the placement cannot both be standard input")
    name = unpacking.display_name(source.path)
    with unpacking.opened(source.path) as contents:
        if source.options.pattern is None and is_record(contents):
            return _load_record(contents, source, placed)
        if (k := source.k or usual_k) is None:
            raise InputError("-k is needed: the number of processes that fit on one server")
        file = Input(name, TRACE, source.options, warn)
        rows = rows_of(file, contents)
        spool, names = _spooled(file, rows)
    first = (names[0], names[spool.read(0, 1)[2]]) if spool.rows else None
    if source.placement is not None:
        placed = read_placement(source.placement, source.placement_options, warn)
    if placed is None:
        doubts.of_stray_words(file, names, _place(file, rows, spool))
        homes = by_label(name, names, k, source.servers)
    else:
        if placed.counts_from_one and rows.vertex_names is not None:
            placed = of_vertices(placed, rows.vertex_names)
        homes = by_placement(
            _place(file, rows, spool), names, placed, k, source.servers, warn, rows.counts_from_one
        )
    reading = account(rows, contents, first)
    return Trace(
        **vars(homes), name=name, spool=spool, reading=reading, in_a_file=rows.unit == "line"
    )


def _place(file: Input, rows: Rows, spool: Spool) -> Callable[[int], str]:
    """A function that says where a label first stands."""
    return lambda label: f"{file.name}, {rows.unit} {spool.first_line_of(label)}"


def _spooled(file: Input, rows: Rows) -> tuple[Spool, list[str]]:
    """The requests, with labels numbered in order of appearance, and those labels."""
    labels, *own = (Labels(file.name, "processes", MAX_PROCESSES, file.warn) for _ in range(3))
    spool, is_bipartite = Spool(), rows.two_sided or file.options.bipartite
    sides = [Side(prefix, labels, side) for prefix, side in zip("LR", own, strict=True)]
    if is_bipartite:
        for lines, texts in rows.batches:
            spool.extend(lines, list(map(getitem, cycle(sides), texts)))
    else:
        _fill(spool, rows, labels)
    if not spool.rows:
        file.warn(f"{file.name} holds no requests")
        return spool, []
    if rows.two_sided and not file.options.bipartite:
        file.warn(f"{file.name}: bipartite, so the two columns' labels are prefixed L and R")
    place = _place(file, rows, spool)
    if is_bipartite:
        for side in sides:
            side.own.refuse_respelled_numbers()
            doubts.of_labels(file, side.own.names, partial(_place_on, side, place))
    else:
        labels.refuse_respelled_numbers()
        doubts.of_labels(file, labels.names, place)
        doubts.of_thousands(file, labels)
        doubts.of_the_last_row(file, spool, labels.names)
    options = file.options
    is_guess = options.columns is None and options.pattern is None and rows.unit != "edge"
    is_doubted = recurrence.doubt(spool, labels.names, place, file.warn, rows if is_guess else None)
    if rows.may_have_a_header and not is_doubted:
        doubts.of_the_first_row(file, spool, labels.names)
    return spool, labels.names


def _fill(spool: Spool, rows: Rows, labels: Labels) -> None:
    numerals = None
    for lines, texts in rows.batches:
        if (
            not numerals
            and len(labels) > _MANY_LABELS
            and spool.rows > _MANY_ROWS
            and labels.names[-1].isdecimal()
        ):
            from flowpart.files.numerals import Numerals

            numerals = Numerals(labels)
        if numerals and (packed := numerals.packed((lines, texts))):
            spool.extend_packed(packed)
        else:
            spool.extend(lines, list(map(labels.__getitem__, texts)))


def _place_on(side: Side, place: Callable[[int], str], label: int) -> str:
    return place(side[side.own.names[label]])


def _load_record(contents: Contents, source: Source, placed: Placed | None) -> Trace:
    name = contents.name
    if source.options.bipartite or source.options.strip_ports:
        option = "--bipartite" if source.options.bipartite else "--strip-ports"
        raise InputError(f"{name} is a run record, which has its own processes; drop {option}")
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
