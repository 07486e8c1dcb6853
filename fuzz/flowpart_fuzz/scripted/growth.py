"""Families of scripted cases that differ only in size, and on which a wrong LEARN pays too much.

All servers start full, and ε = 1/2 keeps the constants that depend on it small.
"""

import random
from collections.abc import Callable, Mapping, Sequence

from flowpart_fuzz.aims.general import Requests
from flowpart_fuzz.scripted.base import Dealer, ScriptedCase
from flowpart_fuzz.scripted.learn import feed, fill_with_large, past_the_switch

_STRAYS = 4


# One way to issue requests, on instances of rising k or of a rising number of servers.
Family = Sequence[ScriptedCase]


def lopsided(dealer: Dealer) -> Requests:
    """One component after another grows to k by single processes.

    On two servers, one that never goes to the home of its majority keeps paying for a single
    process of the optimum, and one that goes too readily is drawn back and forth.
    """
    yield from past_the_switch(dealer)
    while True:
        group = dealer.new_bin()
        yield from feed(group, group.take(dealer.donor()), dealer.k - 1)


def strays(dealer: Dealer) -> Requests:
    """A component of k/2 from one home meets a few processes from another."""
    yield from past_the_switch(dealer)
    group = dealer.new_bin()
    anchor, requests = group.chain(dealer.servers[0], dealer.k // 2)
    yield from requests
    yield from feed(group, anchor, _STRAYS)


def repacks(dealer: Dealer) -> Requests:
    """Every other server in turn gets three components of k/2, and so needs a repack.

    The servers take their turns in a shuffled order, so that a repack from scratch does not happen
    to leave the earlier components where they are.
    """
    hosts, dealer.servers = dealer.servers[::2], dealer.servers[1::2]
    random.Random(0).shuffle(hosts)
    yield from past_the_switch(dealer)
    for host in hosts:
        yield from fill_with_large(dealer, host)


def homesick(dealer: Dealer) -> Requests:
    """A component of strangers fills a server, so that four of its own cannot all stay.

    Whichever of those is away gets another member. If that brings it home each time, it drives
    others out each time.
    """
    home, *others = dealer.servers
    strangers = dealer.new_bin()
    anchor, requests = strangers.chain(home, 2)
    yield from requests
    yield from ((anchor, strangers.take(dealer.donor(among=others))) for _ in range(strangers.room))
    dealer.servers = others
    groups = [dealer.bin_for(dealer.k // 4) for _ in range(4)]
    yield from past_the_switch(dealer)
    growing = {}
    for group in groups:
        anchor, requests = group.chain(home, dealer.k // 8)
        growing[anchor] = group
        yield from requests
    while growing:
        anchor = min(growing, key=lambda anchor: dealer.where(anchor) == home)
        group = growing.pop(anchor)
        yield anchor, group.take(home)
        if group.room:
            growing[anchor] = group


def _at_rising_k(play: Callable[[Dealer], Requests], servers: int, *sizes: int) -> Family:
    return [ScriptedCase.full(play, k, "1/2", servers) for k in sizes]


def _on_more_servers(play: Callable[[Dealer], Requests], *sizes: int) -> Family:
    return [ScriptedCase.full(play, 16, "1/2", servers) for servers in sizes]


GROWTH: Mapping[str, Family] = {
    "growth/lopsided-by-k": _at_rising_k(lopsided, 2, 32, 512, 4096),
    "growth/lopsided-by-servers": _on_more_servers(lopsided, 4, 128, 512),
    "growth/strays-by-k": _at_rising_k(strays, 2, 32, 512, 8192),
    "growth/repacks-by-k": _at_rising_k(repacks, 4, 32, 256, 2048),
    "growth/repacks-by-servers": _on_more_servers(repacks, 4, 128, 1024),
    "growth/homesick-by-k": _at_rising_k(homesick, 3, 32, 512, 8192),
}
