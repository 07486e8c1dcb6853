"""The trace of an experiment: `flowpart.load_trace`, and the file that a command is given."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from typing import Any

from flowpart.experiments.calling import File, audience
from flowpart.files.traces import memory
from flowpart.files.traces import options as file_options
from flowpart.files.traces.loading import Source, check_sizes, load
from flowpart.files.traces.placements import read_placement
from flowpart.files.traces.trace import Trace, numbered
from flowpart.workloads import Workload
from flowpart_spec.errors import InputError, expect
from flowpart_spec.limits import as_int

_USUAL_K = 32


def load_trace(
    source: File | Iterable[Any],
    k: int | None = None,
    servers: int | None = None,
    placement: File | Mapping[Any, Any] | None = None,
    *,
    columns: str | None = None,
    header: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    skip_incomplete: bool = False,
    bipartite: bool = False,
    pattern: str | None = None,
    strip_ports: bool = False,
    count: str | None = None,
    order: file_options.Order | None = None,
    comments: bool | None = None,
    keep_placeholders: bool = False,
    placement_columns: str | None = None,
    placement_header: bool | None = None,
    placement_separator: str | None = None,
) -> Trace:
    """A trace from a file, pairs of labels, a networkx graph, or a table of two columns.

    The table may be a frame, an array or an Arrow table.

    A run record, a workload and a `Trace` bring their own k and homes. For anything else, k is 32
    unless it is given. `placement` is a file, or maps each label to its server. The other options
    are those of `flowpart run` for reading a file.
    """
    k, servers = as_int(k), as_int(servers)
    check_sizes(k, servers)
    for_a_file = any(o is not None for o in (columns, header, separator, pattern, count, order))
    if for_a_file and not isinstance(source, str | os.PathLike):
        raise InputError(
            "pattern, columns, header, separator, count and order are for a file; of a frame, "
            'pass frame[["src", "dst"]]'
        )
    if (skip_incomplete or bipartite) and not isinstance(source, str | os.PathLike):
        raise InputError(
            "skip_incomplete and bipartite are for a file; of a frame, drop the gaps with dropna, "
            "and give each column's labels a prefix"
        )
    texts = {"columns": columns, "separator": separator, "encoding": encoding, "pattern": pattern}
    texts |= {"count": count, "placement_columns": placement_columns}
    texts |= {"placement_separator": placement_separator}
    if order not in (None, "time", "file"):
        raise InputError(f"order is 'time' or 'file', not {order!r:.40}")
    for name, value in texts.items():
        expect("" if value is None else value, str, f"{name} as a string, as on the command line")
    options = file_options.Options(
        *(columns, header, separator, encoding, skip_incomplete, bipartite, pattern, strip_ports),
        *(count, order, comments, keep_placeholders),
    )
    placed, objects, files = None, {}, []
    if isinstance(placement, str | os.PathLike):
        files.append(os.fspath(placement))
        its = placement_columns, placement_header, placement_separator
        placed = read_placement(files[0], options.for_a_placement(*its))
    elif placement is not None:
        placed, processes, homes = memory.placed_by(placement, strip_ports)
        objects = {"process_objects": processes.by_name, "server_objects": homes.by_name}
    if isinstance(source, str | os.PathLike):
        files.append(os.fspath(source))
        trace = load(Source(files[-1], k, servers, options=options), placed, _USUAL_K)
    elif isinstance(source, Trace | Workload):
        if placed or strip_ports:
            raise InputError(
                f"a {type(source).__name__} has its own processes and homes, so it takes no "
                "placement and no strip_ports"
            )
        own = source.instance
        if isinstance(source, Workload):
            source = numbered("the workload", own, source)
        return source.resized(k or own.k, servers or own.servers)
    else:
        trace = memory.trace_of(source, k or _USUAL_K, servers, placed, strip_ports)
    return replace(
        trace,
        process_objects={**objects.get("process_objects", {}), **trace.process_objects},
        server_objects=objects.get("server_objects", {}),
        files=tuple(map(os.path.abspath, files)),
    )


def files_of(trace: Trace | Source) -> list[str]:
    """The files of a trace, which no output may replace."""
    if isinstance(trace, Source):
        return list(filter(None, (trace.path, trace.placement)))
    expect(trace, Trace, "a trace from flowpart.load_trace")
    return list(trace.files)


def loaded(trace: Trace | Source) -> Trace:
    """A command passes its trace unread, so that a bad option is refused before a long file."""
    if isinstance(trace, Trace):
        return trace
    with audience().progress("reading"):
        return replace(load(trace), files=files_of(trace))


def readings_of(trace: Trace) -> dict[str, Any]:
    """How the files of a trace were read, as keys of the JSON."""
    readings = {"reading": trace.reading, "placement_reading": trace.placement_reading}
    return {key: reading and asdict(reading) for key, reading in readings.items()}
