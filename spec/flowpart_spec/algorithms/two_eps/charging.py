"""The charges of Lemmas 6.9 to 6.11, kept in exact fractions beside a running `two-eps`.

This is ghost state: it reads the algorithm's real pieces before and after each request, and has
no effect on them.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from flowpart_spec.algorithms.two_eps.costs import TwoEpsView, z_squared
from flowpart_spec.claims import bounds, charges
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process, Server, Step
from flowpart_spec.violation import require


@dataclass(frozen=True)
class _Piece:
    members: frozenset[Process]
    free: frozenset[Process]
    in_coloured_cluster: bool


@dataclass(frozen=True)
class _Component:
    pieces: dict[Server | None, _Piece]
    large: bool

    @property
    def members(self) -> frozenset[Process]:
        return frozenset().union(*(piece.members for piece in self.pieces.values()))


class Charges:
    """The charges on the free processes of a running `two-eps`."""

    def __init__(self, setup: Setup, view: TwoEpsView) -> None:
        self._setup, self._view = setup, view
        self.marked: set[Process] = set()
        self.for_large: defaultdict[Process, Fraction] = defaultdict(Fraction)
        self.for_doubling: defaultdict[Process, int] = defaultdict(int)  # charge_f
        self.this_iteration: defaultdict[Process, Fraction] = defaultdict(Fraction)  # charge_m
        self._totals = dict.fromkeys(("large", "doubling", "iterations"), Fraction(0))
        self._sides: tuple[_Component, ...] = ()

    def _component(self, process: Process) -> _Component:
        membership = self._view.membership
        piece = membership.piece_of[process]
        if piece is None:
            alone = _Piece(frozenset({process}), frozenset(), True)
            return _Component({self._setup.instance.home[process]: alone}, False)
        pieces = {
            p.colour: _Piece(
                frozenset(p.members), frozenset(p.members & membership.free), p.in_coloured_cluster
            )
            for p in (piece.flow.pieces.values() if piece.flow else [piece])
        }
        return _Component(pieces, piece.flow is None)

    def before(self, u: Process, v: Process) -> None:
        first = self._component(u)
        self._sides = (first,) if v in first.members else (first, self._component(v))

    def after(self, u: Process, step: Step) -> None:
        sides, now = self._sides, self._component(u)
        was_large = any(side.large for side in sides)
        if len(sides) == 2 and was_large:
            kept, gone = sorted(sides, key=lambda s: (s.large, len(s.members)), reverse=True)
            self.marked -= gone.members
            self._charge_marked(kept.members, len(gone.members))
        elif len(sides) == 2:
            self._charge_procedure_merge(*sorted(sides, key=lambda side: len(side.members)))
        if now.large and not was_large:
            self.marked |= now.pieces[None].free
            self._charge_marked(now.members, len(now.members))
        if step.paths or now.large:
            for process in now.members:
                self.this_iteration.pop(process, None)
        for piece in now.pieces.values():
            self._check_average(piece.free, len(piece.members))
        costs, totals, free = self._view.costs, self._totals, len(self._view.membership.free)
        require(
            charges.iteration_charges_bounded, totals["iterations"], free, z_squared(self._setup)
        )
        require(charges.charges_cover_the_cost, costs.large, totals["large"])
        require(
            charges.charges_cover_the_cost, costs.merge, totals["doubling"] + totals["iterations"]
        )

    def _charge_marked(self, cluster: Iterable[Process], cost: int) -> None:
        payers, setup = self.marked.intersection(cluster), self._setup
        for process in payers:
            share = Fraction(cost, len(payers))
            self.for_large[process] += share
            self._totals["large"] += share
            require(
                charges.mark_charge_bounded,
                self.for_large[process],
                setup.instance.k,
                z_squared(setup),
            )

    def _charge_procedure_merge(self, smaller: _Component, larger: _Component) -> None:
        for colour, a in smaller.pieces.items():
            b = larger.pieces.get(colour)
            if b is None or (a.in_coloured_cluster and b.in_coloured_cluster):
                continue
            if all(16 * len(piece.free) >= len(piece.members) for piece in (a, b)):
                self._charge_doubling(a.free)
            else:
                payers = a.free | b.free
                for process in payers:
                    share = Fraction(min(len(a.members), len(b.members)), len(payers))
                    self.this_iteration[process] += share
                    self._totals["iterations"] += share
            self._check_average(a.free | b.free, len(a.members) + len(b.members))

    def _charge_doubling(self, payers: Iterable[Process]) -> None:
        doublings = bounds.doublings(self._setup.instance.k)
        for process in payers:
            self.for_doubling[process] += bounds.CHARGE_PER_DOUBLING
            self._totals["doubling"] += bounds.CHARGE_PER_DOUBLING
            require(charges.doubling_charge_bounded, self.for_doubling[process], doublings)

    def _check_average(self, free: frozenset[Process], size: int) -> None:
        charge = sum(filter(None, map(self.this_iteration.get, free)), Fraction(0))
        require(charges.average_charge_bounded, charge, len(free), size)
