"""LEARN's step test, which the Coq proofs are about: `learn_step` in OneEpsStatements.v.

Coq's test takes a price, and this one finds the least price at which a run passes. It takes time in
proportion to what a step moves.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from flowpart_spec.algorithms.learn.shifts import Shift, inflows, shifts_after
from flowpart_spec.algorithms.learn.sizes import LearnSizes
from flowpart_spec.checking.replay import Replay
from flowpart_spec.claims import learn, serving
from flowpart_spec.components import ColourCounts
from flowpart_spec.problem import Process, Server
from flowpart_spec.violation import require


@dataclass(frozen=True)
class Relief:
    """How a step ended the overflow of `server`: the large components' moves, and the small's."""

    server: Server
    repacked: Sequence[Shift]
    evicted: Sequence[Shift]


def moved_by(shifts: Iterable[Shift]) -> int:
    return sum(len(shift.members) for shift in shifts)


class StepTest:
    """The test of one run's steps.

    Its caller replays them, joins the components in `counts`, and checks that those stay whole.
    """

    def __init__(
        self, sizes: LearnSizes, replay: Replay, counts: ColourCounts, voting: bool = True
    ) -> None:
        self._sizes, self._replay, self._counts = sizes, replay, counts
        self.voting, self.price = voting, 0
        self.weights = [0] * len(replay.loads)
        for members in counts.components.all():
            self.weights[replay.placement[members[0]]] += sizes.weight(len(members))

    def take(self, u: Process, smaller: Sequence[Process]) -> Relief | None:
        """Test a step that joined `smaller` to a larger side. None if nothing overflowed."""
        sizes, replay = self._sizes, self._replay
        members = self._counts.components.members(u)
        server = self._unite(members, smaller)
        shifts = shifts_after(replay, self._counts.components, u, server)
        load = replay.loads[server] - inflows(shifts)[server] if shifts else replay.loads[server]
        if load <= sizes.overflow:
            require(learn.merge_follows_rules_1_and_2, replay.placement[u], server)
            require(serving.moves_have_a_cause, [p for shift in shifts for p in shift.members])
            return None
        self.voting = False
        for touched in {server, *(shift.target for shift in shifts)}:
            require(learn.no_overflow_remains, touched, replay.loads[touched], sizes.overflow)
        repacked = [shift for shift in shifts if len(shift.members) > sizes.small]
        evicted = [shift for shift in shifts if len(shift.members) <= sizes.small]
        self._test_the_repack(repacked)
        self._test_the_evictions(evicted)
        return Relief(server, repacked, evicted)

    def _unite(self, members: Sequence[Process], smaller: Sequence[Process]) -> Server:
        """Rules 1 and 2: the server of the merged component, which gets the weight of its sides."""
        before, weight = self._replay.server_before, self._sizes.weight
        larger = before(members[0])
        home = self._counts.dominant_home(members[0]) if self.voting else None
        server = larger if home is None else home
        self.weights[before(smaller[0])] -= weight(len(smaller))
        self.weights[larger] -= weight(len(members) - len(smaller))
        self.weights[server] += weight(len(members))
        return server

    def _test_the_repack(self, shifts: Sequence[Shift]) -> None:
        weights, packed, cleaned = self.weights, self._sizes.packed, 0
        for server, gain in inflows(shifts, self._sizes.weight).items():
            cleaned += (weights[server] > packed) - (weights[server] + gain > packed)
            weights[server] += gain
        if moved := moved_by(shifts):
            require(learn.repack_cleans_a_server, moved, cleaned)
            self.price = max(self.price, -(-moved // cleaned))

    def _test_the_evictions(self, shifts: Sequence[Shift]) -> None:
        loads, settled = self._replay.loads, self._sizes.settled
        removed = sum(
            max(0, loads[server] - gain - settled) - max(0, loads[server] - settled)
            for server, gain in inflows(shifts).items()
        )
        require(learn.evictions_remove_surplus, moved_by(shifts), removed)
