"""The rules of `affinity`: the shape of a step, and then the very moves that it has to make."""

from collections.abc import Sequence

from flowpart_spec.algorithms.affinity.deciding import Decisions
from flowpart_spec.checking.loads import LoadRange
from flowpart_spec.checking.replay import Replay
from flowpart_spec.checking.rules import Rules
from flowpart_spec.claims import general, serving
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Pair, Process, Step, Time
from flowpart_spec.violation import require


class ShapeRules(Rules):
    """The shape that a step must have, whatever the weights are."""

    def __init__(self, setup: Setup, replay: Replay) -> None:
        super().__init__(setup, replay)
        self._loads = LoadRange(setup.instance)
        # The latest request, if its processes were apart when it came.
        self._split: Pair | None = None

    def request(self, u: Process, v: Process, time: Time, joined: Sequence[Process]) -> None:
        self._split = (u, v) if self.replay.placement[u] != self.replay.placement[v] else None
        if self._split:
            self.tell("affinity.apart", u=u, v=v)

    def judge(self, u: Process, v: Process, step: Step) -> None:
        placement, loads, moved = self.replay.placement, self.replay.loads, self.replay.moved_from
        if not self._split:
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
        self.tell("affinity.step", moved)


class AffinityRules(ShapeRules):
    """All rules of `affinity`.

    Its tie-breaks are among them. Another tie-break changes the shadows, which cannot be seen, and
    with them the later moves, so no judge could tell it from another algorithm.
    """

    def __init__(self, setup: Setup, replay: Replay) -> None:
        super().__init__(setup, replay)
        self._decisions = Decisions(setup)

    def judge(self, u: Process, v: Process, step: Step) -> None:
        super().judge(u, v, step)
        if u != v:
            expected = sorted(self._decisions.moves(u, v))
            require(general.moves_follow_the_weights, expected, list(self.replay.net_moves()))
