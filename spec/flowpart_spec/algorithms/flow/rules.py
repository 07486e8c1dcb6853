"""The rules of section 4.3.1. They decide F, P and the pieces.

A request takes time in proportion to what it changes: a piece that neither the rules nor the step
touched is where it was, and was judged there.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from flowpart_spec.checking.replay import Replay
from flowpart_spec.checking.rules import Group, Rules, Standing
from flowpart_spec.claims import bounds, serving
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import FIRST_SERVER, Path, Process, Server, Step, Time
from flowpart_spec.violation import require


@dataclass(eq=False)
class Piece:
    """A piece, or the whole of a large cluster."""

    colour: Server | None
    members: set[Process]
    flow: "Flow" = field(repr=False)
    guests: int = 0  # the free members of a coloured piece
    # Under the documented tie-breaks. If `certain`, under every other tie-break too.
    in_coloured_cluster: bool = False
    certain: bool = True
    # Where it may be before rebalancing. None is anywhere: the paper leaves new clusters open.
    may_sit: frozenset[Server] | None = None
    # Where the documented tie-breaks would have it then. Only events use this.
    server: Server | None = None


@dataclass(eq=False)
class Flow:
    """The processes of one FLOW procedure, or of a large cluster."""

    pieces: dict[Server | None, Piece] = field(default_factory=dict)
    stopped: bool = False
    large: bool = False
    cost: int = 0
    # For each free process in a coloured piece, who pulled it in, and at which request.
    pulled_by: dict[Process, tuple[Process, Time]] = field(default_factory=dict)

    def add_piece(self, colour: Server | None, members: set[Process]) -> Piece:
        piece = self.pieces[colour] = Piece(colour, members, self, 0, colour is not None)
        return piece

    def members(self) -> set[Process]:
        return set().union(*(piece.members for piece in self.pieces.values()))

    def free_count(self) -> int:
        special = self.pieces.get(None)
        return len(self.pulled_by) + (len(special.members) if special else 0)

    def q_path(self, process: Process) -> Path:
        """Q(p): the column of a linked process, and for a guest its host's Q and one more edge."""
        backwards = []
        while process in self.pulled_by:
            process, time = self.pulled_by[process]
            backwards.append(time)
        return Path(process, tuple(reversed(backwards)))


