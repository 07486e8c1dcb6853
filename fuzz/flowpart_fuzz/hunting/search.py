"""The search: it keeps the best recipes for each score and each sign, and plays changes of them."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from itertools import chain
from random import Random
from typing import NamedTuple

from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.session import Session
from flowpart_fuzz.hunting.bins import Bins
from flowpart_fuzz.hunting.ground import Ground, Shares
from flowpart_fuzz.hunting.histories import Histories
from flowpart_fuzz.hunting.motifs import Cast, Recipe
from flowpart_fuzz.hunting.pools import Pool, Pools
from flowpart_fuzz.hunting.signs import Signs
from flowpart_fuzz.hunting.variation import Variation
from flowpart_spec.contenders import Contender
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance

# The scores of a run so far, by name. It is asked after every request.
Scores = Callable[[Session], Mapping[str, float]]

_START_WORK, _PROCESSES_PER_WORK = 2, 32  # what it costs to start a run


class Best(NamedTuple):
    """A score's highest value, which the first `length` requests of a session have reached."""

    value: float
    session: Session
    length: int

    @property
    def case(self) -> Case:
        return Case(self.session.setup, tuple(self.session.requests[: self.length]))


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
    ) -> None:
        rng = self.rng = Random(seed)
        self.work = 0
        self.best: dict[str, Best] = {}
        self._contender, self._start, self._scores = contender, start, scores
        self._ground, self._variation = ground, Variation(ground, rng)
        self._histories = Histories(rng)
        self._pools = {
            "left_in_place": Pools(2, rng),
            "loads": Pools(1, rng),
            "scores": Pools(3, rng),
        }
        self._shares, self._spent = ground.shares._asdict(), dict.fromkeys(Shares._fields, 0)

    @staticmethod
    def work_of_starting(instance: Instance) -> int:
        return _START_WORK + instance.processes // _PROCESSES_PER_WORK

    def play(self) -> Iterator[Session]:
        """Play one more sequence, and yield its session at the start and after each request.

        A failure of the subject is raised as a `CaseFailedError`.
        """
        source = min(self._spent, key=lambda source: self._spent[source] / self._shares[source])
        pool = self._pools[source].next() if source in self._pools else None
        before = self.work
        yield from self._run(self._recipe(source, pool))
        self._spent[source] += self.work - before
        if pool:
            pool.spent += self.work - before

    def _recipe(self, source: str, pool: Pool | None) -> Recipe:
        rng, variation = self.rng, self._variation
        mates = rng.choice((self._pools["left_in_place"].next(), pool))
        mate = mates.pick(rng) if mates else variation.new()
        if pool:
            return variation.changed(pool.pick(rng), mate)
        if source == "repeating" and (history := self._histories.to_repeat()):
            return variation.repeating(*history, mate)
        if source == "growing":
            return variation.growing(self._histories.to_grow(), self._histories.to_grow())
        return variation.new()

    def _run(self, recipe: Recipe) -> Iterator[Session]:
        instance, before = Instance(recipe.k, recipe.servers), self.work
        self.work += self.work_of_starting(instance)
        session = self._start(self._contender.setup(instance, recipe.epsilon))
        yield session
        judge, peaks = session.judge, dict[Hashable, float]()
        signs = Signs(judge)
        self._histories.begin(judge, recipe)
        bins = Bins(instance, judge.components) if recipe.is_restricted else None
        cast = Cast(judge, recipe.hub, bins)
        for u, v in chain.from_iterable(map(cast.requests, recipe.stages)):
            self.work += self._ground.work_per_request
            session.serve(u, v)
            self._histories.read(u, v, signs.read(u, v))
            self._score(session, peaks)
            yield session
            if judge.rules.finished:
                break
        found = {"left_in_place": signs.left_in_place, "loads": signs.loads, "scores": peaks}
        for source, values in found.items():
            self._pools[source].offer(values, self.work - before, recipe)

    def _score(self, session: Session, peaks: dict[Hashable, float]) -> None:
        for name, value in self._scores(session).items():
            if name in peaks and value <= peaks[name]:
                continue
            peaks[name], length, best = value, len(session.requests), self.best.get(name)
            if best is None or (value, -length) > (best.value, -best.length):
                self.best[name] = Best(value, session, length)
