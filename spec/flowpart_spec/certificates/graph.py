"""The time-expanded graph of section 4.1, in networkx, and paths as explicit lists of its nodes."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable

from flowpart_spec.claims.paths import Edge, Node, edges, processes_on
from flowpart_spec.problem import Instance, Pair, Path, Process, Time


class EventGraph:
    """The time-expanded graph with only the nodes at which a process takes part in a request.

    Every other node has degree at most two, so leaving it out changes no path between servers
    and no cut. The graph grows by two nodes a request.
    """

    def __init__(self, instance: Instance, requests: Iterable[Pair] = ()) -> None:
        import networkx as nx  # takes longer to load than a small run takes to finish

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
        low, high = (start, end) if start < end else (end, start)
        between = times[bisect_right(times, low) : bisect_left(times, high)]
        return [(process, time) for time in (between if start < end else reversed(between))]


class ExplicitPaths:
    """The set P as edges of the graph of the requests so far. `paths.py` needs no graph."""

    def __init__(self, instance: Instance) -> None:
        self.events = EventGraph(instance)
        self.edges: set[Edge] = set()
        # For each path, the processes in whose columns it begins and ends.
        self.ends: list[set[Process]] = []

    def note(self, time: Time, u: Process, v: Process) -> None:
        """Add a request to the graph, unless it is there already."""
        if time > self.events.time:
            self.events.add_request(u, v)

    def add(self, path: Path) -> tuple[list[Node], set[Edge]]:
        """Add a path unchecked. Returns its nodes, and the edges of the paths before it."""
        nodes, earlier = self.events.path_nodes(path), self.edges
        self.edges = earlier | edges(nodes)
        self.ends.append(processes_on([nodes[1], nodes[-2]]))
        return nodes, earlier
