"""PPL: the standard learning model without augmentation (proofs_notes/closing-table.md).

After a merge across servers it goes to the perfect partition that is nearest to the initial one.
"""

from collections import Counter
from collections.abc import Sequence

from flowpart_spec.algorithms import repack
from flowpart_spec.algorithms.collocation import CollocationMonitor, CollocationRules, left_home
from flowpart_spec.checking.monitor import AlgorithmView
from flowpart_spec.claims import general, serving
from flowpart_spec.description import Description
from flowpart_spec.packing.assignment import Item, nearest_packing, useful_servers
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process, Step, Time
from flowpart_spec.terms import NO_AUGMENTATION, Model
from flowpart_spec.violation import require


class PplRules(CollocationRules):
    """The rules of `ppl`: a perfect partition at the least distance from the initial placement."""

    _across = False
    _away = 0

    def request(self, u: Process, v: Process, time: Time, joined: Sequence[Process]) -> None:
        super().request(u, v, time, joined)
        self._across = self.replay.placement[u] != self.replay.placement[v]
        if joined and not self._across:
            self.tell("merge.in_place", server=self.replay.placement[u])

    def judge(self, u: Process, v: Process, step: Step) -> None:
        if not self._across:
            require(serving.moves_have_a_cause, list(self.replay.moved_from))
        super().judge(u, v, step)
        if self._across:
            before = self._away
            self._away += left_home(self.setup.instance, self.replay)
            self.tell("ppl.nearest_to_home", self.replay.moved_from, away=self._away, before=before)
            # A merge only takes partitions away, so neither of these can be beaten.
            if self._away > (known := max(before, self.colour_counts.minority)):
                require(general.distance_is_least, self._away, self._least(known))

    def _least(self, known: int) -> int:
        instance, components = self.setup.instance, self.colour_counts.components.all()
        items = [Item(len(c), Counter(instance.home[p] for p in c)) for c in components]
        servers = useful_servers(items, instance.servers)
        found = nearest_packing(items, servers, instance.k, at_least=known)
        return self._away if found.servers is None else found.cost


class ExactPpl(repack.ExactRepack):
    """The exact rules of `ppl`: of the partitions nearest to home, one nearest to where it is."""

    def _judge_a_merge_across_servers(
        self, members: Sequence[Process], smaller: Sequence[Process]
    ) -> None:
        self._require_the_nearest()

    def _item(self, members: Sequence[Process]) -> Item:
        gains = Counter(super()._item(members).present)
        for process in members:  # being at home outweighs any number of moves
            gains[self._instance.home[process]] += self._instance.processes + 1
        return Item(len(members), gains)


class PplMonitor(CollocationMonitor):
    """The monitor of `ppl`. That the distance is least takes a solver, and is left to the rules."""

    def __init__(self, setup: Setup, view: AlgorithmView) -> None:
        super().__init__(setup, view)
        self._away = 0

    def _check_algorithm(self, u: Process, v: Process, step: Step) -> None:
        super()._check_algorithm(u, v, step)
        before = self._away
        self._away += left_home(self.setup.instance, self.replay)
        require(general.distance_never_falls, before, self._away)
        cost, instance = self.replay.unit_cost, self.setup.instance
        require(general.ppl_is_competitive, cost, self._away, instance.k, instance.servers)


DESCRIPTION = Description(
    name="ppl",
    model=Model.PACKABLE,
    augmentation=NO_AUGMENTATION,
    rules=PplRules,
    monitor=PplMonitor,
    max_processes=repack.DESCRIPTION.max_processes,
    exact=lambda rules: ExactPpl(rules.setup, rules.replay),
    open_at_paper="which of the partitions nearest to the initial placement it picks",
    open_at_exact=repack.OPEN_AT_EXACT,
)
