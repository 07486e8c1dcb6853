"""What the exhaustive check keeps of a state. exhaustive.md argues that nothing else matters."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import ge
from typing import Any

from flowpart_spec.problem import Process

# A `TwoEps` or a `SingleFlow`. The abstraction has to see its private state.
Subject = Any
Shape = tuple[str, ...]


def _components(subject: Subject, marked: Sequence[Process]) -> list[tuple[str, int]]:
    """Each component's shape, with the update cost of its instance."""
    roster, server_of = subject.roster, subject.placement

    def tree(process: Process, guests: dict[Process, list[Process]], managed: bool = True) -> str:
        marks = "".join(mark for mark, p in zip("uv", marked, strict=False) if p == process)
        home = roster.home[process] if managed and process not in roster.free else "-"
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
        return (
            f"[{piece.colour} {piece.server} {piece.in_coloured_cluster} {count} {''.join(roots)}]"
        )

    shapes: dict[object, tuple[str, int]] = {}
    for process, piece in enumerate(roster.piece_of):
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
    return (str(len(subject.roster.free)), *(text for text, _ in _components(subject, marked)))


def progress(subject: Subject) -> tuple[int, int, int]:
    """Grows with every request that changes the shape: a merge, else a path, else a pull."""
    piece_of = subject.roster.piece_of
    components = {id(p.flow or p) if p else -1 - index for index, p in enumerate(piece_of)}
    guests = sum(piece.guests for piece in set(piece_of) if piece and piece.flow)
    return -len(components), len(subject.roster.free), guests


@dataclass(frozen=True)
class Spending:
    """The costs so far. Each cost claim bounds one of these numbers by a function of the shape."""

    instances: tuple[int, ...]
    forms: tuple[int, ...]

    @classmethod
    def of(cls, subject: Subject) -> "Spending":
        instances = tuple(cost for _, cost in _components(subject, ()))
        if not hasattr(subject, "costs"):
            return cls(instances, (0,))
        c, migrations = subject.costs, subject.summary().migrations
        top, bottom = subject.setup.epsilon.as_integer_ratio()
        forms = (
            *(c.flow, c.large, c.merge, migrations),
            c.mono - 3 * (c.flow + c.merge),
            c.mono_recalled - 4 * c.flow,
            c.mono_left - 4 * (c.flow + c.merge),
            c.mono_joined - 2 * c.merge,
            top * c.schedule - (top + bottom) * c.cluster,
            migrations - c.cluster - c.schedule,
        )
        return cls(instances, forms)

    def is_covered_by(self, others: Sequence["Spending"]) -> bool:
        """Whether, for each claim, one of the others is at least as close to breaking it."""
        return any(all(map(ge, other.instances, self.instances)) for other in others) and all(
            any(other.forms[index] >= value for other in others)
            for index, value in enumerate(self.forms)
        )
