"""OPT and OPT_S as one integer program on the time-expanded graph.

Time is cut into epochs, and processes move only between them: one epoch for the static optimum,
one for each request for the dynamic one. Processes that no request names are only counted.
"""

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from math import inf

from flowpart_spec.checking.witness import Schedule, moves_between
from flowpart_spec.packing.milp import Program
from flowpart_spec.problem import Instance, Pair, Process, Server

# HiGHS overruns its time limit while it presolves a model much larger than this allows.
_VARIABLES_PER_SECOND = 10_000
_MAX_VARIABLES = 2_000_000


@dataclass(frozen=True)
class Epoch:
    """A stretch of requests during which the integer program keeps one placement."""

    first_request: int
    pairs: Counter[Pair]


@dataclass(frozen=True)
class Attempt:
    """A proved lower bound, and the best schedule found with its cost by the solver."""

    lower: int = 0
    schedule: Schedule | None = None
    cost: int = 0


def fits(variables: int, deadline: float) -> bool:
    return variables <= min(_MAX_VARIABLES, _VARIABLES_PER_SECOND * (deadline - time.monotonic()))


def _unordered(pair: Pair) -> Pair:
    return pair if pair[0] < pair[1] else (pair[1], pair[0])


def static_epochs(requests: Sequence[Pair]) -> list[Epoch]:
    return [Epoch(1, Counter(_unordered(pair) for pair in requests if pair[0] != pair[1]))]


def dynamic_epochs(requests: Sequence[Pair]) -> list[Epoch]:
    """The epochs for the dynamic optimum.

    Repeats of one request share an epoch: a move among them can as well be made first.
    """
    numbered = ((n, _unordered(pair)) for n, pair in enumerate(requests, 1) if pair[0] != pair[1])
    runs = (list(run) for _, run in groupby(numbered, key=lambda entry: entry[1]))
    return [Epoch(run[0][0], Counter({run[0][1]: len(run)})) for run in runs]


class EpochProgram:
    """The integer program that chooses a placement for each epoch.

    Capacities hold at every `stride`-th epoch, counted back from the last.

    A stride of 1 is the exact program. A longer one is a far smaller relaxation, since between two
    such epochs only the processes of a request need variables. Its bound is usually tight.
    """

    def __init__(
        self, instance: Instance, epochs: Sequence[Epoch], stride: int = 1, migration_cost: int = 1
    ) -> None:
        self._price = migration_cost
        self._instance, self._epochs, self._stride = instance, epochs, stride
        self._active = sorted({p for epoch in epochs for pair in epoch.pairs for p in pair})
        self._idle = sorted(set(instance.each_process()) - set(self._active))
        self._program = Program()
        # For each epoch and server: whether an active process is there, and how many idle ones.
        self._at: list[dict[Process, list[int]]] = []
        self._idle_at: list[list[int]] = []
        self._latest: dict[Process, list[int]] = {}

    @property
    def variables(self) -> int:
        """About how many it will have."""
        rows = 2 * (len(self._active) + 1) * -(-len(self._epochs) // self._stride)
        return (rows + sum(len(epoch.pairs) + 4 for epoch in self._epochs)) * self._instance.servers

    def solve(self, start: Schedule, at_least: int, deadline: float) -> Attempt:
        """Solve the program within a time limit.

        `start` is a solution to begin from, and `at_least` a known lower bound.
        """
        epochs, stride = self._epochs, self._stride
        if not fits(self.variables, deadline):
            return Attempt()
        for number, epoch in enumerate(epochs, 1):
            self._add_epoch(epoch, self._has_capacities(number))
        solution = self._program.solve(
            seconds=deadline - time.monotonic(), start=self._values_of(start), at_least=at_least
        )
        if stride > 1 or solution.values is None or solution.objective is None:
            return Attempt(solution.bound)
        return Attempt(solution.bound, self._schedule(solution.values), solution.objective)

    def _has_capacities(self, number: int) -> bool:
        return (len(self._epochs) - number) % self._stride == 0

    def _add_epoch(self, epoch: Epoch, with_capacities: bool) -> None:
        named = sorted({process for pair in epoch.pairs for process in pair})
        at = {p: self._place(p) for p in (self._active if with_capacities else named)}
        self._at.append(at)
        for (u, v), repeats in epoch.pairs.items():
            self._pay_difference(at[u], at[v], repeats)
        if with_capacities:
            for server, idle in enumerate(self._place_idle()):
                load = [(idle, 1), *((row[server], 1) for row in at.values())]
                self._program.constrain(load, upper=self._instance.k)

    def _place(self, process: Process) -> list[int]:
        row = [self._program.variable() for _ in self._instance.each_server()]
        self._program.constrain(((variable, 1) for variable in row), 1, 1)
        if process in self._latest:
            self._pay_difference(row, self._latest[process], self._price)
        else:
            self._pay_shortfall(row[self._instance.home[process]], 1)
        self._latest[process] = row
        return row

    def _place_idle(self) -> list[int]:
        instance, total = self._instance, len(self._idle)
        counts = [self._program.variable(upper=instance.k) for _ in instance.each_server()]
        self._program.constrain(((count, 1) for count in counts), total, total)
        if self._idle_at:
            self._pay_difference(counts, self._idle_at[-1], self._price)
        else:
            for server, initially in Counter(instance.home[p] for p in self._idle).items():
                self._pay_shortfall(counts[server], initially)
        self._idle_at.append(counts)
        return counts

    def _pay_difference(self, ours: list[int], theirs: list[int], price: int) -> None:
        for a, b in zip(ours, theirs, strict=True):
            excess = self._program.variable(self._instance.k, price, integral=False)
            self._program.constrain([(excess, 1), (a, -1), (b, 1)], lower=0)

    def _pay_shortfall(self, variable: int, initially: int) -> None:
        departed = self._program.variable(initially, self._price, integral=False)
        self._program.constrain([(departed, 1), (variable, 1)], lower=initially)

    def _values_of(self, schedule: Schedule) -> dict[int, int]:
        """The variables of a solution. An epoch gets the placement of its last request."""
        placement, times = list(self._instance.home), sorted(schedule, reverse=True)
        ends = [*(epoch.first_request for epoch in self._epochs[1:]), inf]
        idle_at, values = iter(self._idle_at), dict[int, int]()
        for number, (at, end) in enumerate(zip(self._at, ends, strict=False), 1):
            while times and times[-1] < end:
                for process, server in schedule[times.pop()]:
                    placement[process] = server
            values |= {row[placement[process]]: 1 for process, row in at.items()}
            if self._has_capacities(number):
                row, idle = next(idle_at), Counter(placement[process] for process in self._idle)
                values |= {row[server]: count for server, count in idle.items()}
        return values

    def _schedule(self, values: list[int]) -> Schedule:
        schedule, before = {}, list(self._instance.home)
        for epoch, at, idle in zip(self._epochs, self._at, self._idle_at, strict=True):
            after = list(before)
            for process, row in at.items():
                after[process] = Server([values[variable] for variable in row].index(1))
            room, leaving = [values[count] for count in idle], []
            for process in self._idle:
                if room[before[process]]:
                    room[before[process]] -= 1
                else:
                    leaving.append(process)
            vacant = (s for s in self._instance.each_server() for _ in range(room[s]))
            for process, server in zip(leaving, vacant, strict=True):
                after[process] = server
            if moves := moves_between(before, after, self._instance):
                schedule[epoch.first_request] = moves
            before = after
        return schedule
