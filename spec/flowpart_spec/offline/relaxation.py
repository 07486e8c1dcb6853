"""The LP of Figure 2, without an LP solver.

By the theorem of Lovász and Cherkassky its optimum is half the sum, over the servers, of the
minimum cut between that server and all others. The cuts are the witness: giving each edge half
a unit for each cut that it lies in is a feasible primal solution. Components of the demand
graph meet only in server nodes, so each is solved alone.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Sequence

import networkx as nx
from networkx.algorithms.flow import edmonds_karp

from flowpart_spec.certificates.graph import EventGraph
from flowpart_spec.checking.witness import Bounds
from flowpart_spec.claims.lower import cut_isolates_its_server
from flowpart_spec.claims.paths import Node
from flowpart_spec.components import Components
from flowpart_spec.problem import Instance, Pair, Path, Process, Server
from flowpart_spec.violation import require

_OTHERS = Server(-1)
# networkx cannot be interrupted, so a cut is begun only if this generous estimate fits.
_SECONDS_PER_REQUEST = 3e-4
_SECONDS_PER_REQUEST_AND_PATH = 5e-6


def isolating_cut(graph: "nx.Graph[Node]", server: Server, servers: Sequence[Server]) -> int:
    """The size of a minimum cut between one server node and the others."""
    others = [other for other in servers if other != server]
    nx.set_edge_attributes(graph, 1, "capacity")
    graph.add_node(_OTHERS)
    graph.add_edges_from((other, _OTHERS) for other in others)  # no capacity means infinite
    flow, (near, far) = nx.minimum_cut(graph, server, _OTHERS, flow_func=edmonds_karp)
    graph.remove_node(_OTHERS)
    cut = sum(neighbour in far for node in near for neighbour in graph[node])
    require(cut_isolates_its_server, cut, int(flow), sum(other in near for other in others))
    return cut


def lp_bounds(
    instance: Instance,
    requests: Sequence[Pair],
    components: Components,
    paths: Sequence[Path],
    deadline: float,
) -> Bounds:
    """Bounds on the optimum of the LP of Figure 2.

    They are exact on the components that are finished by the deadline, smallest first.
    """
    home, leader = instance.home, components.leader
    own_requests: defaultdict[Process, list[Pair]] = defaultdict(list)
    for pair in requests:
        own_requests[leader[pair[0]]].append(pair)
    own_paths = Counter(leader[path.start] for path in paths)
    twice_lower = twice_upper = 0
    for component, own in sorted(own_requests.items(), key=lambda entry: len(entry[1])):
        colours = Counter(home[process] for process in components.members(component))
        size, top = colours.total(), max(colours.values())
        # Feasible lengths: 1/2 on every server edge, or 1 on those of all colours but one.
        lower, upper = 2 * own_paths[component], min(size, 2 * (size - top))
        one_cut = len(own) * (_SECONDS_PER_REQUEST + top * _SECONDS_PER_REQUEST_AND_PATH)
        if lower < upper and time.monotonic() + one_cut < deadline:
            graph, cuts = EventGraph(instance, own).graph, {}
            for server in colours:
                if time.monotonic() + one_cut < deadline:
                    cuts[server] = isolating_cut(graph, server, list(colours))
            lower = max(lower, sum(cuts.values()))
            upper = min(upper, sum(cuts.get(server, count) for server, count in colours.items()))
        twice_lower += lower
        twice_upper += upper
    return Bounds(twice_lower / 2, twice_upper / 2)
