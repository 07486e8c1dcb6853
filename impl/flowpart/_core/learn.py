"""LEARN: the standard learning model with augmentation 1 + ε.

The paper only cites this subroutine. This is flowpart's own construction for its guarantees,
with the rules numbered as in docs/algorithms.md, and proved in proofs_notes/learn.md. This module
owns which components are small and which large; `repair.py` plans rule 3.
"""

from collections.abc import Sequence

from flowpart._core.algorithm import Options
from flowpart._core.collocation import Collocation, Component, Merge
from flowpart._core.large import Large, LargeComponents
from flowpart._core.repair import Plan, Repair
from flowpart._core.scheduler import Scheduler
from flowpart_spec.algorithms.learn.monitor import LearnCosts, Repacking
from flowpart_spec.algorithms.learn.sizes import LearnSizes
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process, Server


class Learn(Collocation):
    """The algorithm `learn`."""

    def __init__(self, setup: Setup, options: Options) -> None:
        self._sizes = LearnSizes.of(setup)
        super().__init__(setup, options, self._sizes.overflow)
        self.costs = LearnCosts()
        self.overflowed = False
        self.latest_repacking: Repacking | None = None
        self._scheduler = Scheduler(self._placement, self._sizes.settled)
        self._large: LargeComponents[Component] = LargeComponents(
            setup.instance.servers, self._sizes
        )
        for component in self.component_of:
            self._enlist(component)

    @property
    def moves_are_documented(self) -> bool:
        return self.costs.repairs == 0

    def repack_price(self) -> int:
        return self.costs.price

    def categories(self) -> dict[str, int]:
        costs = self.costs
        repack = costs.repack + costs.last_resort
        return {"merge": costs.merge, "vote": costs.vote, "evict": costs.evict, "repack": repack}

    def _restart(self, touched: Sequence[Process]) -> None:
        super()._restart(touched)
        self.costs, self.overflowed = LearnCosts(price=self.costs.price), False

    def _merge(self, merge: Merge) -> None:
        kept = merge.kept
        majority = None if self.overflowed else merge.majority_home()
        target = kept.server if majority is None else majority
        repair = self._plan_repair(merge, target)

        self._delist(kept)
        self._delist(merge.gone)
        moved = self._unite(merge)  # rule 1
        self.branches["learn.merge" if moved else "learn.merge_in_place"] += 1
        self.costs.merge += moved
        if voted := self._relocate(kept, target):  # rule 2
            self.branches["learn.vote"] += 1
            self.costs.vote += voted
        self._enlist(kept)

        self.overflowed |= self._placement.loads[target] > self._sizes.overflow
        if repair:  # rule 3
            self._repack(*repair)
        if evicted := self._scheduler.rebalance():  # rule 4
            self.branches["learn.evict"] += 1
            self.costs.evict += evicted

    def _plan_repair(self, merge: Merge, target: Server) -> tuple[Plan, int] | None:
        """A repack, if after this merge evicting small components could not settle `target`.

        It is given as the plan, and how many servers that cleans.
        """
        sizes, large, sides = self._sizes, self._large, (merge.kept, merge.gone)
        here = [side for side in sides if side.server == target]
        load = self._placement.loads[target] + merge.size - sum(len(c.members) for c in here)
        if load <= sizes.overflow:
            return None
        gone = [large.entry_of[side] for side in sides if side in large.entry_of]
        new = [Large(large.arrivals, merge.size, target)] if merge.size > sizes.small else []
        large_load = large.loads[target] + sum(c.size for c in new)
        large_load -= sum(c.size for c in gone if c.server == target)
        if large_load <= sizes.settled:
            return None
        repair = Repair(self._setup.instance, sizes, large, target, gone, new)
        plan = repair.plan(self._options.solver_nodes)
        self.latest_repacking = repair.record(self._time + 1)
        return plan, repair.cleaned_by(plan)

    def _repack(self, plan: Plan, cleaned: int) -> None:
        self.branches[f"learn.{plan.route}"] += 1
        moved = 0
        for entry, server in sorted(plan.servers.items()):
            if server != entry.server:
                component = self._large.on[entry.server][entry]
                self._delist(component)
                moved += self._relocate(component, server)
                self._enlist(component)
        self.costs.repairs += 1
        self.costs.price = max(self.costs.price, -(-moved // max(1, cleaned)))
        if plan.route == "last_resort":
            self.costs.last_resort += moved
        else:
            self.costs.repack += moved

    def _enlist(self, component: Component) -> None:
        if len(component.members) > self._sizes.small:
            self._large.add(component, len(component.members), component.server)
        else:
            self._scheduler.enlist(component)

    def _delist(self, component: Component) -> None:
        if component in self._large.entry_of:
            self._large.remove(component)
        else:
            self._scheduler.delist(component)
