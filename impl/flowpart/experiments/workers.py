"""Computes the cells of a sweep in local processes, each of which is given one cell at a time."""

import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait

from flowpart.experiments.cells import Cell, compute
from flowpart.files.results.fingerprint import Row
from flowpart.files.results.sweep_table import cell_in_words
from flowpart_fuzz import signals

Rows = Generator[Row, None, None]
Work = Callable[[Cell], Row]
# How long a worker has for killing a user's program, before it is killed itself.
_STOP_SECONDS = 3


class WorkerError(Exception):
    """A worker ended before it had computed its cell."""


def _serve(parent: Connection, work: Work) -> None:
    """The life of a worker. It ends at a signal as any command does, and when its parent does."""
    signals.install()
    _mask_interrupts(False)
    threading.Thread(target=_follow_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            parent.send(work(parent.recv()))


def _follow_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(_STOP_SECONDS)
        signals.stop(signal.SIGTERM)


def _mask_interrupts(masked: bool) -> None:
    """Hold back the signals that a terminal sends to all its processes, or let them through."""
    if hasattr(signal, "pthread_sigmask"):
        how = signal.SIG_BLOCK if masked else signal.SIG_UNBLOCK
        signal.pthread_sigmask(how, [signal.SIGINT, signal.SIGHUP])
        if masked:  # starting this helper process lets SIGINT through again
            resource_tracker.ensure_running()
            signal.pthread_sigmask(how, [signal.SIGINT])


class _Worker:
    """One process, and the cell that it is at."""

    cell: Cell

    def __init__(self, work: Work) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, its_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(its_end, work))
        # It inherits the mask, and so prints no traceback at a Ctrl-C during its imports.
        _mask_interrupts(True)
        try:
            with its_end:
                self.process.start()
        finally:
            _mask_interrupts(False)

    def begin(self, cell: Cell) -> None:
        self.cell = cell
        with suppress(ConnectionError):  # `outcome` then tells of its end
            self.connection.send(cell)

    def outcome(self) -> Row | WorkerError:
        try:
            row: Row = self.connection.recv()
        except (EOFError, ConnectionError):
            _stop([self])
            return WorkerError(f"its worker {_how_it_ended(self.process.exitcode or 0)}")
        return row


def _how_it_ended(status: int) -> str:
    number = -status if status < 0 else status - 128
    if number not in set(signal.Signals):
        return f"exited with status {status}"
    name = signal.Signals(number).name
    return f"was ended by {name}" + ", perhaps for want of memory" * (name == "SIGKILL")


def _stop(workers: Collection[_Worker]) -> None:
    deadline = time.monotonic() + _STOP_SECONDS
    for worker in workers:
        worker.process.terminate()
    for worker in workers:
        worker.process.join(max(0, deadline - time.monotonic()))
        worker.process.kill()
        worker.process.join()
        worker.connection.close()


@contextmanager
def _pool() -> Iterator[list[_Worker]]:
    """A list of workers, none of which outlives the block."""
    workers: list[_Worker] = []
    with signals.undone_by(lambda: _stop(workers)):
        try:
            yield workers
        finally:
            with signals.held():
                _stop(workers)


def _outcomes(
    cells: Sequence[Cell], jobs: int, work: Work
) -> Generator[tuple[Cell, Row | WorkerError], None, None]:
    due, busy, idle = deque(cells), list[_Worker](), list[_Worker]()
    with _pool() as workers:
        while due or busy:
            while due and len(busy) < jobs:
                if not idle:
                    with signals.held():
                        workers.append(_Worker(work))
                    idle.append(workers[-1])
                busy.append(idle.pop())
                busy[-1].begin(due.popleft())
            ready = wait([worker.connection for worker in busy])
            for worker in [worker for worker in busy if worker.connection in ready]:
                busy.remove(worker)
                outcome = worker.outcome()
                if not isinstance(outcome, WorkerError):
                    idle.append(worker)
                yield worker.cell, outcome


def in_processes(
    cells: Sequence[Cell],
    jobs: int,
    work: Work = compute,
    warn: Callable[[str], None] = lambda _: None,
) -> Rows:
    """The rows of some cells, as they are done.

    A cell whose worker dies gets a second try at the end, when it has the memory to itself.
    """
    lost = []
    with closing(_outcomes(cells, jobs, work)) as outcomes:
        for cell, outcome in outcomes:
            if isinstance(outcome, WorkerError):
                warn(f"{cell_in_words(cell.row())}: {outcome}; the cell will be tried once more")
                lost.append(cell)
            else:
                yield outcome
    with closing(_outcomes(lost, 1, work)) as outcomes:
        for cell, outcome in outcomes:
            yield cell.failed("failed", outcome) if isinstance(outcome, WorkerError) else outcome
