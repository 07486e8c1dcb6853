"""LEARN's repack of large components (rule 3 in docs/algorithms.md), as a pure plan.

A plan leaves the overloaded server, and every server that it adds to, within the packed capacity.
Planning changes nothing, so a request that cannot be packed is refused with the state intact.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, Literal

from flowpart._core.large import Large, LargeComponents
from flowpart_spec.algorithms.learn.monitor import Repacking
from flowpart_spec.algorithms.learn.sizes import LearnSizes
from flowpart_spec.errors import SolverGaveUpError, UnpackableError
from flowpart_spec.packing.assignment import Item, bins_to_servers, nearest_packing, packing_cost
from flowpart_spec.packing.milp import at_most
from flowpart_spec.packing.restriction import pack, surely_too_many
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
    """Where a repack puts large components. Those that it does not name stay."""

    route: Literal["greedy", "integer_program", "last_resort"]
    servers: Mapping[Large, Server]


class Repair:
    """The search for a repack that relieves one overloaded server.

    It sees the `large` components as they will be after a merge: without those that are `gone`, and
    with a `new` one if the result is large. Only the last resort looks at all of them.
    """

    def __init__(
        self,
        instance: Instance,
        sizes: LearnSizes,
        large: LargeComponents[Any],
        overloaded: Server,
        gone: Sequence[Large] = (),
        new: Sequence[Large] = (),
    ) -> None:
        self._instance, self._sizes, self._overloaded = instance, sizes, overloaded
        self._large, self._gone, self._new = large, gone, new
        self._of_size = large.of_size + Counter(c.size for c in new) - Counter(c.size for c in gone)
        # By how much the merge changes the weights of the servers.
        self._change: Counter[Server] = Counter()
        for sign, components in ((-1, gone), (1, new)):
            for component in components:
                self._change[component.server] += sign * self._weight(component)

    def record(self, request: int) -> Repacking:
        """What the contracts are shown of this repack."""
        weights = {size: self._sizes.rounded(size) for size in self._of_size}
        return Repacking(request, self._overloaded, weights)

    def cleaned_by(self, plan: Plan) -> int:
        """By how much a plan lowers the number of servers that are not clean."""
        gains: Counter[Server] = Counter()
        for component, server in plan.servers.items():
            gains[component.server] -= self._weight(component)
            gains[server] += self._weight(component)
        packed = self._sizes.packed
        loads = ((self._load(server, self._change), gain) for server, gain in gains.items())
        return sum((load > packed) - (load + gain > packed) for load, gain in loads)

    def plan(self, solver_nodes: int | None) -> Plan:
        if (servers := self._greedy()) is not None:
            return Plan("greedy", servers)
        instance = self._instance
        if surely_too_many(self._of_size, instance.k, instance.servers):
            raise UnpackableError(UNPACKABLE)
        count = 2
        while count < instance.servers and count <= _LOCAL_SERVERS:
            if servers := self._local(count, at_most(_LOCAL_NODES, solver_nodes)):
                return Plan("integer_program", servers)
            count *= 2
        everything = self._all()
        places = self._global(everything, solver_nodes)
        return Plan("last_resort", dict(zip(everything, places, strict=True)))

    def _weight(self, component: Large) -> int:
        return self._sizes.rounded(component.size)

    def _item(self, component: Large) -> Item:
        return Item(self._weight(component), {component.server: component.size})

    def _all(self) -> list[Large]:
        return [c for c in (*self._large.entry_of.values(), *self._new) if c not in self._gone]

    def _on(self, server: Server) -> list[Large]:
        candidates = (*self._large.on.get(server, ()), *self._new)
        return [c for c in candidates if c.server == server and c not in self._gone]

    def _load(self, server: Server, change: Counter[Server]) -> int:
        return self._large.weights[server] + change[server]

    def _emptiest(self, count: int, change: Counter[Server]) -> list[Server]:
        """The servers of least weight after a change, the lowest of equals first."""
        candidates = {*self._large.emptiest.several(count + len(change)), *change}
        return sorted(candidates, key=lambda server: (self._load(server, change), server))[:count]

    def _greedy(self) -> dict[Large, Server] | None:
        """Send components to the emptiest server: the smallest that suffices, else the largest."""
        where, change, weight = {}, self._change.copy(), self._weight
        staying = sorted(self._on(self._overloaded), key=attrgetter("size"))
        while (excess := self._load(self._overloaded, change) - self._sizes.packed) > 0:
            (target,) = self._emptiest(1, change)
            room = self._sizes.packed - self._load(target, change)
            fitting = [c for c in staying if weight(c) <= room]
            if not fitting:
                return None
            component = next((c for c in fitting if weight(c) >= excess), fitting[-1])
            staying.remove(component)
            where[component] = target
            change[self._overloaded] -= weight(component)
            change[target] += weight(component)
        return where

    def _local(self, count: int, nodes: int) -> dict[Large, Server] | None:
        """An integer program over the overloaded server and the emptiest others."""
        others = [s for s in self._emptiest(count, self._change) if s != self._overloaded]
        chosen = [self._overloaded, *others[: count - 1]]
        if sum(self._load(server, self._change) for server in chosen) > count * self._sizes.packed:
            return None
        components = [component for server in chosen for component in self._on(server)]
        items = list(map(self._item, components))
        found = nearest_packing(items, chosen, self._sizes.packed, nodes=nodes, relative_gap=_GAP)
        if found.servers is None or found.cost > self._sizes.local_repair:
            return None
        return dict(zip(components, found.servers, strict=True))

    def _global(self, components: Sequence[Large], solver_nodes: int | None) -> list[Server]:
        """A repack of all servers at a cost of at most 2·optimum + 4k/ε.

        The work limit grows until that is proved, or until it reaches `solver_nodes`.
        """
        instance, sizes = self._instance, self._sizes
        items, true_sizes = list(map(self._item, components)), [c.size for c in components]
        packing = pack(true_sizes, instance.k, instance.servers, nodes=solver_nodes)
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
