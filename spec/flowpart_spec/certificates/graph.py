"""The time-expanded graph of section 4.1, in networkx, and paths as explicit lists of its nodes."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence

import networkx as nx

from flowpart_spec.claims.paths import Node
from flowpart_spec.problem import Instance, Pair, Path, Process, Time


def time_expanded_graph(instance: Instance, requests: Sequence[Pair]) -> nx.Graph[Node]:
    """The graph as the paper defines it, with a node for every process at every time."""
    graph: nx.Graph[Node] = nx.Graph()
    graph.add_nodes_from(instance.each_server())
    below: list[Node] = list(instance.home)
    for number, (u, v) in enumerate(requests, 1):
        row: list[Node] = [(process, Time(number)) for process in instance.each_process()]
        graph.add_edges_from(zip(below, row, strict=True), kind="migration")
        if u != v:
            graph.add_edge(row[u], row[v], kind="communication")
        below = row
    return graph


class EventGraph:
    """The time-expanded graph with only the nodes at which a process takes part in a request.

    Every other node has degree at most two, so leaving it out changes no path between servers
    and no cut. The graph grows by two nodes a request.
    """

    def __init__(self, instance: Instance, requests: Iterable[Pair] = ()) -> None:
        self.graph: nx.Graph[Node] = nx.Graph()
        self._home = instance.home
        self._requests: list[Pair] = []
        self._times: defaultdict[Process, list[Time]] = defaultdict(list)
        for u, v in requests:
            self.add_request(u, v)

    def add_request(self, u: Process, v: Process) -> None:
        self._requests.append((u, v))
        time = Time(len(self._requests))
        if u == v:
            return
        for process in (u, v):
            self.graph.add_edge(self.latest(process), (process, time))
            self._times[process].append(time)
        self.graph.add_edge((u, time), (v, time))

    @property
    def time(self) -> int:
        return len(self._requests)

    def is_requested(self, process: Process) -> bool:
        return bool(self._times.get(process))

    def latest(self, process: Process) -> Node:
        """The top of a process's column. Nothing branches off between there and now."""
        times = self._times.get(process)
        return (process, times[-1]) if times else self._home[process]

    def path_nodes(self, path: Path) -> list[Node]:
        """A path of P as nodes. A faulty one gives nodes that are no walk of the graph."""
        nodes, column, entered = self._cross(path)
        return [*nodes, *self._column(column, entered, 0), self._home[column]]

    def q_nodes(self, path: Path) -> list[Node]:
        """A path Q(p) as nodes: after its last crossing it climbs instead of descending."""
        nodes, column, entered = self._cross(path)
        return [*nodes, *self._column(column, entered, len(self._requests) + 1)]

    def _cross(self, path: Path) -> tuple[list[Node], Process, int]:
        column, entered = path.start, 0
        nodes: list[Node] = [self._home[column]]
        for time in path.crossings:
            nodes += self._column(column, entered, time)
            nodes.append((column, time))
            if 1 <= time <= len(self._requests):
                u, v = self._requests[time - 1]
                column = v if column == u else u
            nodes.append((column, time))
            entered = time
        return nodes, column, entered

    def _column(self, process: Process, start: int, end: int) -> list[Node]:
        """The nodes of a column strictly between two times, in the order of travel."""
        times = self._times[process]
        low, high = sorted((start, end))
        between = times[bisect_right(times, low) : bisect_left(times, high)]
        return [(process, time) for time in (between if start < end else reversed(between))]
