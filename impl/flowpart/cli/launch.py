"""Starts a user's class or program for an experiment, and diagnoses it as `conform` would."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from flowpart.cli.terminal import printable
from flowpart_fuzz.harness.defaults import DEFAULT_TIMEOUT
from flowpart_spec.answers import SubjectFactory
from flowpart_spec.errors import SubjectError
from flowpart_spec.violation import Violation
from flowpart_spec.words.names import Names

if TYPE_CHECKING:
    from flowpart_fuzz.harness.case import Case
    from flowpart_fuzz.harness.program import Program
    from flowpart_fuzz.harness.session import CaseFailedError

_SHRINK_SECONDS = 5
_EXIT_SECONDS = 2


def _show(log: bytes) -> None:
    print(printable(log.decode(errors="replace")), end="", file=sys.stderr, flush=True)


def _labelled(case: "Case", names: Names | None) -> "Case":
    """A case with a trace's labels. Numbers count as labels, since shrinking numbers afresh."""
    if names is None:
        return case
    numbers = [str(process) for process in case.setup.instance.each_process()]
    return replace(case, names=replace(names, processes=names.processes or numbers))


@dataclass(frozen=True)
class Launch:
    """The way to start a user's class or program in a process of its own.

    It can be pickled, and so sent to a worker. If there is a `failures` folder, a failure is shrunk
    and saved there.
    """

    timeout: float = DEFAULT_TIMEOUT
    failures: Path | None = None
    shows_log: bool = False
    target: str = ""  # MODULE:NAME, or else there is a command
    command: tuple[str, ...] = ()
    folder: str = field(default_factory=os.getcwd)

    def of_class(self, target: str) -> "Launch":
        return replace(self, target=target)

    def of_program(self, command: Sequence[str]) -> "Launch":
        return replace(self, command=tuple(command))

    def words(self) -> list[str]:
        host = [sys.executable, "-P", "-m", "flowpart.cli.host", self.target, str(self.timeout)]
        return list(self.command) or host

    def replay_words(self) -> list[str]:
        """How `flowpart replay` is told of this subject."""
        return ["--", *self.command] if self.command else ["--algorithm", self.target]

    def replay_options(self, level: str) -> list[str]:
        timeout = ["--timeout", f"{self.timeout:g}"] * (self.timeout != DEFAULT_TIMEOUT)
        return ["--level", level, *timeout, *self.replay_words()]

    def program(self) -> "Program":
        from flowpart.cli.hosted import HostedClass  # most commands do without
        from flowpart_fuzz.harness.program import Program

        return (HostedClass if self.target else Program)(self.words(), self.timeout, self.folder)

    @contextmanager
    def __call__(self, names: Names | None = None) -> Iterator[SubjectFactory]:
        """Start the subject for the length of a `with` block.

        A failure of the subject leaves the block as a `SubjectError` with its diagnosis. That uses
        the `names` of a user's trace, if the requests come from one.
        """
        from flowpart_fuzz.harness.session import CaseFailedError

        with self.program() as program:
            program.show_log = _show if self.shows_log else None
            try:
                yield program
            except (SubjectError, Violation) as cause:
                if isinstance(cause, Violation) and cause.request is None:
                    raise  # a claim of the adversary's
                program.show_log = None
                failure = CaseFailedError(_labelled(program.latest_case(), names), cause)
                message = (
                    f"{failure}" if isinstance(cause, Violation) else f"{cause.kind} {failure}"
                )
                if self.failures and failure.kind != "not repeatable":
                    message += self._shrunk(program, failure, self.failures)
                raise SubjectError(failure.kind, message) from None
            # It gets to finish its own work, though only `conform` requires a clean end.
            with suppress(SubjectError), program.with_timeout(min(self.timeout, _EXIT_SECONDS)):
                program.finish()

    def _shrunk(self, program: "Program", failure: "CaseFailedError", folder: Path) -> str:
        from flowpart.cli.verdict import saved
        from flowpart_fuzz.harness.contrast import contrast
        from flowpart_fuzz.harness.diagnosis import Diagnosis
        from flowpart_fuzz.harness.session import SubjectUnderTest

        tested = SubjectUnderTest(program, "model")
        finding = Diagnosis(program, tested).of(failure, _SHRINK_SECONDS)
        _, advice = saved(finding, folder, self.replay_options("model"))
        case = f"in a smaller case: {finding.failure.case.describe()}"
        lines = finding.cause, case, *contrast(finding.failure, tested), advice
        return "".join(f"\n{line}" for line in lines if line)
