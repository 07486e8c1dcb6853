"""The time-expanded graph as arrays, and its division among several roots by shortest paths."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from flowpart_spec.offline.arrays import Floats, Ints, count_before, next_alike
from flowpart_spec.problem import Instance


class Cells(NamedTuple):
    """The nodes within distance 1 of some root. Each belongs to the cell of the nearest root.

    `distance`, `parent` and `cell` have an entry for every node of the graph, which means nothing
    unless the node is `reached`. A root's parent is negative.
    """

    roots: Ints
    reached: Ints
    distance: Floats
    parent: Ints
    cell: Ints


def _without_inner_repeats(numbers: Ints, requests: Ints, ends: int) -> tuple[Ints, Ints]:
    """Of each run of requests that two processes have only with each other, so many at both ends.

    The two columns can carry no more than those requests can, so the others are of little use.
    """
    count = len(requests)
    following = next_alike(requests.ravel()).reshape(-1, 2) // 2
    repeated = np.flatnonzero((following[:, 0] == following[:, 1]) & (following[:, 0] < count))
    first = np.arange(count)  # of each request's run
    first[following[repeated, 0]] = repeated
    while (first != (earlier := first[first])).any():
        first = earlier
    before = count_before(first)
    kept = (before < ends) | (np.bincount(first)[first] - before <= ends)
    return numbers[kept], requests[kept]


class Graph:
    """The graph with only the nodes at which something happens.

    The nodes are each process at time 0, then the two ends of each request, and then the servers.
    Edge i is the piece of column above node i. Then come the edges of the requests. The last edge,
    `free`, stands for every link that no solution can cut, such as that of a process to its home.
    """

    def __init__(
        self, instance: Instance, numbers: Ints, requests: Ints, migration_cost: int = 1
    ) -> None:
        """`requests` has a row with two different processes for each of the `numbers`."""
        numbers, requests = _without_inner_repeats(numbers, requests, migration_cost)
        n, servers = instance.processes, instance.servers
        self.k, self.processes, self.requests = instance.k, n, len(requests)
        self.home = np.array(instance.home, np.intp)
        self.in_columns = n + 2 * len(requests)
        self.nodes, self.free = self.in_columns + servers, self.in_columns + len(requests)
        # What each edge can carry, which is what a solution pays for cutting it.
        self.capacity = np.ones(self.free + 1)
        self.capacity[: self.in_columns] = self.migration_cost = migration_cost

        resident = np.zeros(servers, np.intp)  # at time 0, it stands for its server
        resident[self.home] = np.arange(n)
        self.process = np.concatenate([np.arange(n), requests.ravel(), resident])
        self.time = np.concatenate([np.zeros(n, np.intp), numbers.repeat(2), 0 * resident])
        above = next_alike(self.process[: self.in_columns])
        lower = np.flatnonzero(above < self.in_columns)
        upper = above[lower]
        # A node without a neighbour in its column has a number that no node has.
        self.above, self.below = np.full((2, self.nodes), self.nodes)
        self.above[lower], self.below[upper] = upper, lower
        self.across = np.full(self.nodes, self.free)
        self.across[n : self.in_columns] = np.arange(self.in_columns, self.free).repeat(2)

        first_ends = np.arange(n, self.in_columns, 2)
        ones = np.concatenate([lower, first_ends, np.arange(n)])
        others = np.concatenate([upper, first_ends + 1, self.in_columns + self.home])
        ends = np.concatenate([ones, others]), np.concatenate([others, ones])
        edges = np.tile(self.edge_between(ones, others), 2)
        self._matrix = csr_matrix(
            (edges + 1.0, (ends[0].astype(np.int32), ends[1].astype(np.int32))),
            shape=(self.nodes, self.nodes),
        )
        self._edge_of_entry = self._matrix.data.astype(np.intp) - 1

    def edge_between(self, nodes: Ints, neighbours: Ints) -> Ints:
        return np.where(
            neighbours == self.above[nodes],
            nodes,
            np.where(neighbours == self.below[nodes], neighbours, self.across[nodes]),
        )

    def cells(self, roots: Ints, lengths: Floats) -> Cells:
        """Divide the graph among some different roots, given the length of each edge."""
        self._matrix.data = lengths[self._edge_of_entry]
        distance, parent, root = dijkstra(
            self._matrix, indices=roots, min_only=True, return_predecessors=True, limit=1.0
        )
        reached = np.flatnonzero(root >= 0)
        cell = np.empty(self.nodes, np.intp)
        cell[roots] = np.arange(len(roots))
        cell[reached] = cell[root[reached]]
        return Cells(roots, reached, distance, parent.astype(np.intp), cell)
