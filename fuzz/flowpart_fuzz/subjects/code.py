"""Starts a user's class or program for an experiment, and diagnoses it as `conform` would."""

import json
import os
import pickle
import re
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from flowpart_fuzz import signals
from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.contrast import contrast
from flowpart_fuzz.harness.defaults import DEFAULT_TIMEOUT
from flowpart_fuzz.harness.session import CaseFailedError, SubjectUnderTest
from flowpart_fuzz.subjects.classes import files_of, target_of
from flowpart_fuzz.subjects.command import executable, name_of_program
from flowpart_fuzz.subjects.diagnosis import Diagnosis
from flowpart_fuzz.subjects.hosted import HostedClass
from flowpart_fuzz.subjects.program import Program
from flowpart_spec.answers import SubjectFactory, name_of
from flowpart_spec.errors import InputError, SubjectError
from flowpart_spec.limits import checked_seconds
from flowpart_spec.violation import Violation
from flowpart_spec.words.names import Names

_LOADING_SECONDS = 120
_SHRINK_SECONDS = 5
_EXIT_SECONDS = 2


@dataclass(frozen=True)
class Code:
    """A user's code, with the way to run it. The `of_` methods say which code it is.

    A program, and a class that is named as MODULE:NAME, get a process of their own. If there is a
    `failures` folder, a failure of theirs is shrunk and saved there.
    """

    timeout: float = DEFAULT_TIMEOUT
    failures: Path | None = None
    show_log: Callable[[bytes], None] | None = None  # gets its standard error
    name: str = ""
    files: tuple[str, ...] = ()  # those that hold it, as far as that can be seen
    command: tuple[str, ...] = ()
    target: str = ""  # MODULE:NAME
    make: SubjectFactory | None = None  # the class itself
    folder: str = field(default_factory=os.getcwd)

    def __post_init__(self) -> None:
        checked_seconds("--timeout", self.timeout)

    def of_program(self, command: Sequence[str]) -> "Code":
        if isinstance(command, str):
            raise InputError('a command is a list of words, such as ["node", "mine.js"]')
        words = tuple(map(str, command))
        files = map(os.path.abspath, filter(os.path.isfile, [executable(words[0]), *words[1:]]))
        return replace(self, command=words, name=name_of_program(words), files=tuple(files))

    def of_class(self, given: str | SubjectFactory) -> "Code":
        if not isinstance(given, str):
            name, target = name_of(given), target_of(given)
            return replace(self, make=given, name=name, target=target, files=files_of(given))
        code = replace(self, target=given, name=re.split("[:.]", given)[-1])
        try:
            found = json.loads(_output_of([*code._host(), "--check"]))
        except (subprocess.TimeoutExpired, ValueError):
            problem = "importing it hangs or ends Python"
            raise InputError(f"{given} cannot be loaded: {problem}") from None
        if "error" in found:
            raise InputError(found["error"])
        return replace(code, files=tuple(map(os.path.abspath, found["files"])))

    def _host(self) -> list[str]:
        host = "flowpart_fuzz.subjects.host"
        return [sys.executable, "-P", "-m", host, self.target, str(self.timeout)]

    def words(self) -> tuple[str, ...]:
        """How the command line names it."""
        return ("--", *self.command) if self.command else ("--algorithm", self.target)

    def replay_options(self, level: str) -> list[str]:
        timeout = ["--timeout", f"{self.timeout:g}"] * (self.timeout != DEFAULT_TIMEOUT)
        return ["--level", level, *timeout, *self.words()]

    def program(self) -> Program:
        """The code in a process of its own, even if it is a class that was passed as an object."""
        if self.command:
            return Program(self.command, self.timeout, self.folder)
        pickled = pickle.dumps((sys.path, by_value(self.make))) if self.make else b""
        return HostedClass(self._host(), self.timeout, self.folder, pickled)

    @contextmanager
    def started(self, names: Names | None = None) -> Iterator[SubjectFactory]:
        """Start the code for the length of a `with` block. A class as an object runs right here.

        A failure in another process leaves the block as a `SubjectError` with its diagnosis. That
        uses the `names` of a user's trace, if the requests come from one.
        """
        if self.make:
            yield self.make
            return
        with self.program() as program:
            program.show_log = self.show_log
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

    def _shrunk(self, program: Program, failure: CaseFailedError, folder: Path) -> str:
        tested = SubjectUnderTest(program, "model")
        finding = Diagnosis(program, tested).of(failure, _SHRINK_SECONDS)
        _, advice = finding.saved(folder, self.replay_options("model"))
        case = f"in a smaller case: {finding.failure.case.describe()}"
        lines = finding.cause, case, *contrast(finding.failure, tested), advice
        return "".join(f"\n{line}" for line in lines if line)


def by_value(make: SubjectFactory) -> bytes:
    """A class, pickled so that another process can load it even if a notebook has defined it."""
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(make))
    except Exception as error:
        raise InputError(
            f"{name_of(make)} cannot be sent to another process: {error}. Put it in a file, and "
            "give it as MODULE:NAME"
        ) from None


def _labelled(case: Case, names: Names | None) -> Case:
    """A case with a trace's labels. Numbers count as labels, since shrinking numbers afresh."""
    if names is None:
        return case
    numbers = [str(process) for process in case.setup.instance.each_process()]
    return replace(case, names=replace(names, processes=names.processes or numbers))


def _output_of(command: Sequence[str]) -> bytes:
    """What a short-lived process prints. It does not outlive the command."""
    none = subprocess.DEVNULL
    with ExitStack() as stack:
        with signals.held():
            child = subprocess.Popen(command, stdin=none, stdout=subprocess.PIPE, stderr=none)
            stack.enter_context(child)
            stack.callback(child.kill)
            stack.enter_context(signals.undone_by(child.kill))
        return child.communicate(timeout=_LOADING_SECONDS)[0]
