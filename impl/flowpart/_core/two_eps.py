"""The O(√k)-competitive algorithm with augmentation 2 + ε (section 6).

It owns the clustering of section 6.2: which procedures run, which pieces are in their coloured
cluster, and the cost categories of section 6.5. `flow.py` owns what happens inside a procedure, and
`scheduler.py` which clusters may be evicted, and the rebalancing.

"Our choice" marks a place where the paper is silent or says two things. docs/algorithms.md lists
these choices, and proofs_notes/coq/TwoEps.v makes the same ones. `flow.py` defines the other words.

The paper's claims are icontract postconditions of `TwoEps._change`, which run in the check mode
`full`. FLOW's invariant and cost bounds are checked there too, on every procedure, since they must
survive merges, stops and rebalancing.
"""

from collections.abc import Callable, Iterable, Mapping

import msgspec

from flowpart._core.algorithm import Algorithm, Options, usual_options
from flowpart._core.choices import Choices, a_number, a_server, choice, setup_for, yes_or_no
from flowpart._core.contracts import ensure
from flowpart._core.flow import UNPLACED, AnyPiece, Flow, Membership, Piece, larger_first
from flowpart._core.scheduler import Scheduler
from flowpart_spec.algorithms.flow import contracts as each_flow
from flowpart_spec.algorithms.two_eps import DESCRIPTION, contracts
from flowpart_spec.algorithms.two_eps.costs import ClusterCosts
from flowpart_spec.algorithms.two_eps.potential import Accounts
from flowpart_spec.checking.audit import Audit
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Path, Process, Server, Time


class LargeCluster(Piece):
    """A component of C_L, whose procedure has stopped. It is one cluster, with no colour.

    The paper has pieces only inside a procedure. This is a `Piece` so that `piece_of` can point to
    it, and its `flow` is None.
    """

    __slots__ = ()

    def __init__(self) -> None:
        super().__init__(colour=None, members=set(), flow=None)

    @property
    def size(self) -> int:
        return len(self.members)


class Loner(msgspec.Struct, gc=False):
    """A process with no edge in the demand graph. Its procedure I({p}) starts only when needed."""

    process: Process
    size: int = 1


# A connected component of the demand graph. One of C_S goes by the procedure that manages it.
Component = Loner | Flow | LargeCluster


