"""Hunts for the highest value of a user's score, or for the highest use of each claimed bound."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import inf, isnan
from typing import SupportsFloat

from flowpart_fuzz.harness.defaults import DEFAULT_EFFORT
from flowpart_fuzz.harness.session import CaseFailedError, Session, SubjectUnderTest
from flowpart_fuzz.harness.shrink import reduce, shrink
from flowpart_fuzz.hunting.ground import FOR_SCORES, Ground
from flowpart_fuzz.hunting.search import Best, Scores, Search
from flowpart_fuzz.plans import ground_for
from flowpart_fuzz.subjects.contenders import contender_for, filed_under, require_general
from flowpart_spec.algorithms import DEFAULT_ALGORITHM
from flowpart_spec.answers import SubjectFactory
from flowpart_spec.checking.meter import Meter
from flowpart_spec.checking.replay import Replay
from flowpart_spec.contenders import Contender
from flowpart_spec.errors import InputError
from flowpart_spec.exact import parse_epsilon
from flowpart_spec.limits import MAX_SEED, as_int, check_count
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance, Pair, Step, Summary

Score = Callable[[Summary], SupportsFloat | None]
SCORE = "score"  # the name of a user's score
_MOST_EFFORT = 10**12
_SHRINKING = 1 / 4  # the further work that shrinking may take, as a share of the effort
_WORK_OF_CHECKS = 4  # how many times as long a request takes while the bounds are checked


@dataclass(frozen=True)
class Hunt:
    """What a hunt has found: a run whose score is `value` after its last request."""

    value: float
    setup: Setup
    requests: tuple[Pair, ...]
    steps: tuple[Step, ...]
    name: str | None = None  # of the subject, if it only stands in for the setup's algorithm

    @property
    def summary(self) -> Summary:
        replay = Replay.of(self.setup)
        for (u, v), step in zip(self.requests, self.steps, strict=True):
            replay.follow(u, v, step)
        return replace(replay.summary(self.setup), algorithm=self.name or self.setup.algorithm)


def _number(value: object, what: str) -> float:
    try:
        if isinstance(value, SupportsFloat) and not isnan(number := float(value)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{what} must be a number, and is {value!r:.60}")


def scores_of(score: Score) -> Scores:
    """A user's function as the only score of a search. Its mistakes become an `InputError`."""
    if not callable(score):
        raise InputError(f"the score must be a function of a Summary, and is {score!r:.60}")

    def scores(session: Session) -> Mapping[str, float]:
        summary = session.judge.replay.summary(session.setup)
        try:
            value = score(summary)
        except (Exception, SystemExit) as error:
            raise InputError(
                f"the score raised {type(error).__name__}: {error}\nIt was given {summary}.\n"
                "Return None for a run that has no score."
            ) from error
        return {} if value is None else {SCORE: _number(value, "what the score returns")}

    return scores


def share_of(bound: str) -> Scores:
    """The share that is used of one bound, as the only score of a search."""
    return lambda session: {bound: used[bound]} if bound in (used := session.used()) else {}


def narrowed(
    contender: Contender,
    k: int | None = None,
    servers: int | None = None,
    epsilon: Fraction | float | str | None = None,
    unrestricted: bool = False,
) -> Ground:
    """The algorithm's ground, with the values that a user has fixed."""
    if unrestricted:
        require_general(contender)
    ground = ground_for(contender, unrestricted)
    ground = replace(
        ground,
        capacities=ground.capacities if k is None else (k,),
        servers=ground.servers if servers is None else (servers,),
        epsilons=ground.epsilons if epsilon is None else (parse_epsilon(epsilon),),
    )
    # A value that is out of range is refused now, and not when the search happens to pick it.
    contender.setup(Instance(max(ground.capacities), max(ground.servers)), ground.epsilons[0])
    return ground


