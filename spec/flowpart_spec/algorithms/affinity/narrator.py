"""The reasons for the steps of `affinity`, in words."""

from collections import Counter
from typing import cast

from flowpart_spec.algorithms.affinity.monitor import AffinityView, WeightsView
from flowpart_spec.checking.monitor import AlgorithmView
from flowpart_spec.checking.narrator import Narrator
from flowpart_spec.events import rule
from flowpart_spec.problem import Process, Server

STAY = rule("affinity.stay", None, "Neither would gain enough by a move, so both stay.")
MOVE = rule(
    "affinity.move",
    None,
    "The better move takes {who:processes} to {target:server}, whose processes it has lately "
    "talked to more than to those on its own.",
)
EVICT = rule(
    "affinity.evict",
    None,
    "As {source:server} is full, the process that is least attached to it, {who:processes}, makes "
    "room and goes to the emptiest, {target:server}.",
    "eviction",
)
_WEIGHTS = (
    "The past requests of {process:process} weigh {there:.3g} towards {target:server} and "
    "{here:.3g} towards its own {source:server}, where this request weighs 1 and a weight halves "
    "every {half_life:,} requests"
)
WEIGHTS = rule("affinity.weights", None, _WEIGHTS + ".")
WEIGHTS_WHEN_FULL = rule(
    "affinity.weights_when_full",
    None,
    _WEIGHTS + "; {target:server} is full, so a move there must also make up for an eviction.",
)
PRICE = rule(
    "affinity.price",
    None,
    "It has lately been cheapest to count {price:,} for a migration, so a move must gain more than "
    "{rest:,}.",
)
HOLD = rule("affinity.hold", None, "Never moving has lately been cheapest, so no gain is enough.")
OVER_BUDGET = rule(
    "affinity.over_budget",
    None,
    "A move would take the cost too far above that of never moving, so no gain is enough.",
)


class AffinityNarrator(Narrator):
    """The narrator of `affinity`. It gives the weights behind a step if it can see ours."""

    reads_ours = True

    def after(self, u: Process, v: Process, ours: AlgorithmView | None) -> None:
        replay, tell = self.rules.replay, self.rules.tell
        if replay.server_before(u) == replay.server_before(v):
            return
        moved, placement = replay.moved_from, replay.placement
        if ours:
            view = cast("AffinityView", ours)
            for process, partner in ((u, v), (v, u)):
                self._tell_the_weights(view.steering, process, partner)
            if (price := view.price) is None:
                tell(HOLD if view.leading_price is None else OVER_BUDGET)
            elif price > 1:
                tell(PRICE, price=price, rest=price - 1)
        if not moved:
            tell(STAY)
        for mover in moved.keys() & {u, v}:
            tell(MOVE, (mover,), target=placement[mover])
        for evicted in moved.keys() - {u, v}:
            tell(EVICT, (evicted,), source=moved[evicted], target=placement[evicted])

    def _tell_the_weights(self, weights: WeightsView, process: Process, partner: Process) -> None:
        replay = self.rules.replay
        source, target = replay.server_before(process), replay.server_before(partner)
        towards: Counter[Server] = Counter()
        for other, weight in weights.of[process].items():
            towards[replay.server_before(other)] += weight
        is_full = replay.loads[target] - replay.inflows()[target] >= self.rules.setup.load_limit
        self.rules.tell(
            WEIGHTS_WHEN_FULL if is_full else WEIGHTS,
            process=process,
            source=source,
            target=target,
            here=towards[source] / weights.unit,
            there=towards[target] / weights.unit,
            half_life=weights.half_life,
        )
