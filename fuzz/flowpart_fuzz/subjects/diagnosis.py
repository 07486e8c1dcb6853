"""Turns a program's failure into one that a fresh process repeats, and makes that short."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from flowpart_fuzz.harness.case import Case, save_in_order
from flowpart_fuzz.harness.session import CaseFailedError, SubjectUnderTest, run_case
from flowpart_fuzz.harness.shrink import after, minimise, reduce, shrink
from flowpart_fuzz.subjects.program import Program
from flowpart_spec.errors import InputError, SubjectError

_TOO_SLOW_TO_SHRINK = ("hang", "flush", "flood", "exit")


@dataclass(frozen=True)
class Finding:
    """A failure, with what it takes to repeat it.

    A fresh process fails like this once it has served the `earlier` cases, if `repeatable`.
    """

    failure: CaseFailedError
    earlier: Sequence[Case] = ()
    repeatable: bool = True

    @property
    def kind(self) -> str:
        return "state" if self.earlier else self.failure.kind

    @property
    def cause(self) -> str:
        """What explains the failure, if it is not the case alone."""
        if self.earlier:
            cases = "one earlier case" if len(self.earlier) == 1 else f"{len(self.earlier)} cases"
            return (
                f"state survives `init`: a fresh process passes this case, and fails it after "
                f"{cases}. Each `init` must reset everything."
            )
        if not self.repeatable:
            return (
                "not repeatable: a fresh process did not fail again, even after the same earlier "
                "cases. Its answers depend on chance, timing or uninitialised memory."
            )
        return ""

    def saved(self, folder: Path, replay_options: Sequence[str]) -> tuple[dict[str, str], str]:
        """Save it, and return its `file` and `replay` fields with a line for the user.

        The line has the replay command, or says why there is none.
        """
        try:
            file = str(self.failure.case.save(folder))
            after = ["--after", str(save_in_order(self.earlier, folder))] if self.earlier else []
        except InputError as error:
            return {}, str(error)
        replay = shlex.join(["flowpart", "replay", file, *after, *replay_options])
        return {"file": file, "replay": replay}, f"replay: {replay}"


def feed(program: Program, cases: Sequence[Case]) -> None:
    """Have a program serve these cases, without judging its answers."""
    for case in cases:
        program(case.setup)
        for u, v in case.requests:
            program.serve(u, v)


def end_input(program: Program, case: Case) -> None:
    try:
        program.finish()
    except SubjectError as error:
        raise CaseFailedError(case, error) from None


@dataclass(frozen=True)
class Diagnosis:
    """The trials that find out how a fresh process of a program repeats a failure.

    With `to_the_end`, a trial includes the program's exit.
    """

    program: Program
    tested: SubjectUnderTest
    to_the_end: bool = False

    def of(self, failure: CaseFailedError, seconds: float) -> Finding:
        """The finding for a failure.

        `failure` must be the program's latest. Shrinking stops after about `seconds`.
        """
        history = self.program.earlier_cases()
        if failure.kind in _TOO_SLOW_TO_SHRINK:
            seconds = 0
        # Starting a process is slow, so first hope that `init` does reset it.
        small = shrink(self.tested, failure, seconds) if seconds else failure
        if found := self.trial((), small.case):
            return found
        if small is not failure and (found := self.trial((), failure.case)):
            return self._shrink_last(found, seconds)
        found = self._after_some_of(history, failure.case)
        if found:
            found = self._shrink_all(found, seconds)
            case = found.failure.case
            if self.trial(found.earlier, case) and not self.trial((), case):
                return found
        return Finding(failure, repeatable=False)

    def trial(self, earlier: Sequence[Case], case: Case) -> Finding | None:
        self.program.kill()
        try:
            feed(self.program, earlier)
        except SubjectError:
            return None
        try:
            run_case(self.tested, case)
            if self.to_the_end:
                end_input(self.program, case)
        except CaseFailedError as failure:
            return Finding(failure, earlier)
        return None

    def _after_some_of(self, history: Sequence[Case], case: Case) -> Finding | None:
        for doublings in range(len(history).bit_length() + 1 if history else 0):
            if found := self.trial(history[-(2**doublings) :], case):
                return found
        return None

    def _shrink_last(self, found: Finding, seconds: float) -> Finding:
        def attempt(case: Case) -> tuple[Case, Finding] | None:
            again = self.trial(found.earlier, case)
            same = again and again.failure.kind == found.failure.kind
            return (again.failure.case, again) if again and same else None

        return minimise(found.failure.case, found, attempt, seconds) if seconds else found

    def _shrink_all(self, found: Finding, seconds: float) -> Finding:
        case, share = found.failure.case, seconds / 3

        def failing_after(earlier: Sequence[Case]) -> Sequence[Case] | None:
            return earlier if earlier and self.trial(earlier, case) else None

        *earlier, last = reduce(found.earlier, failing_after, after(share))

        def ending_in(shorter: Case) -> tuple[Case, Case] | None:
            return (shorter, shorter) if failing_after((*earlier, shorter)) else None

        last = minimise(last, last, ending_in, share) if seconds else last
        return self._shrink_last(self.trial((*earlier, last), case) or found, share)


def diagnosed(tested: SubjectUnderTest, failure: CaseFailedError, seconds: float) -> Finding:
    """The finding for the latest failure of any subject, which is shrunk for about so long."""
    if isinstance(tested.subject, Program):
        return Diagnosis(tested.subject, tested).of(failure, seconds)
    return Finding(shrink(tested, failure, seconds))
