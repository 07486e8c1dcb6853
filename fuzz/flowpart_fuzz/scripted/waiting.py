"""Scripted cases for level `model`, which repeat a split pair until the subject gives way.

They are for a subject that waits so long that a hunt could play only a few sequences against it.
"""

from collections.abc import Sequence
from functools import partial

from flowpart_fuzz.aims.general import Requests
from flowpart_fuzz.scripted.base import Dealer, ScriptedCase
from flowpart_spec.problem import Process, Server

_PATIENCE = 1100
_REFUSALS = 2


def _insist(dealer: Dealer, host: Process, guest: Process, guest_first: bool) -> Requests:
    for _ in range(_PATIENCE):
        if dealer.where(host) != dealer.where(guest):
            yield (guest, host) if guest_first else (host, guest)


def _draw_onto(
    dealer: Dealer, hub: Server, groups: Sequence[Sequence[Process]], guest_first: bool
) -> Requests:
    """Draw every group onto one server. If the host is the one to move, swap the two."""
    refusals = 0
    for group in groups:
        for guest in group:
            host = next((p for p in group if dealer.where(p) == hub), None)
            if host is None:
                break
            yield from _insist(dealer, host, guest, guest_first)
            guest_first ^= dealer.where(host) != hub
            refusals += dealer.where(guest) != dealer.where(host)
            if refusals == _REFUSALS:
                return


def herd(dealer: Dealer, guest_first: bool, trips: int) -> Requests:
    """Each process of one server draws in k − 1 others, after `trips` there and back again."""
    hub, groups = dealer.servers[0], []
    for _ in range(dealer.k):
        group = dealer.new_bin()
        others = [group.take(dealer.donor(hub)) for _ in range(dealer.k - 1)]
        groups.append((group.take(hub), *others))
    for host, guest, other, *_ in groups:
        for partner in (host, other) * trips:
            yield from _insist(dealer, partner, guest, guest_first)
            if dealer.where(partner) != dealer.where(guest):
                break
    yield from _draw_onto(dealer, hub, groups, guest_first)


WAITING = {
    f"waiting/{name}-{side}": ScriptedCase.full(
        partial(herd, guest_first=side == "u", trips=trips), 6, "1/4", 8
    )
    for name, trips in (("herd", 0), ("back-and-forth", 3))
    for side in "uv"
}
