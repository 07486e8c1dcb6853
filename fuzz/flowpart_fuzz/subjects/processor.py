"""Keeps two processes that take turns on one processor.

Only one of them works at a time, and in a virtual machine waking a second processor can take
several times as long as the work itself. Without Linux's calls for this, nothing is done.
"""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_PROCESSOR_FIELD = 36  # of /proc/self/stat, counted from 0 after the command's name


def _allow(pid: int, processors: set[int]) -> None:
    with suppress(OSError):  # it may have ended
        os.sched_setaffinity(pid, processors)


@contextmanager
def side_by_side(child: int) -> Iterator[None]:
    """Make this thread and a child's main thread share the processor that this one is on."""
    with ExitStack() as stack:
        with suppress(OSError, AttributeError):
            fields = Path("/proc/self/stat").read_text().rpartition(")")[2].split()
            for pid in (0, child):
                stack.callback(_allow, pid, os.sched_getaffinity(pid))
                _allow(pid, {int(fields[_PROCESSOR_FIELD])})
        yield
