"""Computes the cells of a sweep on a Dask cluster, and says when the cluster is of no use."""

import logging
import queue
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from flowpart.experiments.calling import audience
from flowpart.experiments.sweeps.cells import Cell, compute
from flowpart.experiments.sweeps.workers import Rows
from flowpart.files.results.fingerprint import Row
from flowpart_spec.errors import InputError

if TYPE_CHECKING:
    from distributed import Client, Future

_CONNECT_SECONDS = 10
_SILENCE_SECONDS = 60  # a scheduler that answers nothing for so long is taken for dead
_POLL_SECONDS = 0.5
_RESUME = "The finished rows are kept, so run the command again with --resume"


@contextmanager
def _connected(address: str) -> Iterator["Client"]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; in the checkout, run pip install ".[dask]"'
        ) from None
    # The client logs a traceback for each message that a dead scheduler does not take.
    logging.disable()
    try:
        try:
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close(_CONNECT_SECONDS)
    finally:
        logging.disable(logging.NOTSET)


def _lost(address: str) -> InputError:
    return InputError(f"the Dask scheduler at {address} has gone away. {_RESUME}")


def _has_workers(client: "Client", address: str) -> bool:
    try:
        if client.status == "running":
            return bool(client.nthreads(callback_timeout=_SILENCE_SECONDS))
    except (OSError, RuntimeError, CancelledError):
        pass
    raise _lost(address)


def on_cluster(cells: Sequence[Cell], address: str, worker_wait: float) -> Rows:
    """The rows of some cells, as they are done. It waits `worker_wait` seconds for a worker."""
    with _connected(address) as client:
        finished: queue.SimpleQueue[Future[Row]] = queue.SimpleQueue()
        due: dict[object, tuple[Cell, Future[Row]]] = {}

        def submit(cells: Sequence[Cell]) -> None:
            try:
                futures = client.map(compute, list(cells), pure=False)
            except Exception:
                _has_workers(client, address)  # which says so if the scheduler is gone
                raise
            for cell, future in zip(cells, futures, strict=True):
                due[future.key] = cell, future
                future.add_done_callback(finished.put)

        submit(cells)
        deadline = None
        while due:
            try:
                cell, future = due.pop(finished.get(timeout=_POLL_SECONDS).key)
            except queue.Empty:
                if _has_workers(client, address):
                    deadline = None
                elif deadline is None:
                    deadline = time.monotonic() + worker_wait
                    audience().warn(
                        f"the Dask scheduler at {address} has no workers; waiting {worker_wait:g} s"
                    )
                elif time.monotonic() > deadline:
                    raise InputError(
                        f"the Dask scheduler at {address} has no workers; start some, or raise "
                        f"--worker-wait. {_RESUME}"
                    ) from None
                continue
            try:
                yield future.result()
            except Exception as error:
                _has_workers(client, address)  # a dead scheduler is no fault of the cell's
                if isinstance(error, CancelledError):  # nor is a restart of the cluster
                    submit([cell])
                else:
                    yield cell.failed("failed", error)
