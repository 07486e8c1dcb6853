"""`flowpart.load_trace` and `flowpart.run`: what `flowpart run` does, with the caller's labels."""

import os
import warnings
from collections.abc import Hashable, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from flowpart._core.algorithm import OnViolation, Options
from flowpart._core.contracts import Mode
from flowpart.experiments import run as experiment
from flowpart.experiments.own import UserSubject
from flowpart.files.results.output import atomic, refuse_overwriting
from flowpart.files.traces import memory
from flowpart.files.traces import options as file_options
from flowpart.files.traces.loading import Source, check_sizes, load
from flowpart.files.traces.placements import read_placement
from flowpart.files.traces.trace import Trace, numbered
from flowpart.workloads import Workload
from flowpart_spec.answers import SubjectFactory, name_of
from flowpart_spec.contenders import Contender
from flowpart_spec.errors import InputError, SubjectError, expect
from flowpart_spec.limits import as_int
from flowpart_spec.problem import Summary

File = str | os.PathLike[str]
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


@dataclass(frozen=True)
class Result:
    """The outcome of `flowpart.run`.

    `placement` maps each label to its server after the last request.
    """

    summary: Summary
    placement: dict[Hashable, Hashable] = field(repr=False)
    never_moving_cost: int
    categories: dict[str, int]
    repack_price: int | None = None


def run(
    algorithm: str | SubjectFactory,
    trace: Trace,
    *,
    epsilon: Fraction | int | str | None = None,
    augmentation: Fraction | float | str | None = None,
    name: str | None = None,
    seed: int = 0,
    check: Mode = "step",
    on_violation: OnViolation | None = None,
    stop_at: int | None = None,
    solver_nodes: int | None = None,
    record: File | None = None,
    migration_cost: int | None = None,
) -> Result:
    """Serve a trace with one of `ALGORITHMS`, or with a class of your own, in this process.

    The options are those of `flowpart run`. An error that your class raises comes through as it is.
    """
    expect(trace, Trace, "a trace from flowpart.load_trace")
    if record is not None and not isinstance(record, str | os.PathLike):
        expect(record, str, "the record's path")
    chosen: str | UserSubject
    if isinstance(algorithm, str):
        if ":" in algorithm:
            raise InputError(f"import {algorithm[:40]}, and pass the class itself")
        if (augmentation, name) != (None, None):
            raise InputError("augmentation and name are for a class of your own; use epsilon")
        chosen = algorithm
    else:
        its_name, make = name_of(algorithm), algorithm
        contender = Contender.of_subject(its_name if name is None else name, augmentation)
        chosen = UserSubject(contender, lambda _: nullcontext(make))
    options = Options(check, on_violation, solver_nodes)
    path = None if record is None else Path(record)
    refuse_overwriting(path, trace.files)
    try:
        with atomic(path) if path else nullcontext() as file:
            done = experiment.run(
                chosen,
                trace,
                options,
                epsilon=epsilon,
                stop_at=stop_at,
                seed=seed,
                migration_cost=migration_cost,
                record=file,
            )
    except SubjectError as error:
        raise InputError(" ".join([f"{error}.", *getattr(error, "__notes__", ())])) from None
    summary, servers = done.summary, trace.server_labels
    if isinstance(chosen, UserSubject) and (built_in := chosen.contender.stands_in_for):
        limit = f"the load limit of {built_in}, {summary.load_limit}"
        warnings.warn(f"without an augmentation, {summary.algorithm} had {limit}", stacklevel=2)
    placement = dict(zip(trace.labels, (servers[server] for server in done.placement), strict=True))
    return Result(summary, placement, done.never_moving_cost, done.categories, done.repack_price)
