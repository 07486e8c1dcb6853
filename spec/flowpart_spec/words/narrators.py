"""Narrators, which work out from a step's moves the events that the rules leave open."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby
from typing import cast

from flowpart_spec.algorithms.affinity.monitor import AffinityView, WeightsView
from flowpart_spec.algorithms.learn.shifts import Shift, inflows, shifts_after
from flowpart_spec.algorithms.learn.sizes import LearnSizes
from flowpart_spec.algorithms.one_eps import OneEpsRules, UnseenLearn
from flowpart_spec.algorithms.phases import PhaseRules
from flowpart_spec.checking.monitor import AlgorithmView
from flowpart_spec.checking.rules import Rules
from flowpart_spec.components import ColourCounts, Components
from flowpart_spec.problem import Instance, Process, Server


class Narrator:
    """The teller of those events that can be known only from a step's moves.

    It judges nothing. Where a step is not one that it knows, it says nothing. This base class is
    for rules that tell all their events themselves.
    """

    # Whether it has a use for the state of our own implementation, which then runs beside it.
    reads_ours = False

    def __init__(self, rules: Rules) -> None:
        self.rules = rules

    def after(self, u: Process, v: Process, ours: AlgorithmView | None) -> None:
        """Tell the rules about the latest step, which they have allowed.

        If there is `ours`, it has made the same moves as the subject up to now.
        """


class MergeNarrator(Narrator):
    """The narrator of `components`, and the base of LEARN's.

    `counts` are the components so far, if it does not see the run from its start.
    """

    def __init__(self, rules: Rules, counts: ColourCounts | None = None) -> None:
        super().__init__(rules)
        self._counts = counts or ColourCounts(rules.setup.instance)
        self._overflow, self._voting = rules.setup.load_limit, True
        self._settled = 2 * rules.setup.instance.k

    def after(self, u: Process, v: Process, ours: AlgorithmView | None) -> None:
        if not (smaller := self._counts.join(u, v)):
            return
        replay, tell, components = self.rules.replay, self.rules.tell, self._counts.components
        larger = replay.server_before(components.leader[u])
        home = self._counts.dominant_home(u) if self._voting else None
        server = larger if home is None else home
        shifts = shifts_after(replay, components, u, server)
        load = replay.loads[server] - inflows(shifts)[server]
        if load <= self._overflow and replay.placement[u] != server:
            return  # another implementation, which is free to choose otherwise
        if replay.server_before(smaller[0]) == larger:
            tell("merge.in_place", server=larger)
        else:
            tell("merge.to_the_larger", smaller, server=larger)
        if server != larger:
            tell("merge.vote", components.members(u), home=server)
        if load > self._overflow:
            tell("merge.overflow", load=load, server=server, limit=self._overflow)
            self._relieve(shifts)

    def _relieve(self, shifts: Sequence[Shift]) -> None:
        """Tell the evictions in the order of the rules. In another, one might seem needless."""
        ordered = sorted(shifts, key=lambda s: (s.source, len(s.members), min(s.members)))
        for source, evicted in groupby(ordered, key=lambda shift: shift.source):
            if self.rules.replay.loads[source] <= self._settled:
                self.rules.tell("merge.settle", server=source, settled=self._settled)
            for members, _, target in evicted:
                self.rules.tell("merge.evict", members, source=source, target=target)


class LearnNarrator(MergeNarrator):
    """The narrator of LEARN. `counts` and `voting` say where LEARN stands when it begins."""

    def __init__(
        self, rules: Rules, counts: ColourCounts | None = None, voting: bool = True
    ) -> None:
        super().__init__(rules, counts)
        sizes = LearnSizes.of(rules.setup)
        self._small, self._overflow, self._voting = sizes.small, sizes.overflow, voting
        self._settled = sizes.settled

    def _relieve(self, shifts: Sequence[Shift]) -> None:
        small, tell = self._small, self.rules.tell
        for members, source, target in shifts:
            if len(members) > small:
                tell("learn.repack", members, small=small, source=source, target=target)
        super()._relieve([shift for shift in shifts if len(shift.members) <= small])
        if self._voting:
            tell("learn.voting_ends")
        self._voting = False


class OneEpsNarrator(Narrator):
    """The narrator of `one-eps`, which has work to do from the switch on."""

    def __init__(self, rules: Rules) -> None:
        super().__init__(rules)
        self._unseen = UnseenLearn(rules.setup)
        self._learn: LearnNarrator | None = None

    def after(self, u: Process, v: Process, ours: AlgorithmView | None) -> None:
        rules, unseen = cast("OneEpsRules", self.rules), self._unseen
        if self._learn:
            self._learn.after(u, v, ours)
            return
        unseen.request(u, v)
        if rules.whole.stopped:
            self._learn = LearnNarrator(rules, unseen.counts, unseen.voting)
            if rules.replay.moved_from:
                rules.tell("one_eps.catch_up", rules.replay.moved_from)


class RepackNarrator(Narrator):
    """The narrator of `repack`."""

    def __init__(self, rules: Rules) -> None:
        super().__init__(rules)
        self._components = Components(rules.setup.instance)

    def after(self, u: Process, v: Process, ours: AlgorithmView | None) -> None:
        if not (smaller := self._components.join(u, v)):
            return
        replay, tell = self.rules.replay, self.rules.tell
        server = replay.server_before(self._components.leader[u])
        load = replay.loads[server] - replay.inflows()[server] + len(smaller)
        if replay.server_before(smaller[0]) == server:
            tell("merge.in_place", server=server)
        elif load > self.rules.setup.instance.k:
            tell("repack.repack", replay.moved_from, server=server)
        elif replay.placement[u] == server:
            tell("merge.to_the_larger", smaller, server=server)


class PhaseNarrator(Narrator):
    """The narrator of an algorithm in phases: that of its inner one, afresh in each phase."""

    def __init__(self, inner: Callable[[Rules], Narrator], rules: Rules) -> None:
        super().__init__(rules)
        self._make_inner, self._inner = inner, inner(rules)

    def after(self, u: Process, v: Process, ours: AlgorithmView | None) -> None:
        if cast("PhaseRules", self.rules).ended_at == self.rules.replay.time:
            self._inner = self._make_inner(self.rules)
        else:
            self._inner.after(u, v, ours)


def _learn_from_here(rules: Rules) -> Narrator:
    """A narrator of LEARN, for which each process has its home where it is now. O(n)."""
    instance = rules.setup.instance
    start = Instance(instance.k, instance.servers, rules.replay.placement)
    return LearnNarrator(rules, ColourCounts(start))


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
                tell("affinity.hold" if view.leading_price is None else "affinity.over_budget")
            elif price > 1:
                tell("affinity.price", price=price, rest=price - 1)
        if not moved:
            tell("affinity.stay")
        for mover in moved.keys() & {u, v}:
            tell("affinity.move", (mover,), target=placement[mover])
        for evicted in moved.keys() - {u, v}:
            tell("affinity.evict", (evicted,), source=moved[evicted], target=placement[evicted])

    def _tell_the_weights(self, weights: WeightsView, process: Process, partner: Process) -> None:
        replay = self.rules.replay
        source, target = replay.server_before(process), replay.server_before(partner)
        towards: Counter[Server] = Counter()
        for other, weight in weights.of[process].items():
            towards[replay.server_before(other)] += weight
        is_full = replay.loads[target] - replay.inflows()[target] >= self.rules.setup.load_limit
        self.rules.tell(
            "affinity.weights_when_full" if is_full else "affinity.weights",
            process=process,
            source=source,
            target=target,
            here=towards[source] / weights.unit,
            there=towards[target] / weights.unit,
            half_life=weights.half_life,
        )


NARRATORS: dict[str, Callable[[Rules], Narrator]] = {
    "components": MergeNarrator,
    "learn": LearnNarrator,
    "one-eps": OneEpsNarrator,
    "repack": RepackNarrator,
    "learn-phases": partial(PhaseNarrator, _learn_from_here),
    "repack-phases": partial(PhaseNarrator, RepackNarrator),
    "affinity": AffinityNarrator,
}
