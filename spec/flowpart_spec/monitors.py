"""Level `step`: after each change, the claims that take time in proportion to that change.

A monitor keeps its own placement, loads, P and F, rebuilt from the steps that it is shown. It
is not shown requests that change nothing, so its memory does not grow with them.
"""

from flowpart_spec.checking.judge import two_eps_ratio_squared
from flowpart_spec.checking.replay import Replay
from flowpart_spec.claims import bounds, learn, paths, serving, state
from flowpart_spec.components import Minority
from flowpart_spec.exact import ceil_log2
from flowpart_spec.parameters import LearnSizes, Setup
from flowpart_spec.problem import Process, Step
from flowpart_spec.views import (
    ClusteringView,
    LearnCosts,
    LearnView,
    OneEpsView,
    SingleFlowView,
    TwoEpsView,
    special_size,
)
from flowpart_spec.violation import require


class Monitor:
    """Legal moves, loads within the limit and valid paths: what every algorithm owes."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.replay = Replay(setup.instance, setup.load_limit)

    def check(self, time: int, u: Process, v: Process, step: Step) -> None:
        """Raise a `Violation` unless every claim holds after this step."""
        replay = self.replay
        learned = u != v and not step.unlearned and self.setup.algorithm != "never"
        replay.apply(time, u, v, step, crossable=learned)
        if learned:
            require(serving.no_communication, replay.placement[u], replay.placement[v])
            self._check_algorithm(u, v, step)

    def _check_algorithm(self, u: Process, v: Process, step: Step) -> None:
        """The claims of one algorithm."""


class ComponentMonitor(Monitor):
    """For the standard learning model, where every component stays on one server."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.minority = Minority(setup.instance)

    def _check_algorithm(self, u: Process, v: Process, step: Step) -> None:
        self.minority.join(u, v)
        components, placement = self.minority.components, self.replay.placement
        for leader in sorted({components.leader[process] for process, _ in step.moves}):
            members = components.members(leader)
            require(serving.cluster_on_one_server, members, {placement[p] for p in members})


class LearnMonitor(ComponentMonitor):
    def __init__(self, setup: Setup, view: LearnView) -> None:
        super().__init__(setup)
        self._view = view
        self._sizes = LearnSizes.of(setup)
        self._log_k = ceil_log2(setup.instance.k)
        self.away = 0

    def _check_algorithm(self, u: Process, v: Process, step: Step) -> None:
        super()._check_algorithm(u, v, step)
        instance, replay, sizes = self.setup.instance, self.replay, self._sizes
        costs, minority, n = self._view.costs, self.minority.total, instance.processes
        for process, source in replay.moved_from.items():
            home = instance.home[process]
            self.away += (source == home) - (replay.placement[process] == home)
        if self._view.overflowed:
            require(learn.overflow_proves_cost, minority, sizes.overflow, instance.k)
        else:
            require(learn.few_away_before_overflow, self.away, minority)
            require(learn.cheap_before_overflow, costs.total, minority, self._log_k)
        require(bounds.migrations_are_accounted, replay.migrations, costs.total)
        require(learn.merging_bounded, costs.merge, n, self._log_k)
        require(learn.voting_bounded, costs.vote, n, self._log_k)
        require(learn.eviction_bounded, costs.evict, costs.total - costs.evict)
        require(learn.repairs_bounded, costs.repairs, n, instance.servers, sizes.unit, sizes.small)
        require(learn.local_repairs_bounded, costs.repack, costs.repairs, sizes.local_repair)


def learn_bound(setup: Setup, costs: LearnCosts) -> int:
    """B of Lemma 5.2. The last resort's constant is not explicit, so it enters as measured."""
    instance, sizes = setup.instance, LearnSizes.of(setup)
    n = instance.processes
    repairs = instance.servers + n // sizes.unit + n // (sizes.small + 1)
    merging_and_voting = 5 * n * ceil_log2(instance.k) // 4
    return 3 * (merging_and_voting + repairs * sizes.local_repair + costs.last_resort)


