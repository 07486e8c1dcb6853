"""LEARN: the standard learning model with augmentation 1 + ε.

The paper only cites this subroutine. This is flowpart's own construction for its guarantees,
and proofs_notes/learn.md has the rules, numbered as here, and their proof. This module owns
which components are small and which large; `repair.py` plans rule 3.
"""

from collections.abc import Mapping

from flowpart._core.algorithm import Options
from flowpart._core.collocation import Collocation, Component, Merge
from flowpart._core.repair import Plan, Repair
from flowpart._core.scheduler import Scheduler
from flowpart_spec.algorithms.learn import LearnCosts, LearnSizes, Repacking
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
        # A dict for its repeatable order.
        self._large: dict[Component, None] = {}
        self._large_loads = [0] * setup.instance.servers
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

    def restart(self, homes: Mapping[Process, Server]) -> None:
        super().restart(homes)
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

    def _plan_repair(
        self, merge: Merge, target: Server
    ) -> tuple[list[Component], Plan, int] | None:
        """A repack, if after this merge evicting small components could not settle `target`.

        It is given as the large components, the plan for them, and how many servers that cleans.
        """
        sizes = self._sizes
        here = [side for side in (merge.kept, merge.gone) if side.server == target]
        load = self._placement.loads[target] + merge.size - sum(len(c.members) for c in here)
        if load <= sizes.overflow:
            return None
        is_large = merge.size > sizes.small
        large_load = self._large_loads[target] + merge.size * is_large
        large_load -= sum(len(side.members) for side in here if side in self._large)
        if large_load <= sizes.settled:
            return None
        components = [c for c in self._large if c is not merge.kept and c is not merge.gone]
        large = [(len(component.members), component.server) for component in components]
        if is_large:
            components.append(merge.kept)
            large.append((merge.size, target))
        repair = Repair(self._setup.instance, sizes, large, target)
        plan = repair.plan(self._options.solver_nodes)
        self.latest_repacking = repair.record(self._time + 1)
        return components, plan, repair.cleaned_by(plan)

    def _repack(self, components: list[Component], plan: Plan, cleaned: int) -> None:
        self.branches[f"learn.{plan.route}"] += 1
        moved = 0
        for component, server in zip(components, plan.servers, strict=True):
            if server != component.server:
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
            self._large[component] = None
            self._large_loads[component.server] += len(component.members)
        else:
            self._scheduler.enlist(component)

    def _delist(self, component: Component) -> None:
        if component in self._large:
            del self._large[component]
            self._large_loads[component.server] -= len(component.members)
        else:
            self._scheduler.delist(component)
