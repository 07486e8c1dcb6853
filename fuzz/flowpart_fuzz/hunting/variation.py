"""Random recipes, and small random changes to them.

The weights and chances here are a matter of tuning. Any others would give lawful recipes too.
"""

from random import Random
from typing import TypeVar

from flowpart_fuzz.hunting.ground import Ground
from flowpart_fuzz.hunting.motifs import HUB, NEXT, UNTIL_FULL, Motif, Order, Recipe, Role, Stage

Item = TypeVar("Item")
HOMES = (HUB,) * 4 + (1, 1, 2, 2, 3, NEXT)
SPANS = (1,) * 24 + (UNTIL_FULL,) * 3 + (2, 2, 3, 4)
ORDERS = (Order.FORWARDS,) * 8 + (Order.BACKWARDS, Order.HALVING)
ROOMS = (0, 0, 0, 1, 2)
PATIENCES = (24, 1, 1, 3, 8, 130)
_MOST_STAGES = 5
LONGEST_MOTIF = 16
_NAMES = 1 << 16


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

    def repeating(self, motif: Motif, seen_in: Recipe, is_dense: bool, mate: Recipe) -> Recipe:
        """A recipe that repeats a history until the hub has no fresh process left.

        One that is not dense cannot fill the hub. So either a motif of `mate` does that first, or
        each repetition is then fed with single processes.
        """
        rng, other = self._rng, self.new()
        k = min(seen_in.k, self._just_enough(motif))
        stage = Stage(motif, k, patience=max(stage.patience for stage in seen_in.stages))
        stages: tuple[Stage, ...] = (stage,)
        chance = rng.random() * (4 if is_dense else 1)
        if chance < 0.6:
            stages = (stage._replace(filler=rng.choice(mate.stages).motif),)
        elif chance < 1:
            fed = rng.choice(_roles_of(motif))._replace(span=UNTIL_FULL)
            feeding = (self._either_way(fed, Role(_NAMES, 1)),)
            stages = (stage._replace(times=3), stage._replace(motif=feeding, times=3 * k))
        return seen_in._replace(
            k=k,
            servers=max(seen_in.servers, other.servers),
            epsilon=min(seen_in.epsilon, other.epsilon),
            stages=stages,
        )

    def growing(self, motif: Motif, other: Motif) -> Recipe:
        """A recipe that plays a history once, with a few more requests, or joined to another."""
        rng = self._rng
        if not motif:
            return self.new()
        if rng.random() < 0.5:
            other = tuple((_renamed(u), _renamed(v)) for u, v in other)
            motif = (*motif, *other, (self._often_at_the_hub(motif), self._often_at_the_hub(other)))
        for _ in range(rng.choice((0, 1, 1, 2, 3))):
            motif = (*motif, self._request(_roles_of(motif)))
        recipe = self.new()
        servers = max(recipe.servers, rng.choice(self._ground.servers))
        stage = Stage(motif, 1, patience=recipe.stages[0].patience)
        k, epsilon = self._just_enough(motif), min(self._ground.epsilons)
        return recipe._replace(k=k, servers=servers, epsilon=epsilon, stages=(stage,))

    def _often_at_the_hub(self, motif: Motif) -> Role:
        return min(self._rng.choices(_roles_of(motif), k=3), key=lambda role: role.home != HUB)

    def _just_enough(self, motif: Motif) -> int:
        """One of the smallest values of k that leave a motif room to unfold."""
        capacities = sorted(self._ground.capacities)
        roomy = [k for k in capacities if k >= 2 * len(motif)] or capacities[-1:]
        return self._rng.choice(roomy[:4])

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
                stage = self._changed_stage(recipe.stages[at], recipe, mate)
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
        """A short motif that is repeated often, or a long one that is played a few times."""
        rng, motif = self._rng, []
        length = rng.choice((1, 2, 2, 3, 3, 4, 6, 9, LONGEST_MOTIF))
        for _ in range(length):
            motif.append(self._request(known))
            known = list(dict.fromkeys((*known, *motif[-1])))
        return Stage(
            tuple(motif),
            round(max(2, 6 * k / length**2) ** max(rng.random(), rng.random())),
            rng.choice(ORDERS),
            follows=rng.random() < 0.15,
            patience=rng.choice(PATIENCES),
        )

    def _changed_stage(self, stage: Stage, recipe: Recipe, mate: Recipe) -> Stage:
        rng = self._rng
        chance = rng.random()
        if chance < 0.6:
            return stage._replace(motif=self._changed_motif(stage.motif, _roles(recipe)))
        if chance < 0.72:
            other = rng.choice(mate.stages)
            filler = rng.choice((other.motif, other.filler or other.motif, ()))
            return stage._replace(filler=filler, room=rng.choice(ROOMS))
        if chance < 0.88:
            scaled = stage.times * 2 ** rng.uniform(-1, 1)
            times = rng.choice((scaled, stage.times + rng.randint(-2, 2)))
            return stage._replace(times=min(max(1, round(times)), recipe.k * recipe.servers))
        field = rng.choice(("order", "follows", "patience"))
        return stage._replace(**{field: getattr(self._stage(recipe.k, []), field)})

    def _changed_motif(self, motif: Motif, known: list[Role]) -> Motif:
        rng = self._rng
        at, chance = rng.randrange(len(motif)), rng.random()
        own = _roles_of(motif)
        known = rng.choice((own, own, known))
        if chance < 0.2 and len(motif) > 1:
            return _with(motif, at)
        if chance < 0.55 and len(motif) < LONGEST_MOTIF:
            both = motif[at], self._request(known)
            return _with(motif, at, *both[:: rng.choice((1, 1, -1))])
        if chance < 0.63:
            return _with(motif, at, (motif[at][1], motif[at][0]))
        if chance < 0.8:
            old = rng.choice(own)
            spanned = old._replace(span=rng.choice(SPANS[-10:]))
            new = rng.choice((spanned, old._replace(home=rng.choice(HOMES))))
            return tuple((new if u == old else u, new if v == old else v) for u, v in motif)
        return _with(motif, at, self._either_way(rng.choice(motif[at]), self._role(known)))

    def _request(self, known: list[Role]) -> tuple[Role, Role]:
        rng = self._rng
        first = rng.choice(known) if known and rng.random() < 0.8 else self._role([])
        if rng.random() < 0.08:
            return self._either_way(first, first._replace(is_ahead=not first.is_ahead))
        return self._either_way(first, self._role([role for role in known if role != first]))

    def _role(self, known: list[Role]) -> Role:
        rng = self._rng
        if known and rng.random() < 0.5:
            return rng.choice(known)._replace(is_ahead=rng.random() < 0.1)
        return Role(rng.randrange(_NAMES), rng.choice(HOMES), rng.choice(SPANS))

    def _either_way(self, one: Role, other: Role) -> tuple[Role, Role]:
        return (one, other) if self._rng.random() < 0.5 else (other, one)


def _with(items: tuple[Item, ...], at: int, *new: Item) -> tuple[Item, ...]:
    """The items, with one of them replaced by any number of others."""
    return (*items[:at], *new, *items[at + 1 :])


def _roles_of(motif: Motif) -> list[Role]:
    return list(dict.fromkeys(role for request in motif for role in request))


def _renamed(role: Role) -> Role:
    return role._replace(name=~role.name)


def _roles(recipe: Recipe) -> list[Role]:
    return [role for stage in recipe.stages for request in stage.motif for role in request]


def _scaled(stage: Stage, factor: float) -> Stage:
    return stage._replace(times=max(1, round(stage.times * factor)))
