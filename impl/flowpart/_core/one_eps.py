"""The algorithm with augmentation 1 + ε (section 5): FLOW until it stops, then LEARN.

The paper resets and replays the whole sequence at the switch. LEARN is deterministic, so running
it unseen from the first request gives the same placement. No history is kept at all, and a
request that LEARN cannot pack is refused when it arrives instead of at the switch.
"""

from dataclasses import replace

from flowpart._core.algorithm import Options, usual_options
from flowpart._core.choices import Choices, choice, setup_for, yes_or_no
from flowpart._core.learn import Learn
from flowpart._core.single_flow import SingleFlow
from flowpart_spec.algorithms import learn, one_eps
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import FIRST_SERVER, Path, Process, Time


class OneEps(SingleFlow):
    """The algorithm `one-eps`. A subclass is a variant of it, and may override `switches`."""

    _flowpart_original = one_eps.DESCRIPTION.name

    def __init__(self, setup: Setup, options: Options | None = None) -> None:
        setup, options = setup_for(type(self), setup), options or usual_options()
        super().__init__(setup, options)
        self.reset_cost, self._has_switched = 0, False
        self._learner = Learn(
            replace(setup, algorithm=learn.DESCRIPTION.name, augmentation=None, variant_of=None),
            replace(options, on_violation="stop"),
        )
        self.branches, self.learn_costs = self._learner.branches, self._learner.costs
        # LEARN has to see each merge, and FLOW each request between two pieces, until the switch.
        self._skip_within(self._learner.component_of, self.membership.piece_of)
        self._choices = Choices(self) if setup.variant_of else None

    @choice(yes_or_no)
    def switches(self, free: int) -> bool:
        """Whether a collision ends FLOW: at Z = min(√(kℓ log k), εk) free processes."""
        return free >= self._setup.threshold

    @property
    def stopped(self) -> bool:
        return self._has_switched

    @property
    def moves_are_documented(self) -> bool:
        return not self.stopped or self._learner.moves_are_documented

    @property
    def learn_migrations(self) -> int:
        return self._learner.migrations

    def repack_price(self) -> int:
        return self._learner.repack_price()

    def categories(self) -> dict[str, int]:
        second_phase = self.learn_costs.total if self.stopped else 0
        return {"flow": self.latest_flow.cost, "reset": self.reset_cost, "learn": second_phase}

    def _change(self, u: Process, v: Process, time: Time) -> Path | None:
        learned = self._learner.serve(u, v)
        if self.stopped:
            for process, server in learned.moves:
                self._placement.move((process,), server)
            return None
        change = self.latest_flow.request(u, v, time)
        if not (change and change.path and self.switches(self.latest_flow.free_count)):
            return self._enact(change)
        # |F| may now exceed εk, so the terminating step's clustering is never enacted.
        self._switch()
        return change.path

    def _switch(self) -> None:
        instance, self._has_switched = self._setup.instance, True
        self._skip_within(self._learner.component_of)
        self.reset_cost = sum(instance.home[p] != FIRST_SERVER for p in self.membership.free)
        for process, server in zip(instance.each_process(), self._learner.placement, strict=True):
            self._placement.move((process,), server)
