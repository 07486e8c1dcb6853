"""Long uniform traffic for an algorithm whose time scales depend on the number of processes."""

import random

from flowpart_fuzz.aims.general import Requests
from flowpart_fuzz.scripted.base import Dealer, ScriptedCase

_REQUESTS = 3000


def anyone(dealer: Dealer) -> Requests:
    """Uniform requests, so that all processes soon are one component."""
    rng, processes = random.Random(0), list(dealer.setup.instance.each_process())
    return ((rng.choice(processes), rng.choice(processes)) for _ in range(_REQUESTS))


# Each number of processes is a power of two, or next to one.
TIME_SCALES = {
    f"unrestricted/anyone-of-{n}": ScriptedCase(
        anyone, 2, "1/4", servers, {s: min(2, n - 2 * s) for s in range(-(-n // 2))}
    )
    for n, servers in ((7, 4), (8, 4), (9, 6), (15, 8), (16, 8), (17, 9))
}
