"""Serves a user's Python class over the protocol, in a process of its own.

A class is thereby diagnosed as a program is: it can be stopped when it hangs, and what it prints
cannot be taken for an answer. The commands run this module with the arguments
`MODULE:NAME TIMEOUT`, and first with `--check` after them, to see that the class loads.
"""

import inspect
import json
import os
import sys
import threading
import time
import traceback
from collections.abc import Callable
from typing import TypeVar

from flowpart.cli.classes import in_brief, load, places
from flowpart.cli.serve import answer_all
from flowpart_spec.answers import LooseSubject, SubjectFactory, as_step, name_of
from flowpart_spec.errors import InputError, SubjectError
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Step

Value = TypeVar("Value")
_LOOKS = 4  # at a call in progress, within one timeout


def _check(target: str) -> dict[str, object]:
    """An error, or the files of the user's own that loading it has read."""
    before = set(sys.modules)
    try:
        make = load(target)
        name_of(make)
    except InputError as error:
        return {"error": str(error)}
    try:
        inspect.signature(make).bind(None)
    except TypeError:
        return {"error": f"{target} must take one argument, the Setup: def __init__(self, setup)"}
    except ValueError:  # compiled code may have no signature
        pass
    its_own = sys.modules.get(getattr(make, "__module__", ""))
    new = (module for name, module in list(sys.modules.items()) if name not in before)
    installed = tuple(prefix + os.sep for prefix in (sys.prefix, sys.base_prefix))
    files = {
        file
        for module in (its_own, *new)
        if isinstance(file := getattr(module, "__file__", None), str)
        and (module is its_own or not file.startswith(installed))
    }
    return {"files": sorted(files)}


class _Host:
    """The caller of the user's code. It says where a call stands that is about to time out."""

    _subject: LooseSubject

    def __init__(self, make: SubjectFactory, timeout: float) -> None:
        self._make, self._timeout = make, timeout
        self._since: float | None = None
        threading.Thread(target=self._watch, daemon=True).start()

    def _timed(self, call: Callable[..., Value], *arguments: object) -> Value:
        self._since = time.monotonic()
        try:
            return call(*arguments)
        finally:
            self._since = None

    def _watch(self) -> None:
        reported, pause = None, self._timeout / _LOOKS
        while True:
            time.sleep(pause)
            since = self._since
            if since and since != reported and time.monotonic() - since > self._timeout - pause:
                reported, main = since, sys._current_frames()[threading.main_thread().ident or 0]
                print(f"it is still running{places(traceback.extract_stack(main))}", flush=True)

    def start(self, setup: Setup) -> "_Host":
        self._subject = self._timed(self._make, setup)
        return self

    def serve(self, u: int, v: int, /) -> Step:
        return as_step(self._timed(self._subject.serve, u, v))


def main(target: str, timeout: float, check: bool) -> None:
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    if check:
        with sink:
            sink.write(json.dumps(_check(target)).encode())
        return
    try:
        answer_all(source, sink, _Host(load(target), timeout).start)
    except SubjectError as error:
        sys.exit(str(error))
    except Exception as error:
        sys.exit(in_brief(error))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), "--check" in sys.argv[3:])
