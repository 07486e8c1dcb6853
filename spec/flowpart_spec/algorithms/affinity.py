"""`affinity`: our own heuristic for any sequence, with augmentation 1 + ε and no guarantee.

docs/algorithms.md has its arithmetic. Any tie-break changes its shadows, and so its later moves.
So the rules require only the shape of a step, and ours is held to the gains of the weights that it
shows.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol, cast

from flowpart_spec.checking.audit import Audit, Cases, cases_of
from flowpart_spec.checking.loads import LoadRange
from flowpart_spec.checking.monitor import AlgorithmView, RulesMonitor
from flowpart_spec.checking.narrator import Narrator
from flowpart_spec.checking.replay import Replay
from flowpart_spec.checking.rules import Rules
from flowpart_spec.claims import general, serving
from flowpart_spec.description import Description
from flowpart_spec.events import rule
from flowpart_spec.exact import ceil_log2
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Pair, Process, Server, Step, Time
from flowpart_spec.terms import ONE_PLUS_EPSILON, Model
from flowpart_spec.violation import require

BRANCHES = {
    "affinity.pay": "no move gains anything",
    "affinity.move": "one end moves to the other",
    "affinity.evict": "it takes the place of the least attached process there",
}
APART = rule(
    "affinity.apart",
    None,
    "As {u:process} and {v:process} are on different servers, one of them may move to the other.",
)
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


class AffinityRules(Rules):
    """The rules of `affinity`: the shape that a step must have, whatever the weights are."""

    def __init__(self, setup: Setup, replay: Replay) -> None:
        super().__init__(setup, replay)
        self._loads = LoadRange(setup.instance)
        # The latest request, if its processes were apart when it came.
        self.split: Pair | None = None

    def request(self, u: Process, v: Process, time: Time, joined: Sequence[Process]) -> None:
        self.split = (u, v) if self.replay.placement[u] != self.replay.placement[v] else None
        if self.split:
            self.tell(APART, u=u, v=v)

    def judge(self, u: Process, v: Process, step: Step) -> None:
        placement, loads, moved = self.replay.placement, self.replay.loads, self.replay.moved_from
        if not self.split:
            require(serving.moves_have_a_cause, list(moved))
            return
        if moved:
            self._loads.update(self.replay)
            together = placement[u] == placement[v]
            require(general.one_end_joins_the_other, (u, v), list(moved), together)
        for evicted in moved.keys() - {u, v}:
            entered, limit = placement[u], self.setup.load_limit
            require(general.eviction_makes_room, moved[evicted], entered, loads[entered], limit)
            require(
                general.eviction_goes_to_the_emptiest,
                loads[placement[evicted]] - 1,
                self._loads.least,
            )
        self.branches[list(BRANCHES)[len(moved)]] += 1


class WeightsView(Protocol):
    """What the contracts may read of the weights at one half-life."""

    @property
    def half_life(self) -> int: ...
    @property
    def halvings(self) -> int:
        """The number of half-lives from one rescaling to the next."""

    @property
    def unit(self) -> int:
        """What the latest request added."""

    @property
    def of(self) -> Mapping[Process, Mapping[Process, int]]: ...
    @property
    def remembered(self) -> int:
        """The pairs that the latest rescaling kept."""


class AffinityView(AlgorithmView, Protocol):
    """What the contracts may read of `affinity`."""

    @property
    def ladder(self) -> Iterable[WeightsView]: ...
    @property
    def steering(self) -> WeightsView:
        """The weights that decided the latest step."""

    @property
    def price(self) -> int | None:
        """What it took a migration to cost at the latest step, or None if it might not move."""

    @property
    def leading_price(self) -> int | None:
        """The price of the leader, which is `price` unless the budget was used up."""

    @property
    def least_shadow_cost(self) -> int:
        """What the cheapest shadow has paid in all."""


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


class AffinityMonitor(RulesMonitor):
    """The monitor of `affinity`: its rules, its budget, and the bound on what it remembers."""

    def __init__(self, setup: Setup, view: AffinityView) -> None:
        super().__init__(AffinityRules, setup, view)
        self._ladder = [(weights, ceil_log2(weights.half_life)) for weights in view.ladder]
        self._view, self._never_moving_cost, self._cost_before = view, 0, 0
        self._requests = 0  # without those of a process with itself

    def _check_algorithm(self, u: Process, v: Process, step: Step) -> None:
        home, alpha = self.setup.instance.home, self.setup.migration_cost
        self._never_moving_cost += home[u] != home[v]
        self._requests += u != v
        if step.moves and alpha > 1:
            require(
                general.move_is_within_the_budget,
                self._cost_before,
                alpha,
                self._never_moving_cost,
                self._view.least_shadow_cost,
                len(home),
                self._requests,
            )
        self._cost_before = self.replay.cost
        for w, log in self._ladder if step.moves else ():
            require(general.memory_is_bounded, w.remembered, w.half_life, w.halvings, log)


@cases_of(general.move_has_the_best_gain)
def move_has_the_best_gain(audit: Audit) -> Cases:
    """The gain of the step, beside the best gain on the placement before it."""
    replay, pair = audit.replay, cast("AffinityRules", audit.rules).split
    if pair is None:
        return
    view, moved = cast("AffinityView", audit.view), replay.moved_from
    weights, price = view.steering, view.price
    if price is None:
        yield 0 if moved else None, 0
        return
    before = [moved.get(p, replay.placement[p]) for p in audit.setup.instance.each_process()]

    def weight(process: Process, server: Server) -> int:
        return sum(w for p, w in weights.of.get(process, {}).items() if before[p] == server)

    gains: dict[frozenset[Process], int] = {}
    for mover, host in (pair, pair[::-1]):
        target = before[host]
        gain = weight(mover, target) - weight(mover, before[mover]) - (price - 1) * weights.unit
        if before.count(target) < audit.setup.load_limit:
            gains[frozenset({mover})] = gain
            continue
        for other in audit.setup.instance.each_process():
            if before[other] == target and other != host:
                gains[frozenset({mover, other})] = (
                    gain - price * weights.unit - weight(other, target)
                )
    yield gains.get(frozenset(moved)), max(gains.values(), default=0)


DESCRIPTION = Description(
    name="affinity",
    model=Model.GENERAL,
    augmentation=ONE_PLUS_EPSILON,
    weighs_migration_cost=True,
    rules=AffinityRules,
    monitor=AffinityMonitor,
    checks=(move_has_the_best_gain,),
    narrator=AffinityNarrator,
    branches=BRANCHES,
    open_at_paper="when it moves and whom it evicts, and so its cost",
)
