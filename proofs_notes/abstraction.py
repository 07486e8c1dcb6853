"""What the exhaustive check keeps of a state. exhaustive.md argues that nothing else matters."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import ge
from typing import Any

from flowpart_spec.problem import Process, Server

# A `TwoEps` or a `SingleFlow`. The abstraction has to see its private state.
Subject = Any
Shape = tuple[str, ...]


class UnsoundError(AssertionError):
    """The state holds something that its shape would not show."""


def _listed_on(subject: Subject) -> dict[Any, list[Server]]:
    """The servers that the scheduler may evict each cluster from."""
    listed: dict[Any, list[Server]] = {}
    movable = subject._scheduler._movable if hasattr(subject, "_scheduler") else {}
    for server in sorted(movable):
        for cluster in movable[server]:
            listed.setdefault(cluster, []).append(server)
    return listed


def require_links_agree(subject: Subject) -> None:
    """A shape follows the links between objects one way, so the other ways must add nothing."""
    piece_of, loads = subject.membership.piece_of, subject._placement.loads
    pieces = set(filter(None, piece_of))
    flows = {piece.flow for piece in pieces if piece.flow}
    agreements = {
        "a piece's members are not the processes that point to it": all(
            piece.members == {p for p, its in enumerate(piece_of) if its is piece}
            for piece in pieces
        ),
        "a procedure's pieces are not the pieces that point to it": all(
            {(piece.colour, piece) for piece in pieces if piece.flow is flow} == flow.pieces.items()
            for flow in flows
        ),
        "a guest is not in its host's piece": all(
            piece_of[guest] is piece_of[host] and piece_of[guest].flow is flow
            for flow in flows
            for guest, (host, _) in flow._pulled_by.items()
        ),
        "a free process is in no piece": all(piece_of[p] for p in subject.membership.free),
        "the scheduler lists a cluster that is gone": _listed_on(subject).keys() <= pieces,
        "the loads name another server as the lightest": (
            subject._placement.lightest() == loads.index(min(loads))
        ),
        "a move is left over from the last step": not subject._placement.origin,
    }
    for problem, agrees in agreements.items():
        if not agrees:
            raise UnsoundError(problem)


def _components(subject: Subject, marked: Sequence[Process]) -> list[tuple[str, int]]:
    """Each component's shape, with the update cost of its procedure."""
    membership, server_of, listed_on = subject.membership, subject.placement, _listed_on(subject)

    def tree(process: Process, guests: dict[Process, list[Process]], managed: bool = True) -> str:
        marks = "".join(mark for mark, p in zip("uv", marked, strict=False) if p == process)
        home = membership.home[process] if managed and process not in membership.free else "-"
        below = sorted(tree(guest, guests) for guest in guests.get(process, ()))
        return f"({home} {server_of[process]} {marks}{''.join(below)})"

    def piece_shape(piece: Any) -> str:
        pulled_by = piece.flow._pulled_by if piece.flow else {}
        guests: dict[Process, list[Process]] = {}
        for guest, (host, _) in pulled_by.items():
            guests.setdefault(host, []).append(guest)
        roots = sorted(
            tree(p, guests, bool(piece.flow)) for p in piece.members if p not in pulled_by
        )
        count = piece.guests if piece.flow else "large"
        seat = piece.server, piece.in_coloured_cluster, listed_on.get(piece)
        return f"[{piece.colour} {seat} {count} {''.join(roots)}]"

    shapes: dict[object, tuple[str, int]] = {}
    for process, piece in enumerate(membership.piece_of):
        if piece is None:
            shapes[process] = tree(Process(process), {}), 0
        elif (flow := piece.flow) is None:
            shapes[piece] = shapes.get(piece) or (piece_shape(piece), 0)
        elif flow not in shapes:
            pieces = "".join(sorted(map(piece_shape, flow.pieces.values())))
            shapes[flow] = f"{flow.free_count} {flow.size} {pieces}", flow.cost
    return sorted(shapes.values())


def shape(subject: Subject, marked: Sequence[Process] = ()) -> Shape:
    """The state without time stamps, names of processes, or costs so far.

    A linked process is the tree of the guests pulled in behind it. With a `marked` request, two
    results are equal only if a renaming maps state and request onto each other.
    """
    placement = subject._placement
    shared = len(subject.membership.free), placement.loads, sorted(placement.overloaded)
    return (str(shared), *(text for text, _ in _components(subject, marked)))


def progress(subject: Subject) -> tuple[int, int, int]:
    """Grows with every request that changes the shape: a merge, else a path, else a pull."""
    piece_of = subject.membership.piece_of
    components = {id(p.flow or p) if p else -1 - index for index, p in enumerate(piece_of)}
    guests = sum(piece.guests for piece in set(piece_of) if piece and piece.flow)
    return -len(components), len(subject.membership.free), guests


@dataclass(frozen=True)
class Spending:
    """The costs so far. Each cost claim bounds one of these numbers by a function of the shape."""

    procedures: tuple[int, ...]
    forms: tuple[int, ...]

    @classmethod
    def of(cls, subject: Subject) -> "Spending":
        procedures = tuple(cost for _, cost in _components(subject, ()))
        if not hasattr(subject, "costs"):
            return cls(procedures, (0,))
        c, migrations = subject.costs, subject.summary().migrations
        top, bottom = subject.setup.epsilon.as_integer_ratio()
        forms = (
            *(c.flow, c.large, c.merge, migrations),
            c.mono - 3 * (c.flow + c.merge),
            c.mono_recalled - 4 * c.flow,
            c.mono_split - 4 * (c.flow + c.merge),
            c.mono_joined - 2 * c.merge,
            top * c.schedule - (top + bottom) * c.cluster,
            migrations - c.cluster - c.schedule,
        )
        return cls(procedures, forms)

    def is_covered_by(self, others: Sequence["Spending"]) -> bool:
        """Whether, for each claim, one of the others is at least as close to breaking it."""
        return any(all(map(ge, other.procedures, self.procedures)) for other in others) and all(
            any(other.forms[index] >= value for other in others)
            for index, value in enumerate(self.forms)
        )
