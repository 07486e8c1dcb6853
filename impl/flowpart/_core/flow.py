"""FLOW (section 4.3), the one copy that every algorithm uses.

It owns the pieces, the free processes and the paths Q(p). It does not know about servers or
about when to stop: it reports what changed, and its owner moves processes and tests |F| ≥ Z.

Q(p) is kept implicitly. For a linked process it is the process's own column. A free process in
a coloured piece, a *guest*, remembers the host and the request that pulled it in, and its Q is
the host's Q followed by that request's edge.

The paper's claims are icontract postconditions of `Flow.request`, on the instance that it changes.
"""

from collections.abc import Callable, Collection

from flowpart._core.contracts import at_level_full, ensure
from flowpart_spec.algorithms.flow import contracts
from flowpart_spec.checking.audit import Audit
from flowpart_spec.problem import Instance, Path, Process, Server, Time

UNPLACED = Server(-1)


class Piece:
    """A coloured piece, a special piece (no colour), or a large cluster (no colour, no flow)."""

    __slots__ = ("colour", "flow", "guests", "in_coloured_cluster", "members", "server")

    def __init__(self, colour: Server | None, members: set[Process], flow: "Flow | None") -> None:
        self.colour = colour
        self.members = members
        self.flow = flow
        self.guests = 0
        # FLOW never reads these two; they belong to its owner.
        self.in_coloured_cluster = colour is not None
        self.server = UNPLACED if colour is None else colour


class Roster:
    """What all instances of FLOW in one run share."""

    def __init__(self, instance: Instance, audit: Audit | None = None) -> None:
        self.home = instance.home
        self.piece_of: list[Piece | None] = [None] * instance.processes
        self.free: set[Process] = set()
        self.audit = audit

    def merge(self, kept: Piece, gone: Piece) -> None:
        """Add the members of `gone` to `kept`. `gone` still lists them. O(|gone|)."""
        kept.members |= gone.members
        kept.guests += gone.guests
        piece_of = self.piece_of
        for process in gone.members:
            piece_of[process] = kept


# The processes that changed piece, their new piece, every piece that changed, and the new path.
Change = tuple[Collection[Process], Piece, Collection[Piece], Path | None]