class Hunter:
    """One hunt. Without `scores`, the share that is used of each bound is a score.

    The bounds are measured unless `with_bounds` is false. One that is broken has a share above 1.
    """

    def __init__(
        self,
        contender: Contender,
        tested: SubjectUnderTest,
        ground: Ground,
        seed: int = 0,
        effort: int | None = None,
        scores: Scores = Session.used,
        with_bounds: bool = True,
    ) -> None:
        self.effort = DEFAULT_EFFORT if effort is None else as_int(effort)
        check_count("the effort", self.effort, 1, _MOST_EFFORT)
        check_count("the seed", as_int(seed), 0, MAX_SEED)
        ground = replace(ground, shares=FOR_SCORES)
        if tested.shows_its_bounds:
            ground = replace(ground, work_per_request=ground.work_per_request * _WORK_OF_CHECKS)
        self._tested, self._scores, self._with_bounds = tested, scores, with_bounds
        self._work_per_request, self._above = ground.work_per_request, inf
        self.search = Search(contender, ground, self._start, as_int(seed), scores)
        self.latest: Session | None = None

    def _start(self, setup: Setup) -> Session:
        self.latest = Session(self._tested, setup, meter=Meter() if self._with_bounds else None)
        return self.latest

    def run(self, above: float | None = None, watch: Callable[[], None] = lambda: None) -> None:
        """Search until the effort is spent, or a score is above `above`.

        `watch` is called after every request. A failure of the subject is a `CaseFailedError`.
        """
        search = self.search
        self._above = inf if above is None else _number(above, "above")
        while True:
            for _ in search.play():
                watch()
                if search.work >= self.effort or self._is_above():
                    return

    def _is_above(self) -> bool:
        return self._above < inf and any(b.value > self._above for b in self.search.best.values())

    def shrunk(self, name: str) -> Hunt:
        """The best run for one score, without the requests that it does not need.

        A run that is above `above` only has to stay so. Any other keeps its value.
        """
        if name not in self.search.best:
            raise InputError(
                f"none of the runs had a value for {'the score' if name == SCORE else name}; "
                "a higher effort or other sizes may give one"
            )
        best, work_left = self.search.best[name], _SHRINKING * self.effort
        setup = best.session.setup

        def attempt(requests: Sequence[Pair]) -> Sequence[Pair] | None:
            nonlocal best, work_left
            session = self._start(setup)
            work_left -= Search.work_of_starting(setup.instance)
            for length, (u, v) in enumerate(requests, 1):
                work_left -= self._work_per_request
                session.serve(u, v)
                value = self._scores(session).get(name)
                if value is not None and (value >= best.value or value > self._above):
                    best = Best(value, session, length)
                    return requests[:length]
            return None

        length = None
        while length != best.length:
            length = best.length
            reduce(best.case.requests, attempt, lambda: work_left <= 0)
        return Hunt(best.value, setup, best.case.requests, tuple(best.session.steps[:length]))


def hunt(
    subject: SubjectFactory,
    score: Score,
    *,
    algorithm: str = DEFAULT_ALGORITHM,
    above: float | None = None,
    effort: int | None = None,
    seed: int = 0,
    k: int | None = None,
    servers: int | None = None,
    epsilon: Fraction | float | str | None = None,
    augmentation: Fraction | float | str | None = None,
    unrestricted: bool = False,
    name: str | None = None,
    migration_cost: int = 1,
) -> Hunt:
    """Search for the requests on which `subject(setup)` has the highest `score(summary)`.

    The hunt chooses whichever of `k`, `servers` and `epsilon` is not given. It ends once it has
    served about `effort` requests, or as soon as a score is above `above`. If the subject raises an
    error or breaks its load limit, that error is raised, with a short trace as its note.
    """
    contender = contender_for(subject, algorithm, augmentation, name, seed).paying(migration_cost)
    name, contender = filed_under(contender), contender.as_judged()
    tested = SubjectUnderTest(subject, "model")
    ground = narrowed(contender, k, servers, epsilon, unrestricted)
    hunter = Hunter(contender, tested, ground, seed, effort, scores_of(score), with_bounds=False)
    try:
        hunter.run(above)
        return replace(hunter.shrunk(SCORE), name=name)
    except CaseFailedError as failure:
        small = shrink(tested, failure)
    small.cause.add_note(small.case.describe())
    raise small.cause
