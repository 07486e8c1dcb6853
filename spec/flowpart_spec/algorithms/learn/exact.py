"""LEARN's four rules with their tie-breaks, for level `exact` (docs/algorithms.md).

The step test has rules 1 and 2. This adds the bound of rule 3 and the order of rule 4.
"""

from collections.abc import Sequence
from math import floor

from flowpart_spec.algorithms.learn.shifts import Shift, inflows
from flowpart_spec.algorithms.learn.sizes import LearnSizes
from flowpart_spec.algorithms.learn.steps import Relief, StepTest, moved_by
from flowpart_spec.checking.replay import Replay
from flowpart_spec.claims import learn
from flowpart_spec.components import ColourCounts
from flowpart_spec.packing.assignment import Item, nearest_packing, useful_servers
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Move, Process, Server
from flowpart_spec.violation import require

_SOLVER_NODES = 100


class ExactLearn:
    """The exact rules of LEARN, from the present placement on.

    `counts` and `voting` say where LEARN stands, if it has not been seen from its start.
    """

    def __init__(
        self, setup: Setup, replay: Replay, counts: ColourCounts | None = None, voting: bool = True
    ) -> None:
        self._setup, self._replay, self._sizes = setup, replay, LearnSizes.of(setup)
        self._counts = counts or ColourCounts(setup.instance)
        self._steps = StepTest(self._sizes, replay, self._counts, voting)
        self._residents: dict[Server, set[Process]] = {}
        for process, server in enumerate(replay.placement):
            self._residents.setdefault(server, set()).add(Process(process))

    def judge(self, u: Process, v: Process) -> None:
        for process, source in self._replay.moved_from.items():
            self._residents[source].remove(process)
            self._residents.setdefault(self._replay.placement[process], set()).add(process)
        smaller = self._counts.join(u, v)
        if smaller and (relief := self._steps.take(u, smaller)):
            self._judge_the_repack(relief)
            expected = self._evictions(relief)
            actual = [(p, shift.target) for shift in relief.evicted for p in shift.members]
            require(learn.evictions_follow_rule_4, sorted(expected), sorted(actual))

    def _components_on(self, server: Server, undone: Sequence[Shift]) -> list[Sequence[Process]]:
        """The components that a server would have without some of the step's shifts."""
        components = self._counts.components
        leaders = {components.leader[p] for p in self._residents.get(server, ())}
        leaders -= {shift.members[0] for shift in undone}
        leaders |= {shift.members[0] for shift in undone if shift.source == server}
        return list(map(components.members, leaders))

    def _judge_the_repack(self, relief: Relief) -> None:
        sizes, setup, moved = self._sizes, self._setup, moved_by(relief.repacked)
        here = map(len, self._components_on(relief.server, relief.repacked))
        in_large = sum(size for size in here if size > sizes.small)
        require(learn.repack_is_made_when_due, moved, in_large, sizes.settled)
        if not moved:
            return
        weights = self._steps.weights
        for server in sorted({relief.server, *(shift.target for shift in relief.repacked)}):
            clean = server, weights[server], setup.instance.k, setup.epsilon
            require(learn.repaired_server_is_clean, *clean)
        if moved > sizes.local_repair:
            unclean = [server for server, weight in enumerate(weights) if weight > sizes.packed]
            require(learn.last_resort_cleans_every_server, moved, sizes.local_repair, unclean)
            slack = floor(sizes.local_repair / sizes.epsilon)
            if moved > slack:
                require(learn.last_resort_is_near_enough, moved, self._known_repack(relief), slack)

    def _known_repack(self, relief: Relief) -> int:
        """The moves of some repack that cleans every server, which may not be the fewest."""
        sizes, placement = self._sizes, self._replay.placement
        sources = {shift.members[0]: shift.source for shift in relief.repacked}
        large = [c for c in self._counts.components.all() if len(c) > sizes.small]
        items = [
            Item(sizes.weight(len(c)), {sources.get(c[0], placement[c[0]]): len(c)}) for c in large
        ]
        servers = useful_servers(items, self._setup.instance.servers)
        found = nearest_packing(items, servers, sizes.packed, nodes=_SOLVER_NODES)
        return moved_by(relief.repacked) if found.servers is None else found.cost

    def _evictions(self, relief: Relief) -> list[Move]:
        """What rule 4 moves, after the subject's own repack."""
        sizes, loads, moves = self._sizes, list(self._replay.loads), list[Move]()
        for server, gain in inflows(relief.evicted).items():
            loads[server] -= gain
        for server in sorted({relief.server, *(shift.target for shift in relief.repacked)}):
            if loads[server] <= sizes.overflow:
                continue
            here = self._components_on(server, relief.evicted)
            for members in sorted(here, key=lambda c: (len(c), min(c))):
                if loads[server] <= sizes.settled:
                    break
                lightest = Server(loads.index(min(loads)))
                loads[server] -= len(members)
                loads[lightest] += len(members)
                moves += ((process, lightest) for process in members)
        return moves
