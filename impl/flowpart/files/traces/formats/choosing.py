"""Opens a file as a `Table`, by the format that its contents show."""

import os
import re
from contextlib import AbstractContextManager, nullcontext

from flowpart.files import unpacking
from flowpart.files.traces.formats import delimited, graphs, keyed, networks, parquet
from flowpart.files.traces.formats.text import Lines, encoding_of
from flowpart.files.traces.options import Input
from flowpart.files.traces.table import Table
from flowpart_spec.errors import InputError
from flowpart_spec.formats.lines import longest_line


def is_record(contents: unpacking.Contents) -> bool:
    """Whether it is a run record, or what is left of one. Its first line may be very long."""
    start = re.match(rb'(?:\xef\xbb\xbf)?\s*\{\s*"(pair"\s*:\s*\[)?', contents.head)
    found, text, size = set[bytes](), b"", 0
    for chunk in contents.chunks(is_last=False) if start else ():
        text, end, _ = (text[-20:] + chunk).lstrip().partition(b"\n")
        found.update(re.findall(rb'"(flowpart-run|servers|algorithm)"', text))
        if end or (size := size + len(chunk)) > longest_line():
            break
    return bool(start and start[1]) or b"flowpart-run" in found or len(found) == 2


def opened(path: str) -> AbstractContextManager[unpacking.Contents | None]:
    """The contents of a file, or None for a folder, which can only hold the parts of a table."""
    is_a_folder = path != unpacking.STANDARD_INPUT and os.path.isdir(path)
    return nullcontext() if is_a_folder else unpacking.opened(path)


def table_of(file: Input, contents: unpacking.Contents | None) -> Table:
    if contents and file.options.pattern is not None:
        return keyed.by_pattern(file, file.options.pattern, Lines(file, contents))
    if contents is None or contents.head.startswith(parquet.MAGIC):
        return parquet.table(file, contents)
    # A graph may be one long line, so its first bytes decide.
    kind = networks.kind_of(contents.head[:4096].decode(encoding_of(file, contents), "replace"))
    if kind and file.is_placement and kind != "Pajek":
        raise InputError(f"{file.name} is a graph in {kind}, not a placement")
    if kind in ("GraphML", "GEXF"):  # XML declares its own encoding
        return networks.xml(file, kind, contents.readall()).table(file, kind)
    lines = Lines(file, contents)
    if file.is_placement:
        found = graphs.partition(file, lines, of_pajek=bool(kind))
    elif kind:
        found = (networks.gml if kind == "GML" else networks.pajek)(file, lines).table(file, kind)
    else:
        found = graphs.dimacs(file, lines) or graphs.metis(file, lines)
    return found or keyed.table(file, lines) or delimited.table(file, lines)
