"""Reads the pairs of labels in a file of any format, and gives an account of it."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain, islice

from flowpart.files.detection import formats, keys, unordered
from flowpart.files.detection.table import layout_of
from flowpart.files.layout import PLACEMENT, Columns, Input, as_positions
from flowpart.files.parsing import graphs, keyed, log, networks, vector
from flowpart.files.parsing.parquet import Parquet
from flowpart.files.parsing.rows import Batch, Rows, batched
from flowpart.files.parsing.table import Table
from flowpart.files.ports import without_port
from flowpart.files.shapes import gaps_among, is_word
from flowpart.files.text import SAMPLE_LINES, Lines
from flowpart.files.unpacking import Contents
from flowpart_spec.errors import InputError

_GRAPHS = (*formats.Graph, "DIMACS", "METIS")


@dataclass(frozen=True)
class Reading:
    """What was read. `skipped` counts lines by their kind, such as "comment"."""

    format: str
    compression: str | None = None
    columns: Columns | None = None  # counted from 1, or from the end if negative
    names: tuple[str, str] | None = None
    first: tuple[str, str] | None = None
    skipped: Mapping[str, int] = field(default_factory=dict)

    def words(self) -> str:
        text = self.format + (f" in {self.compression}" if self.compression else "")
        if self.format in _GRAPHS:
            text += " (a graph, whose edges have no order of their own)"
        if self.columns:
            text += f", columns {self.columns[0]} and {self.columns[1]}"
        if self.names and any(self.names):
            text += f" ({self.names[0][:40]}, {self.names[1][:40]})"
        if self.first:
            text += f", starting with '{self.first[0][:60]}' and '{self.first[1][:60]}'"
        skipped = (f"{n:,} {kind}{'s' * (n != 1)}" for kind, n in self.skipped.items())
        return f"{text}; skipped {', '.join(skipped) or 'nothing'}"


def _table(file: Input, lines: Lines) -> Rows:
    layout = layout_of(file, lines)
    table = Table(file, layout, lines.blocks())
    could_be_names = bool(layout.sample) and all(map(is_word, layout.sample[0]))
    return Rows(
        layout.format,
        table.batches(),
        layout.columns,
        layout.names,
        table.skipped,
        layout.two_sided,
        may_have_a_header=could_be_names and not layout.header and file.options.header is None,
        may_be_sentences=not layout.header and layout.separator is None and layout.width > 4,
        counts_from_one=layout.format in ("Matrix Market", "KONECT"),
    )


def _keyed(file: Input, lines: Lines, name: str, fields_of: keyed.Splitter) -> Rows:
    names, columns, time = keys.find(file, lines.numbered_head, fields_of)
    chosen, skipped = (names[columns[0]], names[columns[1]]), Counter[str]()
    split = keyed.split_lines(file, fields_of, chain.from_iterable(lines.blocks()), skipped)
    rows = keyed.rows(file, split, chosen, None if time is None else names[time], skipped)
    is_named = not all(map(str.isdecimal, names))
    return Rows(name, batched(rows), columns, chosen if is_named else None, skipped)


def _parquet(file: Input, contents: Contents) -> Rows:
    file, table = replace(file, unit="row"), Parquet(file.name, contents.seekable_copy())
    sample = list(islice(table.rows(table.names, SAMPLE_LINES), SAMPLE_LINES))
    names, columns, time = keys.among(file, sample or [(1, dict.fromkeys(table.names))])
    chosen, skipped = (names[columns[0]], names[columns[1]]), Counter[str]()
    time_key = None if time is None else names[time]
    split = table.rows([*chosen, time_key] if time_key else chosen)
    rows = batched(keyed.rows(file, split, chosen, time_key, skipped))
    return Rows("Parquet", rows, columns, chosen, skipped, unit=file.unit)


def _by_pattern(file: Input, contents: Contents, pattern: str) -> Rows:
    options = file.options
    if (options.columns, options.header, options.separator) != (None, None, None):
        raise InputError(
            "--pattern says where the labels are, so --columns, --header and --separator do not "
            "go with it"
        )
    skipped, lines = Counter[str](), chain.from_iterable(Lines(contents, options.encoding).blocks())
    return Rows(
        "lines by --pattern", batched(log.rows(file, pattern, lines, skipped)), skipped=skipped
    )


def _graph(file: Input, contents: Contents, kind: formats.Graph) -> Rows:
    def lines() -> Iterator[str]:
        return chain.from_iterable(Lines(contents, file.options.encoding).blocks())

    is_pajek = kind is formats.Graph.PAJEK
    if file.kind is PLACEMENT and is_pajek:  # its partitions are vectors
        skipped = Counter[str]()
        rows = batched(vector.rows(file, lines(), True, skipped))
        return Rows(
            "partition vector", rows, skipped=skipped, is_a_vector=True, counts_from_one=True
        )
    if file.kind is PLACEMENT:
        raise InputError(f"{file.name} is a graph in {kind}, not a placement")
    if is_pajek:
        network = networks.pajek(file, lines())
    elif kind is formats.Graph.GML:
        network = networks.gml(file, lines())
    else:  # XML declares its own encoding
        network = networks.xml(file, kind, contents.readall())
    names = network.names(file)
    edges = batched(network.rows(file, names))
    return Rows(kind.value, edges, unit="edge", vertex_names=names if is_pajek else None)


def _by_format(file: Input, contents: Contents) -> Rows:
    if file.options.pattern is not None:
        return _by_pattern(file, contents, file.options.pattern)
    if contents.head.startswith(b"PAR1\x15"):
        return _parquet(file, contents)
    if kind := formats.graph_format(contents, file.options.encoding):
        return _graph(file, contents, kind)
    lines, skipped = Lines(contents, file.options.encoding), Counter[str]()
    each_line = chain.from_iterable(lines.blocks())
    if file.kind is PLACEMENT:
        if formats.is_vector(file, lines.head):
            rows = vector.rows(
                file, each_line, formats.vector_has_a_header(file, lines.head), skipped
            )
            return Rows("partition vector", batched(rows), skipped=skipped, is_a_vector=True)
    elif formats.is_dimacs(lines.head):
        edges = batched(graphs.dimacs(file, each_line, skipped))
        return Rows("DIMACS", edges, skipped=skipped, counts_from_one=True)
    elif unordered.is_metis(file, lines):
        edges = batched(graphs.metis(each_line, skipped))
        return Rows("METIS", edges, skipped=skipped, counts_from_one=True)
    else:
        unordered.refuse_hypergraph(file, lines)
    if formats.is_json_lines(lines.head):
        return _keyed(file, lines, "JSON Lines", keyed.json_fields)
    if formats.is_key_value(file, lines.head):
        return _keyed(file, lines, "key=value", keyed.assignments)
    return _table(file, lines)


def _without_placeholders(batches: Iterator[Batch], rows: Rows) -> Iterator[Batch]:
    gaps = None
    for numbers, labels in batches:
        gaps = gaps or (gaps_among(labels) if labels else None)
        if gaps is None or gaps.isdisjoint(labels):
            yield numbers, labels
            continue
        pairs = zip(numbers, zip(labels[0::2], labels[1::2], strict=True), strict=True)
        kept = [(number, pair) for number, pair in pairs if gaps.isdisjoint(pair)]
        rows.skipped["incomplete row"] += len(numbers) - len(kept)
        yield [number for number, _ in kept], [label for _, pair in kept for label in pair]


def _without_ports(batches: Iterator[Batch], step: int) -> Iterator[Batch]:
    for numbers, labels in batches:
        labels[::step] = map(without_port, labels[::step])
        yield numbers, labels


def rows_of(file: Input, contents: Contents) -> Rows:
    rows = _by_format(file, contents)
    if file.options.strip_ports:  # a placement's servers keep theirs
        rows.batches = _without_ports(rows.batches, 2 if file.kind is PLACEMENT else 1)
    if file.options.skip_incomplete:
        rows.batches = _without_placeholders(rows.batches, rows)
    return rows


def account(rows: Rows, contents: Contents, first: tuple[str, str] | None) -> Reading:
    """The account of what was read. Call it once the rows are used up."""
    columns = as_positions(rows.columns) if rows.columns and (first or rows.names) else None
    return Reading(
        rows.format, contents.compression, columns, rows.names, first, dict(+rows.skipped)
    )