class ClusteringRules(Rules):
    """The rules inside a procedure. A subclass says which procedures there are."""

    _unit = "cluster"  # what the paper calls a piece here

    def __init__(self, setup: Setup, replay: Replay) -> None:
        super().__init__(setup, replay)
        self.free: set[Process] = set()
        self._piece_of: dict[Process, Piece] = {}
        # What the latest request did. With each piece that it changed, the members that came new.
        self.new_paths: tuple[Path, ...] = ()
        self.stopped_now = False
        self._changed: dict[Piece, set[Process]] = {}

    def piece_of(self, process: Process) -> Piece:
        return self._piece_of[process]

    def flow_of(self, process: Process) -> Flow:
        return self.piece_of(process).flow

    def flows(self) -> list[Flow]:
        """The procedures and large clusters of the processes that have been looked at."""
        return list(dict.fromkeys(piece.flow for piece in dict.fromkeys(self._piece_of.values())))

    def clusters(self) -> Iterable[Collection[Process]]:
        return (piece.members for flow in self.flows() for piece in flow.pieces.values())

    def standing(self, process: Process) -> Standing:
        piece = self.piece_of(process)
        kind = f"special {self._unit}" if piece.colour is None else f"coloured {self._unit}"
        q = None if piece.colour is None else piece.flow.q_path(process)
        return Standing(Group(piece, kind, piece.colour), None, process in self.free, q)

    def request(self, u: Process, v: Process, time: Time, joined: Sequence[Process]) -> None:
        self.new_paths, self.stopped_now, self._changed = (), False, {}

    def require_own_bounds(self, u: Process) -> None:
        flow = self.flow_of(u)
        if not flow.stopped:
            free, special = flow.free_count(), flow.free_count() - len(flow.pulled_by)
            require(bounds.flow_cost_within_square, flow.cost, free, special)
            require(bounds.flow_cost_within_half_square, flow.cost, free, special)

    def _touch(self, piece: Piece) -> None:
        """Note a piece as changed. Call it before the change."""
        if piece not in self._changed:
            self._changed[piece] = set()

    def _admit(self, processes: Collection[Process], piece: Piece) -> None:
        self._touch(piece)
        piece.members.update(processes)
        self._changed[piece].update(processes)
        self._piece_of.update(dict.fromkeys(processes, piece))

    def _forward(self, flow: Flow, u: Process, v: Process, time: Time) -> list[Piece]:
        """Apply the three cases of section 4.3.1, and return the coloured pieces that changed."""
        first, second = self.piece_of(u), self.piece_of(v)
        if first is second:
            return []
        if first.colour is None:
            return self._pull(flow, u, v, time)
        if second.colour is None:
            return self._pull(flow, v, u, time)
        return self._collide(flow, u, v, time)

    def _pull(self, flow: Flow, guest: Process, host: Process, time: Time) -> list[Piece]:
        piece = self.piece_of(host)
        flow.pulled_by[guest] = host, time
        self._recolour(guest, piece)
        piece.guests += 1
        facts = {"colour": piece.colour, "piece": len(piece.members), "unit": self._unit}
        self.tell("flow.pull", (guest,), host=host, host_is_free=host in flow.pulled_by, **facts)
        return [piece]

    def _collide(self, flow: Flow, u: Process, v: Process, time: Time) -> list[Piece]:
        up, down = flow.q_path(u), flow.q_path(v)
        self.new_paths = (Path(up.start, (*up.crossings, time, *reversed(down.crossings))),)
        ends, guests = (up.start, down.start), tuple(flow.pulled_by)
        self.free.update(ends)
        colours = {"first": self.piece_of(u).colour, "second": self.piece_of(v).colour}
        counts = {"number": len(self.free) // 2, "free": flow.free_count() + 2, "unit": self._unit}
        self.tell("flow.collision", ends, u=u, v=v, halves=(up, down), **colours, **counts)
        if guests:
            self.tell("flow.recall", guests, unit=self._unit)
        pieces = list(dict.fromkeys(map(self.piece_of, ends + guests)))
        special = flow.pieces.get(None) or flow.add_piece(None, set())
        for process in ends + guests:
            self._recolour(process, special)
        for piece in pieces:
            piece.guests = 0
        flow.pulled_by.clear()
        return pieces

    def _recolour(self, process: Process, target: Piece) -> None:
        source = self.piece_of(process)
        self._touch(source)
        source.members.remove(process)
        self._changed[source].discard(process)
        self._admit((process,), target)
        target.flow.cost += 1
        if not source.members:
            del source.flow.pieces[source.colour]

    def _seated(self) -> Iterator[tuple[Piece, Server]]:
        """Each piece that the rules or the step touched, and the one server that it must be on."""
        changed = self._changed
        for process, source in self.replay.moved_from.items():
            piece = self.piece_of(process)
            if piece not in changed:
                changed[piece], piece.may_sit, piece.server = set(), frozenset({source}), source
            changed[piece].add(process)
        for piece, unsettled in changed.items():
            if piece.members:
                yield piece, self.replay.server_of(piece.members, unsettled)

    def _require_the_paths(self, step: Step) -> None:
        if self.new_paths != step.paths:
            expected, actual = self._upright(self.new_paths), self._upright(step.paths)
            require(serving.paths_follow_the_rules, expected, actual)

    def _upright(self, paths: Iterable[Path]) -> list[Path]:
        """The paths, each turned to begin at the lower-numbered of its two end processes."""
        upright = []
        for path in paths:
            end = self.replay.certificate.stretches(path)[-1][0]
            upright.append(path if path.start < end else Path(end, path.crossings[::-1]))
        return upright


class FlowRules(ClusteringRules):
    """One procedure on all processes: coloured clusters at home, the special one on server 0."""

    _stop_event = "flow.stop"

    def __init__(self, setup: Setup, replay: Replay) -> None:
        super().__init__(setup, replay)
        self.whole = Flow()
        for colour, residents in zip(
            setup.instance.each_server(), setup.instance.residents(), strict=True
        ):
            if residents:
                piece = self.whole.add_piece(colour, set(residents))
                self._piece_of.update(dict.fromkeys(residents, piece))

    @property
    def finished(self) -> bool:
        return self.whole.stopped

    def request(self, u: Process, v: Process, time: Time, joined: Sequence[Process]) -> None:
        super().request(u, v, time, joined)
        if not self.whole.stopped:
            self._forward(self.whole, u, v, time)
            free = self.whole.free_count()
            if self.new_paths and self.chosen("switches", (free,), free >= self.setup.threshold):
                self.whole.stopped = self.stopped_now = True
                self.tell(self._stop_event, free=free, threshold=self.setup.threshold)

    def judge(self, u: Process, v: Process, step: Step) -> None:
        self._require_the_paths(step)
        for piece, actual in self._seated():
            expected = FIRST_SERVER if piece.colour is None else piece.colour
            require(serving.cluster_on_its_server, piece.members, expected, actual)
        self.require_local(u, v)
