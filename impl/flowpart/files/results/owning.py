"""Makes one process the only writer of a file, for as long as it works on it."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from flowpart_fuzz import signals
from flowpart_spec.errors import InputError


@contextmanager
def owned(path: Path) -> Iterator[None]:
    """Refuse a second owner of `path` within the block.

    The lock is on a file beside it, since rewriting `path` makes that a new file.
    """
    from filelock import FileLock, Timeout

    target = path.resolve()
    lock = target.with_name(f".{target.name[-200:]}.lock")
    with ExitStack() as stack:
        with signals.held():
            try:
                lock.parent.stat()  # filelock would create a folder whose name is a typo
                stack.enter_context(FileLock(lock, blocking=False))
            except Timeout:
                raise InputError(
                    f"another sweep is writing {path}; wait until it ends, or choose another "
                    "--output"
                ) from None
            except OSError as error:
                raise InputError(f"cannot write {path}: {error.strerror}") from None
            stack.enter_context(signals.removed(lock))
        yield
