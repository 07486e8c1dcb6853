"""Read-only views of the state of FLOW: all that the contracts may look at."""

from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Protocol

from flowpart_spec.checking.monitor import AlgorithmView
from flowpart_spec.problem import Path, Process, Server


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
        """The procedure that the piece belongs to. None for a large cluster."""


class FlowView(Protocol):
    """One FLOW procedure."""

    @property
    def pieces(self) -> Mapping[Server | None, PieceView]: ...
    @property
    def free_count(self) -> int: ...
    @property
    def cost(self) -> int: ...
    def q_path(self, process: Process) -> Path:
        """Q(p) of a process in a coloured piece. After its last crossing it climbs p's column."""


class MembershipView(Protocol):
    """Where every process is in the clustering."""

    @property
    def piece_of(self) -> Sequence[PieceView | None]:
        """The piece of each process, or None for one that is still alone, linked and at home."""

    @property
    def free(self) -> Set[Process]: ...


class ClusteringView(AlgorithmView, Protocol):
    """An algorithm that runs FLOW."""

    @property
    def membership(self) -> MembershipView: ...
    @property
    def latest_flow(self) -> FlowView | None:
        """The procedure that the latest change was made in, even if that stopped it."""


class SingleFlowView(ClusteringView, Protocol):
    """An algorithm that runs one FLOW procedure on all processes."""

    @property
    def stopped(self) -> bool: ...


def special_size(flow: FlowView) -> int:
    """|X|, the size of a procedure's special piece."""
    special = flow.pieces.get(None)
    return len(special.members) if special else 0


def all_pieces(membership: MembershipView) -> Iterable[PieceView]:
    """Every piece and large cluster once, in the order of their lowest members. O(n)."""
    return dict.fromkeys(filter(None, membership.piece_of))
