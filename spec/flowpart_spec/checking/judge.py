"""Judges any implementation from its moves and paths alone, whatever its tie-breaks."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from math import ceil

from flowpart_spec.checking.replay import Replay
from flowpart_spec.claims import bounds, serving
from flowpart_spec.components import Minority
from flowpart_spec.parameters import FLOW, Setup
from flowpart_spec.problem import FIRST_SERVER, Path, Process, Server, Step, Time
from flowpart_spec.rules import FlowRules, Part, TwoEpsRules
from flowpart_spec.violation import Violation, require


def two_eps_ratio_squared(setup: Setup) -> int:
    """(C(ε)·√k)², rounded up. With another threshold Z, max(Z, k/Z) takes the place of √k."""
    k, z_squared = setup.instance.k, setup.z_squared
    root_squared = max(z_squared, -(-k * k // z_squared))
    return ceil(bounds.competitive_constant(setup.epsilon) ** 2 * root_squared)


@dataclass(frozen=True)
class _Seat:
    """A cluster that a step touched: where it is now, and where the rules allow it."""

    members: Collection[Process]
    server: Server
    may_sit: frozenset[Server] | None

    def allowed_on(self, server: Server) -> bool:
        return self.may_sit is None or server in self.may_sit


class Judge:
    """Follows one run. Without `by_the_paper` it checks only the model of section 2."""

    def __init__(self, setup: Setup, by_the_paper: bool = True) -> None:
        self.setup = setup
        self.replay = Replay(setup.instance, setup.load_limit)
        self.minority = Minority(setup.instance)
        self.components = self.minority.components
        self.rules: FlowRules | None = None
        if setup.algorithm == "two-eps":
            self.rules = TwoEpsRules(setup)
        elif setup.algorithm in (FLOW, "one-eps"):
            self.rules = FlowRules(setup)
        self._by_the_paper = by_the_paper
        self._ratio_squared = two_eps_ratio_squared(setup)

    def observe(self, u: Process, v: Process, step: Step) -> None:
        """Take the answer to the next request, or raise a `Violation`."""
        time = Time(self.replay.time + 1)
        try:
            if step.unlearned:
                self.replay.apply(time, u, v, step)
                require(serving.moves_have_a_cause, list(self.replay.moved_from))
            else:
                self._observe(time, u, v, step)
        except Violation as violation:
            violation.request = time
            raise

    def _observe(self, time: Time, u: Process, v: Process, step: Step) -> None:
        rules, replay = self.rules, self.replay
        joins = not self.components.together(u, v)
        self.minority.join(u, v)
        flowing = isinstance(rules, TwoEpsRules) or (rules is not None and not rules.whole.stopped)
        expected = rules.request(u, v, time, replay.placement) if rules else ()
        replay.apply(time, u, v, step)
        if not self._by_the_paper:
            return
        if flowing:
            require(
                serving.paths_follow_the_rules, self._upright(expected), self._upright(step.paths)
            )
        if self.setup.algorithm == "never":
            require(serving.moves_have_a_cause, list(replay.moved_from))
            return
        if isinstance(rules, TwoEpsRules):
            self._two_eps(rules, u)
        elif rules and (self.setup.algorithm == FLOW or not rules.whole.stopped):
            self._first_phase(rules)
        elif flowing:
            self._keeps_together(self.components.nontrivial())
        else:
            self._learning(u, joins)
        require(serving.no_communication, replay.placement[u], replay.placement[v])

    def _upright(self, paths: Iterable[Path]) -> list[Path]:
        """Each path from the lower-numbered of its two end processes."""
        upright = []
        for path in paths:
            end = self.replay.certificate.stretches(path)[-1][0]
            upright.append(path if path.start < end else Path(end, path.crossings[::-1]))
        return upright

    def _server_of(self, cluster: Collection[Process]) -> Server:
        servers = {self.replay.placement[process] for process in cluster}
        require(serving.cluster_on_one_server, cluster, servers)
        return servers.pop()

    def _keeps_together(self, clusters: Iterable[Collection[Process]]) -> None:
        for cluster in clusters:
            self._server_of(cluster)

    def _first_phase(self, rules: FlowRules) -> None:
        for part in rules.whole.parts.values():
            expected = FIRST_SERVER if part.colour is None else part.colour
            actual = self._server_of(part.members)
            require(serving.cluster_on_its_server, part.members, expected, actual)

    def _learning(self, u: Process, joins: bool) -> None:
        """Any LEARN acts only on a merge, and pays nothing while the optimum pays nothing."""
        moved = self.replay.moved_from
        if not joins or self.minority.total == 0:
            require(serving.moves_have_a_cause, list(moved))
        leaders = {self.components.leader[process] for process in (u, *moved)}
        self._keeps_together(map(self.components.members, sorted(leaders)))

    def _two_eps(self, rules: TwoEpsRules, u: Process) -> None:
        touched: dict[Part, frozenset[Server] | None] = {
            part: part.may_sit for part in rules.group_of(u).parts.values()
        }
        for process, source in self.replay.moved_from.items():
            touched.setdefault(rules.group_of(process).part_of(process), frozenset({source}))
        seats = []
        for part, may_sit in touched.items():
            server = self._server_of(part.members)
            if part.colour is not None and part.in_coloured_cluster and part.certain:
                require(serving.cluster_on_its_server, part.members, part.colour, server)
            else:
                seats.append(_Seat(part.members, server, may_sit))
        for seat in seats:
            if not seat.allowed_on(seat.server):
                self._eviction(seat, seats)
        replay = self.replay
        require(
            bounds.two_eps_is_competitive,
            replay.migrations,
            replay.certificate.size,
            self._ratio_squared,
        )

    def _eviction(self, evicted: _Seat, seats: list[_Seat]) -> None:
        """Only the scheduler explains this seat. Every open choice is read in its favour."""
        k, limit, loads = self.setup.instance.k, self.setup.load_limit, self.replay.loads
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
