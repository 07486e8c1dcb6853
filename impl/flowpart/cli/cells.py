"""One cell of a sweep, and the ways to compute many: local processes, or a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from flowpart import InputError, build, create, workloads
from flowpart._core.levels import Level
from flowpart._core.lower_bound import flow_paths
from flowpart.files.sweep_table import COLUMNS, Row
from flowpart_spec.certificates.paths import Certificate
from flowpart_spec.problem import Summary

Rows = Generator[Row, None, None]
_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Cell:
    """`input` is a workload or an adversary. An adversary has no length and no seed."""

    algorithm: str
    input: str
    k: int
    servers: int
    epsilon: Fraction
    length: int | None
    seed: int | None
    check: Level

    def row(self, **results: object) -> Row:
        # A spreadsheet would take 1/4 for a date.
        values = {**vars(self), "epsilon": float(self.epsilon), **results}
        return {name: "" if values.get(name) is None else str(values[name]) for name in COLUMNS}

    def failed(self, status: str, error: BaseException) -> Row:
        # The leading class name also keeps a spreadsheet from taking the text for a formula.
        return self.row(status=status, error=" ".join(f"{type(error).__name__}: {error}".split()))


def _checked_lower_bound(workload: workloads.Workload) -> int:
    certificate = Certificate(workload.instance)
    for time, pair in enumerate(workload, 1):
        certificate.note(time, *pair)
    for path in flow_paths(workload.instance, workload):
        certificate.add(path)
    return certificate.size


def _on_workload(cell: Cell) -> tuple[Summary, dict[str, object]]:
    workload = workloads.generate(cell.input, cell.k, cell.servers, cell.length, cell.seed or 0)
    algorithm = create(cell.algorithm, workload.instance, epsilon=cell.epsilon, check=cell.check)
    for u, v in workload:
        algorithm.serve(u, v)
    summary = algorithm.summary()
    lower = max(summary.lower_bound, _checked_lower_bound(workload))
    ratio = {"ratio": summary.cost / lower, "ratio_is": "at most"} if lower else {}
    return summary, {"lower_bound": lower, **ratio}


def _on_adversary(cell: Cell) -> tuple[Summary, dict[str, object]]:
    from flowpart_fuzz import attack

    subject = partial(build, check=cell.check)
    found = attack(
        cell.input, subject, cell.k, cell.servers, algorithm=cell.algorithm, epsilon=cell.epsilon
    )
    return found.summary, {
        "offline_cost": found.offline_cost,
        "ratio": found.ratio,
        "ratio_is": "at least",
    }


def compute(cell: Cell) -> Row:
    try:
        summary, more = (_on_workload if cell.input in workloads.WORKLOADS else _on_adversary)(cell)
    except InputError as error:
        return cell.failed("refused", error)
    except Exception as error:
        return cell.failed("failed", error)
    totals = summary.as_dict()
    del totals["epsilon"]
    return cell.row(status="ok", **(totals | more))


def _follow_parent() -> None:
    """A worker leaves interrupts to its parent, and ends when the parent does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def in_processes(cells: Sequence[Cell], jobs: int, work: Callable[[Cell], Row] = compute) -> Rows:
    """When a worker dies, the unfinished cells are halved until the one at fault is alone."""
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
        for worker in set(multiprocessing.active_children()) - earlier_children:
            worker.kill()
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
