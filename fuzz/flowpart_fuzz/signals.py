"""How a command ends at Ctrl-C, SIGTERM or SIGHUP: it undoes what it has begun, and exits at once.

No exception is raised. One could arrive anywhere, and be caught there by Hypothesis, by a finalizer
or by a clean-up that it cuts short. So whatever must not be left behind, such as a draft file or a
subject's process, is registered here. A program that uses the library never calls `install`, and
keeps its own handling of signals.
"""

import os
import shutil
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

_SIGNALS = [number for number in signal.Signals if number.name in ("SIGINT", "SIGTERM", "SIGHUP")]
_undos: dict[object, Callable[[], object]] = {}
_holds: list[None] = []
_waiting: list[int] = []  # signals that came during a hold


def install() -> None:
    """Handle each of the signals, unless it is ignored, as under `nohup`."""
    for number in _SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda got, _: _waiting.append(got) if _holds else stop(got))
    _mask("SIG_UNBLOCK")


def _mask(how: str) -> None:
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(getattr(signal, how), _SIGNALS)


@contextmanager
def deferred_in_children() -> Iterator[None]:
    """A process that is started in the block gets its signals only once it has called `install`.

    So it prints no traceback at a Ctrl-C during its imports.
    """
    _mask("SIG_BLOCK")
    try:
        yield
    finally:
        _mask("SIG_UNBLOCK")


def stop(number: int) -> NoReturn:
    """End as at this signal, with the status that a shell would give."""
    _holds.append(None)  # so that a second signal does not cut this short
    for undo in reversed(list(_undos.values())):
        with suppress(Exception):
            undo()
    os._exit(128 + number)


@contextmanager
def held() -> Iterator[None]:
    """Let a signal wait for a short block, such as starting a process and registering it."""
    _holds.append(None)
    try:
        yield
    finally:
        _holds.pop()
        if _waiting and not _holds:
            stop(_waiting[0])


@contextmanager
def undone_by(undo: Callable[[], object]) -> Iterator[None]:
    """Call `undo` if a signal ends the command within the block.

    It may interrupt any code, so it must take no lock and use no buffered file.
    """
    _undos[key := object()] = undo
    try:
        yield
    finally:
        del _undos[key]


@contextmanager
def removed(path: Path) -> Iterator[None]:
    """Remove a file or a folder, if it is there, when the block ends in any way."""

    def remove() -> None:
        with suppress(OSError):
            shutil.rmtree(path) if path.is_dir() else path.unlink()

    with undone_by(remove):
        try:
            yield
        finally:
            remove()