class TwoEps(Algorithm):
    """The algorithm `two-eps`: FLOW on each small component, and one cluster for each other one.

    A subclass is a variant of it, and may override any method that is marked as a `choice`.
    """

    _flowpart_original = DESCRIPTION.name

    def __init__(self, setup: Setup, options: Options | None = None) -> None:
        setup = setup_for(type(self), setup)
        super().__init__(setup, options or usual_options())
        self.membership = Membership(setup.instance, self.audit)
        self.costs = ClusterCosts()
        self.latest_flow: Flow | None = None  # only the contracts read it
        self._k = setup.instance.k
        self._threshold = setup.threshold  # ⌈√k⌉, unless the user has set `stop_at`
        # It brings a server above the load limit of (2+ε)k back to 2k. A variant's may be lower.
        self._scheduler = Scheduler(self._placement, settled=min(2 * self._k, setup.load_limit))
        # `serve` skips a request inside one piece or large cluster, which changes nothing.
        self._skip_within(self.membership.piece_of)
        self._choices = Choices(self) if setup.variant_of else None

    @choice(yes_or_no)
    def leaves(self, linked: int, size: int) -> bool:
        """Whether a piece leaves its coloured cluster: if it is not 1/2-monochromatic."""
        return 2 * linked < size

    @choice(yes_or_no)
    def rejoins(self, linked: int, size: int) -> bool:
        """Whether a piece returns to its coloured cluster: if it is 3/4-monochromatic.

        Our choice: exactly 3/4 is enough, as section 6.2.1 says. Section 6.5 says > 3/4.
        """
        return 4 * linked >= 3 * size

    @choice(yes_or_no)
    def stops(self, free: int, size: int) -> bool:
        """Whether FLOW stops in a component of this size: at Z = √k free processes."""
        return free >= self._threshold

    @choice(yes_or_no)
    def u_moves(self, size_of_u: int, size_of_v: int) -> bool:
        """Whether u's side moves, when two pieces or two large clusters merge: if it is smaller.

        Our choice: of two equals, v's side moves.
        """
        return size_of_u < size_of_v

    @choice(a_server)
    def special_server(self, server_of_u: int, server_of_v: int) -> int:
        """Where a new special piece starts. Our choice: beside u."""
        return server_of_u

    @choice(a_server)
    def singleton_server(self, home: int) -> int:
        """Where a piece goes that leaves its coloured cluster. Our choice: it stays."""
        return home

    @choice(a_server)
    def large_server(self, held: Mapping[int, int]) -> int:
        """Where a large cluster forms, given how many of its processes each server holds.

        Our choice: on the server that holds most, the lowest of equals.
        """
        return min(held, key=lambda server: (-held[server], server))

    @choice(yes_or_no, is_noted=False)
    def evicts(self, load: int) -> bool:
        """Whether a server that was overloaded evicts one more cluster: while it is above 2k."""
        return self._scheduler.evicts(load)

    @choice(a_number, is_noted=False)
    def eviction_rank(self, size: int) -> float:
        """The cluster with the lowest rank is evicted first. Our choice: the smallest."""
        return self._scheduler.eviction_rank(size)

    @choice(a_server, is_noted=False)
    def eviction_target(self, source: int, size: int) -> int:
        """Where an evicted cluster goes. Our choice: to the lightest server."""
        return self._scheduler.eviction_target(source, size)

    def categories(self) -> dict[str, int]:
        names = ("flow", "large", "merge", "mono", "schedule")
        return {name: getattr(self.costs, name) for name in names}

    @ensure(each_flow.q_connects_server_to_process)  # Lemma 6.3: Invariant 4.2 i
    @ensure(each_flow.q_stays_in_its_cluster)  # Lemma 6.3: Invariant 4.2 ii
    @ensure(each_flow.q_has_one_linked_process)  # Lemma 6.3: Invariant 4.2 iii
    @ensure(each_flow.q_avoids_the_paths)  # Lemma 6.3: Invariant 4.2 iv
    @ensure(each_flow.linked_keeps_its_colour)  # section 4.3
    @ensure(each_flow.free_never_relinks)  # section 4.3
    @ensure(each_flow.two_free_per_path)  # Lemma 4.5: |F| = 2|P|, misprinted in section 6.4
    @ensure(each_flow.flow_cost_within_square)  # Lemma 6.6: cost ≤ |F|² − |X|
    @ensure(each_flow.flow_cost_within_half_square)  # sharpened: cost ≤ |F|²/2 + |F| − |X|
    @ensure(contracts.coloured_cluster_within_2k)  # Lemma 6.1
    @ensure(contracts.piece_obeys_hysteresis)  # section 6.2.1
    @ensure(contracts.load_within_limit)  # Lemma 6.1: load ≤ (2+ε)k
    @ensure(contracts.potential_pays_for_the_step)  # Theorem 1.4, as Coq proves it
    def _change(self, u: Process, v: Process, time: Time) -> Path | None:
        """Handle a request: cluster (section 6.2.3), and then schedule (section 6.3)."""
        ours, theirs = self._component(u), self._component(v)
        if ours is not theirs:
            self._merge_components(ours, theirs)
        flow = self.latest_flow = self.membership.piece(u).flow
        path = None
        if flow is not None:  # otherwise u and v are in one large cluster, which needs nothing
            # Our choice: if the merge gave it Z free processes, it stops without the request.
            must_stop = ours is not theirs and self.stops(flow.free_count, flow.size)
            if not must_stop:
                path = self._forward(flow, u, v, time)
            # Our choice: the last collision's pieces are examined, and may go home, before a stop.
            if must_stop or (path and self.stops(flow.free_count, flow.size)):
                self._stop(flow)
        if self._placement.overloaded:
            self.costs.schedule += self._scheduler.rebalance(self)
        return path

    def _component(self, process: Process) -> Component:
        piece = self.membership.piece_of[process]
        if isinstance(piece, LargeCluster):
            return piece
        return piece.flow if piece and piece.flow else Loner(process)

    def _merge_components(self, ours: Component, theirs: Component) -> None:
        """CompMerge of section 6.2.3. `ours` is the component of u, and `theirs` that of v."""
        # The paper assumes that no component outgrows k. We raise a `RestrictionError` before
        # anything has changed. `Algorithm._step` passes it on, or serves the request without
        # adding its edge to the demand graph.
        if (size := ours.size + theirs.size) > self._k:
            raise self._too_large(size)
        if isinstance(ours, LargeCluster):  # case 1: at least one is large
            self._merge_with_large(ours, theirs)
        elif isinstance(theirs, LargeCluster):
            self._merge_with_large(theirs, ours)
        else:  # case 2: both are small
            self._merge_procedures(self._procedure(ours), self._procedure(theirs))

    def _merge_with_large(self, cluster: LargeCluster, other: Component) -> None:
        """Case 1 of CompMerge.

        Our choice: a component of C_S moves into the large cluster even if it has more processes.
        That is the rule of section 6.2.3, and section 6.2.1 would move the smaller set.
        """
        if isinstance(other, Loner):  # only for speed: the next branch, for a single process
            self.costs.large += 1
            self.membership.add(cluster, other.process)
            self._placement.move((other.process,), cluster.server)
        elif isinstance(other, Flow):
            self._absorb(cluster, other.pieces.values())
        else:
            kept, gone = self._kept_and_gone(cluster, other)
            self._absorb(kept, [gone])

    def _kept_and_gone(self, ours: AnyPiece, theirs: AnyPiece) -> tuple[AnyPiece, AnyPiece]:
        """The two sides of a merge, of which the second goes to the first. `ours` is u's."""
        if ours.in_coloured_cluster and theirs.in_coloured_cluster:  # then nothing has to move
            return larger_first(ours, theirs)
        we_move = self.u_moves(len(ours.members), len(theirs.members))
        return (theirs, ours) if we_move else (ours, theirs)

    def _procedure(self, small: Loner | Flow) -> Flow:
        """The procedure that manages a small component. That of a loner starts here."""
        return self.membership.start(small.process) if isinstance(small, Loner) else small

    def _merge_procedures(self, ours: Flow, theirs: Flow) -> None:
        """Make the moves of an "Instance merge" (section 6.2.2), and examine each merged piece."""
        _, pairs = ours.merge(theirs, self._kept_and_gone)
        for kept, gone in pairs:
            # Two pieces in one coloured cluster merge for free. Otherwise the smaller moves.
            if not (kept.in_coloured_cluster and gone.in_coloured_cluster):
                self.costs.merge += len(gone.members)
                self._scheduler.move_and_delist(gone, kept.server)
            # Our choice: in the third rule of section 6.2.1, S is the larger of the two pieces.
            # So `kept` goes into the examination with its own `in_coloured_cluster`.
            self._examine(kept)

    def _forward(self, flow: Flow, u: Process, v: Process, time: Time) -> Path | None:
        """Let the procedure handle the request, make its moves, and examine the changed pieces."""
        change = flow.request(u, v, time)
        if change is None:
            return None
        # Our choice: a special piece is gone once it is empty, and a collision makes a new one.
        if change.target.server == UNPLACED:
            server_of = self._placement.server_of
            server = self.special_server(server_of[u], server_of[v])
            self._scheduler.place(change.target, Server(server))
        self.costs.flow += len(change.moved)
        self._placement.move(change.moved, change.target.server)
        for piece in (*change.sources, change.target):
            if piece.members:
                self._examine(piece, after_collision=change.path is not None)
            else:
                self._scheduler.delist(piece)
        return change.path

    def _examine(self, piece: Piece, after_collision: bool = False) -> None:
        """Assign a changed piece to a cluster, by the three rules of section 6.2.1.

        `after_collision` only selects the cost category.
        """
        if piece.colour is None:  # a special piece is always a singleton cluster (section 6.5)
            return
        # Our choice: δ-monochromatic means that a share δ is linked, as section 6.5 counts. Section
        # 6.2.1 counts by home, which would include a guest whose home has the piece's colour.
        size = len(piece.members)
        linked = size - piece.guests
        if piece.in_coloured_cluster:
            if self.leaves(linked, size):
                self._leave(piece, piece.colour)
        elif self.rejoins(linked, size):
            self._join(piece, piece.colour, after_collision)

    def _leave(self, piece: Piece, home: Server) -> None:
        """Make a piece a singleton cluster, which may be evicted."""
        self.costs.mono_split += len(piece.members)  # case 2 of cost_mono in section 6.5
        piece.in_coloured_cluster = False
        self._scheduler.place(piece, Server(self.singleton_server(home)))

    def _join(self, piece: Piece, home: Server, after_collision: bool) -> None:
        """Assign a piece to its coloured cluster, which is always on the server of its colour."""
        if after_collision:
            self.costs.mono_recalled += len(piece.members)  # case 1 of cost_mono in section 6.5
        else:
            self.costs.mono_joined += len(piece.members)  # case 3 of cost_mono
        piece.in_coloured_cluster = True
        self._scheduler.move_and_delist(piece, home)

    def _stop(self, flow: Flow) -> None:
        """Merge all pieces into a large cluster: "Instance stop" in section 6.2.2. O(its size)."""
        held: dict[int, int] = {}
        for piece in flow.pieces.values():
            held[piece.server] = held.get(piece.server, 0) + len(piece.members)
        # It is a new cluster, so cost_large counts all of C, the bound in the proof of Lemma 6.9.
        cluster = LargeCluster()  # still empty, so placing it only sets its server
        self._scheduler.place(cluster, Server(self.large_server(held)))
        self._absorb(cluster, flow.pieces.values())

    def _absorb(self, cluster: LargeCluster, pieces: Iterable[Piece]) -> None:
        """Merge pieces into a large cluster."""
        for piece in pieces:
            self.costs.large += len(piece.members)
            self.membership.merge(cluster, piece)
            self._scheduler.move_and_delist(piece, cluster.server)
            piece.flow = None  # it has stopped; breaking the cycle lets Python free it early

    def _watch(self, audit: Audit, u: Process, v: Process) -> Callable[[object], object]:
        """What the postconditions of `_change` look at."""
        before = Accounts.of(audit.setup, self, u, v)
        return lambda _: contracts.Transition(audit, u, v, before)
