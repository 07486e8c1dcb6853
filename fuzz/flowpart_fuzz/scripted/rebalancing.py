"""Small scripts about when `two-eps` rebalances, and what it may take to be evictable then."""

from itertools import product

from flowpart_fuzz.aims.general import Requests
from flowpart_fuzz.scripted.base import Script, Stage
from flowpart_fuzz.scripted.flow import Growing
from flowpart_fuzz.scripted.scheduler import Pump


def passing_overload(stage: Stage) -> Requests:
    """A merge brings two processes to a server near its limit, and the pull takes one away."""
    hubs = [stage.servers.pop() for _ in range(6)]
    for hub, (room, direction) in zip(hubs, product(range(3), (1, -1)), strict=True):
        group = stage.bin_for(12)
        instance = Growing(group, hub, stage.donor())
        yield from instance.by_merges(4)
        newcomers = group.take(stage.donor()), group.take(stage.donor())
        yield newcomers
        yield from Pump(stage, hub, with_clusters=True).to(stage.setup.load_limit - room)
        u, v = (newcomers[0], instance.anchors[1])[::direction]
        yield u, v


def rejoined(stage: Stage) -> Requests:
    """A piece survives one overload outside its coloured cluster, and is inside at the next."""
    hubs = [stage.servers.pop() for _ in range(2)]
    for hub, by_recall in zip(hubs, (True, False), strict=True):
        group = stage.bin_for(24)
        instance, host = Growing(group, stage.donor(), stage.donor()), group.take(hub)
        yield from instance.by_merges(4)
        yield from ((host, guest) for guest in instance.free)
        for _ in range(2):  # special pieces, which are smaller and so go first
            pair = stage.bin_for(2)
            yield pair.take(hub), pair.take(stage.donor())
        pump = Pump(stage, hub, with_clusters=True)
        yield from pump.over_the_limit()
        yield from instance.collide() if by_recall else ((host, group.take(hub)) for _ in range(11))
        yield from pump.over_the_limit()


BRINK = {
    "limit/passing-overload": Script.full(passing_overload, 50, "1/10", 18),
    "limit/rejoined-between-overloads": Script.full(rejoined, 100, "1/50", 8),
}
