"""Serves a user's Python class over the protocol, in a process of its own.

A class is thereby diagnosed as a program is: it can be stopped when it hangs, and what it prints
cannot be taken for an answer. The commands start this as
`python -P -m flowpart.cli.host MODULE:NAME`, and with `--check` first, to see that it loads.
"""

import inspect
import json
import os
import sys

from flowpart.cli.classes import in_brief, load
from flowpart.cli.serve import answer_all
from flowpart_spec.answers import LooseSubject, as_step, name_of
from flowpart_spec.errors import InputError, SubjectError
from flowpart_spec.problem import Step


def _check(target: str) -> dict[str, str | None]:
    try:
        make, file = load(target)
        name_of(make)
    except InputError as error:
        return {"error": str(error)}
    try:
        inspect.signature(make).bind(None)
    except TypeError:
        return {"error": f"{target} must take one argument, the Setup: def __init__(self, setup)"}
    except ValueError:  # compiled code may have no signature
        pass
    return {"file": file}


class _Answers:
    def __init__(self, subject: LooseSubject) -> None:
        self._subject = subject

    def serve(self, u: int, v: int, /) -> Step:
        return as_step(self._subject.serve(u, v))


def main(target: str, check: bool) -> None:
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    if check:
        with sink:
            sink.write(json.dumps(_check(target)).encode())
        return
    try:
        make, _ = load(target)
        answer_all(source, sink, lambda setup: _Answers(make(setup)))
    except SubjectError as error:
        sys.exit(str(error))
    except Exception as error:
        sys.exit(in_brief(error))


if __name__ == "__main__":
    main(sys.argv[1], "--check" in sys.argv[2:])
