"""Variants that each change one constant or tie-break of the paper.

docs/variants.md has what a hunt finds for each, and the folder `broken` has the traces.
"""

from collections.abc import Mapping
from fractions import Fraction

from flowpart import OneEps, TwoEps


class _Leaves(TwoEps):
    share: Fraction

    def leaves(self, linked: int, size: int) -> bool:
        return linked < self.share * size


class LeavesBelowQuarter(_Leaves):
    """A piece leaves its coloured cluster when less than 1/4 of it is linked."""

    share = Fraction(1, 4)


class LeavesBelowTwoFifths(_Leaves):
    """A piece leaves below 2/5."""

    share = Fraction(2, 5)


class LeavesBelowThreeFifths(_Leaves):
    """A piece leaves below 3/5."""

    share = Fraction(3, 5)


class LeavesBelowThreeQuarters(_Leaves):
    """A piece leaves below 3/4, so there is no hysteresis."""

    share = Fraction(3, 4)


class _Rejoins(TwoEps):
    share: Fraction

    def rejoins(self, linked: int, size: int) -> bool:
        return linked >= self.share * size


class RejoinsAtThird(_Rejoins):
    """A piece rejoins its coloured cluster when 1/3 of it is linked."""

    share = Fraction(1, 3)


class RejoinsAtHalf(_Rejoins):
    """A piece rejoins at 1/2, so there is no hysteresis."""

    share = Fraction(1, 2)


class RejoinsAtTwoThirds(_Rejoins):
    """A piece rejoins at 2/3."""

    share = Fraction(2, 3)


class RejoinsWhenAllLinked(_Rejoins):
    """A piece rejoins only when it has no free process."""

    share = Fraction(1)


class _Stops(TwoEps):
    factor: Fraction

    def stops(self, free: int, size: int) -> bool:
        return free**2 >= self.factor**2 * self.setup.instance.k


class StopsAtHalfRoot(_Stops):
    """FLOW stops at √k/2 free processes."""

    factor = Fraction(1, 2)


class StopsAtTwiceRoot(_Stops):
    """FLOW stops at 2√k."""

    factor = Fraction(2)


class StopsAtFourRoots(_Stops):
    """FLOW stops at 4√k."""

    factor = Fraction(4)


class TiesMoveU(TwoEps):
    """Of two equal sides of a merge, that of u moves."""

    def u_moves(self, size_of_u: int, size_of_v: int) -> bool:
        return size_of_u <= size_of_v


class AlwaysMovesU(TwoEps):
    """The side of u moves, even if it is the larger."""

    def u_moves(self, size_of_u: int, size_of_v: int) -> bool:
        return True


class SpecialBesideV(TwoEps):
    """A new special piece starts on the server of v."""

    def special_server(self, server_of_u: int, server_of_v: int) -> int:
        return server_of_v


class SpecialOnServerZero(TwoEps):
    """All special pieces start on one server."""

    def special_server(self, server_of_u: int, server_of_v: int) -> int:
        return 0


class SingletonToLightest(TwoEps):
    """A piece that leaves goes to the lightest server."""

    def singleton_server(self, home: int) -> int:
        return self.loads.index(min(self.loads))


class SingletonToServerZero(TwoEps):
    """All pieces that leave go to one server."""

    def singleton_server(self, home: int) -> int:
        return 0


class LargeOnLightest(TwoEps):
    """A large cluster forms on the lightest server."""

    def large_server(self, held: Mapping[int, int]) -> int:
        return self.loads.index(min(self.loads))


class LargeOnServerZero(TwoEps):
    """All large clusters form on one server."""

    def large_server(self, held: Mapping[int, int]) -> int:
        return 0


class EvictsDownToK(TwoEps):
    """An overloaded server evicts until it holds at most k."""

    def evicts(self, load: int) -> bool:
        return load > self.setup.instance.k


class EvictsDownToTheLimit(TwoEps):
    """An overloaded server evicts no more than it has to."""

    def evicts(self, load: int) -> bool:
        return load > self.setup.load_limit


class EvictsLargestFirst(TwoEps):
    """The largest cluster is evicted first."""

    def eviction_rank(self, size: int) -> float:
        return -size


class EvictsLowestProcessFirst(TwoEps):
    """Sizes are ignored, so the cluster with the lowest process is evicted first."""

    def eviction_rank(self, size: int) -> float:
        return 0


class EvictsToFullestWithRoom(TwoEps):
    """An evicted cluster goes to the fullest server that then holds at most 2k."""

    def eviction_target(self, source: int, size: int) -> int:
        limit = 2 * self.setup.instance.k - size
        return self.loads.index(max(load for load in self.loads if load <= limit))


class EvictsToNextServer(TwoEps):
    """An evicted cluster goes to the next server, whatever its load."""

    def eviction_target(self, source: int, size: int) -> int:
        return (source + 1) % self.setup.instance.servers


class SwitchesAtHalf(OneEps):
    """It switches to LEARN at Z/2 free processes."""

    def switches(self, free: int) -> bool:
        return 2 * free >= self.setup.threshold


class SwitchesOnePathLater(OneEps):
    """It switches at Z + 2."""

    def switches(self, free: int) -> bool:
        return free >= self.setup.threshold + 2
