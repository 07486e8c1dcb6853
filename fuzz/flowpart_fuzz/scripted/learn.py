"""Scripted cases for the rules of LEARN, and the steps that those of growth share with them."""

from functools import partial

from flowpart_fuzz.aims.general import Requests
from flowpart_fuzz.scripted.base import Bin, Dealer, ScriptedCase
from flowpart_fuzz.scripted.general import pile
from flowpart_spec.problem import Process, Server


def past_the_switch(dealer: Dealer) -> Requests:
    """Pairs of two homes, until a FLOW that serves the whole instance has stopped."""
    if dealer.setup.terms.threshold:
        for _ in range(0, dealer.setup.threshold, 2):
            pair, first = dealer.bin_for(2), dealer.donor()
            yield pair.take(first), pair.take(dealer.donor(first))


def feed(group: Bin, anchor: Process, count: int) -> Requests:
    """Single processes join a component, from homes where it is not, as u and as v in turn."""
    for turn in range(count):
        single = group.take(group.dealer.donor(group.dealer.where(anchor)))
        yield (anchor, single) if turn % 2 else (single, anchor)


def fill_with_large(dealer: Dealer, host: Server) -> Requests:
    """A full server gets three components of k/2. At ε = 1/2 the last one needs a repack."""
    for _ in range(3):
        group = dealer.bin_for(dealer.k // 2)
        anchor, requests = group.chain(host, 5 * dealer.k // 16)
        yield from requests
        yield from feed(group, anchor, group.room)


def one_repack_among_many(dealer: Dealer) -> Requests:
    """Most servers hold a large component of their own, which the one repack has to leave alone."""
    host, *others = dealer.servers
    dealer.servers = others
    yield from past_the_switch(dealer)
    for turn, server in enumerate(others):
        size = dealer.k // 2 - turn % 3
        yield from dealer.bin_for(size).chain(server, size)[1]
    yield from fill_with_large(dealer, host)


LEARN = {
    "learn/one-repack-among-many": ScriptedCase.full(one_repack_among_many, 16, "1/2", 48),
    "learn/epsilon-above-one": ScriptedCase.full(partial(pile, groups=3), 20, "3/2", 8),
}
