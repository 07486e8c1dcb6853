"""What all algorithms share: input checks, the clock, the totals, and the check mode.

A subclass supplies one transition, `_change`. It must raise any refusal before it changes state.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Literal, Self, get_args

from flowpart._core.choices import Choices
from flowpart._core.contracts import Checks, Mode
from flowpart._core.placement import Placement
from flowpart_spec.answers import VARIANT_OPTIONS, Accounts
from flowpart_spec.errors import (
    ComponentTooLargeError,
    InputError,
    MethodError,
    RestrictionError,
    UnknownProcessError,
)
from flowpart_spec.limits import MAX_CAPACITY, as_int, check_count
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import NO_CHANGE, Pair, Path, Process, Server, Step, Summary, Time
from flowpart_spec.terms import Terms
from flowpart_spec.violation import Violation

OnViolation = Literal["stop", "remote"]
# The step of a request that is served where its processes are, and not learned.
_UNLEARNED = Step(unlearned=True)


@dataclass(frozen=True)
class Options:
    """How an algorithm is run, as opposed to the `Setup` that it is run on."""

    check: Mode = "step"
    on_violation: OnViolation | None = None  # None is the algorithm's `usual_violation`
    solver_nodes: int | None = None

    def __post_init__(self) -> None:
        if self.solver_nodes is not None:
            check_count("solver_nodes", self.solver_nodes, 0, MAX_CAPACITY)
        if self.check not in get_args(Mode):
            raise InputError(f"check must be off, step, lemmas or full, not {self.check!r}")
        if self.on_violation not in ("stop", "remote", None):
            raise InputError(f"on_violation must be stop or remote, not {self.on_violation!r}")


DEFAULT_OPTIONS = Options()


def usual_violation(terms: Terms) -> OnViolation:
    """What an algorithm does at a request that breaks the restriction, unless it is told."""
    return "stop" if terms.needs_its_model else "remote"


def usual_options() -> Options:
    """The options of a class that is made from a `Setup` alone."""
    return Options(**VARIANT_OPTIONS.get() or {})


class Algorithm(ABC):
    """An online algorithm. docs/library.md says which of its members are public."""

    def __init__(self, setup: Setup, options: Options, overflow: int | None = None) -> None:
        self._setup, self._options = setup, options
        self._on_violation = options.on_violation or usual_violation(setup.terms)
        self._placement = Placement(setup.instance, overflow or setup.load_limit)
        self._time = self._paths = self._communications = self._unlearned = 0
        self._processes = setup.instance.processes
        # Only for branches that the spec's rules leave open. The others are told by their events.
        self.branches: Counter[str] = Counter()
        self._checks = None if options.check == "off" else Checks(self, options.check)
        self.audit = self._checks.audit if self._checks else None
        self._violation: Violation | MethodError | None = None  # after one, it serves no more
        self._choices: Choices | None = None  # of a variant
        # A request is skipped if `_skip_within` allows it, and any monitor has both on one server.
        self._servers_seen = self._checks.monitor.replay.placement if self._checks else None
        self._kept_with: Sequence[object] = [None] * self._processes
        self._also_with: Sequence[object] | None = None

    def _skip_within(self, set_of: Sequence[object], also: Sequence[object] | None = None) -> None:
        """From now on, skip the transition for two processes that have the same set in this table.

        Most requests are such. None is no set. If there is a table `also`, they must be equal in
        that too. The modes above `step` skip nothing, as their judge counts every request.
        """
        if not (self._checks and self._checks.judge):
            self._kept_with, self._also_with = set_of, also

    def __copy__(self) -> Self:
        """Make a deep copy.

        A shallow copy would share its state with the original, but not its clock.
        """
        return deepcopy(self)

    @property
    def setup(self) -> Setup:
        return self._setup

    @property
    def placement(self) -> Sequence[Server]:
        """The current server of each process, as a copy. O(n)."""
        return tuple(self._placement.server_of)

    @property
    def loads(self) -> Sequence[int]:
        """The current number of processes on each server, as a copy. O(ℓ)."""
        return tuple(self._placement.loads)

    @property
    def migrations(self) -> int:
        return self._placement.migrations

    @property
    def moves_are_documented(self) -> bool:
        """Whether docs/algorithms.md has decided every move so far, with no solver's choice."""
        return True

    def serve(self, u: int, v: int, /) -> Step:
        """Serve the request {u, v}. A `RefusedRequestError` leaves the state as it was."""
        try:
            if (
                self._kept_with[u] is self._kept_with[v] is not None
                and u >= 0 <= v
                and (self._servers_seen is None or self._servers_seen[u] == self._servers_seen[v])
                and (self._also_with is None or self._also_with[u] == self._also_with[v])
            ):
                self._time += 1
                return NO_CHANGE
        except (IndexError, TypeError):
            pass  # `_process` says what is wrong
        n = self._processes
        first: Any = u if type(u) is int and 0 <= u < n else self._process(u)
        second: Any = v if type(v) is int and 0 <= v < n else self._process(v)
        return self._step(first, second)

    def changes(self, requests: Sequence[Pair]) -> Iterator[tuple[int, Step]]:
        """Serve valid requests, and give the index and the step of each that may change something.

        On a long trace this is faster than `serve`, which checks its arguments each time.
        """
        start, servers = self._time, self._servers_seen
        for index, (u, v) in enumerate(requests):
            if not (
                self._kept_with[u] is self._kept_with[v] is not None
                and (servers is None or servers[u] == servers[v])
                and (self._also_with is None or self._also_with[u] == self._also_with[v])
            ):
                self._time = start + index
                yield index, self._step(u, v)
        self._time = start + len(requests)

    def summary(self) -> Summary:
        """The totals so far."""
        counts = self.migrations, self._communications, self._paths, self._placement.max_load
        return self._setup.summary(self._time, *counts, self._unlearned)

    def categories(self) -> dict[str, int]:
        """The cost as the analysis counts it, by rule. The sum is at least the migrations."""
        return {}

    def repack_price(self) -> int | None:
        """The most that a repack of LEARN has moved for each server that it cleaned, if LEARN runs.

        The bound on LEARN's cost is checked at this price (proofs_notes/learn.md).
        """
        return None

    def accounts(self) -> Accounts:
        methods = self._choices.methods if self._choices else []
        return Accounts(self.categories(), self.repack_price(), methods)

    def _process(self, value: Any) -> Process:
        n = self._processes
        if type(number := as_int(value)) is int and 0 <= number < n:
            return Process(number)
        raise UnknownProcessError(
            f"request {self._time + 1} names {value!r}, but the processes are 0 to {n - 1}"
        )

    def _step(self, u: Process, v: Process) -> Step:
        """Make the subclass's change, count what it costs, and have it checked."""
        if self._violation:
            raise self._violation
        placement = self._placement
        time: Any = self._time + 1
        try:
            try:
                # The request {p, p} has no edge, and `_change` may rely on u ≠ v.
                path = self._change(u, v, time) if u != v else None
            except RestrictionError:
                if self._on_violation == "stop":
                    raise
                self._unlearned += 1
                step = _UNLEARNED
            else:
                self._paths += path is not None
                step = Step(placement.finish_step(), () if path is None else (path,))
                if self._choices:
                    step = self._choices.with_departures(step)
            self._communications += placement.server_of[u] != placement.server_of[v]
            self._time = time
            if self._checks:
                self._checks.take(u, v, time, step)
        except Violation as violation:
            violation.request, self._violation = time, violation
            raise
        except MethodError as error:
            self._violation = error
            raise
        return step

    def _too_large(self, size: int) -> ComponentTooLargeError:
        return ComponentTooLargeError(
            f"it would make a component of {size} processes, above k = {self._setup.instance.k}"
        )

    @abstractmethod
    def _change(self, u: Process, v: Process, time: Time) -> Path | None:
        """Handle a request of two different processes, and return the path that it yields."""
