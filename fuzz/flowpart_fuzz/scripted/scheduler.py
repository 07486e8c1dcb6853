"""Cases that make the scheduler of `two-eps` act, at a chosen load and on chosen clusters."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest

from flowpart_fuzz.aims.general import Requests
from flowpart_fuzz.scripted.base import Bin, Dealer, ScriptedCase
from flowpart_fuzz.scripted.flow import Growing
from flowpart_fuzz.scripted.general import FAR_SERVERS, HEAVY_K, ROUNDED_WRONGLY, limits
from flowpart_spec.exact import floor_log2
from flowpart_spec.problem import Pair, Process, Server


class Cluster:
    """A large cluster. The documented tie-breaks form it on `server`, and others anywhere."""

    def __init__(self, group: Bin, server: Server, donor: Server) -> None:
        self.group, self._dealer = group, group.dealer
        self._procedure = Growing(group, server, donor)
        self.anchor = self._procedure.anchors[0]

    @property
    def server(self) -> Server:
        return self._dealer.where(self.anchor)

    def form(self) -> Requests:
        return self._procedure.by_merges(self._dealer.setup.threshold)

    def feed(self, room: int = 0, in_bulk: bool = False) -> Requests:
        """Absorb smaller components of other servers, until only `room` is left."""
        dealer, group = self._dealer, self.group
        while group.room > room:
            donor, length = dealer.donor(self.server), dealer.k - group.room - 1 if in_bulk else 1
            length = min(length, group.room - room, len(dealer.untouched[donor]))
            other, requests = group.chain(donor, length)
            yield from requests
            yield self.anchor, other


class Pump:
    """A source of requests that raises the load of one server, by one process at a time."""

    def __init__(
        self,
        dealer: Dealer,
        server: Server,
        donors: Sequence[Server] = (),
        with_clusters: bool = False,
    ) -> None:
        """`with_clusters`, it brings large clusters for as long as the subject forms them there."""
        self._dealer, self._server, self._donors = dealer, server, donors
        self._requests = self._with_clusters() if with_clusters else self._with_guests()

    def to_the_limit(self) -> Requests:
        return self.to(self._dealer.setup.load_limit)

    def over_the_limit(self) -> Requests:
        """Ends with the request that makes the server evict."""
        return self.to(self._dealer.setup.load_limit + 1)

    def to(self, goal: int) -> Requests:
        """Ends early at an eviction, and gives up on a subject that does not follow."""
        dealer, server, setup = self._dealer, self._server, self._dealer.setup
        for _ in range(min(4 * (goal - dealer.load(server) + 2 * setup.threshold), 10_000)):
            if (before := dealer.load(server)) >= goal:
                return
            yield next(self._requests)
            if dealer.load(server) < before >= setup.load_limit - 2:
                return

    def _donor(self, *spared: Server) -> Server:
        return self._dealer.donor(self._server, *spared, among=self._donors)

    def _with_guests(self) -> Requests:
        """Two linked processes and two guests make a piece that no tie-break may move."""
        while True:
            group, donor = self._dealer.bin_for(4), self._donor()
            guests = group.take(donor), group.take(self._donor(donor))
            host, requests = group.chain(self._server, 2)
            yield guests
            yield from requests
            yield from ((host, guest) for guest in guests)

    def _with_clusters(self) -> Requests:
        dealer = self._dealer
        while dealer.setup.load_limit - dealer.load(self._server) > 2 * dealer.setup.threshold:
            cluster = Cluster(dealer.new_bin(), self._server, self._donor())
            yield from cluster.form()
            if cluster.server != self._server:
                break
            while cluster.group.room and cluster.server == self._server:
                yield cluster.anchor, cluster.group.take(self._donor())
        yield from self._with_guests()


def _full_cluster(dealer: Dealer, server: Server) -> tuple[Cluster, Requests]:
    cluster = Cluster(dealer.new_bin(), server, dealer.donor(server))
    return cluster, (request for part in (cluster.form(), cluster.feed()) for request in part)


def exact_limit(dealer: Dealer) -> Requests:
    """Nothing may be evicted at the limit, and something must be at one more.

    The first server and the last hold just over k, so neither may take what is evicted.
    """
    for decoy in (dealer.servers.pop(0), dealer.servers.pop()):
        yield from Pump(dealer, decoy).to(dealer.k + 1)
    cluster, requests = _full_cluster(dealer, dealer.servers[-1])
    yield from requests
    yield from Pump(dealer, cluster.server, with_clusters=True).over_the_limit()


def _piece(
    dealer: Dealer, server: Server, linked: int, guests: int
) -> tuple[Bin, Process, Requests]:
    """A piece of the server's colour in a procedure of its own, with room for 3/4 linked."""
    group, donor = dealer.bin_for(4 * guests + 8), dealer.donor(server)
    procedure = Growing(group, donor, dealer.donor(server, donor))
    host, links = group.chain(server, linked)

    def requests() -> Requests:
        yield from procedure.by_merges(guests)
        yield from links
        yield from ((host, guest) for guest in procedure.free)

    return group, host, requests()


