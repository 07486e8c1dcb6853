"""Turns the cells of one search into a batch of fans, and those into the checker's form."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from flowpart_spec.certificates.fans import Fan
from flowpart_spec.offline.arrays import Floats, Ints
from flowpart_spec.offline.fans.graph import Cells, Graph


class Marks(NamedTuple):
    """Marks for the cells of one search. A cell's marks are at its entry of `times`.

    Each mark hangs from one of the `nodes`, by one of the `edges`. `room` of them fit on a server.
    """

    nodes: Ints
    edges: Ints
    times: Ints
    room: int


def _nearest_of_each(keys: Ints, distances: Floats) -> Ints:
    """For each different key, the position at which it has its least distance."""
    order = np.argsort(distances)
    return order[np.unique(keys[order], return_index=True)[1]]


def processes_near(graph: Graph, cells: Cells, lengths: Floats) -> Marks:
    """In each cell, mark every process that is within distance 1 at the time of the root."""
    nodes = cells.reached[cells.reached < graph.in_columns]
    times = graph.time[cells.roots]
    wanted, at = times[cells.cell[nodes]], graph.time[nodes]
    # The piece of column that holds the mark is named by its lower node.
    next_time = np.append(graph.time, np.iinfo(np.intp).max)
    upwards = (at <= wanted) & (wanted < next_time[graph.above[nodes]])
    downwards = (wanted < at) & (next_time[graph.below[nodes]] < wanted)
    found = upwards | downwards
    nodes, is_there = nodes[found], (at == wanted)[found]
    pieces = np.where(upwards[found], nodes, graph.below[nodes])
    edges = np.where(is_there, graph.free, pieces)
    distances = cells.distance[nodes] + lengths[edges]
    chosen = _nearest_of_each(pieces, distances)
    chosen = chosen[distances[chosen] < 1]
    return Marks(nodes[chosen], edges[chosen], times, graph.k)


def homes_near(graph: Graph, cells: Cells) -> Marks:
    """In each cell, mark the nearest process of every home, at time 0."""
    nodes = cells.reached[cells.reached < graph.processes]
    keys = cells.cell[nodes] * graph.nodes + graph.home[nodes]
    nodes = nodes[_nearest_of_each(keys, cells.distance[nodes])]
    return Marks(nodes, np.full(len(nodes), graph.free), 0 * cells.roots, 1)


@dataclass
class Rows:
    """Columns of numbers, grouped by fan. The first `sizes[0]` rows belong to the first fan."""

    sizes: Ints
    first: NDArray[Any]
    second: NDArray[Any]

    def __post_init__(self) -> None:
        self.starts = np.cumsum(self.sizes) - self.sizes

    @classmethod
    def grouped(cls, fan_of: Ints, fans: int, first: NDArray[Any], second: NDArray[Any]) -> Self:
        # NumPy sorts 16-bit keys in linear time.
        order = np.argsort(fan_of.astype(np.min_scalar_type(fans)), kind="stable")
        return cls(np.bincount(fan_of, minlength=fans), first[order], second[order])

    def __getitem__(self, kept: NDArray[np.bool_]) -> Self:
        rows = kept.repeat(self.sizes)
        return type(self)(self.sizes[kept], self.first[rows], self.second[rows])


@dataclass
class Batch:
    """Fans that share no edge, so that their weights can be changed all at once."""

    loads: Rows  # each edge of a fan, with its share
    links: Rows  # each node of a fan with its parent, and for each mark −1 with its node
    times: Ints  # of each fan's marks
    gains: Floats  # N − c, which is what a weight of 1 proves
    largest_strains: Floats  # of each fan, the most that a weight of 1 fills of any edge
    weights: Floats

    @property
    def size(self) -> int:
        """The number of nodes in all its fans."""
        return len(self.links.first)

    def __getitem__(self, kept: NDArray[np.bool_]) -> "Batch":
        return Batch(*(getattr(self, column.name)[kept] for column in fields(self)))


def _marks_below(parent: Ints, marked: Ints) -> Floats:
    """For each node of a forest, the marks in its subtree. Each round doubles the depth covered."""
    size = len(parent)
    ancestor = np.append(np.where(parent < 0, size, parent), size)
    counts = np.bincount(marked, minlength=size + 1).astype(float)
    while True:
        nodes = np.flatnonzero(counts[:size])
        ancestors = ancestor[nodes]
        if ancestors.min() == size:
            return counts[:size]
        counts += np.bincount(ancestors, counts[nodes], size + 1)
        ancestor = ancestor[ancestor]


def batch_of(graph: Graph, cells: Cells, marks: Marks) -> Batch | None:
    """A fan of weight 0 for each cell that has more marks than fit on a server."""
    counts = np.bincount(cells.cell[marks.nodes], minlength=len(cells.roots))
    is_fan = counts > marks.room
    if not is_fan.any():
        return None
    kept = is_fan[cells.cell[marks.nodes]]
    marked, mark_edges, counts = marks.nodes[kept], marks.edges[kept], counts[is_fan]
    fan_of_cell = np.cumsum(is_fan) - 1

    below = _marks_below(cells.parent, marked)
    nodes = np.flatnonzero(below)
    parents, fan_of, below = cells.parent[nodes], fan_of_cell[cells.cell[nodes]], below[nodes]
    fan_of = np.concatenate([fan_of, fan_of_cell[cells.cell[marked]]])
    total = counts[fan_of[: len(nodes)]]
    shares = np.minimum(
        np.minimum(below, total - below), np.minimum(total - marks.room, marks.room)
    )

    # A mark may hang by an edge that is also a link of its tree. Their shares then add up.
    edges = np.where(parents < 0, graph.free, graph.edge_between(nodes, parents))
    edges = np.concatenate([edges, mark_edges])
    share_of = np.bincount(edges, np.append(shares, np.ones(len(marked))), graph.free + 1)
    owner = np.empty(graph.free + 1, np.intp)
    owner[edges] = fan_of
    edges = np.flatnonzero(share_of[: graph.free])

    loads = Rows.grouped(owner[edges], len(counts), edges, share_of[edges].astype(np.float32))
    links = Rows.grouped(
        fan_of,
        len(counts),
        np.concatenate([nodes, np.full(len(marked), -1)]).astype(np.int32),
        np.concatenate([np.maximum(parents, -1), marked]).astype(np.int32),
    )
    largest = np.maximum.reduceat(loads.second / graph.capacity[loads.first], loads.starts)
    gains = (counts - marks.room).astype(float)
    return Batch(loads, links, marks.times[is_fan], gains, largest, np.zeros(len(counts)))


def fans_of(graph: Graph, batch: Batch) -> Iterator[Fan]:
    """The fans of a batch whose weights are whole numbers."""
    links = batch.links
    rows, is_mark = np.arange(len(links.first)), links.first < 0
    fan_of = np.arange(len(links.sizes)).repeat(links.sizes)
    nodes = np.where(is_mark, links.second, links.first)
    row_of = np.empty(graph.nodes, np.intp)
    row_of[nodes[~is_mark]] = rows[~is_mark]
    parents = np.where(links.second < 0, rows, row_of[links.second])  # a root is its own
    processes = graph.process[nodes]
    times = np.where(is_mark, batch.times[fan_of], graph.time[nodes])

    # A node that the tree merely passes on its way along a column is left out.
    is_child = parents != rows
    in_column = is_child & (processes[parents] == processes)
    passed = in_column & (np.bincount(parents[is_child], minlength=len(rows)) == 1)
    passed &= np.bincount(parents[in_column], minlength=len(rows)) == 1
    while (skips := passed[parents]).any():
        parents = np.where(skips, parents[parents], parents)

    depths, ancestors = is_child.astype(np.intp), parents
    while is_child[ancestors].any():
        depths, ancestors = depths + depths[ancestors], ancestors[ancestors]
    order = rows[~passed]
    order = order[np.argsort(fan_of[order] * len(rows) + depths[order])]
    ends = np.cumsum(np.bincount(fan_of[order]))
    number = np.empty(len(rows), np.intp)
    for weight, own in zip(batch.weights, np.split(order, ends[:-1]), strict=True):
        number[own] = np.arange(len(own))
        yield Fan(
            int(weight),
            number[parents[own[1:]]].tolist(),
            processes[own].tolist(),
            times[own].tolist(),
            np.flatnonzero(is_mark[own]).tolist(),
        )
