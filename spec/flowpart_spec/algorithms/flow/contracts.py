"""FLOW at level `full`: for each claim, the cases that it must hold on.

The implementation attaches those on a `Clustering` to its transitions. Q(p) and P are explicit
paths of the time-expanded graph here.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import cast

from flowpart_spec.algorithms.flow.rules import ClusteringRules
from flowpart_spec.algorithms.flow.views import (
    ClusteringView,
    PieceView,
    RosterView,
    all_pieces,
    special_size,
)
from flowpart_spec.checking.audit import Audit, Cases, cases_of
from flowpart_spec.claims import bounds, paths, state
from flowpart_spec.claims.paths import Node
from flowpart_spec.problem import Path, Process


@dataclass(frozen=True)
class _Route:
    """Q(p), explicit."""

    process: Process
    piece: PieceView
    nodes: list[Node]


class Clustering:
    """Some pieces just after a transition, which has added `path` to P if there is one."""

    def __init__(
        self,
        audit: Audit,
        roster: RosterView,
        pieces: Iterable[PieceView],
        path: Path | None = None,
    ) -> None:
        self.audit, self.roster, self.free = audit, roster, roster.free
        self.events = audit.paths.events
        self.free_before = frozenset[Process]().union(*audit.paths.ends)
        # The new path, with the edges of the paths before it.
        self.new_paths = [audit.paths.add(path)] if path else []
        self.pieces = list(pieces)
        self.instances = {id(p.flow): p.flow for p in self.pieces if p.flow is not None}.values()
        self.routes = [
            _Route(process, piece, self.events.q_nodes(piece.flow.q_path(process)))
            for piece in self.pieces
            if piece.flow is not None and piece.colour is not None
            for process in piece.members
            # Q of a linked process that no request has named is a bare column.
            if process in self.free or self.events.is_requested(process)
        ]


@cases_of(paths.q_connects_server_to_process)
def q_connects_server_to_process(now: Clustering) -> Cases:
    for q in now.routes:
        yield q.nodes, q.piece.colour, now.events.latest(q.process), now.events.graph


@cases_of(paths.q_stays_in_its_cluster)
def q_stays_in_its_cluster(now: Clustering) -> Cases:
    return ((q.nodes, q.piece.members, now.events.time) for q in now.routes)


@cases_of(paths.q_has_one_linked_process)
def q_has_one_linked_process(now: Clustering) -> Cases:
    return ((q.nodes, now.free) for q in now.routes)


@cases_of(paths.q_avoids_the_paths)
def q_avoids_the_paths(now: Clustering) -> Cases:
    return ((q.nodes, now.audit.paths.edges) for q in now.routes)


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
    for flow in now.instances:
        free = sum(len(piece.members & now.free) for piece in flow.pieces.values())
        yield flow.cost, free, special_size(flow)


flow_cost_within_square = cases_of(bounds.flow_cost_within_square)(_costs)
flow_cost_within_half_square = cases_of(bounds.flow_cost_within_half_square)(_costs)


def _sides(audit: Audit) -> tuple[ClusteringRules, Iterable[PieceView]]:
    roster = cast("ClusteringView", audit.view).roster
    return cast("ClusteringRules", audit.rules), all_pieces(roster)


@cases_of(state.pieces_follow_the_rules)
def pieces_follow_the_rules(audit: Audit) -> Cases:
    rules, pieces = _sides(audit)
    expected = {
        (part.colour, frozenset(part.members), part.in_coloured_cluster, group.large)
        for group in rules.groups()
        for part in group.parts.values()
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
def instances_count_truthfully(audit: Audit) -> Cases:
    rules, pieces = _sides(audit)
    for piece in pieces:
        if piece.flow:
            group = rules.group_of(next(iter(piece.members)))
            recomputed = {"cost": group.cost, "free": group.free_count()}
            yield recomputed, {"cost": piece.flow.cost, "free": piece.flow.free_count}


BESIDE_THE_RULES = (pieces_follow_the_rules, instances_count_truthfully)
