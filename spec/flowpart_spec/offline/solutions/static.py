"""A good static solution: exchange processes for as long as that lowers its cost."""

import time

import numpy as np

from flowpart_spec.offline.arrays import Ints
from flowpart_spec.offline.solutions.seating import Seating, Talkers
from flowpart_spec.problem import Instance


def improved(
    instance: Instance, talkers: Talkers, placement: Ints, price: int, deadline: float
) -> tuple[Ints, int]:
    """A placement that costs no more than the given one, and what it costs."""
    home = np.array(instance.home, np.intp)
    repeats = np.bincount(talkers.of_request)
    # A process is paid for once if it ends up away from home, however often it is exchanged.
    seating = Seating(instance, talkers, placement, price=0)
    seating.weigh(repeats.astype(float))
    seating.pull[home, np.arange(len(home))] += price
    has_changed, server_of = True, seating.server_of
    while has_changed:
        has_changed = False
        for process, pull in enumerate(seating.pull.T[:-1]):
            if time.monotonic() >= deadline:
                break
            target = int(pull.argmax())
            if pull[target] > pull[server_of[process]]:
                exchange = seating.cheapest_entry(process, target)
                if exchange.price < 0:
                    seating.make(exchange)
                    has_changed = True
    remote = repeats[server_of[talkers.ones] != server_of[talkers.others]].sum()
    return server_of, int(price * (server_of != home).sum() + remote)
