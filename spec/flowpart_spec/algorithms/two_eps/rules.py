"""The rules of section 6.2. They decide the pieces, and the servers that each may be on."""

from collections import Counter
from dataclasses import replace

from flowpart_spec.algorithms.flow.rules import ClusteringRules, Group, Part
from flowpart_spec.algorithms.two_eps.costs import ClusterCosts, ratio_squared, z_squared
from flowpart_spec.algorithms.two_eps.seats import Seat, judge_eviction
from flowpart_spec.checking.replay import Replay
from flowpart_spec.claims import bounds, serving
from flowpart_spec.components import Minority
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

    def __init__(self, setup: Setup, replay: Replay, minority: Minority) -> None:
        super().__init__(setup, replay, minority)
        self.costs = ClusterCosts()
        self._groups: dict[Process, Group] = {}
        self._ratio_squared = ratio_squared(setup)

    def group_of(self, process: Process) -> Group:
        if process not in self._groups:
            home = self.setup.instance.home[process]
            self._groups[process] = Group({home: Part(home, {process}, True)})
        return self._groups[process]

    def coloured_cluster_size(self, colour: Server) -> int:
        parts = [group.parts[colour] for group in self.groups() if colour in group.parts]
        home = self.setup.instance.home
        untouched = home.count(colour) - sum(home[process] == colour for process in self._groups)
        return untouched + sum(len(part.members) for part in parts if part.in_coloured_cluster)

    def groups(self) -> list[Group]:
        """The groups of the processes that have been looked at."""
        return list(dict.fromkeys(self._groups.values()))

    def request(self, u: Process, v: Process, time: Time, joins: bool) -> None:
        first, second = self.group_of(u), self.group_of(v)
        self._new_paths = ()
        for part in (*first.parts.values(), *second.parts.values()):
            part.server = self.replay.placement[next(iter(part.members))]
            part.may_sit = frozenset({part.server})
        if first.part_of(u) is second.part_of(v):
            return
        before = _census(first) + _census(second) if joins else _census(first)
        group = self._merge(first, second) if joins else first
        if not group.stopped:
            self._run_flow(group, u, v, time)
        loads, arrived = self.replay.loads, _census(group) - before
        if any(loads[server] + more > self.setup.load_limit for server, more in arrived.items()):
            self.branches["two_eps.rebalance"] += 1

    def _run_flow(self, group: Group, u: Process, v: Process, time: Time) -> None:
        cost_before, server_of_u = group.cost, group.part_of(u).server
        sizes_before = {part: len(part.members) for part in group.parts.values()}
        self._new_paths = self._forward(group, u, v, time)
        self.costs.flow += group.cost - cost_before
        for part in group.parts.values():
            if part not in sizes_before:
                part.server = server_of_u
            elif len(part.members) != sizes_before[part]:
                self._examine(part, recalled=bool(self._new_paths))
        self._stop_if_due(group, "two_eps.stop_at_path")

    def judge(self, u: Process, v: Process, step: Step) -> None:
        self._require_the_paths(step)
        replay, seats = self.replay, self._seats(u)
        for seat in seats:
            if not seat.allowed_on(seat.server):
                judge_eviction(seat, seats, replay.loads, self.setup)
        paths = replay.certificate.size
        require(bounds.two_eps_is_competitive, replay.migrations, paths, self._ratio_squared)
        self.require_local(u, v)

    def _seats(self, u: Process) -> list[Seat]:
        """The clusters that the step touched, but for coloured ones, which must be at home."""
        touched: dict[Part, frozenset[Server] | None] = {
            part: part.may_sit for part in self.group_of(u).parts.values()
        }
        for process, source in self.replay.moved_from.items():
            touched.setdefault(self.group_of(process).part_of(process), frozenset({source}))
        seats = []
        for part, may_sit in touched.items():
            server = self.server_of(part.members)
            if part.colour is not None and part.in_coloured_cluster and part.certain:
                require(serving.cluster_on_its_server, part.members, part.colour, server)
            else:
                seats.append(Seat(part.members, server, may_sit))
        return seats

    def _merge(self, first: Group, second: Group) -> Group:
        if first.stopped or second.stopped:
            group = Group({None: self._merge_large(first, second)}, stopped=True, large=True)
        else:
            group = Group({**first.parts, **second.parts}, cost=first.cost + second.cost)
            group.routes = first.routes | second.routes
            for colour, part in first.parts.items():
                if colour in second.parts:
                    group.parts[colour] = self._merge_pieces(part, second.parts[colour])
            self._stop_if_due(group, "two_eps.stop_at_merge")
        self._groups.update(dict.fromkeys(group.members(), group))
        return group

    def _merge_large(self, first: Group, second: Group) -> Part:
        if first.stopped and second.stopped:
            self.branches["two_eps.large_meets_large"] += 1
            a, b = first.parts[None], second.parts[None]
            self.costs.large += min(len(a.members), len(b.members))
            return _smaller_into_larger(a, b)
        self.branches["two_eps.large_absorbs_small"] += 1
        large, small = (first, second) if first.stopped else (second, first)
        cluster, absorbed = large.parts[None], small.members()
        self.costs.large += len(absorbed)
        # Two rules of section 6.2 disagree on the direction when the large cluster is no larger.
        may_sit = cluster.may_sit if len(absorbed) < len(cluster.members) else None
        return Part(None, cluster.members | absorbed, may_sit=may_sit, server=cluster.server)

    def _merge_pieces(self, a: Part, b: Part) -> Part:
        if a.in_coloured_cluster and b.in_coloured_cluster:
            self.branches["two_eps.monochromatic_merge"] += 1
        else:
            special = a.colour is None
            self.branches["two_eps.special_merge" if special else "two_eps.paid_merge"] += 1
            self.costs.merge += min(len(a.members), len(b.members))
        merged = _smaller_into_larger(a, b)
        self._examine(merged, recalled=False)
        return merged

    def _examine(self, part: Part, recalled: bool) -> None:
        if part.colour is None:
            return
        size, linked = len(part.members), len(part.members - self.free)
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
        if group.free_count() ** 2 >= z_squared(self.setup):
            self.branches[branch] += 1
            members, census = group.members(), _census(group)
            self.costs.large += len(members)
            fullest = max(sorted(census), key=census.__getitem__)
            group.parts, group.routes = {None: Part(None, members, server=fullest)}, {}
            group.stopped = group.large = True


def _census(group: Group) -> Counter[Server]:
    census: Counter[Server] = Counter()
    for part in group.parts.values():
        assert part.server is not None
        census[part.server] += len(part.members)
    return census


def _smaller_into_larger(a: Part, b: Part) -> Part:
    """The merged part takes after the larger one. Of two equals, either will do; `a` is ours."""
    larger = b if len(b.members) > len(a.members) else a
    merged = replace(larger, members=a.members | b.members)
    if len(a.members) == len(b.members):
        merged.certain = a.certain and b.certain and a.in_coloured_cluster == b.in_coloured_cluster
        merged.may_sit = a.may_sit | b.may_sit if a.may_sit and b.may_sit else None
    return merged
