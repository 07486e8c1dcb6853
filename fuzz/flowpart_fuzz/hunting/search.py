"""The search: it keeps the best recipes for each score and each sign, and plays changes of them."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, islice
from random import Random
from typing import NamedTuple

from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.session import Session
from flowpart_fuzz.hunting.bins import Bins
from flowpart_fuzz.hunting.motifs import Cast, Recipe
from flowpart_fuzz.hunting.signs import Signs
from flowpart_fuzz.hunting.variation import Ground, Variation
from flowpart_spec.contenders import Contender
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance

# The scores of a run so far, by name. It is asked after every request.
Scores = Callable[[Session], Mapping[str, float]]

_FROM_SCRATCH = 0.1  # the share of recipes that are new, and not changed ones
_FOR_SIGNS = 0.7  # the usual share of the changed ones that follow a sign, and not a score
_CANDIDATES = 3  # of so many random pools, the one that has had the least work is next
_START_WORK, _PROCESSES_PER_WORK = 2, 32  # what it costs to start a run
_REQUESTS_PER_PROCESS = 6  # a run ends after so many, times the greatest patience of its stages


class Best(NamedTuple):
    """A score's highest value, which the first `length` requests of a session have reached."""

    value: float
    session: Session
    length: int

    @property
    def case(self) -> Case:
        return Case(self.session.setup, tuple(self.session.requests[: self.length]))


@dataclass
class _Pool:
    """The best recipes for one score or sign. Of two that are as good, the cheaper is better."""

    size: int
    recipes: dict[tuple[float, int], Recipe] = field(default_factory=dict)
    spent: int = 0  # the work that has gone into changing them

    def offer(self, value: float, work: int, recipe: Recipe) -> None:
        self.recipes.setdefault((value, -work), recipe)
        if len(self.recipes) > self.size:
            del self.recipes[min(self.recipes)]


class _Pools(dict[Hashable, _Pool]):
    def __init__(self, size: int) -> None:
        self._size = size

    def offer(self, values: Mapping[Hashable, float], work: int, recipe: Recipe) -> None:
        for name, value in values.items():
            if name not in self:
                self[name] = _Pool(self._size)
            self[name].offer(value, work, recipe)


class Search:
    """A search against one subject, whose sessions `start` makes.

    `work` counts requests and starts, so nothing here depends on the time. `best` has the highest
    value of each score.
    """

    def __init__(
        self,
        contender: Contender,
        ground: Ground,
        start: Callable[[Setup], Session],
        seed: int,
        scores: Scores = Session.used,
        for_signs: float = _FOR_SIGNS,
    ) -> None:
        self.rng, self.work = Random(seed), 0
        self.best: dict[str, Best] = {}
        self._contender, self._start, self._scores = contender, start, scores
        self._ground, self._variation = ground, Variation(ground, self.rng)
        self._by_score, self._by_sign, self._for_signs = _Pools(8), _Pools(4), for_signs

    def play(self) -> Iterator[Session]:
        """Play one more sequence, and yield its session at the start and after each request.

        A failure of the subject is raised as a `CaseFailedError`.
        """
        pool = None if self.rng.random() < _FROM_SCRATCH else self._next_pool()
        if pool is None:
            recipe = self._variation.new()
        else:
            recipe = self._variation.changed(
                self._one_of(pool), self._one_of(self._next_pool() or pool)
            )
        before = self.work
        yield from self._run(recipe)
        if pool:
            pool.spent += self.work - before

    def _next_pool(self) -> _Pool | None:
        kind = self._by_sign if self.rng.random() < self._for_signs else self._by_score
        pools = list((kind or self._by_sign or self._by_score).values())
        if not pools:
            return None
        return min(self.rng.choices(pools, k=_CANDIDATES), key=lambda pool: pool.spent)

    def _one_of(self, pool: _Pool) -> Recipe:
        return self.rng.choice(list(pool.recipes.values()))

    def _run(self, recipe: Recipe) -> Iterator[Session]:
        instance, before = Instance(recipe.k, recipe.servers), self.work
        self.work += _START_WORK + instance.processes // _PROCESSES_PER_WORK
        session = self._start(self._contender.setup(instance, recipe.epsilon))
        yield session
        judge, peaks = session.judge, dict[Hashable, float]()
        signs = Signs(judge)
        bins = Bins(instance, judge.components) if recipe.is_restricted else None
        requests = chain.from_iterable(map(Cast(judge, recipe.hub, bins).requests, recipe.stages))
        patience = max(stage.patience for stage in recipe.stages)
        for u, v in islice(requests, _REQUESTS_PER_PROCESS * instance.processes * patience):
            self.work += self._ground.work_per_request
            session.serve(u, v)
            signs.read(u, v)
            self._score(session, peaks)
            yield session
            if judge.rules.finished:
                break
        self._by_score.offer(peaks, self.work - before, recipe)
        self._by_sign.offer(signs.strength, self.work - before, recipe)

    def _score(self, session: Session, peaks: dict[Hashable, float]) -> None:
        for name, value in self._scores(session).items():
            if name in peaks and value <= peaks[name]:
                continue
            peaks[name], length, best = value, len(session.requests), self.best.get(name)
            if best is None or (value, -length) > (best.value, -best.length):
                self.best[name] = Best(value, session, length)
