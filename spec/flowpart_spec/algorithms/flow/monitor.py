"""FLOW in mode `step`: the new path, the two new Q, and the counts of the changed procedure."""

from flowpart_spec.algorithms.flow.views import ClusteringView, SingleFlowView, special_size
from flowpart_spec.checking.monitor import MonitorOfPaths
from flowpart_spec.claims import bounds, paths, serving, state
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process, Step
from flowpart_spec.violation import require


class ClusteringMonitor(MonitorOfPaths):
    """The part of a monitor that every algorithm which runs FLOW shares."""

    def __init__(self, setup: Setup, view: ClusteringView) -> None:
        super().__init__(setup, view)
        self.free: set[Process] = set()

    def _check_members(self, view: ClusteringView, u: Process, v: Process) -> None:
        """Check the colour and Q of the two requested processes. No other Q can be new."""
        piece, home = view.membership.piece_of[u], self.setup.instance.home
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

    def _check_flow(self, view: ClusteringView, u: Process, v: Process) -> None:
        flow, replay = view.latest_flow, self.replay
        require(serving.no_communication, replay.placement[u], replay.placement[v])
        if flow is None:
            return
        cost, free, special = flow.cost, flow.free_count, special_size(flow)
        for ends in replay.path_ends:
            self.free.update(ends)
            require(state.path_frees_its_ends, ends, view.membership.free)
            require(state.path_recalls_the_free, free, special)
            require(bounds.two_free_per_path, len(self.free), replay.certificate.size)
        require(bounds.two_free_per_path, len(view.membership.free), replay.certificate.size)
        require(bounds.flow_cost_within_square, cost, free, special)
        require(bounds.flow_cost_within_half_square, cost, free, special)


class FlowMonitor(ClusteringMonitor):
    """The monitor of one FLOW procedure on all processes."""

    def __init__(self, setup: Setup, view: SingleFlowView) -> None:
        super().__init__(setup, view)
        self._view = view

    def _check_algorithm(self, u: Process, v: Process, step: Step) -> None:
        view, home = self._view, self.setup.instance.home
        self._check_flow(view, u, v)
        require(state.stops_at_the_threshold, len(self.free), self.setup.threshold, view.stopped)
        if not view.stopped:
            if not step.paths:
                self._check_members(view, u, v)
            for process, server in step.moves:
                if process not in self.free:
                    require(state.linked_keeps_its_colour, process, home[process], server)
