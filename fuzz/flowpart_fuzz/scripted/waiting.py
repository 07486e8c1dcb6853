"""Scripted cases for level `model`, which repeat a split pair until the subject gives way."""

from functools import partial

from flowpart_fuzz.aims.general import GroupChoice, Requests
from flowpart_fuzz.aims.scenarios import Scenario
from flowpart_fuzz.aims.waiting import WaitingAims
from flowpart_fuzz.scripted.base import Dealer, ScriptedCase

_PATIENCE = 1100


def herd(dealer: Dealer, guest_first: bool, trips: int) -> Requests:
    """Each process of one server draws in k − 1 others, after `trips` there and back again."""
    hub, groups = dealer.servers[0], []
    for _ in range(dealer.k):
        group = dealer.new_bin()
        others = [group.take(dealer.donor(hub)) for _ in range(dealer.k - 1)]
        groups.append((group.take(hub), *others))
    aims = WaitingAims(
        Scenario(dealer.setup, tuple((g,) for g in groups)), dealer.judge, GroupChoice()
    )
    for host, guest, other, *_ in groups:
        for partner in (host, other) * trips:
            u, v = (guest, partner) if guest_first else (partner, guest)
            yield from aims.insist(u, v, _PATIENCE)
            if aims.where(u) != aims.where(v):
                break
    yield from aims.herd(_PATIENCE, guest_first, hub)


WAITING = {
    f"waiting/{name}-{side}": ScriptedCase.full(
        partial(herd, guest_first=side == "u", trips=trips), 6, "1/4", 8
    )
    for name, trips in (("herd", 0), ("back-and-forth", 3))
    for side in "uv"
}
