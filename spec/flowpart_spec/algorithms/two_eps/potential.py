"""The potential and the budgets of proofs_notes/coq/Potential.v, on the reference's real pieces.

They hold for the documented tie-breaks only, under which a piece that leaves stays where it is.
"""

from collections import Counter
from collections.abc import Set
from dataclasses import dataclass
from operator import ne

from flowpart_spec.algorithms.flow.views import PieceView, special_size
from flowpart_spec.algorithms.two_eps.costs import TwoEpsView
from flowpart_spec.claims import bounds
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process, Server, Step
from flowpart_spec.violation import require


def budget_per_path(setup: Setup) -> int:
    """What one path pays for: 15h + 23, where a running procedure has at most h paths.

    4h + 4 of it stands for k/(h + 1), which is more only if `stop_at` is below √k.
    """
    h = (setup.threshold - 1) // 2
    return 11 * h + 19 + max(4 * h + 4, -(-setup.instance.k // (h + 1)))


def _potential(piece: PieceView, free: Set[Process]) -> int:
    if piece.colour is None:
        return 0
    guests = len(piece.members & free)
    linked = len(piece.members) - guests
    return 3 * max(0, 3 * guests - linked) if piece.in_coloured_cluster else 7 * guests - linked


@dataclass(frozen=True)
class Accounts:
    """The placement, and the budgets and potential of the components of one request."""

    placement: tuple[Server, ...]
    excess: int  # Σ max(0, load − 2k)
    potential: int
    budget: int

    @classmethod
    def of(cls, setup: Setup, view: TwoEpsView, u: Process, v: Process) -> "Accounts":
        """The accounts for the request {u, v}, in the algorithm's present state. O(n)."""
        k, free, potential, budget = setup.instance.k, view.membership.free, 0, 0
        sides = filter(None, (view.membership.piece_of[u], view.membership.piece_of[v]))
        for piece in {id(side.flow or side): side for side in sides}.values():
            pieces = piece.flow.pieces.values() if piece.flow else [piece]
            paths = sum(len(other.members & free) for other in pieces) // 2
            if piece.flow:
                guests = 2 * paths - special_size(piece.flow)
                budget += 11 * paths * (paths - 1) + 2 * paths + 10 * guests
                potential += sum(_potential(other, free) for other in pieces)
            else:
                budget += budget_per_path(setup) * paths + len(piece.members) - k
        placement = tuple(view.placement)
        excess = sum(max(0, load - 2 * k) for load in Counter(placement).values())
        return cls(placement, excess, potential, budget)

    def rises_since(self, before: "Accounts") -> tuple[int, int, int, int]:
        """The moves of one step, and by how much it raised the excess, potential and budget."""
        return (
            sum(map(ne, before.placement, self.placement)),
            self.excess - before.excess,
            self.potential - before.potential,
            self.budget - before.budget,
        )


class Potential:
    """The ghost that keeps the accounts where mode `full`, which also does, would be too slow."""

    def __init__(self, setup: Setup, view: TwoEpsView) -> None:
        self._setup, self._view = setup, view

    def before(self, u: Process, v: Process) -> None:
        self._v, self._before = v, Accounts.of(self._setup, self._view, u, v)

    def after(self, u: Process, step: Step) -> None:
        rises = Accounts.of(self._setup, self._view, u, self._v).rises_since(self._before)
        require(bounds.potential_pays_for_the_step, *rises, *self._setup.epsilon.as_integer_ratio())
