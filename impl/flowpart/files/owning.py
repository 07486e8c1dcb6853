"""Makes one process the only writer of a file, for as long as it works on it."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from flowpart.files.layout import Warn
from flowpart_spec import signals
from flowpart_spec.errors import InputError


def _locked(path: Path, lock: Path, warn: Warn) -> int:
    """A descriptor that holds the lock. The system frees it however the process ends."""
    import fcntl

    while True:
        try:
            descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(descriptor)
            raise InputError(
                f"another sweep is writing {path}; wait until it ends, or choose another --output"
            ) from None
        except OSError:
            warn(f"{path} cannot be locked on this file system; run one sweep on it at a time")
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), lock.stat()):
                return descriptor
        os.close(descriptor)  # the previous owner has just removed that one


@contextmanager
def owned(path: Path, warn: Warn) -> Iterator[None]:
    """Refuse a second owner of `path` within the block. On Windows it does nothing.

    The lock is on a file beside it, since rewriting `path` makes that a new file.
    """
    if sys.platform == "win32":
        yield
        return
    target = path.resolve()
    lock = target.with_name(f".{target.name[-200:]}.lock")
    with ExitStack() as stack:
        with signals.held():
            stack.callback(os.close, _locked(path, lock, warn))
            stack.enter_context(signals.removed(lock))
        yield
