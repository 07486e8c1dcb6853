"""The cells of a sweep: every combination of its axes."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from math import prod

from flowpart._core.algorithm import DEFAULT_OPTIONS, Options, usual_violation
from flowpart.experiments.entrants import Entrant
from flowpart.experiments.playing import FOR_ANY_TRACE
from flowpart.experiments.sweeps.cells import Cell, TraceFile, digest_of, digest_of_contents
from flowpart.experiments.sweeps.provenance import Naming
from flowpart.files import unpacking
from flowpart.files.traces.loading import Source, load
from flowpart.workloads import UNRESTRICTED_WORKLOADS
from flowpart_fuzz.adversaries import Construction
from flowpart_spec.algorithms import DEFAULT_ALGORITHM
from flowpart_spec.contenders import Contender
from flowpart_spec.errors import InputError
from flowpart_spec.parameters import DEFAULT_EPSILON

MAX_CELLS = 1_000_000
_SERVERS = 4
_NO_SEED: Sequence[int | None] = (None,)


@dataclass(frozen=True)
class Grid:
    """The axes of a sweep, whose combinations are its cells.

    An axis that is left empty takes its default. The k and ℓ of `traces` are ignored.
    """

    capacities: Sequence[int]
    servers: Sequence[int] = ()
    algorithms: Sequence[Entrant] = ()
    epsilons: Sequence[Fraction] = ()
    workloads: Sequence[str] = ()
    adversaries: Sequence[Construction] = ()
    seeds: Sequence[int] = ()
    requests: int | None = None
    traces: Sequence[Source] = ()
    options: Options = DEFAULT_OPTIONS
    migration_costs: Sequence[int] = ()
    algorithm_seeds: Sequence[int] = ()
    oblivious: bool = False

    def cells(self, naming: Naming) -> Iterator[Cell]:
        """The cells of the grid.

        Each trace is read first, so that one which is unusable is an error at once.
        """
        adversaries, seeds = self.adversaries, self.seeds or [0]
        workloads = self.workloads or ([] if adversaries or self.traces else ["planted"])
        usual = [
            FOR_ANY_TRACE if source in UNRESTRICTED_WORKLOADS else DEFAULT_ALGORITHM
            for source in (*workloads, *self.traces)
        ]
        usual += [adversary.default_algorithm for adversary in adversaries]
        algorithms = self.algorithms or [Entrant(Contender(n)) for n in dict.fromkeys(usual)]
        counts: Sequence[int | None] = self.servers or [None]
        epsilons: Sequence[Fraction | None] = self.epsilons or [None]
        prices: Sequence[int | None] = self.migration_costs or [None]
        named = list(map(naming.of_entrant, algorithms))
        axes = named, self.capacities, counts, epsilons, prices
        if prod(map(len, (*axes, usual, seeds, self.algorithm_seeds or [0]))) > MAX_CELLS:
            raise InputError(f"the grid has more than the limit of {MAX_CELLS:,} cells")
        sizes = list(product(self.capacities, counts))
        sources = {naming.of_trace(source): source for source in self.traces}
        read = {name: _read(s, origin, sizes) for (name, origin), s in sources.items()}
        for (algorithm, command), k, count, given, price in product(*axes):
            own, factor = not algorithm.takes_options, algorithm.contender.augmentation
            cell = Cell(
                algorithm,
                "",
                k,
                _SERVERS if count is None else count,
                given or DEFAULT_EPSILON,
                None,
                None,
                self.options.check,
                solver_nodes=None if own else self.options.solver_nodes,
                migration_cost=price or 1,
                command=command,
            )
            # The column is empty where `stop` changes nothing.
            its_default = "stop" if own else usual_violation(algorithm.contender.terms)
            is_usual = own or self.options.on_violation == "stop" == its_default
            remote = None if is_usual else self.options.on_violation
            for workload in workloads:
                each = replace(cell, input=workload, length=self.requests)
                if workload in UNRESTRICTED_WORKLOADS:
                    each = replace(each, on_violation=remote)
                yield from self._seeded(each, is_random=True)
            for adversary in adversaries:
                epsilon = given or adversary.default_epsilon(k, factor)
                each = replace(cell, input=adversary.name, epsilon=epsilon, adversary=adversary)
                # Ours have no coins to hide. The rehearsal of any other is random.
                if self.oblivious and algorithm.code and adversary.is_adaptive:
                    each = replace(each, oblivious=True)
                yield from self._seeded(each, adversary.is_random or each.oblivious)
            for name, by_size in read.items():
                trace, servers = by_size[k, count]
                each = replace(
                    cell,
                    input=name,
                    servers=servers,
                    epsilon=given or trace.epsilon or DEFAULT_EPSILON,
                    trace=trace,
                    on_violation=remote,
                    migration_cost=price or trace.migration_cost or 1,
                )
                yield from self._seeded(each, is_random=False)

    def _seeded(self, cell: Cell, is_random: bool) -> Iterator[Cell]:
        """A cell with all seeds that can change it, given whether its input `is_random`."""
        is_theirs = cell.entrant.code is not None  # ours are deterministic
        its_seeds = self.algorithm_seeds if is_theirs else ()
        seeds = (self.seeds or [0]) if is_random or (is_theirs and not its_seeds) else ()
        for seed, its_seed in product(seeds or _NO_SEED, its_seeds or _NO_SEED):
            yield replace(cell, seed=seed, algorithm_seed=its_seed)


def _lasting(path: str) -> str:
    """A name for a file that holds in a worker too, which has another folder and other streams."""
    real = os.path.realpath(path)
    is_stream = os.path.exists(path) and not (os.path.isfile(real) or os.path.isdir(real))
    if is_stream or path == unpacking.STANDARD_INPUT:
        raise InputError(
            f"a sweep reads each trace many times, so it needs files, and {path} is none; save it "
            "in a file first"
        )
    return real


def _read(
    source: Source, origin: str, sizes: Sequence[tuple[int, int | None]]
) -> dict[tuple[int, int | None], tuple[TraceFile, int | None]]:
    """For each k and ℓ asked for, the trace and its number of servers."""
    path, placement = _lasting(source.path), source.placement and _lasting(source.placement)
    found, errors = {}, []
    for k, servers in sizes:
        here = replace(source, k=k, servers=servers)
        for_workers = replace(here, path=path, placement=placement)
        try:
            trace = load(here)
        except InputError as error:  # perhaps only at this size, whose cells are then refused
            errors.append(error)
            found[k, servers] = TraceFile(for_workers, origin, ""), servers
            continue
        reading = trace.reading.words() if trace.reading else ""
        file = TraceFile(for_workers, origin, digest_of(trace), reading, digest_of_contents(trace))
        if recorded := trace.recorded:
            file = replace(
                file,
                epsilon=recorded.epsilon,
                stop_at=recorded.stop_at,
                migration_cost=recorded.migration_cost,
            )
        found[k, servers] = file, trace.instance.servers
    if len(errors) == len(sizes):
        raise errors[0]
    return found
