"""Level `full`: every claim on the whole state, after every request.

A `Check` pairs a claim with the cases that it must hold on. The implementation attaches each
one as an icontract postcondition. Q(p) and P are explicit paths of the time-expanded graph,
and the pieces and cost categories are compared with those that `rules.py` derives.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass
from typing import cast

from flowpart_spec.certificates.graph import EventGraph
from flowpart_spec.checking.judge import Judge
from flowpart_spec.claims import bounds, paths, serving, state
from flowpart_spec.claims.paths import Edge, Node
from flowpart_spec.parameters import FLOW
from flowpart_spec.problem import Process, Server, Step
from flowpart_spec.rules import FlowRules, Group, TwoEpsRules
from flowpart_spec.views import (
    AlgorithmView,
    ClusteringView,
    PieceView,
    TwoEpsView,
    all_pieces,
    special_size,
)
from flowpart_spec.violation import Violation

Cases = Iterable[tuple[object, ...]]


@dataclass(frozen=True)
class _Route:
    """Q(p), explicit."""

    process: Process
    piece: PieceView
    nodes: list[Node]


class Audit:
    """An algorithm's state after the latest request, beside what the spec derives for it."""

    def __init__(self, view: AlgorithmView) -> None:
        self.view = view
        self.setup = view.setup
        self.judge = Judge(view.setup)
        self.events = EventGraph(view.setup.instance)
        self.edges_of_p: set[Edge] = set()
        # Each new path with the edges of the paths before it.
        self.new_paths: list[tuple[list[Node], set[Edge]]] = []
        self.free: frozenset[Process] = frozenset()
        self.free_before = self.free
        self.pieces: list[PieceView] = []
        self.routes: list[_Route] = []

    def advance(self, u: Process, v: Process, step: Step) -> None:
        """Take in one more request. Time O(n + number of requests)."""
        self.events.add_request(u, v)
        self.new_paths = []
        for path in step.paths:
            nodes = self.events.path_nodes(path)
            self.new_paths.append((nodes, self.edges_of_p))
            self.edges_of_p = self.edges_of_p | paths.edges(nodes)
        if self.judge.rules is None:
            return
        roster = cast("ClusteringView", self.view).roster
        self.free_before, self.free = self.free, frozenset(roster.free)
        self.pieces = list(all_pieces(roster))
        self.routes = [
            _Route(process, piece, self.events.q_nodes(piece.flow.q_path(process)))
            for piece in self.pieces
            if piece.flow is not None and piece.colour is not None
            for process in piece.members
            # Q of a linked process that no request has named is a bare column.
            if process in self.free or self.events.is_requested(process)
        ]


@dataclass(frozen=True)
class Check:
    claim: Callable[..., bool]
    cases: Callable[[Audit], Cases]

    def holds(self, audit: Audit) -> bool:
        return all(self.claim(*case) for case in self.cases(audit))

    def violation(self, audit: Audit) -> Violation:
        return next(Violation.of(self.claim, c) for c in self.cases(audit) if not self.claim(*c))


def _linked(audit: Audit) -> Cases:
    home = audit.setup.instance.home
    for piece in audit.pieces:
        if piece.flow is not None:
            yield from ((p, home[p], piece.colour) for p in piece.members - audit.free)


def _instances(audit: Audit) -> Cases:
    for flow in {id(p.flow): p.flow for p in audit.pieces if p.flow is not None}.values():
        free = sum(len(piece.members & audit.free) for piece in flow.pieces.values())
        yield flow.cost, free, special_size(flow)


def _coloured_pieces(audit: Audit) -> Iterator[PieceView]:
    if audit.setup.algorithm == "two-eps":
        yield from (piece for piece in audit.pieces if piece.colour is not None)


def _hysteresis(audit: Audit) -> Cases:
    for piece in _coloured_pieces(audit):
        yield len(piece.members - audit.free), len(piece.members), piece.in_coloured_cluster


def _coloured_clusters(audit: Audit) -> Cases:
    if audit.setup.algorithm != "two-eps":
        return
    roster, home = cast("ClusteringView", audit.view).roster, audit.setup.instance.home
    sizes: Counter[Server | None] = Counter(
        colour for colour, piece in zip(home, roster.piece_of, strict=True) if piece is None
    )
    for piece in _coloured_pieces(audit):
        sizes[piece.colour] += len(piece.members) * piece.in_coloured_cluster
    yield from ((colour, size, audit.setup.instance.k) for colour, size in sizes.items())


