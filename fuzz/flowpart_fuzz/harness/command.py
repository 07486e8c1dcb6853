"""The command that starts a user's program, and the refusal of one that cannot be run."""

import os
import shutil

from flowpart_spec.errors import InputError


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
