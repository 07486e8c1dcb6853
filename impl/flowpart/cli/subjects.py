"""Turns --algorithm, --augmentation, --name and -- COMMAND into the algorithms to run."""

import json
import os
import re
import subprocess
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from flowpart.cli.launch import Launch
from flowpart.cli.terminal import warn
from flowpart.experiments.own import UserSubject, title
from flowpart_fuzz import signals
from flowpart_fuzz.harness.command import executable
from flowpart_spec.algorithms import DEFAULT_ALGORITHM
from flowpart_spec.contenders import Contender
from flowpart_spec.errors import InputError
from flowpart_spec.terms import check_algorithm, check_own_name

_INTERPRETER = re.compile(r"(python|pypy|node|ruby|perl|java|julia|Rscript|lua|php|(ba)?sh)[\d.]*")
_LOADING_SECONDS = 120


def is_class(algorithm: str) -> bool:
    return ":" in algorithm


def check_built_in(algorithm: str, or_subroutine: bool = False) -> None:
    try:
        check_algorithm(algorithm, or_subroutine)
    except InputError as error:
        raise InputError(f"{error}, or give a class as MODULE:NAME, such as mine:Mine") from None


def _check_name(name: str) -> None:
    try:
        check_own_name(name)
    except InputError as error:
        raise InputError(f"{error} (--name sets it)") from None


def _warn_of_standing_in(contender: Contender) -> None:
    """Tell the user if a subject has been given the load limit of a built-in algorithm."""
    if contender.stands_in_for:
        warn(
            f"without --augmentation, {contender.name} is taken for a version of "
            f"{contender.stands_in_for} and gets its load limit; an algorithm of your own needs "
            "--augmentation"
        )


def _name_of_program(command: Sequence[str]) -> str:
    """The name of a program, or of the script or module that an interpreter is given.

    Results are filed under it, so it is never the value of an option, which may be a secret.
    """
    if _INTERPRETER.fullmatch(name := Path(command[0]).name):
        for before, word in pairwise(command):
            is_module = before in (command[0], "-m") and word.replace(".", "").isidentifier()
            if is_module or os.path.isfile(word):
                return Path(word).name
    return name or "program"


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


@dataclass(frozen=True)
class SubjectCode:
    """A user's class or program. `files` are those that hold it, as far as that can be seen."""

    launch: Launch
    default_name: str
    files: Sequence[str]

    @classmethod
    def of_class(cls, target: str, launch: Launch) -> "SubjectCode":
        launch = launch.of_class(target)
        try:
            found = json.loads(_output_of([*launch.words(), "--check"]))
        except (subprocess.TimeoutExpired, ValueError):
            raise InputError(
                f"{target} cannot be loaded: importing it hangs or ends Python"
            ) from None
        if "error" in found:
            raise InputError(found["error"])
        return cls(launch, re.split("[:.]", target)[-1], found["files"])

    @classmethod
    def of_program(cls, command: Sequence[str], launch: Launch) -> "SubjectCode":
        files = [executable(command[0]), *command[1:]]
        existing = [file for file in files if os.path.isfile(file)]
        return cls(launch.of_program(command), _name_of_program(command), existing)

    def under_its_own_name(self, contender: Contender) -> UserSubject:
        """The subject for an experiment, whose results must not pass for a built-in algorithm's."""
        _check_name(contender.name)
        _warn_of_standing_in(contender)
        files = tuple(map(os.path.abspath, self.files))
        return UserSubject(contender, self.launch, tuple(self.launch.replay_words()), files)


@dataclass
class SubjectOptions:
    """The options of a command that say who the user's algorithm is."""

    command: Sequence[str] | None
    augmentation: str | None
    name: str | None
    launch: Launch
    # Those of the subjects chosen so far, which no output may replace.
    files: list[str] = field(default_factory=list)

    def code(self, algorithm: str, or_subroutine: bool = False) -> SubjectCode | None:
        """The subject of a command that runs one algorithm, or None if that is a built-in one."""
        if is_class(algorithm):
            if self.command:
                raise InputError("give either --algorithm MODULE:NAME or -- COMMAND, not both")
            return self._load(algorithm)
        check_built_in(algorithm, or_subroutine)
        if not self.command:
            self._require_a_subject(0)
            return None
        if self.augmentation is not None and algorithm != DEFAULT_ALGORITHM:
            raise InputError(
                f"--augmentation is for an algorithm of your own, and {algorithm} has its own load "
                "limit; give only one of them"
            )
        return self._load(None)

    def contender(
        self,
        code: SubjectCode,
        algorithm: str | None,
        usual: str = DEFAULT_ALGORITHM,
        seed: int = 0,
    ) -> Contender:
        """Who the subject is. If `algorithm` names no built-in one, it may stand in for `usual`."""
        name = code.default_name if self.name is None else self.name
        if self.augmentation is not None:
            _check_name(name)
        built_in = usual if algorithm is None or is_class(algorithm) else algorithm
        return Contender.of_subject(name, self.augmentation, built_in, seed)

    def one(self, algorithm: str) -> str | UserSubject:
        """The one algorithm to run: a built-in one's name, or the user's subject."""
        code = self.code(algorithm)
        return code.under_its_own_name(self.contender(code, algorithm)) if code else algorithm

    def _load(self, target: str | None) -> SubjectCode:
        """The class that `target` names, or else the program."""
        found = (
            SubjectCode.of_class(target, self.launch)
            if target
            else SubjectCode.of_program(self.command or (), self.launch)
        )
        self.files += found.files
        return found

    def _subject(self, target: str | None) -> UserSubject:
        code = self._load(target)
        return code.under_its_own_name(self.contender(code, None))

    def several(self, algorithms: Iterable[str]) -> list[str | UserSubject]:
        """The algorithms to run, in the order given, with a program last."""
        chosen: list[str | UserSubject] = []
        for algorithm in dict.fromkeys(algorithms):
            if is_class(algorithm):
                chosen.append(self._subject(algorithm))
            else:
                check_built_in(algorithm)
                chosen.append(algorithm)
        if self.command:
            chosen.append(self._subject(None))
        self._require_a_subject(sum(isinstance(algorithm, UserSubject) for algorithm in chosen))
        names = list(map(title, chosen))
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise InputError(f"two algorithms would both be called {twice!r}; --name is for one")
        return chosen

    def _require_a_subject(self, subjects: int) -> None:
        if not subjects and (self.augmentation, self.name) != (None, None):
            raise InputError(
                "--augmentation and --name are for an algorithm of your own: give it as "
                "--algorithm MODULE:NAME, or last as -- COMMAND... A built-in one has --epsilon"
            )
