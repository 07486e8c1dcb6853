"""Replays moves from the initial configuration, and recomputes loads and costs from them."""

from collections import Counter
from collections.abc import Collection
from typing import Self

from flowpart_spec.certificates.paths import Certificate
from flowpart_spec.claims.serving import cluster_on_one_server, load_within_limit, move_is_legal
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance, Move, Pair, Process, Server, Step, Summary, total_cost
from flowpart_spec.violation import Violation, require


class Replay:
    """A run replayed in the model of section 2, which every algorithm has to obey."""

    def __init__(self, instance: Instance, load_limit: int, migration_cost: int = 1) -> None:
        self.placement = list(instance.home)
        self.loads = instance.initial_loads()
        self.load_limit, self.migration_cost = load_limit, migration_cost
        self.max_load = max(self.loads)
        self.time = self.migrations = self.communications = self.unlearned = 0
        self.certificate = Certificate(instance)
        # What the latest step did: where each moved process was, and the ends of its paths.
        self.moved_from: dict[Process, Server] = {}
        self.path_ends: tuple[Pair, ...] = ()

    @classmethod
    def of(cls, setup: Setup) -> Self:
        return cls(setup.instance, setup.load_limit, setup.migration_cost)

    @property
    def cost(self) -> int:
        return total_cost(self.migrations, self.communications, self.migration_cost)

    @property
    def unit_cost(self) -> int:
        """The cost as the paper counts it, with 1 for a migration. Its bounds are about this."""
        return total_cost(self.migrations, self.communications, 1)

    def apply(self, time: int, u: Process, v: Process, step: Step, crossable: bool = True) -> None:
        """Migrate, serve the request, then check its paths. O(size of the step).

        A request that is not `crossable` is forgotten, and a path that crosses it is refused.
        """
        placement, loads = self.placement, self.loads
        self.time = time
        moved_from: dict[Process, Server] = {}
        self.moved_from = moved_from
        processes, servers = len(placement), len(loads)
        for process, server in step.moves:
            if not move_is_legal(process, server, processes, servers):
                raise Violation.of(move_is_legal, (process, server, processes, servers))
            source = placement[process]
            loads[source] -= 1
            loads[server] += 1
            placement[process] = server
            if moved_from.setdefault(process, source) == server:
                del moved_from[process]
        for _, server in step.moves:
            if loads[server] > self.max_load:
                require(load_within_limit, server, loads[server], self.load_limit)
                self.max_load = loads[server]
        self.migrations += len(moved_from)
        self.communications += placement[u] != placement[v]
        self.unlearned += step.unlearned
        if crossable:
            self.certificate.note(time, u, v)
        self.path_ends = tuple(map(self.certificate.add, step.paths)) if step.paths else ()

    def follow(self, u: Process, v: Process, step: Step) -> Step:
        """Apply the next request's step, and return it with its net moves."""
        try:
            self.apply(self.time + 1, u, v, step)
        except Violation as violation:
            violation.request = self.time
            raise
        return Step(self.net_moves(), step.paths, step.unlearned, step.departures)

    def server_before(self, process: Process) -> Server:
        """Where a process was before the latest step."""
        return self.moved_from.get(process, self.placement[process])

    def net_moves(self) -> tuple[Move, ...]:
        """The moves of the latest step that changed a server, sorted by process."""
        return tuple((process, self.placement[process]) for process in sorted(self.moved_from))

    def inflows(self) -> Counter[Server]:
        """By how much the latest step changed the load of each server that it touched."""
        change = Counter(self.placement[process] for process in self.moved_from)
        change.subtract(self.moved_from.values())
        return change

    def server_of(self, cluster: Collection[Process], unsettled: Collection[Process]) -> Server:
        """The server of a cluster, which must have only one. O(|unsettled|).

        Its members but the `unsettled` must be known to share a server, so one stands for them all.
        """
        placement = self.placement
        servers = {placement[process] for process in unsettled}
        if len(unsettled) < len(cluster):
            servers.add(placement[next(p for p in cluster if p not in unsettled)])
        require(cluster_on_one_server, cluster, servers)
        return servers.pop()

    def summary(self, setup: Setup) -> Summary:
        counts = self.migrations, self.communications, self.certificate.size, self.max_load
        return setup.summary(self.time, *counts, self.unlearned)