def _loads(audit: Audit) -> Cases:
    for server, load in Counter(audit.view.placement).items():
        yield server, load, audit.setup.load_limit


def _clusters(audit: Audit) -> Cases:
    rules, placement = audit.judge.rules, audit.view.placement
    clusters: Iterable[Iterable[Process]] = ()
    if rules and (isinstance(rules, TwoEpsRules) or not rules.whole.stopped):
        clusters = (piece.members for piece in audit.pieces)
    elif audit.setup.algorithm not in ("never", FLOW):
        clusters = audit.judge.components.nontrivial()
    yield from ((cluster, {placement[p] for p in cluster}) for cluster in clusters)


def _misplaced(audit: Audit) -> Cases:
    pairs = zip(audit.view.placement, audit.judge.replay.placement, strict=True)
    yield ([process for process, (told, replayed) in enumerate(pairs) if told != replayed],)


def _is_large(group: Group, rules: FlowRules) -> bool:
    return group.stopped and isinstance(rules, TwoEpsRules)


def _pieces_against_rules(audit: Audit) -> Cases:
    if (rules := audit.judge.rules) is None:
        return
    expected = {
        (part.colour, frozenset(part.members), part.in_coloured_cluster, _is_large(group, rules))
        for group in rules.groups()
        for part in group.parts.values()
    }
    actual = {
        (p.colour, frozenset(p.members), p.in_coloured_cluster, p.flow is None)
        for p in audit.pieces
    }
    # Both sides leave a process out until they first need it.
    home = audit.setup.instance.home
    yield tuple(
        [
            (colour, members, joined, large)
            for colour, members, joined, large in difference
            if large or not (joined and len(members) == 1 and colour == home[min(members)])
        ]
        for difference in (expected - actual, actual - expected)
    )


def _counters(audit: Audit) -> Cases:
    yield vars(audit.judge.replay.summary(audit.setup)), vars(audit.view.summary())
    if isinstance(rules := audit.judge.rules, TwoEpsRules):
        recomputed = asdict(rules.costs)
        del recomputed["schedule"]  # depends on tie-breaks; migrations_are_accounted covers it
        yield recomputed, asdict(cast("TwoEpsView", audit.view).costs)
    for piece in audit.pieces:
        if rules and piece.flow:
            group = rules.group_of(next(iter(piece.members)))
            recomputed = {"cost": group.cost, "free": rules.free_in(group)}
            yield recomputed, {"cost": piece.flow.cost, "free": piece.flow.free_count}


# Claims on the state alone, checked before the step is judged.
STATE_CHECKS = (
    Check(paths.path_is_simple, lambda a: ((p, a.events.graph) for p, _ in a.new_paths)),
    Check(paths.path_joins_two_servers, lambda a: ((p,) for p, _ in a.new_paths)),
    Check(paths.paths_are_edge_disjoint, lambda a: a.new_paths),
    Check(
        paths.q_connects_server_to_process,
        lambda a: (
            (q.nodes, q.piece.colour, a.events.latest(q.process), a.events.graph) for q in a.routes
        ),
    ),
    Check(
        paths.q_stays_in_its_cluster,
        lambda a: ((q.nodes, q.piece.members, a.events.time) for q in a.routes),
    ),
    Check(paths.q_has_one_linked_process, lambda a: ((q.nodes, a.free) for q in a.routes)),
    Check(paths.q_avoids_the_paths, lambda a: ((q.nodes, a.edges_of_p) for q in a.routes)),
    Check(state.linked_keeps_its_colour, _linked),
    Check(state.free_never_relinks, lambda a: [(a.free_before, a.free)]),
    Check(bounds.flow_cost_within_square, _instances),
    Check(bounds.flow_cost_within_half_square, _instances),
    Check(state.coloured_cluster_within_2k, _coloured_clusters),
    Check(state.piece_obeys_hysteresis, _hysteresis),
    Check(serving.load_within_limit, _loads),
)
# Claims that compare the state with the judge's, checked after the step is judged.
JUDGED_CHECKS = (
    Check(serving.cluster_on_one_server, _clusters),
    Check(state.placement_is_truthful, _misplaced),
    Check(state.pieces_follow_the_rules, _pieces_against_rules),
    Check(state.counters_are_truthful, _counters),
)
