"""FLOW alone, on all processes: coloured clusters at home, the special one on the first server."""

from flowpart._core.algorithm import Algorithm, Options
from flowpart._core.flow import Change, Flow, Membership
from flowpart_spec.errors import FlowStoppedError
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import FIRST_SERVER, Path, Process, Time


class SingleFlow(Algorithm):
    """FLOW with parameter Z. Public beyond `Algorithm`: `stopped`, `free` and `q_path`."""

    def __init__(self, setup: Setup, options: Options) -> None:
        super().__init__(setup, options)
        self.membership = Membership(setup.instance, self.audit)
        self.latest_flow = Flow.for_all_processes(self.membership, setup.instance)
        self._skip_within(self.membership.piece_of)

    @property
    def stopped(self) -> bool:
        """Whether |F| has reached Z."""
        return self.latest_flow.free_count >= self._setup.threshold

    @property
    def free(self) -> frozenset[Process]:
        """The set F of free processes."""
        return frozenset(self.membership.free)

    def q_path(self, process: int) -> Path | None:
        """Q(p), which climbs p's column after its last crossing. None while p is in X."""
        piece = self.membership.piece_of[known := self._process(process)]
        return self.latest_flow.q_path(known) if piece and piece.colour is not None else None

    def categories(self) -> dict[str, int]:
        return {"flow": self.latest_flow.cost}

    def _change(self, u: Process, v: Process, time: Time) -> Path | None:
        if self.stopped:
            raise FlowStoppedError(f"FLOW stopped at {self.latest_flow.free_count} free processes")
        change = self.latest_flow.request(u, v, time)
        if self.stopped:  # from now on every request has to come here, to be refused
            self._skip_within([None] * self._processes)
        return self._enact(change)

    def _enact(self, change: Change | None) -> Path | None:
        if change is None:
            return None
        colour = change.target.colour
        self._placement.move(change.moved, FIRST_SERVER if colour is None else colour)
        return change.path
