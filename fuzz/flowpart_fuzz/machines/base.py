"""The base of the state machines: one sequence against one subject, and the paper's invariants.

The judge checks every request. The `@invariant`s state the paper's main claims, after each rule.
"""

import sys
from collections import Counter
from collections.abc import Callable
from typing import ClassVar, Concatenate, ParamSpec, TypeVar

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant

from flowpart_fuzz.aims.general import Aims, GroupChoice, Requests
from flowpart_fuzz.aims.scenarios import SEEDS, Scenario
from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.reach import Reach
from flowpart_fuzz.harness.session import CaseFailedError, Session, SubjectUnderTest
from flowpart_fuzz.hunting.pursuit import Pursuit
from flowpart_spec.checking.audit import Cases
from flowpart_spec.checking.meter import Meter
from flowpart_spec.claims import serving
from flowpart_spec.violation import Violation

Aimer = TypeVar("Aimer", bound=Aims)
Choices = ParamSpec("Choices")


class Halted(BaseException):
    """The way out of a Hypothesis run, which would take any `Exception` for a failing example."""


class BaseMachine(RuleBasedStateMachine):
    """A state machine that plays one sequence against one subject.

    A subclass adds rules, and sets the class variables.
    """

    scenarios: ClassVar[st.SearchStrategy[Scenario]]
    tested: ClassVar[SubjectUnderTest]
    total: ClassVar[Reach]
    # A sequence ends after this many requests, and two more for each process.
    base_requests: ClassVar[int]
    # The hunt that goes on after each sequence, and the work that it gets each time.
    pursuit: ClassVar[Pursuit]
    work_of_hunting: ClassVar[int]

    def __init__(self) -> None:
        super().__init__()
        self.session: Session | None = None

    def failed(self, failure: CaseFailedError) -> None:
        raise failure

    def served(self, session: Session) -> None:
        """Look at the session after each request."""

    def halted(self) -> bool:
        """Whether to stop issuing requests. The end of the sequence then raises `Halted`."""
        return False

    @initialize(choices=st.data())
    def start(self, choices: st.DataObject) -> None:
        self.scenario = choices.draw(self.scenarios)
        self._seed = choices.draw(SEEDS)
        try:
            if not self.halted():
                meter = Meter() if self.tested.is_ours else None
                self.session = Session(self.tested, self.scenario.setup, meter=meter)
        except CaseFailedError as failure:
            self.failed(failure)

    def play(
        self,
        aims: type[Aimer],
        choice: GroupChoice,
        aim: Callable[Concatenate[Aimer, Choices], Requests],
        *choices: Choices.args,
        **named: Choices.kwargs,
    ) -> None:
        if self.session:
            self.issue(aim(aims(self.scenario, self.session.judge, choice), *choices, **named))

    def issue(self, requests: Requests) -> None:
        session = self.session
        if session is None or self._is_over(session):
            return
        for u, v in requests:
            try:
                session.serve(u, v)
            except CaseFailedError as failure:
                self.failed(failure)
                return
            self.served(session)
            if self._is_over(session):
                return

    def _is_over(self, session: Session) -> bool:
        if self.halted() or session.judge.rules.finished:
            return True
        return len(session.requests) >= self.base_requests + 2 * session.setup.instance.processes

    def require(self, claim: Callable[..., bool], cases: Callable[[Session], Cases]) -> None:
        session = self.session
        if session is None or self.halted():
            return
        for case in cases(session):
            if not claim(*case):
                violation = Violation.of(claim, case)
                violation.request = len(session.requests)
                self.failed(
                    CaseFailedError(Case(session.setup, tuple(session.requests)), violation)
                )
                return

    @invariant()
    def load_within_limit(self) -> None:
        """Lemmas 5.1 and 6.1: load ≤ (1+ε)k, or (2+ε)k."""
        self.require(serving.load_within_limit, _loads)

    def _hunt(self) -> None:
        """It draws nothing, as its state outlives a sequence, which Hypothesis would call flaky."""
        sessions = self.pursuit.advance(self.work_of_hunting, self._seed)
        try:
            while not self.halted() and (session := next(sessions, None)):
                self.served(session)
        except CaseFailedError as failure:
            self.failed(failure)

    def teardown(self) -> None:
        if self.session:
            self.total.add_session(self.session)
            if sys.exception() is None:
                self._hunt()
        # Before its last draw, Hypothesis would take the exit for flaky data. And an exception that
        # is on its way out, such as Ctrl-C, must not be replaced.
        if self.halted() and sys.exception() is None:
            raise Halted


def _loads(session: Session) -> Cases:
    """The load of each server, with its limit.

    Ours is asked for its placement. Any other subject's is the one that its moves lead to.
    """
    placement = session.view.placement if session.view else session.judge.replay.placement
    return ((s, load, session.setup.load_limit) for s, load in Counter(placement).items())