class _ClusteringMonitor(Monitor):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.free: set[Process] = set()

    def _check_members(self, view: ClusteringView, u: Process, v: Process) -> None:
        """The colour and the Q of the two requested processes, the only Q that can be new."""
        piece, home = view.roster.piece_of[u], self.setup.instance.home
        if piece is None or piece.flow is None:
            return
        for process in (u, v):
            if process not in self.free:
                require(state.linked_keeps_its_colour, process, home[process], piece.colour)
            elif piece.colour is not None:
                q = piece.flow.q_path(process)
                end = self.replay.certificate.stretches(q)[-1][0]
                values = q.start in self.free, home[q.start], piece.colour, end, process
                require(paths.q_leads_from_a_linked_process, *values)

    def _check_flow(self, view: ClusteringView) -> None:
        flow, replay = view.latest_flow, self.replay
        if flow is None:
            return
        cost, free, special = flow.cost, flow.free_count, special_size(flow)
        for ends in replay.path_ends:
            self.free.update(ends)
            require(state.path_frees_its_ends, ends, view.roster.free)
            require(state.path_recalls_the_free, free, special)
            require(bounds.two_free_per_path, len(self.free), replay.certificate.size)
        require(bounds.two_free_per_path, len(view.roster.free), replay.certificate.size)
        require(bounds.flow_cost_within_square, cost, free, special)
        require(bounds.flow_cost_within_half_square, cost, free, special)


class FlowMonitor(_ClusteringMonitor):
    def __init__(self, setup: Setup, view: SingleFlowView) -> None:
        super().__init__(setup)
        self._view = view

    def _check_algorithm(self, u: Process, v: Process, step: Step) -> None:
        view, home = self._view, self.setup.instance.home
        self._check_flow(view)
        require(state.stops_at_the_threshold, len(self.free), self.setup.threshold, view.stopped)
        if not view.stopped:
            if not step.paths:
                self._check_members(view, u, v)
            for process, server in step.moves:
                if process not in self.free:
                    require(state.linked_keeps_its_colour, process, home[process], server)


class OneEpsMonitor(FlowMonitor):
    """LEARN is checked by a monitor of its own."""

    def __init__(self, setup: Setup, view: OneEpsView) -> None:
        super().__init__(setup, view)
        self._phases = view
        self._learn_bound = learn_bound(setup, LearnCosts())

    def _check_algorithm(self, u: Process, v: Process, step: Step) -> None:
        super()._check_algorithm(u, v, step)
        view, threshold = self._phases, self.setup.threshold
        found = self.replay.certificate.size
        paper_cost = flow = view.latest_flow.cost if view.latest_flow else 0
        require(bounds.first_phase_bounded, flow, found, threshold)
        if view.stopped:
            paper_cost += view.reset_cost + view.learn_costs.total
            bound = self._learn_bound + 3 * view.learn_costs.last_resort
            require(bounds.switch_has_enough_paths, found, threshold)
            require(bounds.reset_within_first_phase, view.reset_cost, flow)
            require(bounds.one_eps_is_competitive, paper_cost, found, threshold, bound)
        require(bounds.migrations_are_accounted, self.replay.migrations, paper_cost)


class TwoEpsMonitor(_ClusteringMonitor):
    def __init__(self, setup: Setup, view: TwoEpsView) -> None:
        super().__init__(setup)
        self._view = view
        self._k, self._z_squared = setup.instance.k, setup.z_squared
        self._doublings = bounds.doublings(self._k)
        self._epsilon = setup.epsilon.as_integer_ratio()
        self._ratio_squared = two_eps_ratio_squared(setup)
        # F and P only grow, so a bound needs a new look only when its own cost has changed.
        self._flow = self._large = self._merge = self._mono = self._schedule = self._migrations = 0

    def _check_algorithm(self, u: Process, v: Process, step: Step) -> None:
        view = self._view
        self._check_flow(view)
        piece, flow = view.roster.piece_of[u], view.latest_flow
        if piece is not None and flow is not None:
            require(
                state.stops_at_the_threshold, flow.free_count, self.setup.threshold, not piece.flow
            )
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
        costs, free, z_squared = self._view.costs, len(self.free), self._z_squared
        flow, large, merge, schedule = costs.flow, costs.large, costs.merge, costs.schedule
        cases = costs.mono_recalled, costs.mono_left, costs.mono_joined
        mono = sum(cases)
        cluster = flow + large + merge + mono
        if flow != self._flow:
            require(bounds.flow_category_bounded, flow, free, z_squared)
        if large != self._large:
            require(bounds.large_category_bounded, large, free, self._k, z_squared)
        if merge != self._merge:
            require(bounds.merge_category_bounded, merge, free, self._doublings, z_squared)
        if mono != self._mono:
            require(bounds.mono_category_bounded, mono, flow, merge)
            require(bounds.mono_cases_bounded, *cases, flow, merge)
        if schedule != self._schedule:
            require(bounds.schedule_category_bounded, schedule, cluster, *self._epsilon)
        self._flow, self._large, self._merge = flow, large, merge
        migrations = self.replay.migrations
        if migrations != self._migrations:
            require(bounds.migrations_are_accounted, migrations, cluster + schedule)
            require(bounds.two_eps_is_competitive, migrations, free // 2, self._ratio_squared)
        self._mono, self._schedule, self._migrations = mono, schedule, migrations
