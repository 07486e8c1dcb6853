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


def judge_eviction(
    evicted: Seat, seats: Sequence[Seat], loads: Sequence[int], setup: Setup
) -> None:
    """`loads` are those after the step. Every open choice is read in the subject's favour."""
    k, limit = setup.instance.k, setup.load_limit
    departed = {
        source: [len(s.members) for s in seats if s.server != source and s.allowed_on(source)]
        for source in sorted(evicted.may_sit or ())
    }
    peaks = {source: loads[source] + sum(sizes) for source, sizes in departed.items()}
    require(
        serving.displacement_has_a_cause,
        evicted.members,
        evicted.server,
        list(peaks),
        list(peaks.values()),
        limit,
    )
    endings = [(s, loads[s], max(departed[s]), k) for s in peaks if peaks[s] > limit]
    if not any(serving.eviction_ends_at_2k(*ending) for ending in endings):
        require(serving.eviction_ends_at_2k, *endings[0])
    target = evicted.server
    last = max(
        len(s.members) for s in seats if s.server == target and s.may_sit != frozenset({target})
    )
    require(serving.eviction_goes_to_a_light_server, target, loads[target] - last, k)
