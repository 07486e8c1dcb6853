"""The rules of section 6.2. They decide the pieces, and the servers that each may be on."""

from collections.abc import Iterable, Sequence

from flowpart_spec.algorithms.flow.rules import ClusteringRules, Group, Part
from flowpart_spec.algorithms.flow.stopping import blame_the_threshold
from flowpart_spec.algorithms.two_eps.costs import ClusterCosts, ratio_squared, z_squared
from flowpart_spec.algorithms.two_eps.seats import Seat, judge_seats
from flowpart_spec.checking.replay import Replay
from flowpart_spec.claims import bounds, serving
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process, Server, Step, Time
from flowpart_spec.violation import require

BRANCHES = {
    "two_eps.monochromatic_merge": "two pieces merge inside a coloured cluster",
    "two_eps.paid_merge": "two coloured pieces merge, one of them a singleton cluster",
    "two_eps.special_merge": "two special pieces merge",
    "two_eps.held_inside": "a piece between 1/2 and 3/4 stays in its coloured cluster",
    "two_eps.held_outside": "a piece between 1/2 and 3/4 stays out of it",
    "two_eps.mono_case_1": "Lemma 6.13, case 1: a piece rejoins as its free processes are recalled",
    "two_eps.mono_case_2": "Lemma 6.13, case 2: a piece falls below 1/2 and leaves",
    "two_eps.mono_case_3": "Lemma 6.13, case 3: a piece reaches 3/4 and rejoins",
    "two_eps.evicted_piece_returns": "a piece that rejoins has to travel home",
    "two_eps.stop_at_path": "an instance stops at a new path",
    "two_eps.stop_at_merge": "an instance stops at a merge",
    "two_eps.large_absorbs_small": "a large cluster takes in a small component",
    "two_eps.large_meets_large": "two large clusters merge",
    "two_eps.rebalance": "the scheduler rebalances",
}


