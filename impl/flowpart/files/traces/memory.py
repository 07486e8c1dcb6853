"""Traces and placements that are Python objects, with labels of any hashable type.

They are numbered by their text, so that they get the placement that a file with them would.
pandas, Arrow and networkx are recognised by their attributes, and never imported.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from typing import Any

from flowpart.files.traces.homes import Placed, by_label, by_placement
from flowpart.files.traces.labels import without_port
from flowpart.files.traces.placements import fitted
from flowpart.files.traces.spool import Spool
from flowpart.files.traces.trace import Trace
from flowpart_spec.errors import InputError, kind_of

_NAME = "the trace"


class Objects:
    """Labels that are Python objects, numbered in order of appearance."""

    def __init__(self, what: str, strip_ports: bool = False) -> None:
        self._strip_ports = strip_ports
        self.by_name: dict[str, Hashable] = {}
        self._numbers: dict[Hashable, int] = {}
        self._what = what

    def number(self, label: Any, place: str, position: object) -> int:
        label = without_port(label) if self._strip_ports else label
        try:
            return self._numbers[label]
        except KeyError:
            return self._add(label, f"{place} {position}")
        except TypeError:
            raise InputError(
                f"{place} {position}: expected a hashable label, not {kind_of(label)}"
            ) from None

    def _add(self, label: Any, place: str) -> int:
        if hasattr(label, "dtype") and hasattr(label, "item"):  # one of NumPy's scalars
            label = label.item()
        if isinstance(label, float) and label.is_integer():  # a column that had gaps once
            label = int(label)
        name = str(label)
        # NaN, NaT and pandas's NA are not equal to themselves.
        if label is None or (label == label) is not True or not name:
            raise InputError(f"{place}: a {self._what} is missing ({label!r}); drop such entries")
        if self.by_name.setdefault(name, label) != label:
            raise InputError(
                f"{place}: {label!r} and {self.by_name[name]!r} are two labels with one text; "
                "convert the labels to one type"
            )
        return self._numbers.setdefault(label, len(self._numbers))


def _rows(source: Any) -> Iterable[Any]:
    if hasattr(source, "edges") and hasattr(source, "nodes"):
        return source.edges()  # type: ignore[no-any-return]
    if isinstance(source, Mapping) and isinstance(source, Set):  # a graph's view of its edges
        return (edge[:2] if type(edge) is tuple else edge for edge in source)
    if hasattr(source, "columns") or getattr(source, "ndim", 1) > 1:
        is_arrow = hasattr(source, "to_pylist")
        if len(source.shape) != 2 or source.shape[1] != 2:
            example = 'table.select(["src", "dst"])' if is_arrow else 'frame[["src", "dst"]]'
            raise InputError(
                f"expected two columns, but the shape is {source.shape}; select the two ends of a "
                f"request, as with {example}"
            )
        if is_arrow:
            return zip(*(column.to_pylist() for column in source.columns), strict=True)
        if hasattr(source, "itertuples"):  # keeps each column's type
            return source.itertuples(index=False, name=None)  # type: ignore[no-any-return]
        return source.iter_rows() if hasattr(source, "iter_rows") else source.tolist()  # type: ignore[no-any-return]
    if (
        isinstance(source, Mapping | bytes)
        or hasattr(source, "read")
        or not isinstance(source, Iterable)
    ):
        raise InputError(
            "expected a path, pairs of labels, a networkx graph, or a frame or array of two "
            f"columns, not {kind_of(source)}"
        )
    return source


def _numbered(source: object, labels: Objects) -> Iterator[tuple[int, int, int]]:
    for number, row in enumerate(_rows(source), 1):
        try:
            u, v = [] if isinstance(row, str | bytes | Mapping) else row
        except (TypeError, ValueError):
            raise InputError(
                f"request {number}: expected a pair of labels, not {row!r:.40}"
            ) from None
        yield number, labels.number(u, "request", number), labels.number(v, "request", number)


def placed_by(mapping: Any, strip_ports: bool = False) -> tuple[Placed, Objects, Objects]:
    """The placement, with its processes and its servers."""
    if not hasattr(mapping, "items") or hasattr(mapping, "columns"):
        raise InputError(
            "expected the placement as a path, or a mapping from label to server, "
            f"not {kind_of(mapping)}"
        )
    processes, servers, homes = Objects("process", strip_ports), Objects("server"), list[int]()
    for label, server in mapping.items():
        process = processes.number(label, "the placement of", repr(label))
        home = servers.number(server, "the placement of", repr(label))
        if process == len(homes):
            homes.append(home)
        elif not (strip_ports and homes[process] == home):
            raise InputError(f"the placement has {label!r} twice")
    numbers = {name: number for number, name in enumerate(processes.by_name)}
    placed = Placed("the placement", numbers, list(numbers), list(servers.by_name), homes)
    return placed, processes, servers


def trace_of(
    source: Any,
    k: int,
    servers: int | None,
    placed: Placed | None,
    strip_ports: bool = False,
) -> Trace:
    """A trace from pairs of labels, a graph, a frame or an array.

    A graph's edges are taken in its own order, and a node without one is a process too.
    """
    labels = Objects("process", strip_ports)
    spool = Spool(_numbered(source, labels))
    requested = len(labels.by_name)
    for node in source.nodes if hasattr(source, "edges") else ():
        labels.number(node, "node", repr(node))
    names = list(labels.by_name)

    def first_seen(label: int) -> str:
        return f"request {spool.first_line_of(label)}" if label < requested else "the graph"

    homes = (
        by_placement(first_seen, names, fitted(placed, names), k, servers)
        if placed
        else by_label(_NAME, names, k, servers)
    )
    return Trace(
        **vars(homes), name=_NAME, spool=spool, in_a_file=False, process_objects=labels.by_name
    )