def heavy_servers(dealer: Dealer) -> Requests:
    """A piece is evicted and returns at exactly 3/4, which drives a cluster of k away.

    A smaller piece that is exactly half linked has to stay throughout, and so has a linked one of
    about k/2. The small pieces are made first, and wait through all the rest. εk must lie between
    3/2 and 2 times √k, so that both fit and one eviction is enough.
    """
    first, second, *_ = dealer.servers
    threshold = dealer.setup.threshold
    cluster = Cluster(dealer.new_bin(), first, second)
    yield from cluster.form()
    server = cluster.server
    guests = (threshold - 1) // 2 * 2
    yield from _piece(dealer, server, guests // 4 * 2, guests // 4 * 2)[-1]
    group, host, requests = _piece(dealer, server, guests - 1, guests)
    yield from requests

    # Just above a power of two, the cluster would seem the smaller in any narrower integer.
    yield from cluster.feed(room=dealer.k - 2 ** floor_log2(dealer.k) - 4, in_bulk=True)
    elsewhere = dealer.donor(server)
    smaller = Cluster(cluster.group, elsewhere, dealer.donor(server, elsewhere))
    yield from smaller.form()
    yield smaller.anchor, cluster.anchor
    yield from cluster.feed(in_bulk=True)

    yield from dealer.new_bin().tree(server, floor_log2(dealer.k) - 1)
    yield from Pump(dealer, server).over_the_limit()
    yield from ((host, group.take(server)) for _ in range(2 * guests + 2))


def half_linked(dealer: Dealer) -> Requests:
    """Pieces of every size are exactly half linked, made in two orders. None may be evicted."""
    hub = dealer.servers[-1]
    for half in range(1, dealer.setup.threshold - 1):
        for linked_first in (True, False):
            group, donor = dealer.bin_for(2 * half + 4), dealer.donor(hub)
            procedure = Growing(group, donor, dealer.donor(hub, donor))
            yield from procedure.by_merges(half)
            host, links = group.chain(hub, half)
            pulls = [(host, guest) for guest in procedure.free[:half]]
            yield from (*links, *pulls) if linked_first else _in_turn(pulls, links)
    yield from Pump(dealer, hub, with_clusters=True).over_the_limit()


def _in_turn(first: Iterable[Pair], second: Iterable[Pair]) -> Requests:
    return (pair for two in zip_longest(first, second) for pair in two if pair)


def many_overloads(dealer: Dealer) -> Requests:
    """One collision sends evicted pieces home to nine servers, each of which is at its limit."""
    homes, donors = dealer.servers[:9], dealer.servers[9:]
    group = dealer.new_bin()
    procedure = Growing(group, donors[0], donors[1])
    yield from procedure.by_merges(2 * len(homes))
    guests = iter(procedure.free)
    for server in homes:
        host, pump = group.take(server), Pump(dealer, server, donors, with_clusters=True)
        yield from ((host, next(guests)) for _ in range(2))
        yield from pump.over_the_limit()
        yield from pump.to_the_limit()
    yield from procedure.collide()


def many_recalls(dealer: Dealer) -> Requests:
    """An evicted piece must come home at a collision that changes 70 pieces before it and after."""
    others = dealer.servers[4:]
    del dealer.servers[4:]
    cluster, requests = _full_cluster(dealer, dealer.servers[0])
    yield from requests
    server, group = cluster.server, dealer.new_bin()
    procedure = Growing(group, dealer.donor(server), dealer.donor(server))
    yield from procedure.by_merges(len(others) + 2)
    host, middle = group.take(server), len(others) // 2
    yield from procedure.host(others[:middle])
    yield from ((host, guest) for guest in procedure.free[-2:])
    yield from Pump(dealer, server).over_the_limit()
    yield from procedure.host(others[middle:])
    yield from procedure.collide()


def many_evictions(dealer: Dealer) -> Requests:
    """Over a thousand special pieces leave in one step, more than any one server may take."""
    hub = dealer.servers[-1]
    for _ in range(1200):
        group = dealer.bin_for(2)
        yield group.take(hub), group.take(dealer.donor(hub))
    yield from Pump(dealer, hub, with_clusters=True).over_the_limit()


def few_light_servers(dealer: Dealer) -> Requests:
    """Every server is above k, but for a block that is far from the overloaded one and the ends."""
    servers = list(dealer.servers)
    hub, dealer.servers[:] = servers[60], servers[700:900]
    for server in servers[:700] + servers[900:]:
        yield from Pump(dealer, server).to(dealer.k + 1)
    yield from Pump(dealer, hub, with_clusters=True).over_the_limit()


def evicted_often(dealer: Dealer) -> Requests:
    """One cluster is driven from server to server."""
    cluster, requests = _full_cluster(dealer, dealer.servers[-1])
    yield from requests
    for _ in range(300):
        yield from Pump(dealer, cluster.server).over_the_limit()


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


SCHEDULER = {
    **limits(exact_limit, [*ROUNDED_WRONGLY, (45, "2/3"), (30, "7/2"), (100, "10")]),
    "limit/rejoined-between-overloads": ScriptedCase.full(rejoined, 100, "1/50", 8),
    "size/far-evictions": ScriptedCase(
        exact_limit, 26, "1/4", 70_000, dict.fromkeys(FAR_SERVERS, 26)
    ),
    # Here the overloaded server is above 2^15, and all others are below.
    "size/many-recalls": ScriptedCase(
        many_recalls,
        22_500,
        "1/100",
        144,
        dict.fromkeys(range(144), 1) | dict.fromkeys(range(4), 22_500),
    ),
    "size/few-light-servers": ScriptedCase.full(few_light_servers, 26, "1/4", 1400),
    "size/evicted-often": ScriptedCase.full(evicted_often, 50, "1/100", 300),
    "size/half-linked": ScriptedCase.full(half_linked, 1600, "1/2", 8),
    "size/many-overloads": ScriptedCase.full(many_overloads, 401, "2/401", 21),
    "size/many-evictions": ScriptedCase.full(many_evictions, 2200, "1", 7),
    "size/evicted-piece": ScriptedCase.full(heavy_servers, 1500, "1/25", 4),
    # The overloaded server is just above 2^18, so in fewer bits it would seem the lightest.
    "size/heavy-servers": ScriptedCase.full(heavy_servers, HEAVY_K, "1/220", 4),
}
