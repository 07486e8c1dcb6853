"""Turns --algorithm, --augmentation, --name and -- COMMAND into the algorithms to run."""

import hashlib
import json
import os
import re
import shutil
import subprocess
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from flowpart.cli.launch import Launch
from flowpart.cli.terminal import warn
from flowpart.experiments.own import Own, title
from flowpart_spec.description import check_algorithm, check_own_name, offered
from flowpart_spec.errors import InputError
from flowpart_spec.exact import parse_augmentation

_INTERPRETER = re.compile(r"(python|pypy|node|ruby|perl|java|julia|Rscript|lua|php|(ba)?sh)[\d.]*")
_LOADING_SECONDS = 120
_LARGEST_SOURCE = 1 << 28


def is_class(algorithm: str) -> bool:
    return ":" in algorithm


def check_built_in(algorithm: str) -> None:
    try:
        check_algorithm(algorithm)
    except InputError as error:
        raise InputError(f"{error}, or give a class as MODULE:NAME, such as mine:Mine") from None


def warn_of_standing_in(name: str, built_in: str) -> None:
    warn(
        f"without --augmentation, {name} is taken for a version of {built_in} and gets its load "
        "limit; an algorithm of your own needs --augmentation"
    )


@dataclass(frozen=True)
class Foreign:
    """A class or a program. `files` are those that hold its code, as far as that can be seen."""

    launch: Launch
    default_name: str
    files: Sequence[str]

    @classmethod
    def of_class(cls, target: str, launch: Launch) -> "Foreign":
        launch = launch.of_class(target)
        try:
            done = subprocess.run(
                [*launch.words(), "--check"],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_LOADING_SECONDS,
            )
            found = json.loads(done.stdout)
        except (subprocess.TimeoutExpired, ValueError):
            raise InputError(
                f"{target} cannot be loaded: importing it hangs or ends Python"
            ) from None
        if "error" in found:
            raise InputError(found["error"])
        return cls(launch, re.split("[:.]", target)[-1], found["files"])

    @classmethod
    def of_program(cls, command: Sequence[str], launch: Launch) -> "Foreign":
        words = [Path(word).name for word in command if not word.startswith("-")] or ["program"]
        name = words[len(words) > 1 and bool(_INTERPRETER.fullmatch(words[0]))]
        files = [shutil.which(command[0]) or command[0], *command[1:]]
        return cls(
            launch.of_program(command), name, [file for file in files if os.path.isfile(file)]
        )

    def fingerprint(self) -> str:
        digest = hashlib.sha256(repr(self.launch.replay_words()).encode())
        for file in self.files:
            with suppress(OSError), open(file, "rb") as stream:
                digest.update(stream.read(_LARGEST_SOURCE))
        return digest.hexdigest()


@dataclass
class Choice:
    """The options of a command that say who the user's algorithm is."""

    command: Sequence[str] | None
    augmentation: str | None
    name: str | None
    launch: Launch
    # Those of the subjects chosen so far, which no output may replace.
    files: list[str] = field(default_factory=list)

    def factor(self) -> Fraction | None:
        return None if self.augmentation is None else parse_augmentation(self.augmentation)

    def name_for(self, foreign: Foreign) -> str:
        name = foreign.default_name if self.name is None else self.name
        try:
            check_own_name(name)
        except InputError as error:
            raise InputError(f"{error} (--name sets it)") from None
        return name

    def _load(self, target: str | None) -> Foreign:
        """A class, or else the program."""
        found = (
            Foreign.of_class(target, self.launch)
            if target
            else Foreign.of_program(self.command or (), self.launch)
        )
        self.files += found.files
        return found

    def foreign(self, algorithm: str) -> Foreign | None:
        """For a command that runs one algorithm. None if that is a built-in one."""
        if is_class(algorithm):
            if self.command:
                raise InputError("give either --algorithm MODULE:NAME or -- COMMAND, not both")
            return self._load(algorithm)
        check_built_in(algorithm)
        if not self.command:
            self._require_a_subject(0)
            return None
        if self.augmentation is not None and algorithm != offered()[0]:
            raise InputError(
                f"--augmentation is for an algorithm of your own, and {algorithm} has its own load "
                "limit; give only one of them"
            )
        return self._load(None)

    def own(self, foreign: Foreign, stands_in_for: str | None = None) -> Own:
        if stands_in_for is None or is_class(stands_in_for):
            stands_in_for = offered()[0]
        name, factor = self.name_for(foreign), self.factor()
        if factor is None:
            warn_of_standing_in(name, stands_in_for)
        return Own(name, foreign.launch, factor, stands_in_for, foreign.fingerprint())

    def one(self, algorithm: str) -> str | Own:
        foreign = self.foreign(algorithm)
        return self.own(foreign, algorithm) if foreign else algorithm

    def several(self, algorithms: Iterable[str]) -> list[str | Own]:
        """In the order given, with a program last."""
        chosen: list[str | Own] = []
        for algorithm in dict.fromkeys(algorithms):
            if is_class(algorithm):
                chosen.append(self.own(self._load(algorithm)))
            else:
                check_built_in(algorithm)
                chosen.append(algorithm)
        if self.command:
            chosen.append(self.own(self._load(None)))
        self._require_a_subject(sum(isinstance(algorithm, Own) for algorithm in chosen))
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
