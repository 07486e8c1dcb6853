"""The rules of section 4.3.1. They decide F, P and the pieces.

A request takes time in proportion to what it changes: a piece that neither the rules nor the step
touched is where it was, and was judged there.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import cast

from flowpart_spec.checking.readings import Reading, reading
from flowpart_spec.checking.replay import Replay
from flowpart_spec.checking.rules import Rules
from flowpart_spec.claims import bounds, serving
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
    group: "Group" = field(repr=False)
    guests: int = 0  # the free members of a coloured piece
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

    parts: dict[Server | None, Part] = field(default_factory=dict)
    stopped: bool = False
    large: bool = False
    cost: int = 0
    # For each free process in a coloured piece, who pulled it in, and at which request.
    routes: dict[Process, tuple[Process, Time]] = field(default_factory=dict)

    def add_part(self, colour: Server | None, members: set[Process]) -> Part:
        part = self.parts[colour] = Part(colour, members, self, 0, colour is not None)
        return part

    def members(self) -> set[Process]:
        return set().union(*(part.members for part in self.parts.values()))

    def free_count(self) -> int:
        special = self.parts.get(None)
        return len(self.routes) + (len(special.members) if special else 0)

    def route(self, process: Process) -> Path:
        """Q(p): the column of a linked process, and for a guest its host's Q and one more edge."""
        backwards = []
        while process in self.routes:
            process, time = self.routes[process]
            backwards.append(time)
        return Path(process, tuple(reversed(backwards)))


class ClusteringRules(Rules):
    """What happens inside an instance. A subclass says which instances there are."""

    def __init__(self, setup: Setup, replay: Replay) -> None:
        super().__init__(setup, replay)
        self.free: set[Process] = set()
        self._part_of: dict[Process, Part] = {}
        # What the latest request did. With each part that it changed, the members that came new.
        self.new_paths: tuple[Path, ...] = ()
        self.stopped_now = False
        self._changed: dict[Part, set[Process]] = {}

    def part_of(self, process: Process) -> Part:
        return self._part_of[process]

    def group_of(self, process: Process) -> Group:
        return self.part_of(process).group

    def groups(self) -> list[Group]:
        """The groups of the processes that have been looked at."""
        return list(dict.fromkeys(part.group for part in self._part_of.values()))

    def clusters(self) -> Iterable[Collection[Process]]:
        return (part.members for group in self.groups() for part in group.parts.values())

    def request(self, u: Process, v: Process, time: Time, joined: Sequence[Process]) -> None:
        self.new_paths, self.stopped_now, self._changed = (), False, {}

    def _touch(self, part: Part) -> None:
        """Called before a part changes."""
        if part not in self._changed:
            self._changed[part] = set()

    def _admit(self, processes: Collection[Process], part: Part) -> None:
        self._touch(part)
        part.members.update(processes)
        self._changed[part].update(processes)
        self._part_of.update(dict.fromkeys(processes, part))
        self.note("piece", len(part.members))

    def _forward(self, group: Group, u: Process, v: Process, time: Time) -> list[Part]:
        """The three cases. Returns the coloured pieces that changed."""
        first, second = self.part_of(u), self.part_of(v)
        if first is second:
            return []
        if first.colour is None or second.colour is None:
            guest, host, piece = (u, v, second) if first.colour is None else (v, u, first)
            self.branches["flow.chain" if host in group.routes else "flow.pull"] += 1
            group.routes[guest] = host, time
            self._recolour(guest, piece)
            piece.guests += 1
            return [piece]
        up, down = group.route(u), group.route(v)
        crossings = (*up.crossings, time, *reversed(down.crossings))
        self.new_paths = (Path(up.start, crossings),)
        self.branches["flow.long_path" if len(crossings) >= _LONG_PATH else "flow.path"] += 1
        self.free |= {up.start, down.start}
        recalled = (up.start, down.start, *group.routes)
        pieces = list(dict.fromkeys(map(self.part_of, recalled)))
        special = group.parts.get(None) or group.add_part(None, set())
        for process in recalled:
            self._recolour(process, special)
        for piece in pieces:
            piece.guests = 0
        group.routes.clear()
        self.note("q_depth", max(len(up.crossings), len(down.crossings)))
        self.note("free", group.free_count())
        return pieces

    def _recolour(self, process: Process, target: Part) -> None:
        source = self.part_of(process)
        self._touch(source)
        source.members.remove(process)
        self._changed[source].discard(process)
        self._admit((process,), target)
        target.group.cost += 1
        if not source.members:
            del source.group.parts[source.colour]

    def _seated(self) -> Iterator[tuple[Part, Server]]:
        """Each part that the rules or the step touched, and the one server that it must be on."""
        changed = self._changed
        for process, source in self.replay.moved_from.items():
            part = self.part_of(process)
            if part not in changed:
                changed[part], part.may_sit = set(), frozenset({source})
            changed[part].add(process)
        for part, unsettled in changed.items():
            if part.members:
                yield part, self.replay.server_of(part.members, unsettled)

    def _require_the_paths(self, step: Step) -> None:
        if self.new_paths != step.paths:
            expected, actual = self._upright(self.new_paths), self._upright(step.paths)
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

    def __init__(self, setup: Setup, replay: Replay) -> None:
        super().__init__(setup, replay)
        self.whole = Group()
        for colour, residents in zip(
            setup.instance.each_server(), setup.instance.residents(), strict=True
        ):
            if residents:
                part = self.whole.add_part(colour, set(residents))
                self._part_of.update(dict.fromkeys(residents, part))

    @property
    def finished(self) -> bool:
        return self.whole.stopped

    def request(self, u: Process, v: Process, time: Time, joined: Sequence[Process]) -> None:
        super().request(u, v, time, joined)
        if not self.whole.stopped:
            self._forward(self.whole, u, v, time)
            if self.whole.free_count() >= self.setup.threshold:
                self.whole.stopped = self.stopped_now = True
                self.branches[self._stop_branch] += 1

    def judge(self, u: Process, v: Process, step: Step) -> None:
        self._require_the_paths(step)
        for part, actual in self._seated():
            expected = FIRST_SERVER if part.colour is None else part.colour
            require(serving.cluster_on_its_server, part.members, expected, actual)
        self.require_local(u, v)


def readings(judged: Rules, process: Process) -> Iterator[Reading]:
    group = cast("ClusteringRules", judged).group_of(process)
    if not group.stopped:
        free, special = group.free_count(), group.free_count() - len(group.routes)
        yield reading(bounds.flow_cost_within_square, group.cost, free, special)
        yield reading(bounds.flow_cost_within_half_square, group.cost, free, special)
