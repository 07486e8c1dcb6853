"""One cell of a sweep, and how its row is computed."""

import hashlib
from array import array
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import Protocol

from flowpart import workloads
from flowpart._core.algorithm import OnViolation, Options
from flowpart._core.contracts import Mode
from flowpart._core.factory import build
from flowpart._core.lower_bound import flow_paths
from flowpart.experiments.own import UserSubject, title
from flowpart.experiments.provenance import digest_of_files, this_flowpart
from flowpart.experiments.run import run
from flowpart.files.results.fingerprint import Fingerprint, Row, short_digest
from flowpart.files.results.sharing import without_paths
from flowpart.files.results.sweep_table import COLUMNS
from flowpart.files.results.sweep_upgrade import exactly
from flowpart.files.traces.loading import Source, load
from flowpart.files.traces.trace import Trace, numbered
from flowpart_spec.answers import SubjectFactory
from flowpart_spec.certificates.paths import Certificate
from flowpart_spec.contenders import Contender
from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.errors import InputError
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance, Pair, Summary


class Attack(Protocol):
    """What a sweep needs of the outcome of an attack."""

    @property
    def summary(self) -> Summary: ...
    @property
    def offline_cost(self) -> int: ...
    @property
    def ratio(self) -> float: ...


class Adversary(Protocol):
    """What a sweep needs of one of `flowpart_fuzz.adversaries.CONSTRUCTIONS`."""

    @property
    def name(self) -> str: ...
    @property
    def default_algorithm(self) -> str: ...
    @property
    def default_epsilon(self) -> Callable[[int, Fraction | None], Fraction]: ...
    @property
    def play(self) -> Callable[[Setup, SubjectFactory], Attack]: ...
    def setup(self, k: int, servers: int, algorithm: Contender, epsilon: Fraction) -> Setup: ...


@dataclass(frozen=True)
class TraceFile:
    """A trace at one k. `digest` changes when its requests or its placement do."""

    source: Source
    origin: str  # the digest of where it is, and of how it is read
    digest: str
    reading: str = ""  # what was read, in words
    contents: str = ""  # a digest like `digest`, which does not depend on k and ℓ
    # What a run record brings with it.
    epsilon: Fraction | None = None
    stop_at: int | None = None
    migration_cost: int | None = None


class TraceChangedError(Exception):
    """A trace is no longer the one that a sweep's cells were made for."""


def _digest(parts: Iterable[Iterable[int]]) -> str:
    digest = hashlib.sha256()
    for numbers in parts:
        digest.update(array("q", numbers))
    return digest.hexdigest()[:10]


def digest_of(trace: Trace) -> str:
    return _digest(chain([trace.instance.home], map(chain.from_iterable, trace.batches())))


def digest_of_contents(trace: Trace) -> str:
    """A digest of the labels in the requests, and of any homes that do not follow from k."""
    names, processes = trace.process_names, trace.process_of
    labels = [names[process] if names else str(process) for process in processes]
    homes = trace.placement_reading and list(map(trace.instance.home.__getitem__, processes))
    pairs = (rows[side::3] for rows in trace.spool.batches() for side in (1, 2))
    return short_digest((labels, homes, _digest(pairs)))


