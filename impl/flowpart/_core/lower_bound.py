"""Many edge-disjoint paths, fast: FLOW on each component, never stopped and never enacted."""

from collections.abc import Iterable, Iterator

from flowpart._core.flow import Flow, Membership, larger_first
from flowpart_spec.problem import Instance, Pair, Path, Process, Time


def flow_paths(instance: Instance, requests: Iterable[Pair]) -> Iterator[Path]:
    """FLOW's paths in the order found. The requests need not obey the learning restriction."""
    membership = Membership(instance)
    piece_of = membership.piece_of

    def procedure_of(process: Process) -> Flow:
        piece = piece_of[process]
        return piece.flow if piece and piece.flow else membership.start(process)

    for time, (u, v) in enumerate(requests, 1):
        if piece_of[u] is piece_of[v] is not None:
            continue
        flow, other = procedure_of(u), procedure_of(v)
        if flow is not other:
            flow, _ = flow.merge(other, larger_first)
        change = flow.request(u, v, Time(time))
        if change and change.path:
            yield change.path
