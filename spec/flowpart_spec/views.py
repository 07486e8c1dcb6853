"""Read-only views of an algorithm's state: all that the contracts may look at."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Protocol

from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Path, Process, Server, Summary


@dataclass(slots=True)
class ClusterCosts:
    """The cost categories of section 6.5, with cost_mono split into the cases of Lemma 6.13."""

    flow: int = 0
    large: int = 0
    merge: int = 0
    mono_recalled: int = 0  # case 1
    mono_left: int = 0  # case 2
    mono_joined: int = 0  # case 3
    schedule: int = 0

    @property
    def mono(self) -> int:
        return self.mono_recalled + self.mono_left + self.mono_joined

    @property
    def cluster(self) -> int:
        return self.flow + self.large + self.merge + self.mono


@dataclass(slots=True)
class LearnCosts:
    """The processes moved by each rule of LEARN, and the number of repairs."""

    merge: int = 0
    vote: int = 0
    evict: int = 0
    repack: int = 0
    last_resort: int = 0
    repairs: int = 0

    @property
    def total(self) -> int:
        return self.merge + self.vote + self.evict + self.repack + self.last_resort


class PieceView(Protocol):
    """A piece, or a large cluster. Special pieces and large clusters have no colour."""

    @property
    def colour(self) -> Server | None: ...
    @property
    def members(self) -> Set[Process]: ...
    @property
    def guests(self) -> int:
        """How many members of a coloured piece are free."""

    @property
    def in_coloured_cluster(self) -> bool: ...
    @property
    def flow(self) -> "FlowView | None":
        """The instance that the piece belongs to. None for a large cluster."""


class FlowView(Protocol):
    """One instance of FLOW."""

    @property
    def pieces(self) -> Mapping[Server | None, PieceView]: ...
    @property
    def free_count(self) -> int: ...
    @property
    def cost(self) -> int: ...
    def q_path(self, process: Process) -> Path:
        """Q(p) of a process in a coloured piece. After its last crossing it climbs p's column."""


class RosterView(Protocol):
    """Where every process is in the clustering."""

    @property
    def piece_of(self) -> Sequence[PieceView | None]:
        """None stands for a process that is still a linked component of its own, at home."""

    @property
    def free(self) -> Set[Process]: ...


class AlgorithmView(Protocol):
    @property
    def setup(self) -> Setup: ...
    @property
    def placement(self) -> Sequence[Server]: ...
    def summary(self) -> Summary: ...


class ClusteringView(Protocol):
    """An algorithm that runs FLOW."""

    @property
    def roster(self) -> RosterView: ...
    @property
    def latest_flow(self) -> FlowView | None:
        """The instance that the latest change was made in, even if that stopped it."""


class TwoEpsView(ClusteringView, Protocol):
    @property
    def costs(self) -> ClusterCosts: ...


class LearnView(Protocol):
    @property
    def costs(self) -> LearnCosts: ...
    @property
    def overflowed(self) -> bool: ...


class SingleFlowView(ClusteringView, Protocol):
    @property
    def stopped(self) -> bool: ...


class OneEpsView(SingleFlowView, Protocol):
    @property
    def reset_cost(self) -> int:
        """What the paper's return to the initial configuration would cost."""

    @property
    def learn_costs(self) -> LearnCosts: ...


def special_size(flow: FlowView) -> int:
    """|X|."""
    special = flow.pieces.get(None)
    return len(special.members) if special else 0


def all_pieces(roster: RosterView) -> Iterable[PieceView]:
    """Every piece and large cluster once, in the order of their lowest members. O(n)."""
    return {id(piece): piece for piece in roster.piece_of if piece is not None}.values()
