"""Cases that break the learning restriction, for an algorithm that claims to serve anything."""

import random
from functools import partial
from itertools import pairwise

from flowpart_fuzz.aims.general import Requests
from flowpart_fuzz.scripted.base import Dealer, ScriptedCase

_REQUESTS = 3000
_PATIENCE = 150


def anyone(dealer: Dealer) -> Requests:
    """Uniform requests, so that all processes soon are one component."""
    rng, processes = random.Random(0), list(dealer.setup.instance.each_process())
    return ((rng.choice(processes), rng.choice(processes)) for _ in range(_REQUESTS))


def star(dealer: Dealer, guest_first: bool) -> Requests:
    """Every process in turn insists on one host, and so all want its server."""
    host, *guests = dealer.setup.instance.each_process()
    for guest in guests:
        for _ in range(_PATIENCE):
            if dealer.where(guest) != dealer.where(host):
                yield (guest, host) if guest_first else (host, guest)


def ring(dealer: Dealer) -> Requests:
    """Round and round a ring of all processes, asking for each link that is split."""
    processes = list(dealer.setup.instance.each_process())
    for _ in range(_PATIENCE):
        for u, v in pairwise([*processes, processes[0]]):
            if dealer.where(u) != dealer.where(v):
                yield u, v


UNRESTRICTED = {
    "unrestricted/anyone": ScriptedCase.full(anyone, 4, "1/4", 5),
    "unrestricted/star-u": ScriptedCase.full(partial(star, guest_first=True), 6, "1/4", 8),
    "unrestricted/star-v": ScriptedCase.full(partial(star, guest_first=False), 6, "1/4", 8),
    "unrestricted/ring": ScriptedCase.full(ring, 5, "1/4", 6),
}
# For an algorithm with time scales that depend on n: each n at a power of two, and beside it.
TIME_SCALES = {
    f"unrestricted/anyone-of-{n}": ScriptedCase(
        anyone, 2, "1/4", servers, {s: min(2, n - 2 * s) for s in range(-(-n // 2))}
    )
    for n, servers in ((7, 4), (8, 4), (9, 6), (15, 8), (16, 8), (17, 9))
}
