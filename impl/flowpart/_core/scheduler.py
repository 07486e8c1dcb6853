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

    def rebalance(self) -> int:
        """Relieve every overloaded server, and return the number of processes evicted.

        The placement knows above which load a server is overloaded. For `two-eps` it is (2+ε)k.
        """
        evicted = 0
        while (server := self._placement.next_overloaded()) is not None:
            evicted += self.relieve(server)
        return evicted

    def relieve(self, server: Server) -> int:
        """Evict clusters until the server is settled. Returns the number of processes evicted.

        There are enough of them, as what may not be evicted is at most `settled` (section 6.3).
        Our choice: each goes to the lightest server, the lowest of equals. That holds at most k
        processes, since the average does. It takes time O(k log k), and O(log ℓ) for each eviction.
        """
        placement, evicted = self._placement, 0
        for cluster in self._eviction_order(server):
            if placement.loads[server] <= self._settled:
                break
            self.place(cluster, placement.lightest())
            evicted += len(cluster.members)
        return evicted

    def _eviction_order(self, server: Server) -> Iterator[Cluster]:
        """Our choice: the smallest cluster first, and of equals the one with the lowest process."""
        return iter(sorted(self._movable[server], key=lambda c: (len(c.members), min(c.members))))
