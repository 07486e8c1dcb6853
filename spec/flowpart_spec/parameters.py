"""An algorithm's name and parameters, and the limits and thresholds that follow from them."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil, floor

from flowpart_spec.errors import InputError
from flowpart_spec.exact import ceil_sqrt, ceil_times_log2, parse_epsilon
from flowpart_spec.limits import MAX_CAPACITY, check_count
from flowpart_spec.problem import Instance

ALGORITHMS = ("two-eps", "one-eps", "learn", "never", "components", "repack")
# FLOW alone can be run and checked, but it stops, so it cannot serve a whole trace.
FLOW = "flow"
DEFAULT_EPSILON = Fraction(1, 4)


def check_algorithm(name: str) -> None:
    if name not in ALGORITHMS:
        raise InputError(f"unknown algorithm {name[:40]!r}; choose from {', '.join(ALGORITHMS)}")


@dataclass(frozen=True)
class Setup:
    """Everything that is fixed before the first request.

    `stop_at` replaces the number of free processes at which FLOW stops.
    """

    algorithm: str
    instance: Instance
    epsilon: Fraction = DEFAULT_EPSILON
    stop_at: int | None = None

    def __post_init__(self) -> None:
        if self.algorithm != FLOW:
            check_algorithm(self.algorithm)
        object.__setattr__(self, "epsilon", parse_epsilon(self.epsilon))
        if self.stop_at is not None:
            if self.algorithm not in (FLOW, "two-eps"):
                raise InputError(f"{self.algorithm} has no stop threshold to override")
            check_count("stop_at", self.stop_at, 1, MAX_CAPACITY)

    @cached_property
    def load_limit(self) -> int:
        """The most processes that a server may hold after a request."""
        k = self.instance.k
        if self.algorithm in ("two-eps", "components"):
            return floor((2 + self.epsilon) * k)
        if self.algorithm in ("one-eps", "learn"):
            return floor((1 + self.epsilon) * k)
        return self.instance.processes if self.algorithm == FLOW else k

    @cached_property
    def threshold(self) -> int:
        """⌈Z⌉: FLOW stops once it has this many free processes."""
        k, servers = self.instance.k, self.instance.servers
        if self.stop_at is not None:
            return self.stop_at
        if self.algorithm == FLOW:
            return self.instance.processes + 1
        if self.algorithm == "one-eps":
            return max(1, min(ceil_sqrt(ceil_times_log2(k * servers, k)), ceil(self.epsilon * k)))
        return ceil_sqrt(k)

    @cached_property
    def z_squared(self) -> int:
        """Z² of `two-eps`. Its bounds are compared as squares, which keeps √k exact."""
        return self.instance.k if self.stop_at is None else self.stop_at**2


@dataclass(frozen=True)
class LearnSizes:
    """LEARN's size thresholds, as whole numbers of processes (proofs_notes/learn.md)."""

    epsilon: Fraction
    overflow: int  # a load above this is repaired
    settled: int  # a repair brings the load down to this
    packed: int  # capacity for the rounded sizes of large components
    small: int  # a component above this is large
    unit: int  # large sizes are rounded down to a multiple of this
    local_repair: int  # the most processes that a repair short of the last resort moves

    @classmethod
    def of(cls, setup: Setup) -> "LearnSizes":
        # The rounding argument needs a bounded ε, and more room than 2k is never needed.
        epsilon, k = min(setup.epsilon, Fraction(1)), setup.instance.k
        return cls(
            epsilon=epsilon,
            overflow=floor((1 + epsilon) * k),
            settled=floor((1 + epsilon / 2) * k),
            packed=floor((1 + epsilon / 4) * k),
            small=floor(epsilon * k / 2),
            unit=max(1, floor(epsilon * epsilon * k / 16)),
            local_repair=4 * k,
        )

    def rounded(self, size: int) -> int:
        return size - size % self.unit
