"""FLOW (section 4.3), the one copy that every algorithm uses.

It owns the pieces, the free processes and the paths Q(p). It moves no process between servers,
and does not know when to stop: it reports what changed, and its owner moves and tests |F| ≥ Z.

- Section 4.3 speaks of FLOW's clusters. We call them *pieces*, as section 6.2.1 does, and one run
  of FLOW a *procedure*. A colour is the number of its server.
- Case 2 of section 4.3.1 is a *pull*, and case 3 a *collision*.
- A *guest* is a free process in a coloured piece. Its *host* is the other process of the request
  that pulled it in, and may be a guest too.
- A `Path` is its first process and its *crossings*, the times of the request edges that it takes.
  It begins at that process's home, and between crossings follows one process through time. A Q
  runs forwards, up to now. A path of P runs forwards to its collision, and back to another home.
- "Our choice" marks a place where the paper is silent or says two things.

The paper's claims are icontract postconditions of `Flow.request`, on the procedure that it changes.
They run in the check mode `full`.
"""

from collections.abc import Callable, Collection
from typing import TypeVar

import msgspec

from flowpart._core.contracts import ensure
from flowpart_spec.algorithms.flow import contracts
from flowpart_spec.checking.audit import Audit
from flowpart_spec.problem import Instance, Path, Process, Server, Time

UNPLACED = Server(-1)  # the server of a piece without a colour, until its owner places it
AnyPiece = TypeVar("AnyPiece", bound="Piece")


class Piece:
    """Processes that stay together. In a procedure, the piece with no colour is the special X."""

    __slots__ = ("colour", "flow", "guests", "in_coloured_cluster", "members", "server")

    def __init__(self, colour: Server | None, members: set[Process], flow: "Flow | None") -> None:
        self.colour = colour
        self.members = members
        self.flow = flow  # the procedure that manages it, until that stops
        self.guests = 0
        # FLOW never reads these two; they belong to its owner. The coloured cluster S_c of section
        # 6.2.1 is no object: it is the pieces of colour c that are flagged, as all are at first.
        self.in_coloured_cluster = colour is not None
        self.server = UNPLACED if colour is None else colour


class Membership:
    """The piece of each process, and the set F. All procedures of one run share them."""

    def __init__(self, instance: Instance, audit: Audit | None = None) -> None:
        self.home = instance.home
        # None stands for a process p whose procedure I({p}) has not been needed yet.
        self.piece_of: list[Piece | None] = [None] * instance.processes
        self.free: set[Process] = set()  # no rule reads it, but contracts and users do
        self.audit = audit

    def start(self, process: Process) -> "Flow":
        """Start the procedure I({p}) of section 6.2.2, for a process that has no piece yet."""
        flow, colour = Flow(self, 1), self.home[process]
        self.piece_of[process] = flow.pieces[colour] = Piece(colour, {process}, flow)
        return flow

    def piece(self, process: Process) -> Piece:
        """The piece of a process that has one."""
        piece = self.piece_of[process]
        assert piece
        return piece

    def add(self, piece: Piece, process: Process) -> None:
        piece.members.add(process)
        self.piece_of[process] = piece

    def merge(self, kept: Piece, gone: Piece) -> None:
        """Add the members of `gone` to `kept`. `gone` still lists them. O(|gone|)."""
        kept.members |= gone.members
        kept.guests += gone.guests
        piece_of = self.piece_of
        for process in gone.members:
            piece_of[process] = kept


class Change(msgspec.Struct, gc=False):
    """What one request did to the pieces of a procedure."""

    moved: Collection[Process]  # the processes that changed piece
    target: Piece  # the piece that they are in now
    sources: Collection[Piece]  # the pieces that they left, which may be empty now
    path: Path | None  # the new path of P, if the request was a collision