@dataclass(frozen=True)
class Cell:
    """One experiment of a sweep: an algorithm, an input and their settings.

    `input` names a workload, unless there is an `adversary` or a `trace`.

    A setting that cannot change the cell's result is None.
    """

    algorithm: str | UserSubject
    input: str
    k: int
    servers: int | None
    epsilon: Fraction
    length: int | None
    seed: int | None
    check: Mode
    adversary: Adversary | None = None
    trace: TraceFile | None = None
    solver_nodes: int | None = None
    on_violation: OnViolation | None = None
    migration_cost: int = 1
    command: str = ""  # the digest of how the user's code was named

    def fingerprint(self) -> Fingerprint:
        """What the cell is to run on, apart from the present contents of the user's code."""
        if not (trace := self.trace):
            return Fingerprint(command=self.command)
        stops = isinstance(self.algorithm, str) and DESCRIPTIONS[self.algorithm].takes_stop_at
        stop_at = str(trace.stop_at) if stops and trace.stop_at else ""
        return Fingerprint("", trace.digest, stop_at, self.command, trace.origin, trace.contents)

    def row(self, **results: object) -> Row:
        own = self.algorithm if isinstance(self.algorithm, UserSubject) else None
        room = own.contender.room(self.epsilon) if own else None
        values = {
            **vars(self),
            "algorithm": title(self.algorithm),
            # A spreadsheet would take 1/4 for a date.
            "epsilon": float(self.epsilon),
            "augmentation": room and float(room),
            "exactly": exactly({"epsilon": self.epsilon, "augmentation": room}),
            "flowpart": this_flowpart(),
            "fingerprint": self.fingerprint(),
            **results,
        }
        return {name: "" if values.get(name) is None else str(values[name]) for name in COLUMNS}

    def failed(self, status: str, error: BaseException) -> Row:
        text = " ".join([f"{type(error).__name__}: {error}", *getattr(error, "__notes__", ())])
        return self.row(status=status, error=" ".join(without_paths(text).split()))


def _checked_lower_bound(instance: Instance, requests: Iterable[Pair]) -> int:
    certificate = Certificate(instance)
    for time, pair in enumerate(requests, 1):
        certificate.note(time, *pair)
    for path in flow_paths(instance, requests):
        certificate.add(path)
    return certificate.size


def _requests(cell: Cell) -> Trace:
    if cell.trace:
        trace = load(cell.trace.source)
        stop_at = trace.recorded and trace.recorded.stop_at
        if (digest_of(trace), stop_at) != (cell.trace.digest, cell.trace.stop_at):
            raise TraceChangedError(
                "the trace or its placement has changed during the sweep; run the command again"
            )
        return trace
    assert cell.servers is not None
    workload = workloads.generate(cell.input, cell.k, cell.servers, cell.length, cell.seed or 0)
    return numbered(cell.input, workload.instance, workload)


def _on_requests(cell: Cell) -> tuple[Summary, dict[str, object]]:
    trace = _requests(cell)
    options = Options(cell.check, cell.on_violation, cell.solver_nodes)
    summary = run(
        cell.algorithm,
        trace,
        options,
        epsilon=cell.epsilon,
        seed=cell.seed or 0,
        migration_cost=cell.migration_cost,
    ).summary
    lower = max(summary.best_lower_bound, _checked_lower_bound(trace.instance, trace))
    ratio = {"ratio": summary.cost / lower, "ratio_is": "at most"} if lower else {}
    return summary, {"lower_bound": lower, "never_moving_cost": trace.never_moving_cost, **ratio}


def _on_adversary(cell: Cell, adversary: Adversary) -> tuple[Summary, dict[str, object]]:
    assert cell.servers is not None
    own = cell.algorithm if isinstance(cell.algorithm, UserSubject) else None
    contender = own.with_seed(cell.seed or 0) if own else Contender(title(cell.algorithm))
    setup = adversary.setup(
        cell.k, cell.servers, contender.paying(cell.migration_cost), cell.epsilon
    )
    ours: SubjectFactory = partial(build, check=cell.check, solver_nodes=cell.solver_nodes)
    with own.started() if own else nullcontext(ours) as subject:
        found = adversary.play(setup, subject)
    return found.summary, {
        "offline_cost": found.offline_cost,
        "ratio": found.ratio,
        "ratio_is": "at least",
    }


def compute(cell: Cell) -> Row:
    """A cell's row, which names the flowpart and the code of the process that has computed it."""
    algorithm, fingerprint = cell.algorithm, cell.fingerprint()
    if isinstance(algorithm, UserSubject):
        fingerprint = replace(fingerprint, code=digest_of_files(algorithm.files))
    return _outcome(cell) | {"fingerprint": str(fingerprint)}


def _outcome(cell: Cell) -> Row:
    try:
        summary, more = (
            _on_adversary(cell, cell.adversary) if cell.adversary else _on_requests(cell)
        )
    except InputError as error:
        return cell.failed("refused", error)
    except Exception as error:
        return cell.failed("failed", error)
    totals = summary.as_dict()
    del totals["epsilon"], totals["servers"]
    return cell.row(status="ok", **(totals | more))
