"""CREP: any sequence, with augmentation 2 + ε (proofs_notes/closing-table.md).

Only remote requests join components, and a component above k is dissolved.
"""

from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from functools import partial

from flowpart_spec.algorithms.collocation import in_its_component
from flowpart_spec.certificates.growing import Groups
from flowpart_spec.certificates.trees import Forest
from flowpart_spec.checking.monitor import RulesMonitor
from flowpart_spec.checking.replay import Replay
from flowpart_spec.checking.rules import Rules, Standing
from flowpart_spec.claims import general, serving
from flowpart_spec.description import Description
from flowpart_spec.exact import ceil_log2
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process, Server, Step, Time
from flowpart_spec.terms import TWO_PLUS_EPSILON, Model
from flowpart_spec.violation import require


class CrepRules(Rules):
    """The rules of `crep`.

    Each dissolved component is checked as a tree, and so is paid for by OPT.
    """

    def __init__(self, setup: Setup, replay: Replay) -> None:
        super().__init__(setup, replay)
        self._groups, self._forest = Groups(setup.instance), Forest(setup.instance)
        self._trees = 0
        self._factor = max(Fraction(1), 1 / setup.epsilon).as_integer_ratio()
        # Of the latest merge: its smaller side, and the servers of a larger side that have room.
        self._smaller: Sequence[Process] = ()
        self._with_room: list[Server] = []
        self._may_relocate = False

    def request(self, u: Process, v: Process, time: Time, joined: Sequence[Process]) -> None:
        groups, placement, loads = self._groups, self.replay.placement, self.replay.loads
        self._smaller = ()
        if placement[u] == placement[v]:
            if not groups.together(u, v):
                self.tell("crep.local", u=u, v=v, server=placement[u])
            return
        sizes = {placement[p]: len(groups.members(p)) for p in (u, v)}
        smaller = groups.link(time, (u, v))
        if (size := sum(sizes.values())) > self.setup.instance.k:
            self.tell(
                "crep.dissolve", groups.members(u), u=u, v=v, size=size, k=self.setup.instance.k
            )
            self._trees += self._forest.add(groups.cut(u))
            del self._forest.rises[:]  # so that an endless trace needs no more memory
            return
        self._smaller = smaller
        larger = [server for server, size in sizes.items() if size == max(sizes.values())]
        self._with_room = [s for s in larger if loads[s] + len(smaller) <= self.setup.load_limit]
        self._may_relocate = self._with_room != larger
        if larger[0] in self._with_room:
            self.tell("crep.merge", smaller, u=u, v=v)
        else:
            self.tell("crep.relocate", groups.members(u), u=u, v=v)

    def judge(self, u: Process, v: Process, step: Step) -> None:
        replay, groups, k = self.replay, self._groups, self.setup.instance.k
        strangers = [p for p in replay.moved_from if not (self._smaller and groups.together(p, u))]
        require(serving.moves_have_a_cause, strangers)
        if self._smaller:
            self.require_local(u, v)
            server = replay.server_of(groups.members(u), {*self._smaller, *replay.moved_from})
            inflows, loads = replay.inflows(), replay.loads
            if not self._may_relocate:
                require(general.merge_goes_to_the_larger, server, self._with_room)
            elif server not in self._with_room:
                before = loads[server] - inflows[server]
                require(general.merge_goes_to_a_light_server, server, before, k)
            rise = sum(
                max(0, loads[s] - 2 * k) - max(0, loads[s] - change - 2 * k)
                for s, change in inflows.items()
            )
            moves = len(replay.moved_from)
            require(general.smaller_side_pays, moves, rise, len(self._smaller), *self._factor)
        allowance = self._trees, self.setup.instance.processes, k, ceil_log2(k), *self._factor
        require(general.crep_is_competitive, replay.unit_cost, *allowance)

    def clusters(self) -> Iterable[Collection[Process]]:
        return self._groups.nontrivial()

    def standing(self, process: Process) -> Standing:
        return in_its_component(self._groups, process)


DESCRIPTION = Description(
    name="crep",
    model=Model.GENERAL,
    augmentation=TWO_PLUS_EPSILON,
    rules=CrepRules,
    monitor=partial(RulesMonitor, CrepRules),
)
