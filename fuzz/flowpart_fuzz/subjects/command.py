"""The command that starts a user's program: its name, and the refusal of one that cannot run."""

import os
import re
import shutil
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from flowpart_spec.errors import InputError

_INTERPRETER = re.compile(r"(python|pypy|node|ruby|perl|java|julia|Rscript|lua|php|(ba)?sh)[\d.]*")


def cannot_run(program: str, reason: object) -> InputError:
    advice = "No shell is used, so give the program and each argument as separate words after --"
    if os.path.isfile(program):
        advice = (
            "Put its interpreter before it, or make it executable and "
            f"write {os.path.join('.', program)}"
        )
    return InputError(f"cannot run '{program}': {reason}. {advice}")


def executable(program: str) -> str:
    """The file that a command's first word names. A mistyped word must not get into any result."""
    if found := shutil.which(program):
        return found
    raise cannot_run(program, "there is no such program")


def name_of_program(command: Sequence[str]) -> str:
    """The name of a program, or of the script or module that an interpreter is given.

    Results are filed under it, so it is never the value of an option, which may be a secret.
    """
    if _INTERPRETER.fullmatch(name := Path(command[0]).name):
        for before, word in pairwise(command):
            is_module = before in (command[0], "-m") and word.replace(".", "").isidentifier()
            if is_module or os.path.isfile(word):
                return Path(word).name
    return name or "program"
