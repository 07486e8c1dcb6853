"""The clustering rules of sections 4.3.1 and 6.2, written for reading and not for speed.

They share no code with the implementation, and decide everything that tie-breaks cannot change:
F, P, the pieces, and the servers that each piece may be on. They never choose a server.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Path, Process, Server, Time
from flowpart_spec.views import ClusterCosts


@dataclass(eq=False)
class Part:
    """A piece, or the whole of a large cluster."""

    colour: Server | None
    members: set[Process]
    # Under the documented tie-breaks. If `certain`, under every other tie-break too.
    in_coloured_cluster: bool = False
    certain: bool = True
    # Where it may be before rebalancing. None is anywhere: the paper leaves new clusters open.
    may_sit: frozenset[Server] | None = None


@dataclass(eq=False)
class Group:
    """The processes of one FLOW instance, or of a large cluster once that has `stopped`."""

    parts: dict[Server | None, Part]
    stopped: bool = False
    cost: int = 0
    # Q(p) for each free process that is in a coloured piece.
    routes: dict[Process, Path] = field(default_factory=dict)

    def members(self) -> set[Process]:
        return set().union(*(part.members for part in self.parts.values()))

    def part_of(self, process: Process) -> Part:
        return next(part for part in self.parts.values() if process in part.members)

    def route(self, process: Process) -> Path:
        return self.routes.get(process, Path(process, ()))


class FlowRules:
    """FLOW on all processes at once."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.free: set[Process] = set()
        self._groups: dict[Process, Group] = {}
        self._start()

    def _start(self) -> None:
        residents = self.setup.instance.residents()
        servers = [server for server in self.setup.instance.each_server() if residents[server]]
        self.whole = Group({c: Part(c, set(residents[c]), True) for c in servers})

    def group_of(self, process: Process) -> Group:
        return self.whole

    def groups(self) -> list[Group]:
        return [self.whole]

    def free_in(self, group: Group) -> int:
        special = group.parts.get(None)
        return len(group.routes) + (len(special.members) if special else 0)

    def request(
        self, u: Process, v: Process, time: Time, placement: Sequence[Server]
    ) -> tuple[Path, ...]:
        """Apply a request, given the placement before it, and return the new paths."""
        if self.whole.stopped:
            return ()
        paths = self._forward(self.whole, u, v, time)
        self.whole.stopped = self.free_in(self.whole) >= self.setup.threshold
        return paths

    def _forward(self, group: Group, u: Process, v: Process, time: Time) -> tuple[Path, ...]:
        first, second = group.part_of(u), group.part_of(v)
        if first is second:
            return ()
        if first.colour is None or second.colour is None:
            guest, host = (u, v) if first.colour is None else (v, u)
            route = group.route(host)
            group.routes[guest] = Path(route.start, (*route.crossings, time))
            self._recolour(group, guest, group.part_of(host))
            return ()
        up, down = group.route(u), group.route(v)
        self.free |= {up.start, down.start}
        special = group.parts.setdefault(None, Part(None, set()))
        for process in (up.start, down.start, *group.routes):
            self._recolour(group, process, special)
        group.routes.clear()
        return (Path(up.start, (*up.crossings, time, *reversed(down.crossings))),)

    @staticmethod
    def _recolour(group: Group, process: Process, target: Part) -> None:
        source = group.part_of(process)
        source.members.remove(process)
        target.members.add(process)
        group.cost += 1
        if not source.members:
            del group.parts[source.colour]


class TwoEpsRules(FlowRules):
    """FLOW on each small component, and one large cluster for each of the others."""

    def _start(self) -> None:
        self.costs = ClusterCosts()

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

    def request(
        self, u: Process, v: Process, time: Time, placement: Sequence[Server]
    ) -> tuple[Path, ...]:
        first, second = self.group_of(u), self.group_of(v)
        for part in (*first.parts.values(), *second.parts.values()):
            part.may_sit = frozenset({placement[next(iter(part.members))]})
        group = first if first is second else self._merge(first, second)
        if group.stopped:
            return ()
        cost_before = group.cost
        paths = self._forward(group, u, v, time)
        self.costs.flow += group.cost - cost_before
        for part in group.parts.values():
            self._examine(part, recalled=bool(paths))
        self._stop_if_due(group)
        return paths

    def _merge(self, first: Group, second: Group) -> Group:
        if first.stopped or second.stopped:
            group = Group({None: self._merge_large(first, second)}, stopped=True)
        else:
            group = Group({**first.parts, **second.parts}, cost=first.cost + second.cost)
            group.routes = first.routes | second.routes
            for colour, part in first.parts.items():
                if colour in second.parts:
                    group.parts[colour] = self._merge_pieces(part, second.parts[colour])
            self._stop_if_due(group)
        self._groups.update(dict.fromkeys(group.members(), group))
        return group

    def _merge_large(self, first: Group, second: Group) -> Part:
        if first.stopped and second.stopped:
            a, b = first.parts[None], second.parts[None]
            self.costs.large += min(len(a.members), len(b.members))
            return _smaller_into_larger(a, b)
        large, small = (first, second) if first.stopped else (second, first)
        cluster, absorbed = large.parts[None], small.members()
        self.costs.large += len(absorbed)
        # Two rules of section 6.2 disagree on the direction when the large cluster is no larger.
        may_sit = cluster.may_sit if len(absorbed) < len(cluster.members) else None
        return Part(None, cluster.members | absorbed, may_sit=may_sit)

    def _merge_pieces(self, a: Part, b: Part) -> Part:
        if not (a.in_coloured_cluster and b.in_coloured_cluster):
            self.costs.merge += min(len(a.members), len(b.members))
        merged = _smaller_into_larger(a, b)
        self._examine(merged, recalled=False)
        return merged

    def _examine(self, part: Part, recalled: bool) -> None:
        if part.colour is None:
            return
        size, linked = len(part.members), len(part.members - self.free)
        if 2 * linked < size:
            if part.in_coloured_cluster:
                self.costs.mono_left += size
            if part.in_coloured_cluster or not part.certain:
                part.may_sit = None
            part.in_coloured_cluster, part.certain = False, True
        elif 4 * linked >= 3 * size:
            if not part.in_coloured_cluster and recalled:
                self.costs.mono_recalled += size
            elif not part.in_coloured_cluster:
                self.costs.mono_joined += size
            part.in_coloured_cluster, part.certain = True, True
            part.may_sit = frozenset({part.colour})

    def _stop_if_due(self, group: Group) -> None:
        if self.free_in(group) ** 2 >= self.setup.z_squared:
            members = group.members()
            self.costs.large += len(members)
            group.parts, group.routes, group.stopped = {None: Part(None, members)}, {}, True


def _smaller_into_larger(a: Part, b: Part) -> Part:
    """The merged part takes after the larger one. Of two equals, either will do; `a` is ours."""
    larger = b if len(b.members) > len(a.members) else a
    merged = Part(
        a.colour, a.members | b.members, larger.in_coloured_cluster, larger.certain, larger.may_sit
    )
    if len(a.members) == len(b.members):
        merged.certain = a.certain and b.certain and a.in_coloured_cluster == b.in_coloured_cluster
        merged.may_sit = a.may_sit | b.may_sit if a.may_sit and b.may_sit else None
    return merged
