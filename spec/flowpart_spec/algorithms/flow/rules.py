"""The rules of section 4.3.1. They decide F, P and the pieces."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import cast

from flowpart_spec.checking.judge import Judge
from flowpart_spec.checking.readings import Reading, reading
from flowpart_spec.checking.replay import Replay
from flowpart_spec.checking.rules import Rules
from flowpart_spec.claims import bounds, serving
from flowpart_spec.components import Minority
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import FIRST_SERVER, Path, Process, Server, Step, Time
from flowpart_spec.violation import require

BRANCHES = {
    "flow.pull": "a linked process pulls a free one into its piece",
    "flow.chain": "a free process pulls in another",
    "flow.path": "two colours collide, in a path of one to four crossings",
    "flow.long_path": "two colours collide, in a path of five or more crossings",
}
_LONG_PATH = 5


@dataclass(eq=False)
class Part:
    """A piece, or the whole of a large cluster."""

    colour: Server | None
    members: set[Process]
    # Under the documented tie-breaks. If `certain`, under every other tie-break too.
    in_coloured_cluster: bool = False
    certain: bool = True
    # Where it may be before rebalancing. None is anywhere: the paper leaves new clusters open.
    may_sit: frozenset[Server] | None = None
    # Where the documented tie-breaks would have it then. This judges nothing: it names a branch.
    server: Server | None = None


@dataclass(eq=False)
class Group:
    """The processes of one FLOW instance, or of a large cluster."""

    parts: dict[Server | None, Part]
    stopped: bool = False
    large: bool = False
    cost: int = 0
    # Q(p) for each free process that is in a coloured piece.
    routes: dict[Process, Path] = field(default_factory=dict)

    def members(self) -> set[Process]:
        return set().union(*(part.members for part in self.parts.values()))

    def part_of(self, process: Process) -> Part:
        return next(part for part in self.parts.values() if process in part.members)

    def free_count(self) -> int:
        special = self.parts.get(None)
        return len(self.routes) + (len(special.members) if special else 0)

    def route(self, process: Process) -> Path:
        return self.routes.get(process, Path(process, ()))


class ClusteringRules(Rules, ABC):
    """What happens inside an instance. A subclass says which instances there are."""

    def __init__(self, setup: Setup, replay: Replay, minority: Minority) -> None:
        super().__init__(setup, replay, minority)
        self.free: set[Process] = set()
        self._new_paths: tuple[Path, ...] = ()

    @abstractmethod
    def group_of(self, process: Process) -> Group: ...

    @abstractmethod
    def groups(self) -> list[Group]: ...

    def clusters(self) -> Iterable[Collection[Process]]:
        return (part.members for group in self.groups() for part in group.parts.values())

    def _forward(self, group: Group, u: Process, v: Process, time: Time) -> tuple[Path, ...]:
        first, second = group.part_of(u), group.part_of(v)
        if first is second:
            return ()
        if first.colour is None or second.colour is None:
            guest, host = (u, v) if first.colour is None else (v, u)
            route = group.route(host)
            self.branches["flow.chain" if route.crossings else "flow.pull"] += 1
            group.routes[guest] = Path(route.start, (*route.crossings, time))
            self._recolour(group, guest, group.part_of(host))
            return ()
        up, down = group.route(u), group.route(v)
        self.free |= {up.start, down.start}
        special = group.parts.setdefault(None, Part(None, set()))
        for process in (up.start, down.start, *group.routes):
            self._recolour(group, process, special)
        group.routes.clear()
        crossings = (*up.crossings, time, *reversed(down.crossings))
        self.branches["flow.long_path" if len(crossings) >= _LONG_PATH else "flow.path"] += 1
        return (Path(up.start, crossings),)

    @staticmethod
    def _recolour(group: Group, process: Process, target: Part) -> None:
        source = group.part_of(process)
        source.members.remove(process)
        target.members.add(process)
        group.cost += 1
        if not source.members:
            del group.parts[source.colour]

    def _require_the_paths(self, step: Step) -> None:
        expected, actual = self._upright(self._new_paths), self._upright(step.paths)
        require(serving.paths_follow_the_rules, expected, actual)

    def _upright(self, paths: Iterable[Path]) -> list[Path]:
        """Each path from the lower-numbered of its two end processes."""
        upright = []
        for path in paths:
            end = self.replay.certificate.stretches(path)[-1][0]
            upright.append(path if path.start < end else Path(end, path.crossings[::-1]))
        return upright


class FlowRules(ClusteringRules):
    """One instance on all processes: coloured clusters at home, the special one on server 0."""

    _stop_branch = "flow.stop"

    def __init__(self, setup: Setup, replay: Replay, minority: Minority) -> None:
        super().__init__(setup, replay, minority)
        residents = setup.instance.residents()
        servers = [server for server in setup.instance.each_server() if residents[server]]
        self.whole = Group({c: Part(c, set(residents[c]), True) for c in servers})

    @property
    def finished(self) -> bool:
        return self.whole.stopped

    def group_of(self, process: Process) -> Group:
        return self.whole

    def groups(self) -> list[Group]:
        return [self.whole]

    def request(self, u: Process, v: Process, time: Time, joins: bool) -> None:
        self._new_paths = ()
        if not self.whole.stopped:
            self._new_paths = self._forward(self.whole, u, v, time)
            if self.whole.free_count() >= self.setup.threshold:
                self.whole.stopped = True
                self.branches[self._stop_branch] += 1

    def judge(self, u: Process, v: Process, step: Step) -> None:
        self._require_the_paths(step)
        for part in self.whole.parts.values():
            expected = FIRST_SERVER if part.colour is None else part.colour
            actual = self.server_of(part.members)
            require(serving.cluster_on_its_server, part.members, expected, actual)
        self.require_local(u, v)


def readings(judge: Judge, process: Process) -> Iterator[Reading]:
    group = cast("ClusteringRules", judge.rules).group_of(process)
    if not group.stopped:
        free, special = group.free_count(), group.free_count() - len(group.routes)
        yield reading(bounds.flow_cost_within_square, group.cost, free, special)
        yield reading(bounds.flow_cost_within_half_square, group.cost, free, special)
