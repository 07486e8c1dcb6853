"""The conformance suite: named cases, the adversaries, then the state machines."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import partial
from typing import Literal

from flowpart_fuzz.adversaries import attack
from flowpart_fuzz.case import Case
from flowpart_fuzz.hunting import hunt
from flowpart_fuzz.named_cases import named_cases
from flowpart_fuzz.program import Program
from flowpart_fuzz.session import CaseFailedError, Session, SubjectError, Target, run_case
from flowpart_fuzz.shrink import shrink
from flowpart_spec.description import DESCRIPTIONS, ONE_PLUS_EPSILON
from flowpart_spec.errors import InputError
from flowpart_spec.parameters import Setup

_UNLIMITED = 1 << 32
_SHRINK_SECONDS = 10
# After these the program cannot be spoken to, and every further case would say the same.
_BROKEN = ("crash", "hang", "flush", "flood", "garbage", "extra")
_TOO_SLOW_TO_SHRINK = ("hang", "flush", "flood", "exit")


@dataclass(frozen=True)
class Result:
    name: str
    status: Literal["passed", "failed", "skipped"]
    seconds: float = 0
    failure: CaseFailedError | None = None
    after_failure: bool = False  # skipped because of an earlier failure, and not on request


class Suite:
    def __init__(
        self, program: Program, target: Target, algorithm: str, seed: int, budget: float
    ) -> None:
        self.requests = 0
        self.worst_ratio: float | None = None  # the highest cost / |P| at the end of a case
        self.proved_ratio: float | None = None  # the highest cost / offline cost
        self._program, self._target = program, target
        self._algorithm, self._seed, self._budget = algorithm, seed, budget
        self._deadline = 0.0
        self._failures: dict[str, CaseFailedError] = {}
        cases = named_cases(algorithm)
        self._first_case = next(iter(cases.values()))
        self.tests: dict[str, Callable[[], None]] = {
            name: partial(self._named, case) for name, case in cases.items()
        }
        self.tests["protocol/unknown-keys"] = self._unknown_keys
        attacks = [("gap", 11, 2), ("path", 9, 2), ("path", 40, 3)]
        if DESCRIPTIONS[algorithm].augmentation == ONE_PLUS_EPSILON:
            attacks += [("colors", 32, 3), ("colors", 64, 4)]
        for name, k, servers in attacks:
            self.tests[f"adversary/{name}-{k}"] = partial(self._attack, name, k, servers)
        self.tests["machine/aimed"] = self._machine
        self.tests["protocol/end-of-input"] = self._end_of_input

    def run(self, only: Sequence[str] = (), skip: Sequence[str] = ()) -> Iterator[Result]:
        """Patterns are shell-style, and a name without wildcards also selects what it begins."""
        for pattern in (*only, *skip):
            if not any(_matches(name, [pattern]) for name in self.tests):
                raise InputError(f"no case matches '{pattern}'; --list shows their names")
        wanted = [
            n for n in self.tests if (not only or _matches(n, only)) and not _matches(n, skip)
        ]
        if not wanted:
            raise InputError("every case is skipped, so nothing would be tested")
        self._deadline = time.monotonic() + self._budget
        broken = False
        for name, test in self.tests.items():
            unwanted = name not in wanted
            if unwanted or broken or (self._failures and name.startswith("machine/")):
                yield Result(name, "skipped", after_failure=not unwanted)
                continue
            started = time.monotonic()
            try:
                test()
            except CaseFailedError as failure:
                broken = failure.kind in _BROKEN
                shortest = self._shortest(failure)
                yield Result(name, "failed", time.monotonic() - started, shortest)
            else:
                yield Result(name, "passed", time.monotonic() - started)

    def _shortest(self, failure: CaseFailedError) -> CaseFailedError:
        """Only the first failure of a kind gets the full time for shrinking."""
        if failure.kind not in _TOO_SLOW_TO_SHRINK and failure.case.requests:
            seconds = 0.5 if failure.kind in self._failures else _SHRINK_SECONDS
            failure = shrink(self._target, failure, seconds)
        self._failures.setdefault(failure.kind, failure)
        return failure

    def _tally(self, session: Session, requests: int) -> None:
        self.requests += requests
        replay = session.judge.replay
        if replay.certificate.size:
            self.worst_ratio = max(self.worst_ratio or 0, replay.cost / replay.certificate.size)

    def _named(self, case: Case) -> None:
        self._tally(run_case(self._target, case), len(case.requests))

    def _unknown_keys(self) -> None:
        self._program.send_unknown_keys = True
        try:
            self._named(self._first_case)
        finally:
            self._program.send_unknown_keys = False

    def _attack(self, name: str, k: int, servers: int) -> None:
        sessions: list[Session] = []

        def subject(setup: Setup) -> Session:
            sessions.append(Session(self._target, setup))
            return sessions[0]

        result = attack(name, subject, k, servers, algorithm=self._algorithm)
        self.proved_ratio = max(self.proved_ratio or 0, result.ratio)
        self._tally(sessions[0], len(result.requests))

    def _machine(self) -> None:
        watch = partial(self._tally, requests=1)
        failure = hunt(
            self._algorithm,
            self._target,
            self._seed,
            _UNLIMITED,
            deadline=self._deadline,
            watch=watch,
        )
        if failure:
            raise failure

    def _end_of_input(self) -> None:
        empty = Case(self._first_case.setup, ())
        run_case(self._target, empty)
        try:
            self._program.finish()
        except SubjectError as error:
            raise CaseFailedError(empty, error) from None


def _matches(name: str, patterns: Sequence[str]) -> bool:
    return any(fnmatchcase(name, p) or name.startswith(p.rstrip("/") + "/") for p in patterns)
