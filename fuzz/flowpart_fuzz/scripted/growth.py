"""Families of scripted cases that differ only in size, and on which a wrong LEARN pays too much.

All servers start full, and ε = 1/2 keeps the constants that depend on it small.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from flowpart_fuzz.aims.general import Requests
from flowpart_fuzz.scripted.base import Bin, Dealer, ScriptedCase
from flowpart_spec.problem import Process, Server

_STRAYS = 4


@dataclass(frozen=True)
class Family:
    """One way to issue requests, on instances of rising k or a rising number of servers."""

    rises: Literal["k", "servers"]
    cases: Sequence[ScriptedCase]


def _past_the_switch(dealer: Dealer) -> Requests:
    """Pairs of two homes, until a FLOW that serves the whole instance has stopped."""
    if dealer.setup.terms.threshold:
        for _ in range(0, dealer.setup.threshold, 2):
            pair, first = dealer.bin_for(2), dealer.donor()
            yield pair.take(first), pair.take(dealer.donor(first))


def _feed(group: Bin, anchor: Process, count: int, among: Sequence[Server] = ()) -> Requests:
    """Single processes join a component, from homes where it is not, as u and as v in turn."""
    for turn in range(count):
        single = group.take(group.dealer.donor(group.dealer.where(anchor), among=among))
        yield (anchor, single) if turn % 2 else (single, anchor)


def lopsided(dealer: Dealer) -> Requests:
    """One component after another grows to k by single processes.

    On two servers, one that never goes to the home of its majority keeps paying for a single
    process of the optimum, and one that goes too readily is drawn back and forth.
    """
    yield from _past_the_switch(dealer)
    while True:
        group = dealer.new_bin()
        yield from _feed(group, group.take(dealer.donor()), dealer.k - 1)


def strays(dealer: Dealer) -> Requests:
    """A component of k/2 from one home meets a few processes from another."""
    yield from _past_the_switch(dealer)
    group = dealer.new_bin()
    anchor, requests = group.chain(dealer.servers[0], dealer.k // 2)
    yield from requests
    yield from _feed(group, anchor, _STRAYS)


def repacks(dealer: Dealer) -> Requests:
    """Every other server gets three large components, which then grow to k/2 each.

    That is more than a server may keep in large components, so each of them needs a repack.
    """
    hosts, donors, size = dealer.servers[::2], dealer.servers[1::2], dealer.k // 2
    grown = []
    for host in hosts:
        for _ in range(3):
            group = dealer.bin_for(size)
            anchor, requests = group.chain(host, 5 * size // 8)
            grown.append((group, anchor))
            yield from requests
    dealer.servers = donors
    yield from _past_the_switch(dealer)
    for group, anchor in grown:
        yield from _feed(group, anchor, group.room)


def _at_rising_k(play: Callable[[Dealer], Requests], servers: int, *sizes: int) -> Family:
    return Family("k", [ScriptedCase.full(play, k, "1/2", servers) for k in sizes])


def _on_more_servers(play: Callable[[Dealer], Requests], *sizes: int) -> Family:
    return Family("servers", [ScriptedCase.full(play, 16, "1/2", servers) for servers in sizes])


GROWTH: Mapping[str, Family] = {
    "growth/lopsided-by-k": _at_rising_k(lopsided, 2, 32, 512, 4096),
    "growth/lopsided-by-servers": _on_more_servers(lopsided, 4, 128, 512),
    "growth/strays-by-k": _at_rising_k(strays, 2, 32, 512, 8192),
    "growth/repacks-by-k": _at_rising_k(repacks, 4, 32, 256, 2048),
    "growth/repacks-by-servers": _on_more_servers(repacks, 4, 128, 512),
}
