"""Tells what `learn` and `components` do at a merge, which level `paper` leaves open.

Both move the smaller component to the larger, hold a vote, and relieve a server that overflows.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from flowpart_spec.checking.monitor import AlgorithmView
from flowpart_spec.checking.narrator import Narrator
from flowpart_spec.checking.replay import Replay
from flowpart_spec.checking.rules import Rules
from flowpart_spec.components import ColourCounts, Components
from flowpart_spec.events import rule
from flowpart_spec.problem import Process, Server

IN_PLACE = rule(
    "merge.in_place",
    None,
    "Both components are already on {server:server}, so neither has to move.",
)
TO_THE_LARGER = rule(
    "merge.to_the_larger",
    None,
    "The component of {who:processes} is assigned to {server:server}, because the other component "
    "is there and is at least as large.",
)
VOTE = rule(
    "merge.vote",
    None,
    "More than 3/4 of the joined component have their home on {home:server}, so all of it goes "
    "there instead: {who:processes}.",
)
OVERFLOW = rule(
    "merge.overflow",
    None,
    "That would put {load:count} on {server:server}, and at most {limit:,} are allowed.",
)
SETTLE = rule(
    "merge.settle",
    None,
    "Components are evicted from {server:server} until it holds at most {settled:count}.",
)
EVICT = rule(
    "merge.evict",
    None,
    "The component of {who:processes} is evicted from {source:server} to {target:server}.",
    "eviction",
)


class Shift(NamedTuple):
    """A component that ends a step on `target`, though the merge and vote left it on `source`."""

    members: Sequence[Process]
    source: Server
    target: Server


def shifts_after(
    replay: Replay, components: Components, merged: Process, server: Server
) -> list[Shift]:
    """What the latest step did beyond putting the component of `merged` on `server`."""
    sources = {components.leader[p]: source for p, source in replay.moved_from.items()}
    sources[components.leader[merged]] = server
    return [
        Shift(components.members(leader), source, replay.placement[leader])
        for leader, source in sources.items()
        if replay.placement[leader] != source
    ]


def inflows(shifts: Iterable[Shift], measure: Callable[[int], int] = int) -> Counter[Server]:
    """What each server gains by these shifts, if a component counts as `measure` of its size."""
    change: Counter[Server] = Counter()
    for members, source, target in shifts:
        change[source] -= measure(len(members))
        change[target] += measure(len(members))
    return change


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
            tell(IN_PLACE, server=larger)
        else:
            tell(TO_THE_LARGER, smaller, server=larger)
        if server != larger:
            tell(VOTE, components.members(u), home=server)
        if load > self._overflow:
            tell(OVERFLOW, load=load, server=server, limit=self._overflow)
            self._relieve(shifts)

    def _relieve(self, shifts: Sequence[Shift]) -> None:
        """Tell the evictions in the order of the rules. In another, one might seem needless."""
        ordered = sorted(shifts, key=lambda s: (s.source, len(s.members), min(s.members)))
        for source, evicted in groupby(ordered, key=lambda shift: shift.source):
            if self.rules.replay.loads[source] <= self._settled:
                self.rules.tell(SETTLE, server=source, settled=self._settled)
            for members, _, target in evicted:
                self.rules.tell(EVICT, members, source=source, target=target)
