"""What our own `affinity` shows of its state, and the claims on that state."""

from collections.abc import Iterable, Mapping
from typing import Protocol

from flowpart_spec.algorithms.affinity.rules import ShapeRules
from flowpart_spec.checking.monitor import AlgorithmView, RulesMonitor
from flowpart_spec.claims import general
from flowpart_spec.exact import ceil_log2
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process, Step
from flowpart_spec.violation import require


class WeightsView(Protocol):
    """What the contracts may read of the weights at one half-life."""

    @property
    def half_life(self) -> int: ...
    @property
    def halvings(self) -> int:
        """The number of half-lives from one rescaling to the next."""

    @property
    def unit(self) -> int:
        """What the latest request added."""

    @property
    def of(self) -> Mapping[Process, Mapping[Process, int]]: ...
    @property
    def remembered(self) -> int:
        """The pairs that the latest rescaling kept."""


class AffinityView(AlgorithmView, Protocol):
    """What the contracts may read of `affinity`."""

    @property
    def ladder(self) -> Iterable[WeightsView]: ...
    @property
    def steering(self) -> WeightsView:
        """The weights that decided the latest step."""

    @property
    def price(self) -> int | None:
        """What it took a migration to cost at the latest step, or None if it might not move."""

    @property
    def leading_price(self) -> int | None:
        """The price of the leader, which is `price` unless the budget was used up."""

    @property
    def least_shadow_cost(self) -> int:
        """What the cheapest shadow has paid in all."""


class AffinityMonitor(RulesMonitor):
    """The monitor of `affinity`: the shape of a step, its budget, and how much it remembers."""

    def __init__(self, setup: Setup, view: AffinityView) -> None:
        super().__init__(ShapeRules, setup, view)
        self._ladder = [(weights, ceil_log2(weights.half_life)) for weights in view.ladder]
        self._view, self._never_moving_cost, self._cost_before = view, 0, 0
        self._requests = 0  # without those of a process with itself

    def _check_algorithm(self, u: Process, v: Process, step: Step) -> None:
        home, alpha = self.setup.instance.home, self.setup.migration_cost
        self._never_moving_cost += home[u] != home[v]
        self._requests += u != v
        if step.moves and alpha > 1:
            require(
                general.move_is_within_the_budget,
                self._cost_before,
                alpha,
                self._never_moving_cost,
                self._view.least_shadow_cost,
                len(home),
                self._requests,
            )
        self._cost_before = self.replay.cost
        for w, log in self._ladder if step.moves else ():
            require(general.memory_is_bounded, w.remembered, w.half_life, w.halvings, log)
