"""Drives one subject through one case, request by request, under the spec's judge."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import cast

from flowpart_fuzz.harness.branches import Tally
from flowpart_fuzz.harness.case import Case
from flowpart_spec.answers import (
    LooseSubject,
    SubjectFactory,
    as_step,
    counted_part,
    original_of,
    start_variant,
)
from flowpart_spec.checking.meter import Meter
from flowpart_spec.checking.monitor import AlgorithmView
from flowpart_spec.checking.replay import Replay
from flowpart_spec.claims import serving
from flowpart_spec.description import describe
from flowpart_spec.errors import InputError, MethodError, SubjectError
from flowpart_spec.judge import LemmaJudge, Level, Reference, judge_at
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import FIRST_SERVER, Pair, Path, Process, Step, Subject
from flowpart_spec.terms import Terms
from flowpart_spec.violation import CLAIMS, Violation, require
from flowpart_spec.words.names import NUMBERS, Names


def not_judged(terms: Terms, level: Level) -> list[str]:
    """What a subject may get wrong and still pass at this level, as phrases."""
    if level == "model":
        return ["its cost", "whether it follows any rules but the load limit"]
    if level == "lemmas":
        return ["whether it makes the choices that the paper makes"]
    description = describe(terms)
    left_open = description.open_at_paper if level == "paper" else description.open_at_exact
    return [left_open] if left_open else []


class CaseFailedError(AssertionError):
    """The subject failed at the last request of `case`, or at its start if it has none.

    If that request itself is at fault, `steps` are the subject's answers, as far as it gave any.
    """

    def __init__(self, case: Case, cause: Exception, steps: Sequence[Step] | None = None) -> None:
        super().__init__(case, cause)
        self.case, self.cause, self.steps = case, cause, steps
        if isinstance(cause, Violation):
            cause.labelled(case.names.processes, case.names.servers)

    @property
    def kind(self) -> str:
        """The claim that failed, or how the subject broke."""
        if isinstance(self.cause, Violation):
            return self.cause.claim
        return (
            self.cause.kind if isinstance(self.cause, SubjectError) else type(self.cause).__name__
        )

    def __str__(self) -> str:
        if isinstance(self.cause, Violation | MethodError):  # these name the request themselves
            return str(self.cause)
        where = f"request {len(self.case.requests)}" if self.case.requests else "the start"
        named = "" if isinstance(self.cause, SubjectError) else f"{self.kind}: "
        return f"at {where}: {named}{self.cause}"


@dataclass(frozen=True)
class SubjectUnderTest:
    """A subject, and how strictly it is tested. If it `is_ours`, its state is read too.

    It may break the `tolerated` bounds.
    """

    subject: SubjectFactory
    level: Level = "paper"
    reference: Callable[[Setup], Reference] | None = None
    is_ours: bool = False
    tolerated: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        if self.level == "exact" and self.reference is None:
            raise InputError("level exact needs a reference, such as reference=flowpart.build")

    def start(self, setup: Setup) -> LooseSubject:
        """A fresh subject. A variant leaves all checks to the judge, which can name the cause."""
        if original_of(self.subject):
            return start_variant(self.subject, setup, check="off")
        return self.subject(setup)

    @property
    def shows_its_bounds(self) -> bool:
        """Whether the bounds of the analysis are checked on it, which takes longer."""
        return self.is_ours or self.level == "lemmas"


class Session:
    """One subject serving one case under the judge.

    Any failure, of a claim or of the subject itself, is raised as a `CaseFailedError`. A `meter` is
    shown every claim that is checked, by the judge or by the subject's own contracts.
    """

    def __init__(
        self,
        tested: SubjectUnderTest,
        setup: Setup,
        names: Names = NUMBERS,
        meter: Meter | None = None,
    ) -> None:
        meter = Meter(tested.tolerated) if tested.tolerated else meter
        self.setup, self._names, self.meter = setup, names, meter
        self._listening = meter or nullcontext()
        self.requests: list[Pair] = []
        self.steps: list[Step] = []
        self.paths: list[Path] = []
        self.by_the_paper = tested.level != "model"
        self._most_moves, self._make_reference = 0, tested.reference
        self.judge = judge_at(tested.level, setup, tested.reference)
        # At level `model` the subject need not follow the rules, so their events say nothing.
        self._tally = Tally.of(self.judge.rules) if self.by_the_paper else Tally()
        try:
            self.subject = tested.start(setup)
        except Exception as error:
            raise CaseFailedError(Case(setup, (), names), error) from error
        self.view = cast("AlgorithmView", self.subject) if tested.is_ours else None
        ghosts = describe(setup.terms).ghosts
        self._ghosts = [ghost(setup, self.view) for ghost in ghosts if self.view]
        if meter:  # the replay looks at a load only when it is a new record
            start = FIRST_SERVER, self.judge.replay.max_load, setup.load_limit
            meter.hear(serving.load_within_limit, start)

    def branches(self) -> Counter[str]:
        """How often each branch has been taken."""
        inner = self.view.branches if self.view and self.by_the_paper else {}
        return self._tally.branches + Counter(inner)

    def sizes(self) -> Counter[str]:
        """The largest value that each quantity has had."""
        instance = self.setup.instance
        return Counter(
            k=instance.k,
            servers=instance.servers,
            processes=instance.processes,
            requests=len(self.requests),
            load=self.judge.replay.max_load,
            moves=self._most_moves,
            **self._tally.sizes,
        )

    def used(self) -> dict[str, float]:
        """The highest share of each bound that the meter has seen used."""
        used = dict(self.meter.used) if self.meter else {}
        if self.setup.terms.augmentation is None:
            used.pop(serving.load_within_limit.__name__, None)
        return used

    def reference_cost(self, requests: int | None = None) -> int | None:
        """What the reference pays on so many of the requests, by default all. None without one."""
        if self._make_reference is None or self.setup.augmentation is not None:
            return None
        return cost_of(self._make_reference(self.setup), self.setup, self.requests[:requests])

    def serve(self, u: int, v: int, /) -> Step:
        pair = Process(u), Process(v)
        self.requests.append(pair)
        try:
            with self._listening:
                return self._exchange(*pair)
        except Exception as error:
            if isinstance(error, Violation):
                error.request = len(self.requests)
                if self.meter and error.found:  # not every claim is checked by `require`
                    self.meter.hear(CLAIMS[error.claim].predicate, error.found)
            case = Case(self.setup, tuple(self.requests), self._names)
            raise CaseFailedError(case, error, self.steps) from error

    def _exchange(self, u: Process, v: Process) -> Step:
        for ghost in self._ghosts:
            ghost.before(u, v)
        step = as_step(self.subject.serve(u, v))
        self.steps.append(counted_part(self.setup, step))
        require(serving.every_request_is_learned, step.unlearned)
        self.judge.take(u, v, step)
        self._most_moves = max(self._most_moves, len(self.judge.replay.moved_from))
        self.paths += step.paths
        for ghost in self._ghosts:
            ghost.after(u, step)
        if self.meter and self.by_the_paper and not isinstance(self.judge, LemmaJudge):
            self.judge.rules.require_own_bounds(u)
        return step


def cost_of(subject: Subject, setup: Setup, requests: Iterable[Pair]) -> int:
    """What a subject pays for these requests, by a replay of its moves."""
    replay = Replay.of(setup)
    for time, (u, v) in enumerate(requests, 1):
        replay.apply(time, u, v, Step(subject.serve(u, v).moves), crossable=False)
    return replay.cost


def run_case(tested: SubjectUnderTest, case: Case) -> Session:
    session = Session(tested, case.setup, case.names)
    for u, v in case.requests:
        session.serve(u, v)
    return session
