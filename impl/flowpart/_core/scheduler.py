"""The rebalancing scheduler of section 6.3.

It owns the list of clusters that may be evicted from each server. It does not know how clusters
form: the clustering tells it which ones are movable.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Protocol

from flowpart._core.placement import Placement
from flowpart_spec.problem import Process, Server


class Cluster(Protocol):
    server: Server

    @property
    def members(self) -> Collection[Process]: ...


class Scheduler:
    """Brings an overflowing server back to `settled` processes."""

    def __init__(self, placement: Placement, settled: int) -> None:
        self.movable: defaultdict[Server, set[Cluster]] = defaultdict(set)
        self._placement = placement
        self._settled = settled

    def rebalance(self) -> int:
        """Relieve every overflowing server, and return the number of processes evicted."""
        evicted = 0
        while (server := self._placement.next_overflowing()) is not None:
            evicted += self.relieve(server)
        return evicted

    def relieve(self, server: Server) -> int:
        """Evict to the lightest server, which has at most k. O(ℓ) for each cluster evicted."""
        placement, evicted = self._placement, 0
        for cluster in self._eviction_order(server):
            if placement.loads[server] <= self._settled:
                break
            self.movable[server].remove(cluster)
            cluster.server = placement.lightest()
            self.movable[cluster.server].add(cluster)
            placement.move(cluster.members, cluster.server)
            evicted += len(cluster.members)
        return evicted

    def _eviction_order(self, server: Server) -> Iterator[Cluster]:
        """Smallest first, which overshoots least; of equals, the one with the lowest process."""
        return iter(sorted(self.movable[server], key=lambda c: (len(c.members), min(c.members))))
