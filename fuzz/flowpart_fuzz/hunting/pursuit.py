"""A search for a failure of the subject, which can be taken up again and again."""

from collections.abc import Iterator, Mapping

from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.reach import Reach
from flowpart_fuzz.harness.session import CaseFailedError, Session, SubjectUnderTest, run_case
from flowpart_fuzz.hunting.ground import Ground
from flowpart_fuzz.hunting.search import Search
from flowpart_spec.checking.meter import Meter
from flowpart_spec.contenders import Contender
from flowpart_spec.parameters import Setup


def _scores(session: Session) -> Mapping[str, float]:
    """How often each branch of the rules is taken, and how much is used of each bound."""
    return {**session.branches(), **session.used()}


class Pursuit:
    """A search against one subject. Each sequence that it finishes is added to `reach`."""

    def __init__(
        self, contender: Contender, tested: SubjectUnderTest, ground: Ground, reach: Reach
    ) -> None:
        self._tested, self._reach = tested, reach
        self._search = Search(contender, ground, self._start, seed=0, scores=_scores)
        self._allowed = 0.0
        self._failing: Case | None = None

    def _start(self, setup: Setup) -> Session:
        return Session(
            self._tested, setup, meter=Meter() if self._tested.shows_its_bounds else None
        )

    def advance(self, work: float, seed: int) -> Iterator[Session]:
        """Do about so much more work, and yield the session at its start and after each request.

        A failure is raised as a `CaseFailedError`. It is raised again by every later call, as long
        as the subject still has it, since Hypothesis repeats a failing example.
        """
        search = self._search
        if self._failing:
            run_case(self._tested, self._failing)
        self._allowed += work
        search.rng.seed(search.rng.getrandbits(64) ^ seed)
        while search.work < self._allowed:
            try:
                for session in search.play():
                    yield session
            except CaseFailedError as failure:
                self._failing = failure.case
                raise
            self._reach.add_session(session)
