"""LEARN's repack of large components (rule 3 in proofs_notes/learn.md), as a pure plan.

A plan leaves the overloaded server, and every server that it adds to, within the packed capacity.
Planning changes nothing, so a request that cannot be packed is refused with the state intact.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from flowpart_spec.algorithms.learn import LearnSizes, Repacking
from flowpart_spec.errors import SolverGaveUpError, UnpackableError
from flowpart_spec.packing.assignment import Item, bins_to_servers, nearest_packing, packing_cost
from flowpart_spec.packing.milp import at_most
from flowpart_spec.packing.restriction import pack
from flowpart_spec.problem import Instance, Server

_LOCAL_NODES = 100
_LOCAL_SERVERS = 32
_FIRST_GLOBAL_NODES = 100
_GAP = 0.5
UNPACKABLE = "the components would no longer fit on the servers"


def gave_up(nodes: int | None) -> SolverGaveUpError:
    return SolverGaveUpError(f"the solver gave up after {nodes} nodes; a packing may still exist")


@dataclass(frozen=True)
class Plan:
    """Where a repack puts the large components. `servers[i]` takes the i-th large component."""

    route: Literal["greedy", "integer_program", "last_resort"]
    servers: Sequence[Server]


class Repair:
    """The search for a repack that relieves one overloaded server.

    The large components, as (size, server), of which those on `overloaded` do not fit.
    """

    def __init__(
        self,
        instance: Instance,
        sizes: LearnSizes,
        large: Sequence[tuple[int, Server]],
        overloaded: Server,
    ) -> None:
        self._instance, self._sizes, self._overloaded = instance, sizes, overloaded
        self._true_sizes = [size for size, _ in large]
        self._where = [server for _, server in large]
        self._weights = [sizes.rounded(size) for size, _ in large]
        self._loads = [0] * instance.servers
        self._on: defaultdict[Server, list[int]] = defaultdict(list)
        for index, server in enumerate(self._where):
            self._loads[server] += self._weights[index]
            self._on[server].append(index)

    def record(self, request: int) -> Repacking:
        """What the contracts are shown of this repack."""
        weights = dict(zip(self._true_sizes, self._weights, strict=True))
        return Repacking(request, self._overloaded, weights)

    def cleaned_by(self, plan: Plan) -> int:
        """By how much a plan lowers the number of servers that are not clean."""
        after = [0] * len(self._loads)
        for server, weight in zip(plan.servers, self._weights, strict=True):
            after[server] += weight
        packed = self._sizes.packed
        return sum(load > packed for load in self._loads) - sum(load > packed for load in after)

    def plan(self, solver_nodes: int | None) -> Plan:
        if servers := self._greedy():
            return Plan("greedy", servers)
        instance = self._instance
        packing = pack(self._true_sizes, instance.k, instance.servers, thorough=False)
        if packing.verdict == "no":
            raise UnpackableError(UNPACKABLE)
        count = 2
        while count < instance.servers and count <= _LOCAL_SERVERS:
            if servers := self._local(count, at_most(_LOCAL_NODES, solver_nodes)):
                return Plan("integer_program", servers)
            count *= 2
        return Plan("last_resort", self._global(solver_nodes))

    def _item(self, index: int) -> Item:
        return Item(self._weights[index], {self._where[index]: self._true_sizes[index]})

    def _greedy(self) -> list[Server] | None:
        """Send components to the emptiest server: the smallest that suffices, else the largest."""
        where, loads, weights = list(self._where), list(self._loads), self._weights
        staying = sorted(self._on[self._overloaded], key=self._true_sizes.__getitem__)
        while (excess := loads[self._overloaded] - self._sizes.packed) > 0:
            target = Server(loads.index(min(loads)))
            fitting = [i for i in staying if loads[target] + weights[i] <= self._sizes.packed]
            if not fitting:
                return None
            index = next((i for i in fitting if weights[i] >= excess), fitting[-1])
            staying.remove(index)
            where[index] = target
            loads[self._overloaded] -= weights[index]
            loads[target] += weights[index]
        return where

    def _local(self, count: int, nodes: int) -> list[Server] | None:
        """An integer program over the overloaded server and the emptiest others."""
        others = (server for server in self._instance.each_server() if server != self._overloaded)
        chosen = [self._overloaded, *sorted(others, key=self._loads.__getitem__)[: count - 1]]
        if sum(self._loads[server] for server in chosen) > count * self._sizes.packed:
            return None
        indices = [index for server in chosen for index in self._on[server]]
        items = [self._item(index) for index in indices]
        found = nearest_packing(items, chosen, self._sizes.packed, nodes=nodes, relative_gap=_GAP)
        if found.servers is None or found.cost > self._sizes.local_repair:
            return None
        where = list(self._where)
        for index, server in zip(indices, found.servers, strict=True):
            where[index] = server
        return where

    def _global(self, solver_nodes: int | None) -> list[Server]:
        """A repack of all servers at a cost of at most 2·optimum + 4k/ε.

        The work limit grows until that is proved, or until it reaches `solver_nodes`.
        """
        instance, sizes = self._instance, self._sizes
        items = [self._item(index) for index in range(len(self._where))]
        packing = pack(self._true_sizes, instance.k, instance.servers, nodes=solver_nodes)
        if packing.verdict == "no":
            raise UnpackableError(UNPACKABLE)
        best = bins_to_servers(items, packing.bins, instance.servers) if packing.bins else None
        nodes = _FIRST_GLOBAL_NODES
        while True:
            last_try = solver_nodes is not None and nodes >= solver_nodes
            found = nearest_packing(
                items,
                list(instance.each_server()),
                sizes.packed,
                nodes=solver_nodes if last_try else nodes,
                relative_gap=_GAP,
                start=best,
            )
            if found.infeasible:
                raise UnpackableError(UNPACKABLE)
            best = found.servers or best
            near_enough = 2 * found.bound + sizes.local_repair / sizes.epsilon
            if best and (last_try or packing_cost(items, best) <= near_enough):
                return best
            if last_try:
                raise gave_up(solver_nodes)
            nodes *= 8
