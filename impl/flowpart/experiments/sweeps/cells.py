"""One cell of a sweep, and how its row is computed."""

import hashlib
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain

from flowpart import workloads
from flowpart._core.algorithm import OnViolation, Options
from flowpart._core.contracts import Mode
from flowpart._core.lower_bound import flow_paths
from flowpart.experiments.attack import duel
from flowpart.experiments.entrants import Entrant
from flowpart.experiments.playing import play
from flowpart.experiments.sweeps.provenance import digest_of_files, this_flowpart
from flowpart.files.results.fingerprint import Fingerprint, Row, short_digest
from flowpart.files.results.sharing import without_paths
from flowpart.files.results.sweep_table import COLUMNS
from flowpart.files.results.sweep_upgrade import exactly
from flowpart.files.traces.loading import Source, load
from flowpart.files.traces.trace import Trace, numbered
from flowpart_fuzz.adversaries import Construction
from flowpart_spec.certificates.paths import Certificate
from flowpart_spec.errors import InputError
from flowpart_spec.problem import Instance, Pair, Summary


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

    entrant: Entrant
    input: str
    k: int
    servers: int | None
    epsilon: Fraction
    length: int | None
    seed: int | None
    check: Mode
    adversary: Construction | None = None
    trace: TraceFile | None = None
    solver_nodes: int | None = None
    on_violation: OnViolation | None = None
    migration_cost: int = 1
    command: str = ""  # the digest of how the user's code was named
    algorithm_seed: int | None = None  # without one, a user's code gets `seed`
    oblivious: bool = False

    def fingerprint(self) -> Fingerprint:
        """What the cell is to run on, apart from the present contents of the user's code."""
        if not (trace := self.trace):
            return Fingerprint(command=self.command)
        stops = self.entrant.takes_options and self.entrant.contender.terms.takes_stop_at
        stop_at = str(trace.stop_at) if stops and trace.stop_at else ""
        return Fingerprint("", trace.digest, stop_at, self.command, trace.origin, trace.contents)

    def row(self, **results: object) -> Row:
        room = self.entrant.contender.room(self.epsilon) if self.entrant.code else None
        values = {
            **vars(self),
            "algorithm": self.entrant.name,
            # A spreadsheet would take 1/4 for a date.
            "epsilon": float(self.epsilon),
            "augmentation": room and float(room),
            "oblivious": "yes" if self.oblivious else None,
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


def _figures(cell: Cell) -> tuple[Summary, dict[str, object]]:
    entrant, price = cell.entrant, cell.migration_cost
    seed = cell.seed or 0
    its_seed = seed if cell.algorithm_seed is None else cell.algorithm_seed
    if entrant.code:
        entrant = replace(entrant, contender=replace(entrant.contender, seed=its_seed))
    options = Options(cell.check, cell.on_violation, cell.solver_nodes)
    if cell.adversary:
        assert cell.servers is not None
        contender = entrant.contender.paying(price)
        setup = cell.adversary.setup(cell.k, cell.servers, contender, cell.epsilon)
        found = duel(cell.adversary, entrant, setup, options, seed, [its_seed] * cell.oblivious)
        forced = {"offline_cost": found.offline_cost, "ratio": found.ratio, "ratio_is": "at least"}
        return found.summary, forced
    trace = _requests(cell)
    summary = play(entrant, trace, options, epsilon=cell.epsilon, migration_cost=price).summary
    lower = max(summary.best_lower_bound, _checked_lower_bound(trace.instance, trace))
    ratio = {"ratio": summary.cost / lower, "ratio_is": "at most"} if lower else {}
    return summary, {"lower_bound": lower, "never_moving_cost": trace.never_moving_cost, **ratio}


def compute(cell: Cell) -> Row:
    """A cell's row, which names the flowpart and the code of the process that has computed it."""
    fingerprint = cell.fingerprint()
    if cell.entrant.code:
        fingerprint = replace(fingerprint, code=digest_of_files(cell.entrant.files))
    try:
        summary, more = _figures(cell)
    except Exception as error:
        row = cell.failed("refused" if isinstance(error, InputError) else "failed", error)
    else:
        totals = summary.as_dict()
        del totals["epsilon"], totals["servers"]
        row = cell.row(status="ok", **(totals | more))
    return row | {"fingerprint": str(fingerprint)}
