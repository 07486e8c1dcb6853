"""The scheduling algorithm of section 6.3.

It owns the table of the clusters that may be evicted from each server, which nothing else changes.
It does not know how clusters form. "Our choice" marks what the paper leaves open.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Protocol

from flowpart._core.placement import Placement
from flowpart_spec.problem import Process, Server


class Cluster(Protocol):
    """Processes that share a server, and are evicted together."""

    server: Server

    @property
    def members(self) -> Collection[Process]: ...


class EvictionChoices(Protocol):
    """Whoever decides what is evicted, and to where. By default the scheduler does."""

    def evicts(self, load: int) -> bool: ...
    def eviction_rank(self, size: int) -> float: ...
    def eviction_target(self, source: int, size: int) -> int: ...


class Scheduler:
    """The evictions that bring each overloaded server back to at most `settled` processes."""

    def __init__(self, placement: Placement, settled: int) -> None:
        self._movable: defaultdict[Server, set[Cluster]] = defaultdict(set)
        self._placement = placement
        self._settled = settled

    def enlist(self, cluster: Cluster) -> None:
        """Allow a cluster to be evicted from the server that it is on. O(1)."""
        self._movable[cluster.server].add(cluster)

    def delist(self, cluster: Cluster) -> None:
        """No longer evict a cluster, because it is gone or has to stay. O(1)."""
        self._movable[cluster.server].discard(cluster)

    def move_and_delist(self, cluster: Cluster, server: Server) -> None:
        """Move a cluster to a server, and no longer evict it on its own. O(its size)."""
        self._movable[cluster.server].discard(cluster)
        cluster.server = server
        self._placement.move(cluster.members, server)

    def place(self, cluster: Cluster, server: Server) -> None:
        """Move a cluster to a server, from which it may be evicted. O(its size)."""
        self.move_and_delist(cluster, server)
        self.enlist(cluster)

    def rebalance(self, choices: EvictionChoices | None = None) -> int:
        """Relieve every server that is overloaded now, and return the number of processes evicted.

        The placement knows above which load a server is overloaded. For `two-eps` it is (2+ε)k.
        """
        overloaded = self._placement.take_overloaded()
        return sum(self.relieve(server, choices or self) for server in overloaded)

    def relieve(self, server: Server, choices: EvictionChoices) -> int:
        """Evict clusters until the server is settled. Returns the number of processes evicted.

        There are enough of them, as what may not be evicted is at most `settled` (section 6.3).
        It takes time O(k log k), and O(log ℓ) for each eviction.
        """
        placement, evicted = self._placement, 0
        for cluster in self._eviction_order(server, choices):
            if not choices.evicts(placement.loads[server]):
                break
            size = len(cluster.members)
            self.place(cluster, Server(choices.eviction_target(server, size)))
            evicted += size
        return evicted

    def _eviction_order(self, server: Server, choices: EvictionChoices) -> Iterator[Cluster]:
        """Our choice: of clusters with the same rank, the one with the lowest process is first."""
        clusters = sorted(self._movable[server], key=lambda cluster: min(cluster.members))
        return iter(sorted(clusters, key=lambda c: choices.eviction_rank(len(c.members))))

    def evicts(self, load: int) -> bool:
        return load > self._settled

    def eviction_rank(self, size: int) -> float:
        """Our choice: the smallest cluster first."""
        return size

    def eviction_target(self, source: int, size: int) -> int:
        """Our choice: the lightest server. That holds at most k processes, as the average does."""
        return self._placement.lightest()
