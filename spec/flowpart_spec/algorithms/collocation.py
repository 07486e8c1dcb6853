"""What the algorithms share that keep every component on one server."""

from collections.abc import Collection, Iterable, Sequence

from flowpart_spec.checking.monitor import AlgorithmView, Monitor
from flowpart_spec.checking.replay import Replay
from flowpart_spec.checking.rules import Group, Rules, Standing
from flowpart_spec.claims import learn, serving
from flowpart_spec.components import ColourCounts, Components
from flowpart_spec.exact import ceil_log2
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance, Process, Step, Time
from flowpart_spec.violation import require

OPEN_AT_PAPER = "where it puts each component, and a cost that is too high by a constant factor"


def in_its_component(components: Components, process: Process) -> Standing:
    """The standing of a process under rules that know only components."""
    is_alone = len(components.members(process)) == 1
    return Standing(None if is_alone else Group(components.leader[process], "component"))


def require_together(components: Components, replay: Replay, joined: Sequence[Process]) -> None:
    """Raise a `Violation` unless every component is still on one server.

    Each component was on one server before this step, which `joined` some to another.
    """
    unsettled: dict[Process, set[Process]] = {}
    for process in (*joined, *replay.moved_from):
        unsettled.setdefault(components.leader[process], set()).add(process)
    for leader in sorted(unsettled):
        replay.server_of(components.members(leader), unsettled[leader])


def left_home(instance: Instance, replay: Replay) -> int:
    """By how much the latest step raised the number of processes away from home."""
    home, placement = instance.home, replay.placement
    return sum((s == home[p]) - (placement[p] == home[p]) for p, s in replay.moved_from.items())


class CollocationRules(Rules):
    """The rules for keeping each component on one server.

    They allow moves only at a merge, and none while the optimum pays nothing.
    """

    _joined: Sequence[Process] = ()

    def request(self, u: Process, v: Process, time: Time, joined: Sequence[Process]) -> None:
        self._joined = joined
        if joined:
            self.tell("merge.join", u=u, v=v, size=len(self.colour_counts.components.members(u)))

    def standing(self, process: Process) -> Standing:
        return in_its_component(self.colour_counts.components, process)

    def judge(self, u: Process, v: Process, step: Step) -> None:
        if not self._joined or self.colour_counts.minority == 0:
            require(serving.moves_have_a_cause, list(self.replay.moved_from))
        require_together(self.colour_counts.components, self.replay, self._joined)
        self.require_local(u, v)

    def clusters(self) -> Iterable[Collection[Process]]:
        return self.colour_counts.components.nontrivial()


class CollocationMonitor(Monitor):
    """The monitor for an algorithm that keeps each component on one server."""

    def __init__(self, setup: Setup, view: AlgorithmView) -> None:
        super().__init__(setup, view)
        self.colour_counts = ColourCounts(setup.instance)
        self.joined: Sequence[Process] = ()  # the smaller side, if the latest request merged

    def _check_algorithm(self, u: Process, v: Process, step: Step) -> None:
        self.joined, placement = self.colour_counts.join(u, v), self.replay.placement
        require(serving.no_communication, placement[u], placement[v])
        require_together(self.colour_counts.components, self.replay, self.joined)


class CountingMonitor(CollocationMonitor):
    """A monitor that also bounds W, the sum of the smaller sides' sizes over the merges.

    A merge does not count if one home dominates both sides.
    """

    def __init__(self, setup: Setup, view: AlgorithmView) -> None:
        super().__init__(setup, view)
        self.counted, self.log_k = 0, ceil_log2(setup.instance.k)

    def _check_algorithm(self, u: Process, v: Process, step: Step) -> None:
        components, home = self.colour_counts.components, self.colour_counts.dominant_home(u)
        if not components.together(u, v) and (
            home is None or home != self.colour_counts.dominant_home(v)
        ):
            self.counted += min(len(components.members(u)), len(components.members(v)))
        super()._check_algorithm(u, v, step)
        require(learn.counted_merges_bounded, self.counted, self.colour_counts.minority, self.log_k)
