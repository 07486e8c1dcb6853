"""Two simple algorithms to compare with. Neither finds paths."""

from flowpart._core.algorithm import Algorithm, Options
from flowpart._core.collocation import Collocation, Merge
from flowpart._core.scheduler import Scheduler
from flowpart_spec.components import Components
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Path, Process, Time


class Never(Algorithm):
    """The algorithm that never migrates. It tracks components only to refuse as `two-eps` does."""

    def __init__(self, setup: Setup, options: Options) -> None:
        super().__init__(setup, options)
        self._components = Components(setup.instance)
        self._skip_within(self._components.leader, setup.instance.home)  # it pays for the others

    def _change(self, u: Process, v: Process, time: Time) -> Path | None:
        size = self._components.joined_size(u, v)
        if size > self._setup.instance.k:
            raise self._too_large(size)
        self._components.join(u, v)
        return None


class SmallToLarge(Collocation):
    """The algorithm `components`, for the standard learning model at 2 + ε.

    It moves the smaller component to the larger, holds a majority vote, and rebalances.

    A component that a merge leaves at the home of half of its members is not evicted. Such
    components add up to at most 2k on a server, which is what the scheduler needs.
    """

    def __init__(self, setup: Setup, options: Options) -> None:
        super().__init__(setup, options)
        self._scheduler = Scheduler(self._placement, settled=2 * setup.instance.k)
        self._costs = {"merge": 0, "vote": 0, "schedule": 0}

    def categories(self) -> dict[str, int]:
        return dict(self._costs)

    def _merge(self, merge: Merge) -> None:
        kept, majority = merge.kept, merge.majority_home()
        for side in (kept, merge.gone):
            self._scheduler.delist(side)
        self._costs["merge"] += self._unite(merge)
        if majority is not None:
            self._costs["vote"] += self._relocate(kept, majority)
        if 2 * kept.colours.get(kept.server, 0) < merge.size:
            self._scheduler.enlist(kept)
        self._costs["schedule"] += self._scheduler.rebalance()
