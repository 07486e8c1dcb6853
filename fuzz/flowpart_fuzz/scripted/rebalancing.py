"""Small cases about when `two-eps` rebalances, and what it may take to be evictable then."""

from itertools import product

from flowpart_fuzz.aims.general import Requests
from flowpart_fuzz.scripted.base import Dealer, ScriptedCase
from flowpart_fuzz.scripted.flow import Growing
from flowpart_fuzz.scripted.scheduler import Pump


def passing_overload(dealer: Dealer) -> Requests:
    """A merge brings two processes to a server near its limit, and the pull takes one away."""
    hubs = [dealer.servers.pop() for _ in range(6)]
    for hub, (room, direction) in zip(hubs, product(range(3), (1, -1)), strict=True):
        group = dealer.bin_for(12)
        procedure = Growing(group, hub, dealer.donor())
        yield from procedure.by_merges(4)
        newcomers = group.take(dealer.donor()), group.take(dealer.donor())
        yield newcomers
        yield from Pump(dealer, hub, with_clusters=True).to(dealer.setup.load_limit - room)
        u, v = (newcomers[0], procedure.anchors[1])[::direction]
        yield u, v


def rejoined(dealer: Dealer) -> Requests:
    """A piece survives one overload outside its coloured cluster, and is inside at the next."""
    hubs = [dealer.servers.pop() for _ in range(2)]
    for hub, by_recall in zip(hubs, (True, False), strict=True):
        group = dealer.bin_for(24)
        procedure, host = Growing(group, dealer.donor(), dealer.donor()), group.take(hub)
        yield from procedure.by_merges(4)
        yield from ((host, guest) for guest in procedure.free)
        for _ in range(2):  # special pieces, which are smaller and so go first
            pair = dealer.bin_for(2)
            yield pair.take(hub), pair.take(dealer.donor())
        pump = Pump(dealer, hub, with_clusters=True)
        yield from pump.over_the_limit()
        yield from (
            procedure.collide() if by_recall else ((host, group.take(hub)) for _ in range(11))
        )
        yield from pump.over_the_limit()


REBALANCING = {
    "limit/passing-overload": ScriptedCase.full(passing_overload, 50, "1/10", 18),
    "limit/rejoined-between-overloads": ScriptedCase.full(rejoined, 100, "1/50", 8),
}
