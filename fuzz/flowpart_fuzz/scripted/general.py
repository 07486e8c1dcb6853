"""Scripted cases for any algorithm: late requests, many servers, random traffic and piles."""

import random
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from itertools import cycle, pairwise, product

from flowpart_fuzz.aims.general import Requests
from flowpart_fuzz.scripted.base import Dealer, ScriptedCase
from flowpart_fuzz.scripted.flow import Growing
from flowpart_spec.problem import Pair, Process

_LAST_REQUEST = 70_000
_MARKS = (100, 2**7, 2**8, 1000, 2**10, 2**12, 10_000, 2**15, 2**16, _LAST_REQUEST - 3)
# A stamp of 8 or 16 bits comes round after these, with or without its zero.
_GAPS = (255, 256, 65_535, 65_536, _LAST_REQUEST - 100)
FAR_SERVERS = (0, 256, 65_536, 1, 257, 65_537, 127, 128, 255, 32_767, 32_768, 65_535, 69_999)


def late_requests(dealer: Dealer) -> Requests:
    """Paths whose halves straddle each mark, and processes that move again after each gap.

    In between come tens of thousands of different pairs that change nothing, and at the end new
    ones that do.
    """
    due: dict[int, Pair] = {}

    def take(count: int) -> list[Process]:
        group = dealer.bin_for(count)
        return [group.take(dealer.donor()) for _ in range(count)]

    for mark in _MARKS:
        a, b, c, d, left, right, e, f = take(8)
        before = (a, b), (c, d), (a, c), (a, left), (b, right)
        due.update(enumerate((*before, (e, f), (c, a), (d, b), (c, d)), mark - len(before)))
    for number, gap in enumerate(_GAPS, 1):
        traveller, *hosts = take(4)
        times = 10 * number, 10 * number + 1, 10 * number + 1 + gap
        due |= {time: (traveller, host) for time, host in zip(times, hosts, strict=True)}
    filler = _settled_pairs(dealer)
    yield from (due.get(time) or next(filler) for time in range(1, _LAST_REQUEST + 1))
    for _ in range(100):
        u, v = take(2)
        yield u, v


def _settled_pairs(dealer: Dealer) -> Requests:
    """Makes a component that `two-eps` keeps together, and then asks for all its pairs for ever."""
    group = dealer.bin_for(200)
    procedure = Growing(group, dealer.donor(), dealer.donor())
    yield from procedure.by_merges(20)
    members = [*procedure.anchors, *procedure.free]
    while group.room:
        members.append(group.take(dealer.donor()))
        yield members[0], members[-1]
    yield from cycle(product(members, members))


def scatter(dealer: Dealer, size: int, requests: int) -> Requests:
    """Uniform requests inside groups of `size` shuffled processes."""
    rng = random.Random(0)
    homes = [server for server, own in dealer.untouched.items() for _ in own]
    rng.shuffle(homes)
    groups = []
    for start in range(0, len(homes) - size + 1, size):
        group = dealer.bin_for(size)
        groups.append([group.take(server) for server in homes[start : start + size]])
    for _ in range(requests):
        members = rng.choice(groups)
        yield rng.choice(members), rng.choice(members)


def far_servers(dealer: Dealer) -> Requests:
    """Colours meet that are equal in their low bits."""
    for first, second in pairwise(dealer.servers):
        group = dealer.bin_for(2)
        yield group.take(first), group.take(second)
    yield from scatter(dealer, dealer.k, 600)


def pile(dealer: Dealer, groups: int, in_bulk: bool = False) -> Requests:
    """Components of k grow on one server, by single processes or by doubling."""
    hub = dealer.servers[-1]
    for _ in range(groups):
        group = dealer.new_bin()
        anchor, requests = group.chain(hub, 2)
        yield from requests
        while group.room:
            donor, length = dealer.donor(hub), dealer.k - group.room - 1 if in_bulk else 1
            other, requests = group.chain(
                donor, min(length, group.room, len(dealer.untouched[donor]))
            )
            yield from requests
            yield anchor, other


def heavy_servers(dealer: Dealer) -> Requests:
    """A component of k forms by doubling. If FLOW is still running then, it is made to stop."""
    yield from pile(dealer, 1, in_bulk=True)
    if dealer.setup.terms.threshold:
        yield from Growing(dealer.new_bin(), *dealer.servers[:2]).by_merges(dealer.setup.threshold)


def limits(
    play: Callable[[Dealer], Requests], cases: Iterable[tuple[int, str]]
) -> dict[str, ScriptedCase]:
    """One case for each k and ε, with enough servers to overload one."""
    return {
        f"limit/epsilon-{epsilon.replace('/', '-')}": ScriptedCase.full(
            play, k, epsilon, 7 + int(Fraction(epsilon))
        )
        for k, epsilon in cases
    }


def _scatter(size: int, requests: int) -> Callable[[Dealer], Requests]:
    return partial(scatter, size=size, requests=requests)


# In doubles, (2 + ε)·k, εk and (1 + ε)·k in turn are just below a whole number. For the last,
# ε's terms fit 32 bits and their products do not, and single precision rounds it up.
ROUNDED_WRONGLY = ((100, "3/10"), (100, "29/100"), (100, "3/20"), (100, "299999999/1000000000"))
# Above 2^17, which is also more arguments than a call can take in most languages. On four servers
# it makes the `init` line longer than a mebibyte.
HEAVY_K = 135_001

GENERAL = {
    "size/one-long-instance": ScriptedCase.full(
        _scatter(1000, 4000), 700**2 + 1, "1/4", 5, load=200
    ),
    "size/far-servers": ScriptedCase(
        far_servers, 26, "1/4", 70_000, dict.fromkeys(FAR_SERVERS, 26)
    ),
    "size/late-requests": ScriptedCase.full(late_requests, 400, "1/2", 8, load=64),
}
# For an algorithm that solves an integer program at every merge across servers.
FEW_AND_FAR = {
    "size/far-servers": ScriptedCase(far_servers, 3, "1/4", 70_000, dict.fromkeys(FAR_SERVERS, 3))
}
WITHOUT_SLACK = {
    "size/many-servers": ScriptedCase.full(_scatter(3, 4000), 3, "1/10", 1100),
    "size/many-components": ScriptedCase.full(_scatter(13, 5000), 26, "1/26", 130),
}
# A repack without slack would measure the subject's solver.
COLLOCATION = {
    **limits(partial(pile, groups=3), ROUNDED_WRONGLY),
    "size/many-servers": ScriptedCase.full(_scatter(4, 5000), 4, "1/2", 1100, load=3),
    "size/many-components": ScriptedCase.full(_scatter(13, 5000), 26, "1/4", 130, load=22),
    **GENERAL,
    "size/heavy-servers": ScriptedCase.full(heavy_servers, HEAVY_K, "1/4", 4),
}
