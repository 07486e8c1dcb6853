"""FLOW in mode `full`: for each claim, the cases that it must hold on.

The implementation attaches those on a `Clustering` to its transitions. Q(p) and P are explicit
paths of the time-expanded graph here.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import cast

from flowpart_spec.algorithms.flow.rules import ClusteringRules
from flowpart_spec.algorithms.flow.views import (
    ClusteringView,
    MembershipView,
    PieceView,
    all_pieces,
    special_size,
)
from flowpart_spec.checking.audit import Audit, Cases, cases_of
from flowpart_spec.claims import bounds, paths, state
from flowpart_spec.claims.paths import Node
from flowpart_spec.problem import Path, Process


@dataclass(frozen=True)
class _ExplicitQ:
    """Q(p), explicit."""

    process: Process
    piece: PieceView
    nodes: list[Node]


class Clustering:
    """Some pieces just after a transition, which has added `path` to P if there is one."""

    def __init__(
        self,
        audit: Audit,
        membership: MembershipView,
        pieces: Iterable[PieceView],
        path: Path | None = None,
    ) -> None:
        self.audit, self.membership, self.free = audit, membership, membership.free
        self.events = audit.paths.events
        self.free_before = frozenset[Process]().union(*audit.paths.ends)
        # The new path, with the edges of the paths before it.
        self.new_paths = [audit.paths.add(path)] if path else []
        self.pieces = list(pieces)
        self.procedures = {id(p.flow): p.flow for p in self.pieces if p.flow is not None}.values()
        self.q_paths = [
            _ExplicitQ(process, piece, self.events.q_nodes(piece.flow.q_path(process)))
            for piece in self.pieces
            if piece.flow is not None and piece.colour is not None
            for process in piece.members
            # Q of a linked process that no request has named is a bare column.
            if process in self.free or self.events.is_requested(process)
        ]


@cases_of(paths.q_connects_server_to_process)
def q_connects_server_to_process(now: Clustering) -> Cases:
    for q in now.q_paths:
        yield q.nodes, q.piece.colour, now.events.latest(q.process), now.events.graph


@cases_of(paths.q_stays_in_its_cluster)
def q_stays_in_its_cluster(now: Clustering) -> Cases:
    return ((q.nodes, q.piece.members, now.events.time) for q in now.q_paths)


@cases_of(paths.q_has_one_linked_process)
def q_has_one_linked_process(now: Clustering) -> Cases:
    return ((q.nodes, now.free) for q in now.q_paths)


@cases_of(paths.q_avoids_the_paths)
def q_avoids_the_paths(now: Clustering) -> Cases:
    return ((q.nodes, now.audit.paths.edges) for q in now.q_paths)


@cases_of(paths.path_is_simple)
def path_is_simple(now: Clustering) -> Cases:
    return ((nodes, now.events.graph) for nodes, _ in now.new_paths)


@cases_of(paths.path_joins_two_servers)
def path_joins_two_servers(now: Clustering) -> Cases:
    return ((nodes,) for nodes, _ in now.new_paths)


@cases_of(paths.paths_are_edge_disjoint)
def paths_are_edge_disjoint(now: Clustering) -> Cases:
    return now.new_paths


@cases_of(state.linked_keeps_its_colour)
def linked_keeps_its_colour(now: Clustering) -> Cases:
    home = now.audit.setup.instance.home
    for piece in now.pieces:
        if piece.flow is not None:
            yield from ((p, home[p], piece.colour) for p in piece.members - now.free)


@cases_of(state.free_never_relinks)
def free_never_relinks(now: Clustering) -> Cases:
    yield now.free_before, now.free


@cases_of(bounds.two_free_per_path)
def two_free_per_path(now: Clustering) -> Cases:
    yield len(now.free), len(now.audit.paths.ends)


def _costs(now: Clustering) -> Cases:
    for flow in now.procedures:
        free = sum(len(piece.members & now.free) for piece in flow.pieces.values())
        yield flow.cost, free, special_size(flow)


flow_cost_within_square = cases_of(bounds.flow_cost_within_square)(_costs)
flow_cost_within_half_square = cases_of(bounds.flow_cost_within_half_square)(_costs)


def _sides(audit: Audit) -> tuple[ClusteringRules, Iterable[PieceView]]:
    membership = cast("ClusteringView", audit.view).membership
    return cast("ClusteringRules", audit.rules), all_pieces(membership)


@cases_of(state.pieces_follow_the_rules)
def pieces_follow_the_rules(audit: Audit) -> Cases:
    rules, pieces = _sides(audit)
    expected = {
        (piece.colour, frozenset(piece.members), piece.in_coloured_cluster, flow.large)
        for flow in rules.flows()
        for piece in flow.pieces.values()
    }
    actual = {
        (p.colour, frozenset(p.members), p.in_coloured_cluster, p.flow is None) for p in pieces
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


@cases_of(state.counters_are_truthful)
def procedures_count_truthfully(audit: Audit) -> Cases:
    rules, pieces = _sides(audit)
    for piece in pieces:
        if piece.flow:
            flow = rules.flow_of(next(iter(piece.members)))
            recomputed = {"cost": flow.cost, "free": flow.free_count()}
            yield recomputed, {"cost": piece.flow.cost, "free": piece.flow.free_count}


BESIDE_THE_RULES = (pieces_follow_the_rules, procedures_count_truthfully)