class TwoEpsRules(ClusteringRules):
    """FLOW on each small component, and one large cluster for each of the others."""

    def __init__(self, setup: Setup, replay: Replay) -> None:
        super().__init__(setup, replay)
        self.costs = ClusterCosts()
        self._z_squared, self._ratio_squared = z_squared(setup), ratio_squared(setup)
        # How many processes of the changed parts each server held before the latest request.
        self._held: dict[Server, int] = {}

    def part_of(self, process: Process) -> Part:
        part = self._part_of.get(process)
        if part is None:
            home = self.setup.instance.home[process]
            part = self._part_of[process] = Group().add_part(home, {process})
        return part

    def coloured_cluster_size(self, colour: Server) -> int:
        parts = [group.parts[colour] for group in self.groups() if colour in group.parts]
        home = self.setup.instance.home
        untouched = home.count(colour) - sum(home[process] == colour for process in self._part_of)
        return untouched + sum(len(part.members) for part in parts if part.in_coloured_cluster)

    def request(self, u: Process, v: Process, time: Time, joined: Sequence[Process]) -> None:
        super().request(u, v, time, joined)
        first, second = self.part_of(u), self.part_of(v)
        if first is second:
            return
        self._held = {}
        if first.group.large or second.group.large:
            self._merge_large(first.group, second.group)
        else:
            group = self._merge_instances(first.group, second.group) if joined else first.group
            if self.part_of(u) is not self.part_of(v):
                self._run_flow(group, u, v, time)
        self._count_overloads()

    def judge(self, u: Process, v: Process, step: Step) -> None:
        self._require_the_paths(step)
        replay, seats = self.replay, []
        for part, server in self._seated():
            if part.colour is not None and part.in_coloured_cluster and part.certain:
                require(serving.cluster_on_its_server, part.members, part.colour, server)
            else:
                seats.append(Seat(part.members, server, part.may_sit))
        judge_seats(seats, replay.loads, self.setup)
        paths = replay.certificate.size
        require(bounds.two_eps_is_competitive, replay.migrations, paths, self._ratio_squared)
        self.require_local(u, v)

    def explain(self, u: Process, step: Step) -> None:
        blame_the_threshold(self, u, step)

    def _touch(self, part: Part) -> None:
        if part in self._changed:
            return
        self._changed[part] = set()
        if part.members:
            server = part.server = self.replay.placement[next(iter(part.members))]
            part.may_sit = frozenset({server})
            self._held[server] = self._held.get(server, 0) + len(part.members)

    def _count_overloads(self) -> None:
        loads, limit, overloaded = self.replay.loads, self.setup.load_limit, 0
        for server, held in _census(self._changed).items():
            overloaded += loads[server] - self._held.get(server, 0) + held > limit
        if overloaded:
            self.branches["two_eps.rebalance"] += 1
            self.note("overloaded_servers", overloaded)

    def _run_flow(self, group: Group, u: Process, v: Process, time: Time) -> None:
        self._touch(self.part_of(u))
        cost_before, server_of_u = group.cost, self.part_of(u).server
        pieces = self._forward(group, u, v, time)
        self.costs.flow += group.cost - cost_before
        if self.new_paths and group.parts[None].server is None:
            group.parts[None].server = server_of_u
        for piece in pieces:
            if piece.members:
                self._examine(piece, recalled=bool(self.new_paths))
        self._stop_if_due(group, "two_eps.stop_at_path")

    def _merge_instances(self, ours: Group, theirs: Group) -> Group:
        gone, kept = sorted((ours, theirs), key=lambda group: len(group.parts) + len(group.routes))
        kept.cost += gone.cost
        kept.routes |= gone.routes
        for colour, part in gone.parts.items():
            if colour in kept.parts:
                part = self._merge_pieces(ours.parts[colour], theirs.parts[colour])
            kept.parts[colour], part.group = part, kept
        self.note("pieces_in_an_instance", len(kept.parts))
        self.note("free", kept.free_count())
        self._stop_if_due(kept, "two_eps.stop_at_merge")
        return kept

    def _merge_large(self, ours: Group, theirs: Group) -> None:
        if ours.large and theirs.large:
            self.branches["two_eps.large_meets_large"] += 1
            a, b = ours.parts[None], theirs.parts[None]
            self.costs.large += min(len(a.members), len(b.members))
            self._smaller_into_larger(a, b)
            return
        self.branches["two_eps.large_absorbs_small"] += 1
        large, small = (ours, theirs) if ours.large else (theirs, ours)
        cluster, size = large.parts[None], len(large.parts[None].members)
        for part in small.parts.values():
            self._pour(part, cluster)
        self.costs.large += len(cluster.members) - size
        # Two rules of section 6.2 disagree on the direction when the large cluster is no larger.
        if len(cluster.members) >= 2 * size:
            cluster.may_sit = None

    def _merge_pieces(self, a: Part, b: Part) -> Part:
        if a.in_coloured_cluster and b.in_coloured_cluster:
            self.branches["two_eps.monochromatic_merge"] += 1
        else:
            special = a.colour is None
            self.branches["two_eps.special_merge" if special else "two_eps.paid_merge"] += 1
            self.costs.merge += min(len(a.members), len(b.members))
        merged = self._smaller_into_larger(a, b)
        self._examine(merged, recalled=False)
        return merged

    def _smaller_into_larger(self, a: Part, b: Part) -> Part:
        """The merged part takes after the larger. Of two equals, either will do; `a` is ours."""
        self._touch(a)
        self._touch(b)
        larger, smaller = (b, a) if len(b.members) > len(a.members) else (a, b)
        if len(a.members) == len(b.members):
            a.certain = a.certain and b.certain and a.in_coloured_cluster == b.in_coloured_cluster
            a.may_sit = a.may_sit | b.may_sit if a.may_sit and b.may_sit else None
        larger.guests += smaller.guests
        self._pour(smaller, larger)
        return larger

    def _pour(self, gone: Part, target: Part) -> None:
        self._touch(gone)
        self._admit(gone.members, target)
        del self._changed[gone]

    def _examine(self, part: Part, recalled: bool) -> None:
        if part.colour is None:
            return
        size, linked = len(part.members), len(part.members) - part.guests
        if 2 * linked < size:
            self._leave(part)
        elif 4 * linked >= 3 * size:
            self._join(part, part.colour, recalled)
        else:
            inside = part.in_coloured_cluster
            self.branches["two_eps.held_inside" if inside else "two_eps.held_outside"] += 1

    def _leave(self, part: Part) -> None:
        if part.in_coloured_cluster:
            self.branches["two_eps.mono_case_2"] += 1
            self.costs.mono_left += len(part.members)
        if part.in_coloured_cluster or not part.certain:
            part.may_sit = None
        part.in_coloured_cluster, part.certain = False, True

    def _join(self, part: Part, home: Server, recalled: bool) -> None:
        if not part.in_coloured_cluster and recalled:
            self.branches["two_eps.mono_case_1"] += 1
            self.costs.mono_recalled += len(part.members)
        elif not part.in_coloured_cluster:
            self.branches["two_eps.mono_case_3"] += 1
            self.costs.mono_joined += len(part.members)
        if not part.in_coloured_cluster and part.server != home:
            self.branches["two_eps.evicted_piece_returns"] += 1
        part.in_coloured_cluster, part.certain = True, True
        part.may_sit, part.server = frozenset({home}), home

    def _stop_if_due(self, group: Group, branch: str) -> None:
        if group.free_count() ** 2 < self._z_squared:
            return
        self.branches[branch] += 1
        pieces = list(group.parts.values())
        for piece in pieces:
            self._touch(piece)
        census = _census(pieces)
        group.parts, group.routes = {}, {}
        group.stopped = group.large = self.stopped_now = True
        cluster = group.add_part(None, set())
        cluster.server = max(sorted(census), key=census.__getitem__)
        for piece in pieces:
            self._pour(piece, cluster)
        self.costs.large += len(cluster.members)


def _census(parts: Iterable[Part]) -> dict[Server, int]:
    census: dict[Server, int] = {}
    for part in parts:
        assert part.server is not None
        census[part.server] = census.get(part.server, 0) + len(part.members)
    return census
