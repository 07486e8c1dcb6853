"""Computes the cells of a sweep in local processes, which loky starts and watches."""

import multiprocessing
import os
import re
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import ExitStack, closing

from flowpart.experiments.calling import audience
from flowpart.experiments.sweeps.cells import Cell, compute
from flowpart.files.results.fingerprint import Row
from flowpart.files.results.sweep_table import cell_in_words
from flowpart_fuzz import signals

Rows = Generator[Row, None, None]
Work = Callable[[Cell], Row]
_PAUSE = 0.05  # between two looks at the parent
# How long a worker has for killing a user's program, before it ends at once.
_STOP_SECONDS = 3


class WorkerError(Exception):
    """A worker ended before it had computed its cell."""


def _begin(parent: int) -> None:
    """Make a worker end at a signal as any command does, and when its parent does."""

    def follow() -> None:
        while os.getppid() == parent:
            time.sleep(_PAUSE)
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(_STOP_SECONDS)
        signals.stop(signal.SIGTERM)

    signals.install()
    threading.Thread(target=follow, daemon=True).start()


def _stop_the_workers() -> None:
    for worker in (workers := multiprocessing.active_children()):
        worker.terminate()
    for worker in workers:
        worker.join(_STOP_SECONDS)


def _how_it_ended(error: BaseException) -> str:
    """loky gives a worker's exit status only in its message."""
    if not (found := re.search(r"\{\w+\((-?\d+)\)\}", str(error))):
        return f"failed: {error}"
    status = int(found[1])
    number = -status if status < 0 else status - 128
    if number not in set(signal.Signals):
        return f"exited with status {status}"
    name = signal.Signals(number).name
    return f"was ended by {name}" + ", perhaps for want of memory" * (name == "SIGKILL")


def _outcomes(
    cells: Sequence[Cell], jobs: int, work: Work
) -> Generator[tuple[Cell, Row | WorkerError], None, None]:
    """Each worker is a pool of its own, since one that dies takes its whole pool with it."""
    from loky import ProcessPoolExecutor

    due, idle, parent = deque(cells), list[Executor](), os.getpid()
    busy: dict[Future[Row], tuple[Executor, Cell]] = {}
    with signals.undone_by(_stop_the_workers), ExitStack() as pools:
        while due or busy:
            while due and len(busy) < jobs:
                if not idle:
                    with signals.deferred_in_children():  # loky's helper must outlive a SIGHUP
                        idle.append(ProcessPoolExecutor(1, initializer=_begin, initargs=[parent]))
                    pools.callback(idle[-1].shutdown, kill_workers=True)  # type: ignore[call-arg]
                pool, cell = idle.pop(), due.popleft()
                with signals.deferred_in_children():
                    busy[pool.submit(work, cell)] = pool, cell
            for future in wait(busy, return_when=FIRST_COMPLETED).done:
                pool, cell = busy.pop(future)
                if isinstance(error := future.exception(), BrokenExecutor):
                    yield cell, WorkerError(f"its worker {_how_it_ended(error)}")
                else:
                    idle.append(pool)
                    yield cell, future.result()


def in_processes(cells: Sequence[Cell], jobs: int, work: Work = compute) -> Rows:
    """The rows of some cells, as they are done.

    A cell whose worker dies gets a second try at the end, when it has the memory to itself.
    """
    lost = []
    with closing(_outcomes(cells, jobs, work)) as outcomes:
        for cell, outcome in outcomes:
            if isinstance(outcome, WorkerError):
                again = "the cell will be tried once more"
                audience().warn(f"{cell_in_words(cell.row())}: {outcome}; {again}")
                lost.append(cell)
            else:
                yield outcome
    with closing(_outcomes(lost, 1, work)) as outcomes:
        for cell, outcome in outcomes:
            yield cell.failed("failed", outcome) if isinstance(outcome, WorkerError) else outcome
