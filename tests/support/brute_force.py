"""The offline optima by enumeration, sharing no code with the solvers."""

from itertools import combinations, pairwise, product
from math import inf

import highspy
import networkx as nx


def placements(instance):
    everything = product(range(instance.servers), repeat=instance.processes)
    return [p for p in everything if all(p.count(server) <= instance.k for server in set(p))]


def distance(a, b):
    return sum(x != y for x, y in zip(a, b, strict=True))


def remote(placement, requests):
    return sum(placement[u] != placement[v] for u, v in requests)


def static(instance, requests, price=1):
    return min(
        price * distance(instance.home, p) + remote(p, requests) for p in placements(instance)
    )


def learning(instance, requests, price=1):
    perfect = (p for p in placements(instance) if not remote(p, requests))
    return min((price * distance(instance.home, p) for p in perfect), default=None)


def dynamic(instance, requests, price=1):
    options = placements(instance)
    best = {instance.home: 0}
    for pair in requests:
        best = {
            p: remote(p, [pair]) + min(cost + price * distance(q, p) for q, cost in best.items())
            for p in options
        }
    return min(best.values())


def path_lp(instance, graph):
    """The dual of Figure 2, with one variable for every simple path between two servers."""
    servers = range(instance.servers)
    paths = [
        path
        for a, b in combinations(servers, 2)
        for path in nx.all_simple_paths(graph.subgraph(set(graph) - set(servers) | {a, b}), a, b)
    ]
    if not paths:
        return 0
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    flows, through = [solver.addVariable(0, inf) for _ in paths], {}
    for path, flow in zip(paths, flows, strict=True):
        for edge in pairwise(path):
            through.setdefault(frozenset(edge), []).append(flow)
    for users in through.values():
        solver.addConstr(sum(users[1:], 1 * users[0]) <= 1)
    solver.maximize(sum(flows[1:], 1 * flows[0]))
    return round(solver.getObjectiveValue(), 6)


def time_expanded_graph(instance, requests):
    """The graph as the paper defines it, with a node for every process at every time."""
    graph = nx.Graph()
    graph.add_nodes_from(instance.each_server())
    below = list(instance.home)
    for number, (u, v) in enumerate(requests, 1):
        row = [(process, number) for process in instance.each_process()]
        graph.add_edges_from(zip(below, row, strict=True), kind="migration")
        if u != v:
            graph.add_edge(row[u], row[v], kind="communication")
        below = row
    return graph
