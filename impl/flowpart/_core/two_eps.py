"""The O(√k)-competitive algorithm with augmentation 2 + ε (section 6).

It owns the clustering of section 6.2: which instances run, which pieces are in their coloured
cluster, and the cost categories. `flow.py` owns what happens inside an instance, and
`scheduler.py` the rebalancing. A process gets an instance only when a request first names it.

The paper's claims are icontract postconditions of `TwoEps._change`. FLOW's stand there again, now
on every instance, since they have to survive merges, stops and rebalancing too.
"""

from collections import Counter
from collections.abc import Callable, Iterable

from flowpart._core.algorithm import Algorithm, Options
from flowpart._core.contracts import at_level_full, ensure
from flowpart._core.flow import UNPLACED, Flow, Piece, Roster, instance_of
from flowpart._core.scheduler import Scheduler
from flowpart_spec.algorithms.flow import contracts as each_instance
from flowpart_spec.algorithms.two_eps import contracts
from flowpart_spec.algorithms.two_eps.costs import ClusterCosts
from flowpart_spec.algorithms.two_eps.potential import Accounts
from flowpart_spec.checking.audit import Audit
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Path, Process, Server, Time


class TwoEps(Algorithm):
    def __init__(self, setup: Setup, options: Options) -> None:
        super().__init__(setup, options)
        self.roster = Roster(setup.instance, self.audit)
        self.costs = ClusterCosts()
        self.latest_flow: Flow | None = None
        self._k, self._threshold = setup.instance.k, setup.threshold
        self._scheduler = Scheduler(self._placement, settled=2 * self._k)
        self._singletons = self._scheduler.movable
        self._settled_in = self.roster.piece_of

    def categories(self) -> dict[str, int]:
        names = ("flow", "large", "merge", "mono", "schedule")
        return {name: getattr(self.costs, name) for name in names}

    @at_level_full
    @ensure(each_instance.q_connects_server_to_process)  # Lemma 6.3: Invariant 4.2 i
    @ensure(each_instance.q_stays_in_its_cluster)  # Lemma 6.3: Invariant 4.2 ii
    @ensure(each_instance.q_has_one_linked_process)  # Lemma 6.3: Invariant 4.2 iii
    @ensure(each_instance.q_avoids_the_paths)  # Lemma 6.3: Invariant 4.2 iv
    @ensure(each_instance.linked_keeps_its_colour)  # section 4.3
    @ensure(each_instance.free_never_relinks)  # section 4.3
    @ensure(each_instance.two_free_per_path)  # Lemma 4.5: |F| = 2|P|
    @ensure(each_instance.flow_cost_within_square)  # Lemma 6.6: cost ≤ |F|² − |X|
    @ensure(each_instance.flow_cost_within_half_square)  # sharpened: cost ≤ |F|²/2 + |F| − |X|
    @ensure(contracts.coloured_cluster_within_2k)  # Lemma 6.1
    @ensure(contracts.piece_obeys_hysteresis)  # section 6.2.1
    @ensure(contracts.load_within_limit)  # Lemma 6.1: load ≤ (2+ε)k
    @ensure(contracts.potential_pays_for_the_step)  # Theorem 1.4, as Coq proves it
    def _change(self, u: Process, v: Process, time: Time) -> Path | None:
        """Section 6.2.3: merge the components, forward the request, then rebalance."""
        first, second = self.roster.piece_of[u], self.roster.piece_of[v]
        if first and second and (first.flow or first) is (second.flow or second):
            flow = first.flow
        else:
            size = _component_size(first) if first else 1
            size += _component_size(second) if second else 1
            if size > self._k:
                raise self._too_large(size)
            flow = self._merge_components(u, first, v, second)
        self.latest_flow = flow
        if flow and flow.free_count >= self._threshold:
            self._stop(flow)
            flow = None
        path = self._forward(flow, u, v, time) if flow else None
        if self._placement.crowded:
            self.costs.schedule += self._scheduler.rebalance()
        return path

    def _merge_components(
        self, u: Process, first: Piece | None, v: Process, second: Piece | None
    ) -> Flow | None:
        """CompMerge. Returns the merged instance, or None if a large cluster took part."""
        if first and not first.flow:
            self._merge_into_large(first, v, second)
        elif second and not second.flow:
            self._merge_into_large(second, u, first)
        else:
            return self._merge_instances(instance_of(self.roster, u), instance_of(self.roster, v))
        return None

    def _merge_into_large(self, cluster: Piece, process: Process, other: Piece | None) -> None:
        if other is None:  # a process on its own, the most frequent merge of all
            cluster.members.add(process)
            self.roster.piece_of[process] = cluster
            self.costs.large += 1
            self._placement.move((process,), cluster.server)
        elif other.flow:
            self._pour(other.flow.pieces.values(), cluster)
        else:
            if len(other.members) > len(cluster.members):
                cluster, other = other, cluster
            self._pour([other], cluster)

    def _merge_instances(self, ours: Flow, theirs: Flow) -> Flow:
        flow, pairs = ours.merge(theirs)
        for kept, gone in pairs:
            if not (kept.in_coloured_cluster and gone.in_coloured_cluster):
                self.costs.merge += len(gone.members)
                self._singletons[gone.server].discard(gone)
                self._placement.move(gone.members, kept.server)
            self._examine(kept)
        return flow

    def _forward(self, flow: Flow, u: Process, v: Process, time: Time) -> Path | None:
        change = flow.request(u, v, time)
        if change is None:
            return None
        moved, target, changed, path = change
        if target.server == UNPLACED:
            target.server = self._placement.server_of[u]
            self._singletons[target.server].add(target)
        self.costs.flow += len(moved)
        self._placement.move(moved, target.server)
        for piece in changed:
            if piece.members:
                self._examine(piece, recalled=path is not None)
            elif not piece.in_coloured_cluster:
                self._singletons[piece.server].remove(piece)
        if flow.free_count >= self._threshold:
            self._stop(flow)
        return path

    def _examine(self, piece: Piece, recalled: bool = False) -> None:
        """The 1/2–3/4 hysteresis of section 6.2.1, for a piece that has changed."""
        if piece.colour is None:
            return
        size = len(piece.members)
        linked = size - piece.guests
        if piece.in_coloured_cluster:
            if 2 * linked < size:
                self._leave(piece)
        elif 4 * linked >= 3 * size:
            self._join(piece, piece.colour, recalled)

    def _leave(self, piece: Piece) -> None:
        self.costs.mono_left += len(piece.members)
        piece.in_coloured_cluster = False
        self._singletons[piece.server].add(piece)

    def _join(self, piece: Piece, home: Server, recalled: bool) -> None:
        if recalled:
            self.costs.mono_recalled += len(piece.members)
        else:
            self.costs.mono_joined += len(piece.members)
        self._singletons[piece.server].remove(piece)
        piece.in_coloured_cluster, piece.server = True, home
        self._placement.move(piece.members, home)

    def _stop(self, flow: Flow) -> None:
        """Gather the component on the server that holds most of it. O(its size)."""
        census: Counter[Server] = Counter()
        for piece in flow.pieces.values():
            census[piece.server] += len(piece.members)
        cluster = Piece(None, set(), None)
        cluster.server = min(census, key=lambda server: (-census[server], server))
        self._singletons[cluster.server].add(cluster)
        self._pour(flow.pieces.values(), cluster)

    def _pour(self, pieces: Iterable[Piece], cluster: Piece) -> None:
        for piece in pieces:
            if not piece.in_coloured_cluster:
                self._singletons[piece.server].remove(piece)
            self.costs.large += len(piece.members)
            self.roster.merge(cluster, piece)
            self._placement.move(piece.members, cluster.server)
            piece.flow = None  # breaks the cycle, so that the instance is freed at once

    def _watch(self, audit: Audit, u: Process, v: Process) -> Callable[[object], object]:
        before = Accounts.of(audit.setup, self, u, v)
        return lambda _: contracts.Transition(audit, u, v, before)


def _component_size(piece: Piece) -> int:
    return piece.flow.size if piece.flow else len(piece.members)
