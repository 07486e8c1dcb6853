"""The ways to compute many cells of a sweep: local processes, or a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Collection, Generator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess

from flowpart.experiments.cells import Cell, compute
from flowpart.files.sweep_table import Row
from flowpart_spec.errors import InputError

Rows = Generator[Row, None, None]
_CONNECT_SECONDS = 10
# How long a worker has for killing a user's program, before it is killed itself.
_UNWIND_SECONDS = 0.5


def _follow_parent() -> None:
    """Make a worker leave interrupts to its parent, and end when the parent does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os.kill(os.getpid(), signal.SIGTERM)
            time.sleep(_UNWIND_SECONDS)
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _stop(workers: Collection[BaseProcess]) -> None:
    deadline = time.monotonic() + _UNWIND_SECONDS
    for worker in workers:
        worker.terminate()
    for worker in workers:
        wait([worker.sentinel], max(0, deadline - time.monotonic()))
        worker.kill()


def in_processes(cells: Sequence[Cell], jobs: int, work: Callable[[Cell], Row] = compute) -> Rows:
    """Compute the rows of some cells in worker processes.

    When a worker dies, the unfinished cells are halved until the one at fault is alone.
    """
    unfinished: list[Cell] = []
    death = None
    earlier_children = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(min(jobs, len(cells)), context, _follow_parent)
    try:
        futures = {}
        for cell in cells:
            try:
                futures[pool.submit(work, cell)] = cell
            except BrokenProcessPool as error:
                unfinished, death = [*unfinished, cell], error
        for future in as_completed(futures):
            try:
                yield future.result()
            except BrokenProcessPool as error:
                unfinished, death = [*unfinished, futures[future]], error
    finally:
        _stop(set(multiprocessing.active_children()) - earlier_children)
        pool.shutdown(cancel_futures=True)
    if death and len(cells) == 1:
        yield cells[0].failed("failed", death)
    elif death:
        middle = len(unfinished) // 2
        for half in filter(None, (unfinished[:middle], unfinished[middle:])):
            yield from in_processes(half, jobs, work)


def on_cluster(cells: Sequence[Cell], address: str) -> Rows:
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; in the checkout, run pip install ".[dask]"'
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        futures = dict(zip(client.map(compute, list(cells), pure=False), cells, strict=True))
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                yield future.result()
            except Exception as error:
                yield futures[future].failed("failed", error)
