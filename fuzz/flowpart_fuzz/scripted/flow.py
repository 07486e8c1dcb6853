"""Scripted cases for an algorithm that runs FLOW: the stop threshold, deep Q and many colours."""

from collections.abc import Iterable

from flowpart_fuzz.aims.general import Requests
from flowpart_fuzz.scripted.base import Bin, Dealer, ScriptedCase
from flowpart_spec.problem import Process, Server


class Growing:
    """One FLOW procedure, whose free processes come from two servers.

    It keeps a linked process of each of the two colours. They are apart exactly until it stops.
    """

    def __init__(self, group: Bin, first: Server, second: Server) -> None:
        self._group, self._servers = group, (first, second)
        self.anchors = group.take(first), group.take(second)
        self.free: list[Process] = []
        self.hosts: list[tuple[Server, Process]] = []

    def collide(self, depths: tuple[int, int] = (0, 0)) -> Requests:
        """One more path. Its two halves first pull in chains of `depths` free processes."""
        hosts = [self._group.take(server) for server in self._servers]
        guests, tips = iter(self.free), []
        for anchor, tip, depth in zip(self.anchors, hosts, depths, strict=True):
            yield anchor, tip
            for _ in range(depth):
                guest = next(guests)
                yield guest, tip
                tip = guest
            tips.append(tip)
        yield tips[0], tips[1]
        self.free += hosts

    def by_paths(self, free: int) -> Requests:
        """Bring |F| up to `free` or one more."""
        while len(self.free) < free:
            yield from self.collide()

    def by_merges(self, free: int) -> Requests:
        """The same in fewer requests: pairs collide on their own, and then join in."""
        yield from self.by_paths(1)
        while len(self.free) < free:
            u, v = map(self._group.take, self._servers)
            yield u, v
            yield self.free[0], u
            self.free += u, v

    def host(self, servers: Iterable[Server]) -> Requests:
        """A new linked process of each colour pulls in a guest."""
        for server, guest in zip(servers, self.free[len(self.hosts) :], strict=False):
            self.hosts.append((server, self._group.take(server)))
            yield self.hosts[-1][1], guest

    def meet_the_hosts(self) -> Requests:
        """Each host is joined by a linked process of its colour."""
        return ((self._group.take(server), host) for server, host in self.hosts)


def threshold(dealer: Dealer) -> Requests:
    """Stop at a path and then at a merge. Each time, one more collision must yield nothing."""
    a, b, c, d, *_ = dealer.servers
    for servers, grow in (((a, b), Growing.by_paths), ((c, d), Growing.by_merges)):
        procedure = Growing(dealer.new_bin(), *servers)
        yield from grow(procedure, dealer.setup.threshold)
        yield from procedure.collide()


def deep_q(dealer: Dealer) -> Requests:
    """Paths whose halves are long and unequal, and then the stop."""
    first, second, *_ = dealer.servers
    procedure, threshold = Growing(dealer.new_bin(), first, second), dealer.setup.threshold
    yield from procedure.by_merges(threshold - 8)
    yield from procedure.collide((260, len(procedure.free) - 260))
    yield from procedure.collide((4200, 260))
    yield from procedure.by_paths(threshold + 2)


def many_iterations(dealer: Dealer) -> Requests:
    """Every free process is pulled before each collision, which is worst for FLOW's cost."""
    procedure = Growing(dealer.new_bin(), *dealer.servers[:2])
    while (free := len(procedure.free)) < dealer.setup.threshold:
        yield from procedure.collide((free // 3, free - free // 3))


def many_colours(dealer: Dealer) -> Requests:
    """Two procedures with guests on many servers merge, recall them all, and stop."""
    first, second, *others = dealer.servers
    group = dealer.new_bin()
    large, small = Growing(group, first, second), Growing(group, first, second)
    for procedure, servers in ((large, others), (small, others[::-16])):
        yield from procedure.by_merges(len(servers))
        yield from procedure.host(servers)
    yield small.anchors[0], large.anchors[0]
    large.free += small.free
    yield from large.meet_the_hosts()
    yield from large.collide()
    yield from large.by_paths(dealer.setup.threshold + 2)


def balanced_merges(dealer: Dealer) -> Requests:
    """Procedures of unlike colours merge in a balanced tree, so every piece is re-filed often."""
    group, servers = dealer.new_bin(), dealer.servers
    procedures = [Growing(group, *two) for two in zip(servers[::2], servers[1::2], strict=True)]
    for procedure in procedures:
        yield from procedure.collide()
    while len(procedures) > 1:
        pairs = zip(procedures[::2], procedures[1::2], strict=True)
        yield from ((a.free[0], b.free[0]) for a, b in pairs)
        procedures = procedures[::2]


def _threshold(k: int, epsilon: str = "1/4", load: int = 0) -> ScriptedCase:
    return ScriptedCase.full(threshold, k, epsilon, 4, load)


def _deep_q(k: int, epsilon: str) -> ScriptedCase:
    return ScriptedCase(deep_q, k, epsilon, 3, {1: 6010, 2: 6010})


def _many_colours(k: int, epsilon: str) -> ScriptedCase:
    loads = {0: 620, 1: 620} | dict.fromkeys(range(2, 1102), 3)
    return ScriptedCase(many_colours, k, epsilon, len(loads), loads)


ROOT_K = {
    **{f"threshold/k-{k}": _threshold(k) for k in (9, 10, 16, 17, 36, 37, 99)},
    **{f"size/threshold-k-{k}": _threshold(k, load=160) for k in (300**2, 300**2 + 1)},
    "size/many-iterations": ScriptedCase.full(many_iterations, 516**2, "1/4", 2, load=260),
    "size/many-colours": _many_colours(1200**2 + 1, "1/4"),
    "size/balanced-merges": ScriptedCase.full(balanced_merges, 4096**2, "1/4", 2048, load=2),
    # In single precision the root of this k is a whole number.
    "size/deep-q": _deep_q(12_002**2 + 1, "1/4"),
}
WITHOUT_A_STOP = {"size/deep-q": _deep_q(12_020, "1/4")}
EPSILON_K = {
    **{f"threshold/k-{k}": _threshold(k) for k in (16, 17, 24, 25)},
    # In doubles, 0.14·100 is above 14.
    "threshold/epsilon-7-50": _threshold(100, "7/50"),
    # Here Z is √(kℓ log k), first a whole number and then not.
    "threshold/root-k-256": ScriptedCase.full(threshold, 256, "1", 8, load=70),
    "threshold/root-k-1000": _threshold(1000, "1/2", load=110),
    "size/many-iterations": ScriptedCase.full(many_iterations, 51_600, "1/100", 2, load=260),
    "size/many-colours": _many_colours(4804, "1/4"),
    "size/deep-q": _deep_q(4_801_200, "1/400"),
}
