"""What all algorithms share: input checks, the clock, the totals, and the checking level.

A subclass supplies one transition, `_change`. It must raise any refusal before it changes state.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, Literal

from flowpart._core.contracts import Level, StepContracts, Transition, check_level
from flowpart._core.placement import Placement
from flowpart_spec.errors import (
    ComponentTooLargeError,
    InputError,
    RestrictionError,
    UnknownProcessError,
)
from flowpart_spec.limits import as_int
from flowpart_spec.monitors import Monitor
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import NO_CHANGE, Path, Process, Server, Step, Summary, Time
from flowpart_spec.violation import Violation

OnViolation = Literal["stop", "remote"]
_UNLEARNED = Step(unlearned=True)


class Algorithm(ABC):
    """An online algorithm. Public: `serve`, `placement`, `summary`, `categories` and `setup`."""

    def __init__(self, setup: Setup, overflow: int | None = None) -> None:
        self._setup = setup
        self._placement = Placement(setup.instance, overflow or setup.load_limit)
        self._time = self._paths = self._communications = self._unlearned = 0
        self._remote = False
        self._audited = False
        self._transition: Transition = self._step
        self._servers_seen: Sequence[Server] | None = None
        # A request changes nothing if its two processes have one entry here, other than None.
        self._settled_in: Sequence[object] = [None] * setup.instance.processes
        # How often each branch was taken (flowpart_spec.branches), for the reach report.
        self.branches: defaultdict[str, int] = defaultdict(int)

    def configure(self, check: Level, on_violation: OnViolation) -> None:
        """Attach the contracts. Called once, before the first request."""
        check_level(check)
        if on_violation not in ("stop", "remote"):
            raise InputError(f"on_violation must be stop or remote, not {on_violation!r}")
        self._remote = on_violation == "remote"
        if check == "off":
            return
        monitor = self._monitor()
        # Even a request that changes nothing is then checked against the monitor's placement.
        self._servers_seen = monitor.replay.placement
        if check == "step":
            self._transition = StepContracts(self._step, monitor).run
        else:
            from flowpart._core.full_contracts import FullContracts  # loads networkx

            self._audited = True
            self._transition = FullContracts(self._step, monitor, self).run

    @property
    def setup(self) -> Setup:
        return self._setup

    @property
    def placement(self) -> Sequence[Server]:
        """The current server of each process, as a copy. O(n)."""
        return tuple(self._placement.server_of)

    @property
    def moves_are_documented(self) -> bool:
        """Whether docs/protocol.md has decided every move so far, with no solver's choice."""
        return True

    def serve(self, u: int, v: int, /) -> Step:
        """Serve the request {u, v}. A `RefusedRequestError` leaves the state as it was."""
        settled_in, servers = self._settled_in, self._servers_seen
        try:
            if (
                settled_in[u] is settled_in[v] is not None
                and (servers is None or servers[u] == servers[v])
                and u >= 0
                and v >= 0
                and not self._audited
            ):
                self._time += 1
                return NO_CHANGE
        except (IndexError, TypeError):
            pass
        n = len(settled_in)
        first: Any = u if type(u) is int and 0 <= u < n else self._process(u)
        second: Any = v if type(v) is int and 0 <= v < n else self._process(v)
        time: Any = self._time + 1
        if not self._audited and self._is_idle(first, second):
            self._time = time
            return NO_CHANGE
        try:
            return self._transition(first, second, time)
        except Violation as violation:
            violation.request = time
            raise

    def summary(self) -> Summary:
        """The totals so far."""
        setup, instance = self._setup, self._setup.instance
        return Summary(
            algorithm=setup.algorithm,
            k=instance.k,
            servers=instance.servers,
            processes=instance.processes,
            epsilon=str(setup.epsilon),
            requests=self._time,
            migrations=self._placement.migrations,
            communications=self._communications,
            lower_bound=self._paths,
            max_load=self._placement.max_load,
            load_limit=setup.load_limit,
            unlearned=self._unlearned,
        )

    def categories(self) -> dict[str, int]:
        """The cost as the analysis counts it, by rule. The sum is at least the migrations."""
        return {}

    def _process(self, value: Any) -> Process:
        n = self._setup.instance.processes
        if type(number := as_int(value)) is int and 0 <= number < n:
            return Process(number)
        raise UnknownProcessError(
            f"request {self._time + 1} names {value!r}, but the processes are 0 to {n - 1}"
        )

    def _step(self, u: Process, v: Process, time: Time) -> Step:
        placement = self._placement
        try:
            path = self._change(u, v, time) if u != v else None
        except RestrictionError:
            if not self._remote:
                raise
            self._unlearned += 1
            step = _UNLEARNED
        else:
            self._paths += path is not None
            step = Step(placement.finish_step(), () if path is None else (path,))
        self._communications += placement.server_of[u] != placement.server_of[v]
        self._time = time
        return step

    def _too_large(self, size: int) -> ComponentTooLargeError:
        return ComponentTooLargeError(
            f"it would make a component of {size} processes, above k = {self._setup.instance.k}"
        )

    def _is_idle(self, u: Process, v: Process) -> bool:
        """Whether a request that `_settled_in` did not catch changes nothing all the same."""
        return u == v

    @abstractmethod
    def _change(self, u: Process, v: Process, time: Time) -> Path | None:
        """Handle a request of two different processes, and return the path that it yields."""

    @abstractmethod
    def _monitor(self) -> Monitor: ...