class Flow:
    """One instance. A piece exists only while it has members."""

    __slots__ = ("_pulled_by", "_roster", "audit", "cost", "free_count", "pieces", "size")

    def __init__(self, roster: Roster) -> None:
        self._roster, self.audit = roster, roster.audit
        self._pulled_by: dict[Process, tuple[Process, Time]] = {}
        self.pieces: dict[Server | None, Piece] = {}
        self.size = self.free_count = self.cost = 0

    @classmethod
    def alone(cls, roster: Roster, process: Process) -> "Flow":
        """The instance I({v}) of section 6.2.2."""
        flow, colour = cls(roster), roster.home[process]
        flow.pieces[colour] = roster.piece_of[process] = Piece(colour, {process}, flow)
        flow.size = 1
        return flow

    @classmethod
    def over_all(cls, roster: Roster, instance: Instance) -> "Flow":
        flow = cls(roster)
        for colour, residents in zip(instance.each_server(), instance.residents(), strict=True):
            if residents:
                flow.pieces[colour] = Piece(colour, set(residents), flow)
        roster.piece_of[:] = [flow.pieces[colour] for colour in instance.home]
        flow.size = instance.processes
        return flow

    @at_level_full
    @ensure(contracts.q_connects_server_to_process)  # Invariant 4.2 i
    @ensure(contracts.q_stays_in_its_cluster)  # Invariant 4.2 ii
    @ensure(contracts.q_has_one_linked_process)  # Invariant 4.2 iii
    @ensure(contracts.q_avoids_the_paths)  # Invariant 4.2 iv
    @ensure(contracts.path_joins_two_servers)  # Lemma 4.1
    @ensure(contracts.path_is_simple)  # Lemma 4.4
    @ensure(contracts.paths_are_edge_disjoint)  # Lemma 4.4
    @ensure(contracts.linked_keeps_its_colour)  # section 4.3
    @ensure(contracts.free_never_relinks)  # section 4.3
    @ensure(contracts.two_free_per_path)  # Lemma 4.5: |F| = 2|P|
    @ensure(contracts.flow_cost_within_square)  # Lemma 4.6: cost ≤ |F|² − |X|
    @ensure(contracts.flow_cost_within_half_square)  # sharpened: cost ≤ |F|²/2 + |F| − |X|
    def request(self, u: Process, v: Process, time: Time) -> Change | None:
        """The three cases of section 4.3.1. O(number of processes that change piece)."""
        piece_of = self._roster.piece_of
        first, second = piece_of[u], piece_of[v]
        assert first and second
        if first is second:
            return None
        if first.colour is None:
            return self._pull(u, first, v, second, time)
        if second.colour is None:
            return self._pull(v, second, u, first, time)
        return self._collide(u, v, time)

    def q_path(self, process: Process) -> Path:
        """Q(p), explicit. O(its number of crossings)."""
        if process not in self._pulled_by:
            return Path(process, ())
        crossings = []
        while process in self._pulled_by:
            process, time = self._pulled_by[process]
            crossings.append(time)
        return Path(process, tuple(crossings[::-1]))

    def _pull(
        self, guest: Process, special: Piece, host: Process, piece: Piece, time: Time
    ) -> Change:
        self._pulled_by[guest] = host, time
        self._transfer(guest, special, piece)
        piece.guests += 1
        return (guest,), piece, (special, piece), None

    def _collide(self, u: Process, v: Process, time: Time) -> Change:
        roster = self._roster
        up, down = self.q_path(u), self.q_path(v)
        path = Path(up.start, (*up.crossings, time, *down.crossings[::-1]))
        freed = up.start, down.start
        roster.free.update(freed)
        self.free_count += 2
        special = self.pieces.get(None)
        if special is None:
            special = self.pieces[None] = Piece(None, set(), self)
        recalled = (*freed, *self._pulled_by)
        changed: dict[Piece, None] = {}
        for process in recalled:
            source = roster.piece_of[process]
            assert source
            self._transfer(process, source, special)
            source.guests = 0
            changed[source] = None
        self._pulled_by.clear()
        return recalled, special, changed, path

    def _transfer(self, process: Process, source: Piece, target: Piece) -> None:
        source.members.remove(process)
        target.members.add(process)
        self._roster.piece_of[process] = target
        self.cost += 1
        if not source.members:
            del self.pieces[source.colour]

    def merge(self, other: "Flow") -> "tuple[Flow, list[tuple[Piece, Piece]]]":
        """The instance merge of section 6.2.2, in time O(the smaller instance).

        Returns the merged instance and the pairs (kept, gone) of pieces that merged. The larger
        piece is kept; of equals, the one from `self`.
        """
        merged, absorbed = (other, self) if other.size > self.size else (self, other)
        pieces, pairs = merged.pieces, []
        for colour, piece in absorbed.pieces.items():
            piece.flow = merged
            twin = pieces.get(colour)
            if twin is None:
                pieces[colour] = piece
                continue
            kept, gone = (twin, piece) if merged is self else (piece, twin)
            if len(gone.members) > len(kept.members):
                kept, gone = gone, kept
            self._roster.merge(kept, gone)
            pieces[colour] = kept
            pairs.append((kept, gone))
        merged._pulled_by |= absorbed._pulled_by
        merged.size += absorbed.size
        merged.free_count += absorbed.free_count
        merged.cost += absorbed.cost
        return merged, pairs

    def _watch(self, audit: Audit, *_: Process) -> Callable[[Change | None], contracts.Clustering]:
        return lambda change: contracts.Clustering(
            audit, self._roster, self.pieces.values(), change[-1] if change else None
        )


def instance_of(roster: Roster, process: Process) -> Flow:
    """The instance that manages a process, which must not be in a large cluster."""
    piece = roster.piece_of[process]
    if piece is None:
        return Flow.alone(roster, process)
    assert piece.flow
    return piece.flow
