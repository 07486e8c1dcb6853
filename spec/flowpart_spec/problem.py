"""The problem of section 2: servers, processes, and what an algorithm answers to a request.

Requests are numbered from 1. An algorithm first migrates, and pays for each process whose server
differs before and after the step. It then pays 1 if the two processes are still apart. In the paper
a migration costs 1 too. Here it may cost more.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NewType, Protocol, cast

import msgspec

from flowpart_spec.errors import InputError, kind_of
from flowpart_spec.limits import MAX_CAPACITY, MAX_PROCESSES, MAX_SERVERS, as_int, check_count

Process = NewType("Process", int)
Server = NewType("Server", int)
Time = NewType("Time", int)
Pair = tuple[Process, Process]
Move = tuple[Process, Server]

FIRST_SERVER = Server(0)


_LABELS = "flowpart.load_trace takes labels"


def _in_order(home: Iterable[int]) -> Iterable[int]:
    if isinstance(home, Mapping):
        if missing := set(range(len(home))).difference(home):
            raise InputError(
                f"home must have the processes 0 to {len(home) - 1} as its keys, and lacks "
                f"{min(missing)}; {_LABELS}"
            )
        return (home[process] for process in range(len(home)))
    if not isinstance(home, Iterable):
        raise InputError(f"expected home to give each process's server, not {kind_of(home)}")
    return home


@dataclass(frozen=True, init=False)
class Instance:
    """The servers, their capacity `k`, and the home of each process.

    Process p starts on `home[p]`, which is also its colour.

    Without `home`, every server starts full and p starts on p // k. It may be a mapping.
    """

    k: int
    servers: int
    home: tuple[Server, ...]

    def __init__(self, k: int, servers: int, home: Iterable[int] | None = None) -> None:
        k, servers = as_int(k), as_int(servers)
        check_count("k", k, 1, MAX_CAPACITY)
        check_count("the number of servers", servers, 1, MAX_SERVERS)
        if home is None:
            check_count("the number of processes (k × servers)", k * servers, 0, MAX_PROCESSES)
            home = (server for server in range(servers) for _ in range(k))
        homes = tuple(s if type(s) is int else as_int(s) for s in _in_order(home))
        check_count("the number of processes", len(homes), 0, MAX_PROCESSES)
        for process, server in enumerate(homes):
            if type(server) is not int or not 0 <= server < servers:
                raise InputError(
                    f"process {process} starts on server {server!r}, "
                    f"but the servers are 0 to {servers - 1}"
                )
        for server, load in Counter(homes).items():
            if load > k:
                raise InputError(f"server {server} starts with {load} processes, above k = {k}")
        object.__setattr__(self, "k", k)
        object.__setattr__(self, "servers", servers)
        object.__setattr__(self, "home", homes)

    @property
    def processes(self) -> int:
        """The number of processes, n."""
        return len(self.home)

    def each_process(self) -> Iterable[Process]:
        return cast("Iterable[Process]", range(len(self.home)))

    def each_server(self) -> Iterable[Server]:
        return cast("Iterable[Server]", range(self.servers))

    def residents(self) -> list[list[Process]]:
        """For each server, the processes that start on it, in ascending order."""
        residents: list[list[Process]] = [[] for _ in range(self.servers)]
        for process in self.each_process():
            residents[self.home[process]].append(process)
        return residents

    def initial_loads(self) -> list[int]:
        counts = Counter(self.home)
        return [counts[server] for server in self.each_server()]


class Path(msgspec.Struct, frozen=True, gc=False):
    """A path of the time-expanded graph.

    It leaves the home of `start` along that process's column, crosses the communication edge
    of each request in `crossings` in turn, and descends the last column reached to its home.
    """

    start: Process
    crossings: tuple[Time, ...]

    if TYPE_CHECKING:  # whoever makes one may use plain integers

        def __init__(self, start: int, crossings: Sequence[int]) -> None: ...


class Departure(msgspec.Struct, frozen=True, gc=False):
    """A choice that a variant makes otherwise than the paper.

    Its `method` was `given` these numbers, and had this `answer`.
    """

    method: str
    given: tuple[int, ...]
    answer: bool | int


class Step(msgspec.Struct, frozen=True, gc=False):
    """The answer to one request: migrations made before serving it, and new paths of P."""

    moves: tuple[Move, ...] = ()
    paths: tuple[Path, ...] = ()
    unlearned: bool = False
    departures: tuple[Departure, ...] = ()

    def __repr__(self) -> str:
        more = f", departures={self.departures}" if self.departures else ""
        return f"Step(moves={self.moves}, paths={self.paths}, unlearned={self.unlearned}{more})"

    if TYPE_CHECKING:  # as for Path

        def __init__(
            self,
            moves: Sequence[tuple[int, int]] = (),
            paths: Sequence[Path] = (),
            unlearned: bool = False,
            departures: Sequence[Departure] = (),
        ) -> None: ...


NO_CHANGE = Step()


def total_cost(migrations: int, communications: int, migration_cost: int) -> int:
    """The cost of a run or a solution. Every figure that is called a cost comes from here."""
    return migration_cost * migrations + communications


class Subject(Protocol):
    """Any online algorithm, seen from outside."""

    def serve(self, u: int, v: int, /) -> Step: ...


@dataclass(frozen=True)
class Summary:
    """The totals of a run. `lower_bound` is |P|, which no offline algorithm can beat.

    `tree_bound` is another such bound. It takes all requests, so a running algorithm has none.
    `certificate_bound` is a third, which a saved certificate has proved.
    """

    algorithm: str
    k: int
    servers: int
    processes: int
    epsilon: str
    requests: int
    migrations: int
    communications: int
    lower_bound: int
    max_load: int
    load_limit: int
    unlearned: int
    tree_bound: int | None = field(default=None, compare=False, repr=False)
    stop_at: int | None = None  # if it has taken the place of the algorithm's own threshold
    certificate_bound: int | None = field(default=None, compare=False, repr=False)
    migration_cost: int = 1

    @property
    def title(self) -> str:
        """The algorithm's name, and what makes this run one of a variant."""
        return self.algorithm + f" with stop at {self.stop_at}" * (self.stop_at is not None)

    @property
    def cost(self) -> int:
        return total_cost(self.migrations, self.communications, self.migration_cost)

    @property
    def certified_ratio(self) -> float | None:
        """cost / |P|, an upper bound on cost / OPT. None when there is no path."""
        return self.cost / self.lower_bound if self.lower_bound else None

    @property
    def best_lower_bound(self) -> int:
        """The best of the lower bounds.

        Their proofs may share edges, so they do not add up.
        """
        return max(self.lower_bound, self.tree_bound or 0, self.certificate_bound or 0)

    @property
    def proved_ratio(self) -> float | None:
        return self.cost / self.best_lower_bound if self.best_lower_bound else None

    def as_dict(self) -> dict[str, object]:
        totals = {**vars(self), "cost": self.cost, "certified_ratio": self.certified_ratio}
        for optional in ("stop_at", "certificate_bound"):
            if totals[optional] is None:
                del totals[optional]
        if totals.pop("tree_bound") is not None:
            totals |= {"best_lower_bound": self.best_lower_bound, "proved_ratio": self.proved_ratio}
        return totals


def upper_bound(known: int, runs: Iterable[Summary]) -> int:
    """The least of a known solution's cost and that of each checked run which kept to k."""
    return min([known, *(run.cost for run in runs if run.max_load <= run.k)])
