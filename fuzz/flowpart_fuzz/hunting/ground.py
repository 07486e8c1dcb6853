"""Where a search may look, and how it divides its work."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple


class Shares(NamedTuple):
    """How a search divides its work between the sources of recipes.

    A recipe is new, or grows a history, or repeats one. The last three are changes of the best
    recipes: for the two kinds of sign, and for the scores.
    """

    new: float
    growing: float
    repeating: float
    left_in_place: float
    loads: float
    scores: float


# For faults in how one component is treated, for faults in how components are packed onto the
# servers, and for a high score.
FOR_CLUSTERING = Shares(new=0.5, growing=4, repeating=6, left_in_place=1.5, loads=2, scores=1.5)
FOR_PACKING = Shares(new=1.5, growing=1, repeating=1.5, left_in_place=1, loads=8, scores=1.5)
FOR_SCORES = Shares(new=1, growing=0.25, repeating=0.5, left_in_place=0.5, loads=0.5, scores=8)


@dataclass(frozen=True)
class Ground:
    """Where a search may look. It starts at any of these values, and may change to any."""

    # Small instances are quick, and most faults do not depend on the size. Since FLOW stops at √k
    # free processes, k = 5, 17, 37 and 65 are the least at which a procedure has 1 to 4 paths.
    capacities: Sequence[int] = (4, 5, 5, 6, 8, 9, 12, 16, 17, 17, 18, 24, 37, 65)
    servers: Sequence[int] = (2, 3, 4, 4, 4, 5, 6, 8)
    epsilons: Sequence[Fraction] = tuple(
        map(Fraction, ("1/100", "1/100", "1/100", "1/8", "1/4", "1/2", "1"))
    )
    restricted: Sequence[bool] = (True,)
    work_per_request: int = 1  # more for an algorithm that calls a solver
    shares: Shares = FOR_CLUSTERING
