"""The baseline that keeps components together without augmentation."""

from collections import Counter
from collections.abc import Sequence

from flowpart_spec.algorithms.collocation import CollocationMonitor, CollocationRules
from flowpart_spec.checking.replay import Replay
from flowpart_spec.claims import general, serving
from flowpart_spec.components import Components
from flowpart_spec.description import Description
from flowpart_spec.packing.assignment import Item, nearest_packing, packing_cost, useful_servers
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process, Step
from flowpart_spec.terms import NO_AUGMENTATION, Model
from flowpart_spec.violation import require

OPEN_AT_PAPER = "where it puts each component; any choice keeps the bound on the cost"
OPEN_AT_EXACT = "which of several equally near partitions it picks"
_SOLVER_NODES = 100


class ExactRepack:
    """The exact rules of `repack`: the smaller side moves if it fits, or else as little as can."""

    def __init__(self, setup: Setup, replay: Replay) -> None:
        self._instance, self._replay = setup.instance, replay
        self._components = Components(setup.instance)

    def judge(self, u: Process, v: Process) -> None:
        replay, smaller = self._replay, self._components.join(u, v)
        if replay.server_before(u) == replay.server_before(v):
            require(serving.moves_have_a_cause, list(replay.moved_from))
        else:
            self._judge_a_merge_across_servers(self._components.members(u), smaller)

    def _judge_a_merge_across_servers(
        self, members: Sequence[Process], smaller: Sequence[Process]
    ) -> None:
        replay = self._replay
        server = replay.server_before(members[0])
        if replay.loads[server] - replay.inflows()[server] + len(smaller) <= self._instance.k:
            expected = [(process, server) for process in sorted(smaller)]
            require(serving.moves_match_the_reference, expected, list(replay.net_moves()))
        else:
            self._require_the_nearest()

    def _item(self, members: Sequence[Process]) -> Item:
        """A component, with what it gains by being on each server."""
        return Item(len(members), Counter(map(self._replay.server_before, members)))

    def _require_the_nearest(self) -> None:
        """Fail a partition if a short search finds a better one."""
        instance, replay, components = self._instance, self._replay, self._components.all()
        items = list(map(self._item, components))
        servers = useful_servers(items, instance.servers)
        found = nearest_packing(items, servers, instance.k, nodes=_SOLVER_NODES)
        own = packing_cost(items, [replay.placement[members[0]] for members in components])
        if found.servers is not None and found.cost < own:
            placed = zip(components, found.servers, strict=True)
            fewer = sum(replay.server_before(p) != server for c, server in placed for p in c)
            require(general.partition_is_nearest, len(replay.moved_from), fewer)


class RepackMonitor(CollocationMonitor):
    """The monitor of `repack`."""

    def _check_algorithm(self, u: Process, v: Process, step: Step) -> None:
        super()._check_algorithm(u, v, step)
        require(general.repack_cost_bounded, self.replay.unit_cost, self.setup.instance.processes)


DESCRIPTION = Description(
    name="repack",
    model=Model.PACKABLE,
    augmentation=NO_AUGMENTATION,
    rules=CollocationRules,
    monitor=RepackMonitor,
    max_processes=512,
    exact=lambda rules: ExactRepack(rules.setup, rules.replay),
    open_at_paper=OPEN_AT_PAPER,
    open_at_exact=OPEN_AT_EXACT,
)
