"""The aim that costs `two-eps` most for each path: one cluster of k, evicted again and again.

The cluster's server is at about 2k. A few guests, in pieces that are half linked and so may not
move, take it over the limit, and the cluster moves on. A collision then recalls the guests for the
next server. So a path or two buy k migrations, for as long as the guests' procedures do not stop.
"""

from collections import defaultdict
from typing import cast

from flowpart_fuzz.aims.general import Aims, Requests
from flowpart_fuzz.aims.scenarios import Group
from flowpart_spec.algorithms.flow.rules import ClusteringRules
from flowpart_spec.problem import Process, Server


class _Lender:
    """A FLOW procedure, grown from the untouched processes of one hidden group."""

    def __init__(self, aims: Aims, group: Group) -> None:
        self._rules = cast("ClusteringRules", aims.judge.rules)
        self._untouched: defaultdict[Server, list[Process]] = defaultdict(list)
        for process in group:
            if aims.size(process) == 1:
                self._untouched[aims.home[process]].append(process)
        self._free: list[Process] = []
        self._linked: defaultdict[Server, list[Process]] = defaultdict(list)
        self._lent_to: Server | None = None

    def _can_collide(self, colours: int) -> bool:
        return len(self._free) + 2 < self._rules.setup.threshold and colours >= 2

    def _plentiful(self, *spared: Server) -> list[list[Process]]:
        stocks = (left for colour, left in self._untouched.items() if left and colour not in spared)
        return sorted(stocks, key=len, reverse=True)

    def _recall(self, lent_to: Server, server: Server) -> Requests:
        stocks = self._plentiful(server, lent_to)
        if self._can_collide(1 + len(stocks)):
            pair = stocks[0].pop(), self._linked[lent_to].pop()
            self._free += pair
            self._lent_to = None
            yield pair

    def _grow(self, server: Server, free: int) -> Requests:
        while len(self._free) < free and self._can_collide(len(stocks := self._plentiful(server))):
            u, v = stocks[0].pop(), stocks[1].pop()
            self._free += u, v
            yield u, v
            yield self._free[0], u

    def lend(self, server: Server, guests: int) -> Requests:
        """Pull up to so many guests onto the server, but no more than it has linked processes."""
        if self._lent_to is not None:
            yield from self._recall(self._lent_to, server)
        if self._lent_to is not None:
            return
        linked, untouched = self._linked[server], self._untouched[server]
        guests = min(guests, len(linked) + len(untouched))
        yield from self._grow(server, guests)
        for count, guest in enumerate(self._free[:guests], 1):
            if len(linked) < count:
                linked.append(untouched.pop())
                yield linked[0], linked[-1]
            self._lent_to = server
            yield linked[0], guest


class EvictionAim(Aims):
    """The aim that has one cluster of k evicted again and again."""

    def evict_repeatedly(self, times: int) -> Requests:
        """The chosen group becomes the cluster, and the others lend guests."""
        replay, anchor = self.judge.replay, self.group[0]
        yield from self._form_cluster(anchor)
        lenders = [_Lender(self, group) for group in self.groups if group is not self.group]
        for _ in range(times):
            server = replay.placement[anchor]
            for lender in lenders:
                if replay.placement[anchor] == server:
                    yield from lender.lend(server, replay.load_limit + 1 - replay.loads[server])
            if replay.placement[anchor] == server:
                return

    def _form_cluster(self, anchor: Process) -> Requests:
        """Pairs collide and join the anchor's procedure until it stops, and it absorbs the rest."""
        rules, half = cast("ClusteringRules", self.judge.rules), len(self.group) // 2
        by_home = sorted(self.group[1:], key=self.home.__getitem__)
        for u, v in zip([anchor, *by_home[:half]], by_home[::-1], strict=False):
            if rules.flow_of(anchor).stopped:
                break
            yield u, v
            yield anchor, u
        yield from (
            (anchor, p) for p in self.group if not self.judge.components.together(anchor, p)
        )