class Flow:
    """One procedure, on a set of `size` processes. A piece exists only while it has members."""

    __slots__ = ("_membership", "_pulled_by", "audit", "cost", "free_count", "pieces", "size")

    def __init__(self, membership: Membership, size: int) -> None:
        self._membership, self.audit = membership, membership.audit
        # For each guest, its host and the request that pulled it in.
        self._pulled_by: dict[Process, tuple[Process, Time]] = {}
        self.pieces: dict[Server | None, Piece] = {}  # by colour
        self.size = size
        self.free_count = 0  # |F_C|
        self.cost = 0  # the update cost of Lemma 4.6

    @classmethod
    def for_all_processes(cls, membership: Membership, instance: Instance) -> "Flow":
        """The procedure of section 5.1: all processes, each in the piece of its home's colour."""
        flow = cls(membership, instance.processes)
        for colour, residents in zip(instance.each_server(), instance.residents(), strict=True):
            if residents:
                flow.pieces[colour] = Piece(colour, set(residents), flow)
        membership.piece_of[:] = [flow.pieces[colour] for colour in instance.home]
        return flow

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
        """Handle a request by the three cases of section 4.3.1. O(processes that change piece)."""
        first, second = self._membership.piece_of[u], self._membership.piece_of[v]
        assert first and second
        if first is second:  # case 1: both are in one piece
            return None
        if first.colour is None:  # case 2: exactly one is in the special piece
            return self._pull(guest=u, host=v, time=time)
        if second.colour is None:
            return self._pull(guest=v, host=u, time=time)
        return self._collide(u, v, time)  # case 3: both are in coloured pieces

    def q_path(self, process: Process) -> Path:
        """Q(p) of Invariant 4.2, for a process in a coloured piece. O(its crossings).

        It is built as in the proof of Lemma 4.3. For a linked process it is p⁰, p¹, …, with no
        crossing. For a guest it is the host's Q, and then the request that pulled the guest in.
        """
        if process not in self._pulled_by:
            return Path(process, ())
        crossings = []
        while process in self._pulled_by:
            process, time = self._pulled_by[process]
            crossings.append(time)
        return Path(process, tuple(crossings[::-1]))

    def _pull(self, guest: Process, host: Process, time: Time) -> Change:
        """Case 2: a free process migrates from the special piece to the piece of its host."""
        piece = self._membership.piece(host)
        self._pulled_by[guest] = host, time
        special = self._transfer(guest, piece)
        piece.guests += 1
        return Change((guest,), piece, (special,), None)

    def _collide(self, u: Process, v: Process, time: Time) -> Change:
        """Case 3: two colours meet, which yields a path and ends the iteration."""
        q_u, q_v = self.q_path(u), self.q_path(v)
        # The linked process of each Q, the paper's p' and q', becomes free.
        freed = q_u.start, q_v.start
        self._membership.free.update(freed)
        self.free_count += 2
        # P gains Q(u) ∘ (u, v) ∘ Q(v) reversed. P is not stored: the caller gets each new path.
        path = Path(q_u.start, (*q_u.crossings, time, *q_v.crossings[::-1]))
        # All free processes go to the special piece. Only p', q' and the guests are not there yet.
        recalled = (*freed, *self._pulled_by)
        if None not in self.pieces:
            self.pieces[None] = Piece(None, set(), self)
        special = self.pieces[None]
        sources: dict[Piece, None] = {}  # a set that keeps its order
        for process in recalled:
            source = self._transfer(process, special)
            source.guests = 0
            sources[source] = None
        self._pulled_by.clear()
        return Change(recalled, special, sources, path)

    def _transfer(self, process: Process, target: Piece) -> Piece:
        """Move a process to another piece, at an update cost of 1. Returns its former piece."""
        piece_of = self._membership.piece_of
        source, piece_of[process] = piece_of[process], target
        assert source
        source.members.remove(process)
        target.members.add(process)
        self.cost += 1
        if not source.members:
            del self.pieces[source.colour]
        return source

    def merge(self, other: "Flow", order: "Order") -> "tuple[Flow, list[tuple[Piece, Piece]]]":
        """Merge two procedures: "Instance merge" in section 6.2.2. O(the smaller procedure).

        Returns the merged procedure, and each pair of pieces that merged as (kept, gone). `order`
        says which of two pieces is kept.
        """
        # Which of the two objects lives on affects only the speed.
        merged, absorbed = (other, self) if other.size > self.size else (self, other)
        pairs = []
        for colour, piece in absorbed.pieces.items():
            piece.flow = merged
            if colour not in merged.pieces:
                merged.pieces[colour] = piece
                continue
            # Two pieces of one colour, or the two special pieces, are combined. `self` comes
            # first, whichever object lives on, so that it wins a tie.
            kept, gone = order(self.pieces[colour], other.pieces[colour])
            self._membership.merge(kept, gone)
            merged.pieces[colour] = kept
            pairs.append((kept, gone))
        # Each Q stays as it was (Lemma 6.3). F is shared and P is not stored, so counts suffice.
        merged._pulled_by |= absorbed._pulled_by
        merged.size += absorbed.size
        merged.free_count += absorbed.free_count
        merged.cost += absorbed.cost
        return merged, pairs

    def _watch(self, audit: Audit, *_: Process) -> Callable[[Change | None], contracts.Clustering]:
        """What the postconditions of `request` look at."""
        return lambda change: contracts.Clustering(
            audit, self._membership, self.pieces.values(), change.path if change else None
        )


Order = Callable[[Piece, Piece], tuple[Piece, Piece]]


def larger_first(ours: AnyPiece, theirs: AnyPiece) -> tuple[AnyPiece, AnyPiece]:
    """Order two sets for a merge, which moves the smaller to the larger (section 6.2.1, "Cost").

    Of two equals, `ours` counts as the larger. Callers pass the side of u as `ours`.
    """
    return (theirs, ours) if len(theirs.members) > len(ours.members) else (ours, theirs)
