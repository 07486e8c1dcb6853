"""Random recipes, and small random changes to them."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from random import Random
from typing import TypeVar

from flowpart_fuzz.hunting.motifs import UNTIL_FULL, Home, Motif, Order, Recipe, Role, Stage

Item = TypeVar("Item")
HOMES = (Home.HUB,) * 3 + (Home.ELSEWHERE,) * 4 + (Home.NEXT,)
SPANS = (1,) * 12 + (UNTIL_FULL,) * 3 + (2, 2, 3, 4)
ORDERS = (Order.FORWARDS,) * 8 + (Order.BACKWARDS, Order.HALVING)
BRINKS = (None,) * 6 + (0, 0, 1, 2)
_MOST_STAGES = 5
_LONGEST_MOTIF = 8
_NAMES = 1 << 16


@dataclass(frozen=True)
class Ground:
    """Where a search may look. It starts at any of these values, and may change to any."""

    # Small instances are quick, and most faults do not depend on the size. Since FLOW stops at √k
    # free processes, k = 5, 17 and 37 are the least at which a procedure has 1, 2 and 3 paths.
    capacities: Sequence[int] = (4, 5, 6, 8, 9, 12, 16, 17, 18, 24, 37, 40, 64)
    servers: Sequence[int] = (3, 4, 4, 5, 6, 8)
    epsilons: Sequence[Fraction] = tuple(
        map(Fraction, ("1/100", "1/100", "1/8", "1/4", "1/2", "1"))
    )
    restricted: Sequence[bool] = (True,)
    patiences: Sequence[int] = (1,)
    work_per_request: int = 1  # more for an algorithm that calls a solver


class Variation:
    """The source of a search's recipes."""

    def __init__(self, ground: Ground, rng: Random) -> None:
        self._ground, self._rng = ground, rng

    def new(self) -> Recipe:
        ground, choice = self._ground, self._rng.choice
        k, servers = choice(ground.capacities), choice(ground.servers)
        hub = choice((0, self._rng.randrange(servers)))
        restricted = choice(ground.restricted)
        return Recipe(k, servers, choice(ground.epsilons), hub, restricted, (self._stage(k, []),))

    def changed(self, recipe: Recipe, mate: Recipe) -> Recipe:
        """A recipe after a few changes, one of which may be to borrow a stage from `mate`."""
        rng = self._rng
        while True:
            chance = rng.random()
            if chance < 0.12:
                recipe = self._elsewhere(recipe)
            elif chance < 0.45:
                recipe = recipe._replace(stages=self._other_stages(recipe, mate))
            else:
                at = rng.randrange(len(recipe.stages))
                stage = self._changed_stage(recipe.stages[at], recipe)
                recipe = recipe._replace(stages=_with(recipe.stages, at, stage))
            if rng.random() < 0.6:
                return recipe

    def _elsewhere(self, recipe: Recipe) -> Recipe:
        """The same stages on another instance."""
        other = self.new()
        field = self._rng.choice(("k", "k", "servers", "epsilon", "hub", "is_restricted"))
        if field == "k":
            stages = tuple(_scaled(stage, other.k / recipe.k) for stage in recipe.stages)
            return recipe._replace(k=other.k, stages=stages)
        return recipe._replace(**{field: getattr(other, field)})

    def _other_stages(self, recipe: Recipe, mate: Recipe) -> tuple[Stage, ...]:
        rng, stages = self._rng, recipe.stages
        if len(stages) > rng.randint(1, _MOST_STAGES - 1):
            return _with(stages, rng.randrange(len(stages)))
        if rng.random() < 0.5:
            stage = self._stage(recipe.k, _roles(recipe))
        else:
            stage = _scaled(rng.choice(mate.stages), recipe.k / mate.k)
        at = rng.randint(0, len(stages))
        return (*stages[:at], stage, *stages[at:])

    def _stage(self, k: int, known: list[Role]) -> Stage:
        rng, motif = self._rng, []
        for _ in range(rng.randint(1, 4)):
            motif.append(self._request(known))
            known = [*known, *motif[-1]]
        return Stage(
            tuple(motif),
            round((4 * k) ** max(rng.random(), rng.random())),
            rng.choice(ORDERS),
            rng.choice(BRINKS),
            rng.random() < 0.15,
            rng.choice(self._ground.patiences),
        )

    def _changed_stage(self, stage: Stage, recipe: Recipe) -> Stage:
        rng = self._rng
        chance = rng.random()
        if chance < 0.6:
            return stage._replace(motif=self._changed_motif(stage.motif, _roles(recipe)))
        if chance < 0.8:
            scaled, shifted = (
                stage.times * 2 ** rng.uniform(-1, 1),
                stage.times + rng.randint(-2, 2),
            )
            times = rng.choice((scaled, shifted))
            return stage._replace(times=min(max(1, round(times)), recipe.k * recipe.servers))
        field = rng.choice(("order", "brink", "brink", "follows", "patience"))
        return stage._replace(**{field: getattr(self._stage(recipe.k, []), field)})

    def _changed_motif(self, motif: Motif, known: list[Role]) -> Motif:
        rng = self._rng
        at, chance = rng.randrange(len(motif)), rng.random()
        own = [role for request in motif for role in request]
        known = rng.choice((own, own, known))
        if chance < 0.2 and len(motif) > 1:
            return _with(motif, at)
        if chance < 0.55 and len(motif) < _LONGEST_MOTIF:
            both = motif[at], self._request(known)
            return _with(motif, at, *both[:: rng.choice((1, 1, -1))])
        if chance < 0.63:
            return _with(motif, at, (motif[at][1], motif[at][0]))
        if chance < 0.8:
            old = rng.choice(own)
            spanned = old._replace(span=rng.choice(SPANS[9:]))
            new = rng.choice((spanned, old._replace(home=rng.choice(HOMES))))
            return tuple((new if u == old else u, new if v == old else v) for u, v in motif)
        return _with(motif, at, self._either_way(rng.choice(motif[at]), self._role(known)))

    def _request(self, known: list[Role]) -> tuple[Role, Role]:
        first = self._rng.choice(known) if known and self._rng.random() < 0.75 else self._role([])
        return self._either_way(first, self._role([*known, first]))

    def _role(self, known: list[Role]) -> Role:
        rng = self._rng
        if known and rng.random() < 0.35:
            return rng.choice(known)._replace(is_ahead=rng.random() < 0.25)
        return Role(rng.randrange(_NAMES), rng.choice(HOMES), rng.choice(SPANS))

    def _either_way(self, one: Role, other: Role) -> tuple[Role, Role]:
        return (one, other) if self._rng.random() < 0.5 else (other, one)


def _with(items: tuple[Item, ...], at: int, *new: Item) -> tuple[Item, ...]:
    """The items, with one of them replaced by any number of others."""
    return (*items[:at], *new, *items[at + 1 :])


def _roles(recipe: Recipe) -> list[Role]:
    return [role for stage in recipe.stages for request in stage.motif for role in request]


def _scaled(stage: Stage, factor: float) -> Stage:
    return stage._replace(times=max(1, round(stage.times * factor)))
