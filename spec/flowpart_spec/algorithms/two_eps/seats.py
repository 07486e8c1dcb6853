"""Whether the scheduler of section 6.3 explains a cluster that is not where the rules left it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from flowpart_spec.claims import serving
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process, Server
from flowpart_spec.violation import require


@dataclass(frozen=True)
class Seat:
    """A cluster that a step touched: where it is now, and where the rules allow it."""

    members: Collection[Process]
    server: Server
    may_sit: frozenset[Server] | None

    def allowed_on(self, server: Server) -> bool:
        return self.may_sit is None or server in self.may_sit


def judge_seats(seats: Sequence[Seat], loads: Sequence[int], setup: Setup) -> None:
    """Raise a `Violation` unless an eviction explains each cluster that is out of place.

    `loads` are those after the step. Every open choice is read in the subject's favour.
    """
    evicted = [seat for seat in seats if not seat.allowed_on(seat.server)]
    if not evicted:
        return
    k, limit = setup.instance.k, setup.load_limit
    # The sizes of the clusters that may have left each server, and of those that may have come.
    departed = {
        source: [len(s.members) for s in seats if s.server != source and s.allowed_on(source)]
        for source in {source for seat in evicted for source in seat.may_sit or ()}
    }
    peak = {source: loads[source] + sum(sizes) for source, sizes in departed.items()}
    largest_departed = {source: max(sizes) for source, sizes in departed.items()}
    largest_arrived: dict[Server, int] = {}
    for seat in seats:
        if seat.may_sit != frozenset({seat.server}):
            largest_arrived[seat.server] = max(
                len(seat.members), largest_arrived.get(seat.server, 0)
            )

    for seat in evicted:
        sources, target = sorted(seat.may_sit or ()), seat.server
        peaks = [peak[source] for source in sources]
        require(serving.displacement_has_a_cause, seat.members, target, sources, peaks, limit)
        endings = [(s, loads[s], largest_departed[s], k) for s in sources if peak[s] > limit]
        if not any(serving.eviction_ends_at_2k(*ending) for ending in endings):
            require(serving.eviction_ends_at_2k, *endings[0])
        load_before = loads[target] - largest_arrived[target]
        require(serving.eviction_goes_to_a_light_server, target, load_before, k)
