"""Claims about paths of the time-expanded graph.

Each is stated on explicit node lists, as in the paper. The claims about P are stated a second
time on stretches of columns, a form that is checked without building the graph.
"""

from collections.abc import Sequence, Set
from itertools import pairwise
from typing import Protocol

from flowpart_spec.problem import Pair, Process, Server, Time
from flowpart_spec.violation import claim

# A server node, or the node p^t of a process at a time t ≥ 1.
Node = Server | tuple[Process, Time]
Edge = frozenset[Node]
# The nodes of one process's column from a lower to a higher time. Time 0 is its home server.
Stretch = tuple[Process, int, int]


class Graph(Protocol):
    """What these claims need of the time-expanded graph."""

    def has_edge(self, u: Node, v: Node, /) -> bool: ...


def edges(nodes: Sequence[Node]) -> set[Edge]:
    return set(map(frozenset, pairwise(nodes)))


def processes_on(nodes: Sequence[Node]) -> set[Process]:
    """The processes that have a node on a path. A server node stands for no process."""
    return {node[0] for node in nodes if isinstance(node, tuple)}


def _is_walk(nodes: Sequence[Node], graph: Graph) -> bool:
    return all(map(graph.has_edge, nodes, nodes[1:]))


def _server_nodes(nodes: Sequence[Node]) -> list[Node]:
    return [node for node in nodes if not isinstance(node, tuple)]


@claim("Invariant 4.2 i")
def q_connects_server_to_process(
    q: Sequence[Node], colour: Server, process_node: Node, graph: Graph
) -> bool:
    """Q(p) leads from the server of p's colour to p's current node, past no other server."""
    return (
        _is_walk(q, graph)
        and q[0] == colour
        and q[-1] == process_node
        and _server_nodes(q) == [colour]
    )


@claim("Invariant 4.2 ii")
def q_stays_in_its_cluster(q: Sequence[Node], cluster: Set[Process], now: int) -> bool:
    """Q(p) has only nodes of processes in p's cluster, none later than now."""
    return all(node[0] in cluster and node[1] <= now for node in q if isinstance(node, tuple))


@claim("Invariant 4.2 iii")
def q_has_one_linked_process(q: Sequence[Node], free: Set[Process]) -> bool:
    """Exactly one of the processes on Q(p) is linked."""
    return len([process for process in processes_on(q) if process not in free]) == 1


@claim("Invariant 4.2 iv")
def q_avoids_the_paths(q: Sequence[Node], edges_of_p: Set[Edge]) -> bool:
    """Q(p) shares no edge with a path of P."""
    return edges_of_p.isdisjoint(edges(q))


@claim("Lemma 4.4")
def path_is_simple(path: Sequence[Node], graph: Graph) -> bool:
    """A path of P follows edges of the graph and visits no node twice."""
    return _is_walk(path, graph) and len(set(path)) == len(path)


@claim("Lemma 4.1")
def path_joins_two_servers(path: Sequence[Node]) -> bool:
    """A path of P begins and ends at two different servers."""
    return _server_nodes(path) == [path[0], path[-1]] and path[0] != path[-1]


@claim("Lemmas 4.4 and 6.5")
def paths_are_edge_disjoint(path: Sequence[Node], edges_of_earlier_paths: Set[Edge]) -> bool:
    """The paths of P are pairwise edge-disjoint."""
    return edges_of_earlier_paths.isdisjoint(edges(path))


@claim("section 4.1")
def path_starts_at_a_process(start: int, processes: int) -> bool:
    """A path starts in the column of a known process."""
    return 0 <= start < processes


@claim("section 4.1")
def crossing_leaves_the_column(crossing: int, pair: Pair | None, column: Process) -> bool:
    """A path crosses only a request so far that joins the column it is in to another."""
    return pair is not None and column in pair and pair[0] != pair[1]


@claim("Lemma 4.1")
def path_ends_at_another_server(first_home: Server, last_home: Server) -> bool:
    """A path of P begins and ends at two different servers."""
    return first_home != last_home


@claim("Invariant 4.2 i and iii")
def q_leads_from_a_linked_process(
    start_is_free: bool, start_home: Server, colour: Server, end: Process, process: Process
) -> bool:
    """Q(p) starts at a linked process of p's colour, and ends in p's column."""
    return not start_is_free and start_home == colour and end == process


@claim("Lemma 4.4")
def stretches_share_no_node(stretches: Sequence[Stretch]) -> bool:
    """A path of P visits no node twice."""
    return all(a[0] != b[0] or a[2] < b[1] for a, b in pairwise(sorted(stretches)))


@claim("Lemmas 4.4 and 6.5")
def crossings_are_unused(crossings: Sequence[Time], used: Set[Time]) -> bool:
    """No two paths of P share a communication edge."""
    return used.isdisjoint(crossings)


@claim("Lemmas 4.4 and 6.5")
def stretch_is_unused(stretch: Stretch, used: Sequence[Stretch]) -> bool:
    """No two paths of P share a migration edge."""
    return all(other[2] <= stretch[1] or stretch[2] <= other[1] for other in used)
