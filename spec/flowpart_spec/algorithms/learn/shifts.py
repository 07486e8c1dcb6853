"""What a step of LEARN did beyond its merge and its vote, as it can be seen from the moves."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from flowpart_spec.checking.replay import Replay
from flowpart_spec.components import Components
from flowpart_spec.problem import Process, Server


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
