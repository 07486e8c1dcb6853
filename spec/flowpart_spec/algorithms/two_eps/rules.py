"""The rules of section 6.2. They decide the pieces, and the servers that each may be on."""

from collections.abc import Iterable, Sequence

from flowpart_spec.algorithms.flow.rules import ClusteringRules, Flow, Piece
from flowpart_spec.algorithms.flow.stopping import blame_the_threshold
from flowpart_spec.algorithms.two_eps.costs import ClusterCosts, ratio_squared, z_squared
from flowpart_spec.algorithms.two_eps.seats import Seat, judge_seats
from flowpart_spec.checking.replay import Replay
from flowpart_spec.checking.rules import Group, Standing
from flowpart_spec.claims import bounds, serving, state
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process, Server, Step, Time
from flowpart_spec.violation import require


class TwoEpsRules(ClusteringRules):
    """The rules of `two-eps`: FLOW on each small component, and one cluster for each other."""

    _unit = "piece"

    def __init__(self, setup: Setup, replay: Replay) -> None:
        super().__init__(setup, replay)
        self.costs = ClusterCosts()
        self.listeners.append(self.costs.count)
        self._z_squared, self._ratio_squared = z_squared(setup), ratio_squared(setup, setup.epsilon)
        # How many processes of the changed pieces each server held before the latest request.
        self._held: dict[Server, int] = {}
        self._overloaded: set[Server] = set()  # by the latest request, before rebalancing
        # The size of each coloured cluster. A piece is left out while a request changes it.
        self._coloured = setup.instance.initial_loads()
        self._grown: list[Server] = []  # the colours that the latest change added to
        self._size = 0  # of the component that it was made in

    def piece_of(self, process: Process) -> Piece:
        piece = self._piece_of.get(process)
        if piece is None:
            home = self.setup.instance.home[process]
            piece = self._piece_of[process] = Flow().add_piece(home, {process})
        return piece

    def standing(self, process: Process) -> Standing:
        piece, inside = self.piece_of(process), super().standing(process)
        if piece.flow.large:
            return Standing(Group(piece, "large cluster"), free=inside.free)
        cluster = Group(piece, "singleton cluster")
        if piece.in_coloured_cluster:
            cluster = Group(piece.colour, "coloured cluster", piece.colour)
        return inside._replace(cluster=cluster, piece=inside.cluster)

    def request(self, u: Process, v: Process, time: Time, joined: Sequence[Process]) -> None:
        super().request(u, v, time, joined)
        first, second = self.piece_of(u), self.piece_of(v)
        if first is second:
            return
        self._held, self._overloaded = {}, set()
        self._size = len(self.colour_counts.components.members(u))
        if joined:
            self.tell("two_eps.join", u=u, v=v, size=self._size)
        if first.flow.large or second.flow.large:
            self._merge_large(first.flow, second.flow)
        else:
            flow = self._merge_procedures(first.flow, second.flow) if joined else first.flow
            if self.piece_of(u) is not self.piece_of(v):
                self._run_flow(flow, u, v, time)
        self._find_overloads()
        self._grown = []
        for piece in self._changed:
            if piece.colour is not None and piece.in_coloured_cluster:
                self._coloured[piece.colour] += len(piece.members)
                self._grown.append(piece.colour)

    def judge(self, u: Process, v: Process, step: Step) -> None:
        self._require_the_paths(step)
        replay, seats, evicted = self.replay, [], []
        for piece, server in self._seated():
            if piece.colour is not None and piece.in_coloured_cluster and piece.certain:
                require(serving.cluster_on_its_server, piece.members, piece.colour, server)
            else:
                seats.append(seat := Seat(piece.members, server, piece.may_sit))
                is_evicted = piece.server in self._overloaded or not seat.allowed_on(server)
                if is_evicted and server != piece.server:
                    evicted.append((piece, server))
        # Smallest first, as flowpart evicts them. In another order one might seem needless.
        for piece, server in sorted(evicted, key=lambda pair: len(pair[0].members)):
            self.tell("two_eps.evict", piece.members, source=piece.server, target=server)
        judge_seats(seats, replay.loads, self.setup)
        paths = replay.certificate.size
        require(bounds.two_eps_is_competitive, replay.migrations, paths, self._ratio_squared)
        self.require_local(u, v)

    def require_own_bounds(self, u: Process) -> None:
        super().require_own_bounds(u)
        costs, free, k, square = self.costs, len(self.free), self.setup.instance.k, self._z_squared
        for colour in self._grown:
            require(state.coloured_cluster_within_2k, colour, self._coloured[colour], k)
        require(bounds.flow_category_bounded, costs.flow, free, square)
        require(bounds.large_category_bounded, costs.large, free, k, square)
        require(bounds.merge_category_bounded, costs.merge, free, bounds.doublings(k), square)
        require(bounds.mono_category_bounded, costs.mono, costs.flow, costs.merge)
        cases = costs.mono_recalled, costs.mono_split, costs.mono_joined
        require(bounds.mono_cases_bounded, *cases, costs.flow, costs.merge)

    def blame(self, u: Process, step: Step) -> None:
        blame_the_threshold(self, u, step)

    def _touch(self, piece: Piece) -> None:
        if piece in self._changed:
            return
        self._changed[piece] = set()
        if piece.colour is not None and piece.in_coloured_cluster:
            self._coloured[piece.colour] -= len(piece.members)
        if piece.members:
            server = piece.server = self.replay.placement[next(iter(piece.members))]
            piece.may_sit = frozenset({server})
            self._held[server] = self._held.get(server, 0) + len(piece.members)

    def _find_overloads(self) -> None:
        loads, limit, settled = self.replay.loads, self.setup.load_limit, 2 * self.setup.instance.k
        for server, held in _census(self._changed).items():
            if (load := loads[server] - self._held.get(server, 0) + held) > limit:
                self._overloaded.add(server)
                facts = {"limit": limit, "settled": settled, "number": len(self._overloaded)}
                self.tell("two_eps.overload", server=server, load=load, **facts)

    def _run_flow(self, flow: Flow, u: Process, v: Process, time: Time) -> None:
        ends = self._server_of(u), self._server_of(v)
        pieces = self._forward(flow, u, v, time)
        if self.new_paths and flow.pieces[None].server is None:
            server = flow.pieces[None].server = self._seat("special_server", ends, ends[0])
            self.tell("two_eps.new_special", u=u, server=server)
        for piece in pieces:
            if piece.members:
                self._examine(piece, recalled=bool(self.new_paths))
        if self.new_paths:
            self._stop_if_due(flow)

    def _server_of(self, process: Process) -> Server:
        self._touch(piece := self.piece_of(process))
        assert piece.server is not None
        return piece.server

    def _seat(self, method: str, given: tuple[int, ...], usual: Server) -> Server:
        """The server for a new cluster."""
        return self.chosen(method, given, usual)

    def _merge_procedures(self, ours: Flow, theirs: Flow) -> Flow:
        gone, kept = sorted((ours, theirs), key=lambda flow: len(flow.pieces) + len(flow.pulled_by))
        kept.cost += gone.cost
        kept.pulled_by |= gone.pulled_by
        for colour, piece in gone.pieces.items():
            if colour in kept.pieces:
                piece = self._merge_pieces(ours.pieces[colour], theirs.pieces[colour])
            kept.pieces[colour], piece.flow = piece, kept
        self.tell("two_eps.merge_procedures", pieces=len(kept.pieces), free=kept.free_count())
        self._stop_if_due(kept)
        return kept

    def _merge_large(self, ours: Flow, theirs: Flow) -> None:
        if ours.large and theirs.large:
            self._smaller_into_larger(ours.pieces[None], theirs.pieces[None], "two_eps.merge_large")
            return
        large, small = (ours, theirs) if ours.large else (theirs, ours)
        cluster, size = large.pieces[None], len(large.pieces[None].members)
        for piece in small.pieces.values():
            self._pour(piece, cluster)
        self.tell("two_eps.absorb", small.members(), piece=len(cluster.members))
        # Two rules of section 6.2 disagree on the direction when the large cluster is no larger.
        if len(cluster.members) >= 2 * size:
            cluster.may_sit = None

    def _merge_pieces(self, a: Piece, b: Piece) -> Piece:
        if a.in_coloured_cluster and b.in_coloured_cluster:
            rule = "two_eps.merge_at_home"
        else:
            rule = "two_eps.merge_special" if a.colour is None else "two_eps.merge_coloured"
        merged = self._smaller_into_larger(a, b, rule)
        self._examine(merged, recalled=False)
        return merged

    def _smaller_into_larger(self, a: Piece, b: Piece, rule: str) -> Piece:
        """Merge two pieces by a rule, and return the result.

        The merged piece takes after the larger. Of two equals, either will do; `a` is ours.
        """
        self._touch(a)
        self._touch(b)
        sizes = len(a.members), len(b.members)
        a_moves = sizes[0] < sizes[1]
        if not (a.in_coloured_cluster and b.in_coloured_cluster):
            a_moves = self.chosen("u_moves", sizes, a_moves)
        larger, smaller = (b, a) if a_moves else (a, b)
        if sizes[0] == sizes[1]:
            a.certain = a.certain and b.certain and a.in_coloured_cluster == b.in_coloured_cluster
            a.may_sit = a.may_sit | b.may_sit if a.may_sit and b.may_sit else None
        larger.guests += smaller.guests
        self._pour(smaller, larger)
        self.tell(rule, smaller.members, colour=smaller.colour, piece=len(larger.members))
        return larger

    def _pour(self, gone: Piece, target: Piece) -> None:
        self._touch(gone)
        self._admit(gone.members, target)
        del self._changed[gone]

    def _examine(self, piece: Piece, recalled: bool) -> None:
        if piece.colour is None:
            return
        size, linked = len(piece.members), len(piece.members) - piece.guests
        is_out, is_in = 2 * linked < size, 4 * linked >= 3 * size
        if piece.in_coloured_cluster:
            is_out = self.chosen("leaves", (linked, size), is_out)
        else:
            is_in = self.chosen("rejoins", (linked, size), is_in)
            is_out = is_out and not is_in
        if is_out:
            self._leave(piece, piece.colour)
        elif is_in:
            self._join(piece, piece.colour, recalled)
        else:
            where = "in" if piece.in_coloured_cluster else "out of"
            self.tell("two_eps.hold", where=where, **_share(piece))

    def _leave(self, piece: Piece, home: Server) -> None:
        if piece.in_coloured_cluster:
            if (server := self._seat("singleton_server", (home,), home)) != home:
                piece.server = server
            self.tell("two_eps.leave", piece.members, server=server, **_share(piece))
        if piece.in_coloured_cluster or not piece.certain:
            piece.may_sit = None
        piece.in_coloured_cluster, piece.certain = False, True

    def _join(self, piece: Piece, home: Server, recalled: bool) -> None:
        if not piece.in_coloured_cluster:
            how = {"recalled": recalled, "travels": piece.server != home}
            self.tell("two_eps.rejoin", piece.members, **how, **_share(piece))
        piece.in_coloured_cluster, piece.certain = True, True
        piece.may_sit, piece.server = frozenset({home}), home

    def _stop_if_due(self, flow: Flow) -> None:
        free, size = flow.free_count(), self._size
        if not self.chosen("stops", (free, size), free**2 >= self._z_squared):
            return
        pieces = list(flow.pieces.values())
        for piece in pieces:
            self._touch(piece)
        census = _census(pieces)
        flow.pieces, flow.pulled_by = {}, {}
        flow.stopped = flow.large = self.stopped_now = True
        cluster = flow.add_piece(None, set())
        cluster.server = self._seat("large_server", (), max(sorted(census), key=census.__getitem__))
        for piece in pieces:
            self._pour(piece, cluster)
        facts = {"threshold": self.setup.threshold, "piece": size, "server": cluster.server}
        self.tell("two_eps.stop", cluster.members, free=free, at_a_path=self.new_paths, **facts)


def _share(piece: Piece) -> dict[str, object]:
    """The facts by which a piece is examined."""
    size = len(piece.members)
    return {"colour": piece.colour, "size": size, "linked": size - piece.guests}


def _census(pieces: Iterable[Piece]) -> dict[Server, int]:
    census: dict[Server, int] = {}
    for piece in pieces:
        assert piece.server is not None
        census[piece.server] = census.get(piece.server, 0) + len(piece.members)
    return census
