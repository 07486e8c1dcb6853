"""`two-eps` in mode `step`: the changed piece, and each bound whose cost has changed."""

from flowpart_spec.algorithms.flow.monitor import ClusteringMonitor
from flowpart_spec.algorithms.two_eps.costs import TwoEpsView, z_squared
from flowpart_spec.algorithms.two_eps.potential import budget_per_path
from flowpart_spec.claims import bounds, state
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process, Step
from flowpart_spec.violation import require


class TwoEpsMonitor(ClusteringMonitor):
    """The monitor of `two-eps`."""

    def __init__(self, setup: Setup, view: TwoEpsView) -> None:
        super().__init__(setup, view)
        self._view, self._threshold = view, setup.threshold
        self._k, self._z_squared = setup.instance.k, z_squared(setup)
        self._doublings = bounds.doublings(self._k)
        self._epsilon = setup.epsilon.as_integer_ratio()
        self._per_path = budget_per_path(setup)
        # F and P only grow, so a bound needs a new look only when its own cost has changed.
        self._flow = self._large = self._merge = self._mono = self._schedule = self._migrations = 0

    def _check_algorithm(self, u: Process, v: Process, step: Step) -> None:
        view = self._view
        self._check_flow(view, u, v)
        piece, flow = view.membership.piece_of[u], view.latest_flow
        if piece is not None and flow is not None:
            require(state.stops_at_the_threshold, flow.free_count, self._threshold, not piece.flow)
            if piece.colour is not None:
                if not step.paths:
                    self._check_members(view, u, v)
                size = len(piece.members)
                require(
                    state.piece_obeys_hysteresis,
                    size - piece.guests,
                    size,
                    piece.in_coloured_cluster,
                )
        self._check_costs()

    def _check_costs(self) -> None:
        costs, free, square = self._view.costs, len(self.free), self._z_squared
        flow, large, merge, schedule = costs.flow, costs.large, costs.merge, costs.schedule
        recalled, split, joined = costs.mono_recalled, costs.mono_split, costs.mono_joined
        mono, (top, bottom) = recalled + split + joined, self._epsilon
        cluster = flow + large + merge + mono
        if flow != self._flow:
            require(bounds.flow_category_bounded, flow, free, square)
        if large != self._large:
            require(bounds.large_category_bounded, large, free, self._k, square)
        if merge != self._merge:
            require(bounds.merge_category_bounded, merge, free, self._doublings, square)
        if mono != self._mono:
            require(bounds.mono_category_bounded, mono, flow, merge)
            require(bounds.mono_cases_bounded, recalled, split, joined, flow, merge)
        if schedule != self._schedule:
            require(bounds.schedule_category_bounded, schedule, cluster, top, bottom)
        self._flow, self._large, self._merge = flow, large, merge
        migrations, paths = self.replay.migrations, free // 2
        if migrations != self._migrations:
            require(bounds.migrations_are_accounted, migrations, cluster + schedule)
            require(bounds.cost_within_the_budgets, migrations, paths, self._per_path, top, bottom)
        self._mono, self._schedule, self._migrations = mono, schedule, migrations
