"""The standard learning model with augmentation 2 + ε (proofs_notes/closing-table.md).

Its rules accept any algorithm that keeps components together. The monitor holds ours to its proof.
"""

from collections.abc import Mapping
from typing import Protocol

from flowpart_spec.algorithms.collocation import OPEN_AT_PAPER, CollocationRules, CountingMonitor
from flowpart_spec.checking.monitor import AlgorithmView
from flowpart_spec.claims import bounds, general
from flowpart_spec.description import Description
from flowpart_spec.exact import ceil_log2
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process, Step
from flowpart_spec.terms import TWO_PLUS_EPSILON, Model
from flowpart_spec.violation import require


class ComponentsView(AlgorithmView, Protocol):
    """What the contracts may read of the algorithm `components`."""

    def categories(self) -> Mapping[str, int]: ...


class ComponentsMonitor(CountingMonitor):
    """The monitor of the algorithm `components`: each step of its proof, and then their sum."""

    def __init__(self, setup: Setup, view: ComponentsView) -> None:
        super().__init__(setup, view)
        self._view, self._epsilon = view, setup.epsilon.as_integer_ratio()

    def _check_algorithm(self, u: Process, v: Process, step: Step) -> None:
        super()._check_algorithm(u, v, step)
        for process in (u, *self.replay.moved_from):
            if (home := self.colour_counts.dominant_home(process)) is not None:
                server = self.replay.placement[process]
                require(general.dominated_component_is_home, process, home, server)
        costs = self._view.categories()
        merge, vote, schedule = costs["merge"], costs["vote"], costs["schedule"]
        require(bounds.migrations_are_accounted, self.replay.migrations, merge + vote + schedule)
        require(general.clustering_within_counted, merge, vote, self.counted)
        require(bounds.schedule_category_bounded, schedule, merge + vote, *self._epsilon)
        cost, minority = self.replay.unit_cost, self.colour_counts.minority
        require(general.components_is_competitive, cost, minority, self.log_k, *self._epsilon)


DESCRIPTION = Description(
    name="components",
    model=Model.WITHIN_K,
    augmentation=TWO_PLUS_EPSILON,
    rules=CollocationRules,
    monitor=ComponentsMonitor,
    cost_order=lambda instance, perfect: ceil_log2(instance.k) * perfect,
    open_at_paper=OPEN_AT_PAPER,
)
