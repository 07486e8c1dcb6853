"""The charges of Lemmas 6.9 to 6.11, kept in exact fractions beside a running `two-eps`.

This is ghost state: it reads the pieces before and after each request, and has no effect on them.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Set
from fractions import Fraction
from typing import NamedTuple

from flowpart_spec.algorithms.two_eps.costs import ClusterCosts, TwoEpsView, z_squared
from flowpart_spec.algorithms.two_eps.rules import TwoEpsRules
from flowpart_spec.claims import bounds, charges
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process, Server, Step
from flowpart_spec.violation import require

_NOTHING = Fraction(0)


class _Piece(NamedTuple):
    size: int
    free: Set[Process]
    in_coloured_cluster: bool


class _Component(NamedTuple):
    """A component at one moment. A large cluster has no `pieces`, and its `key` is that cluster."""

    key: object
    size: int
    pieces: dict[Server | None, _Piece]

    @classmethod
    def of(cls, key: object, pieces: dict[Server | None, _Piece]) -> "_Component":
        return cls(key, sum(piece.size for piece in pieces.values()), pieces)


class _Charges(ABC):
    """The charges on the `free` processes, which have to cover the `costs`."""

    def __init__(self, setup: Setup, costs: ClusterCosts, free: Set[Process]) -> None:
        self._setup, self._costs, self._free = setup, costs, free
        self._marked: dict[object, Set[Process]] = {}  # in each large cluster
        self.for_large: defaultdict[Process, Fraction] = defaultdict(Fraction)
        self.for_doubling: defaultdict[Process, int] = defaultdict(int)  # charge_f
        self.this_iteration: defaultdict[Process, Fraction] = defaultdict(Fraction)  # charge_m
        self._totals = dict.fromkeys(("large", "doubling", "iterations"), Fraction(0))
        self._sides: tuple[_Component, ...] = ()

    @abstractmethod
    def _component(self, process: Process) -> _Component:
        """The component of a process, as it is now."""

    @abstractmethod
    def _members(self, process: Process) -> Set[Process]:
        """The large cluster of a process."""

    def before(self, u: Process, v: Process) -> None:
        first, second = self._component(u), self._component(v)
        self._sides = (first,) if first.key == second.key else (first, second)

    def after(self, u: Process, step: Step) -> None:
        sides, now = self._sides, self._component(u)
        was_large = not all(side.pieces for side in sides)
        if len(sides) == 2 and was_large:
            kept, gone = sorted(sides, key=lambda side: (not side.pieces, side.size), reverse=True)
            self._marked.pop(gone.key, None)
            self._charge_marked(now, self._marked.pop(kept.key), gone.size)
        elif len(sides) == 2:
            self._charge_procedure_merge(*sorted(sides, key=lambda side: side.size))
        if not (now.pieces or was_large):
            self._charge_marked(now, self._members(u) & self._free, now.size)
        if step.paths or not now.pieces:
            for piece in (piece for side in sides for piece in side.pieces.values()):
                for process in piece.free:
                    self.this_iteration.pop(process, None)
        for piece in now.pieces.values():
            self._check_average(piece.free, piece.size)
        costs, totals, free = self._costs, self._totals, len(self._free)
        require(
            charges.iteration_charges_bounded, totals["iterations"], free, z_squared(self._setup)
        )
        require(charges.charges_cover_the_cost, costs.large, totals["large"])
        require(
            charges.charges_cover_the_cost, costs.merge, totals["doubling"] + totals["iterations"]
        )

    def _charge_marked(self, cluster: _Component, payers: Set[Process], cost: int) -> None:
        self._marked[cluster.key], setup = payers, self._setup
        if payers:  # a variant may stop FLOW before any process is free
            # They were all marked at once, and have shared each cost since. So one stands for all.
            self._totals["large"] += cost
            self.for_large[payer := min(payers)] += Fraction(cost, len(payers))
            limits = setup.instance.k, z_squared(setup)
            require(charges.mark_charge_bounded, self.for_large[payer], *limits)

    def _charge_procedure_merge(self, smaller: _Component, larger: _Component) -> None:
        for colour, a in smaller.pieces.items():
            b = larger.pieces.get(colour)
            if b is None or (a.in_coloured_cluster and b.in_coloured_cluster):
                continue
            if all(16 * len(piece.free) >= piece.size for piece in (a, b)):
                self._charge_doubling(a.free)
            else:
                payers = a.free | b.free
                for process in payers:
                    share = Fraction(min(a.size, b.size), len(payers))
                    self.this_iteration[process] += share
                    self._totals["iterations"] += share
            self._check_average(a.free | b.free, a.size + b.size)

    def _charge_doubling(self, payers: Iterable[Process]) -> None:
        doublings = bounds.doublings(self._setup.instance.k)
        for process in payers:
            self.for_doubling[process] += bounds.CHARGE_PER_DOUBLING
            self._totals["doubling"] += bounds.CHARGE_PER_DOUBLING
            require(charges.doubling_charge_bounded, self.for_doubling[process], doublings)

    def _check_average(self, free: Set[Process], size: int) -> None:
        charged = (self.this_iteration[process] for process in self.this_iteration.keys() & free)
        require(charges.average_charge_bounded, sum(charged, _NOTHING), len(free), size)


class Charges(_Charges):
    """The charges on the real pieces of a running `two-eps`."""

    def __init__(self, setup: Setup, view: TwoEpsView) -> None:
        super().__init__(setup, view.costs, view.membership.free)
        self._piece_of = view.membership.piece_of

    def _component(self, process: Process) -> _Component:
        piece = self._piece_of[process]
        if piece is None:
            alone = _Piece(1, frozenset(), True)
            return _Component(process, 1, {self._setup.instance.home[process]: alone})
        if piece.flow is None:
            return _Component(piece, len(piece.members), {})
        pieces = {
            colour: _Piece(len(p.members), p.members & self._free, p.in_coloured_cluster)
            for colour, p in piece.flow.pieces.items()
        }
        return _Component.of(piece.flow, pieces)

    def _members(self, process: Process) -> Set[Process]:
        cluster = self._piece_of[process]
        assert cluster
        return cluster.members


class ChargesOfTheRules(_Charges):
    """The charges on the pieces that the rules derive, which needs no sight of the algorithm.

    A request takes time in proportion to the pieces and the free processes of its procedures.
    """

    def __init__(self, rules: TwoEpsRules) -> None:
        super().__init__(rules.setup, rules.costs, rules.free)
        self._piece_of = rules.piece_of

    def _component(self, process: Process) -> _Component:
        piece = self._piece_of(process)
        if (flow := piece.flow).large:
            return _Component(piece, len(piece.members), {})
        guests = flow.pulled_by.keys()
        pieces = {
            colour: _Piece(
                len(p.members),
                set(p.members) if colour is None else guests & p.members,
                p.in_coloured_cluster,
            )
            for colour, p in flow.pieces.items()
        }
        return _Component.of(flow, pieces)

    def _members(self, process: Process) -> Set[Process]:
        return self._piece_of(process).members
