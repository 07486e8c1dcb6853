"""The cost categories of section 6.5, and the parameters of their bounds."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from typing import Protocol

from flowpart_spec.algorithms.flow.views import ClusteringView
from flowpart_spec.checking.rules import Event
from flowpart_spec.claims import bounds
from flowpart_spec.parameters import Setup


@dataclass(slots=True)
class ClusterCosts:
    """The cost categories of section 6.5, with cost_mono split into the cases of Lemma 6.13."""

    flow: int = 0
    large: int = 0
    merge: int = 0
    mono_recalled: int = 0  # case 1
    mono_split: int = 0  # case 2
    mono_joined: int = 0  # case 3
    schedule: int = 0

    @property
    def mono(self) -> int:
        return self.mono_recalled + self.mono_split + self.mono_joined

    @property
    def cluster(self) -> int:
        return self.flow + self.large + self.merge + self.mono

    def count(self, event: Event) -> None:
        """Add the processes that a rule has acted on to its category."""
        match event.name:
            case "flow.pull" | "flow.collision" | "flow.recall":
                self.flow += len(event.who)
            case "two_eps.stop" | "two_eps.absorb" | "two_eps.merge_large":
                self.large += len(event.who)
            case "two_eps.merge_coloured" | "two_eps.merge_special":
                self.merge += len(event.who)
            case "two_eps.leave":
                self.mono_split += len(event.who)
            case "two_eps.rejoin" if event.facts["recalled"]:
                self.mono_recalled += len(event.who)
            case "two_eps.rejoin":
                self.mono_joined += len(event.who)


class TwoEpsView(ClusteringView, Protocol):
    """What the contracts may read of `two-eps`."""

    @property
    def costs(self) -> ClusterCosts: ...


def z_squared(setup: Setup) -> int:
    """Z². The bounds are compared as squares, which keeps √k exact."""
    return setup.instance.k if setup.stop_at is None else setup.stop_at**2


def ratio_squared(setup: Setup, epsilon: Fraction) -> int:
    """(C(ε)·√k)², rounded up. With another threshold Z, max(Z, k/Z) takes the place of √k."""
    k, square = setup.instance.k, z_squared(setup)
    root_squared = max(square, -(-k * k // square))
    return ceil(bounds.competitive_constant(epsilon) ** 2 * root_squared)
