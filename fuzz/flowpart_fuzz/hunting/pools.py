"""The best recipes so far, in one small pool for each score or sign."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from random import Random

from flowpart_fuzz.hunting.motifs import Recipe

_CANDIDATES = 3  # of so many random pools, the one that has had the least work is next
_DECAY = 0.6  # each recipe of a pool gets this share of the work that the next better one gets


@dataclass
class Pool:
    """The best recipes for one score or sign, by their value and the work of playing them."""

    recipes: dict[tuple[float, int], Recipe] = field(default_factory=dict)
    spent: int = 0  # the work that has gone into changing them

    def offer(self, value: float, work: int, recipe: Recipe, size: int) -> None:
        """Keep a recipe unless `size` others are at least as good and at least as cheap."""
        recipes = self.recipes
        if sum(v >= value and w <= work for v, w in recipes) < size:
            recipes[value, work] = recipe
            for old in list(recipes):
                if sum(v >= old[0] and w <= old[1] for v, w in recipes) > size:
                    del recipes[old]

    def pick(self, rng: Random) -> Recipe:
        ranked = sorted(self.recipes, key=lambda key: (-key[0], key[1]))
        weights = [_DECAY**rank / work for rank, (_, work) in enumerate(ranked)]
        return self.recipes[rng.choices(ranked, weights)[0]]


class Pools:
    """The pools of one kind, which share their work evenly."""

    def __init__(self, size: int, rng: Random) -> None:
        self._size, self._rng = size, rng
        self._pools: dict[Hashable, Pool] = {}

    def offer(self, values: Mapping[Hashable, float], work: int, recipe: Recipe) -> None:
        for name, value in values.items():
            self._pools.setdefault(name, Pool()).offer(value, work, recipe, self._size)

    def next(self) -> Pool | None:
        """The pool to work on, or None while there is none."""
        pools = list(self._pools.values())
        candidates = self._rng.choices(pools, k=_CANDIDATES) if pools else ()
        return min(candidates, key=lambda pool: pool.spent, default=None)
