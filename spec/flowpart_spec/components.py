"""The connected components of the demand graph, recomputed from the requests alone."""

from collections.abc import Iterable, Sequence

from flowpart_spec.problem import Instance, Pair, Process, Server


class Components:
    """The connected components of the requests so far, by union by size.

    A look-up is O(1), and all joins together take O(n log n).
    """

    def __init__(self, instance: Instance, requests: Iterable[Pair] = ()) -> None:
        self.leader = list(instance.each_process())
        self._members: dict[Process, list[Process]] = {}
        for u, v in requests:
            self.join(u, v)

    def members(self, process: Process) -> Sequence[Process]:
        """The members of a process's component, with the leader first."""
        return self._members.get(self.leader[process]) or (process,)

    def together(self, u: Process, v: Process) -> bool:
        return self.leader[u] == self.leader[v]

    def joined_size(self, u: Process, v: Process) -> int:
        """The size that the component of u would have after a request {u, v}."""
        return len(self.members(u)) + (0 if self.together(u, v) else len(self.members(v)))

    def join(self, u: Process, v: Process) -> Sequence[Process]:
        """Join the components of u and v.

        Returns the smaller side, with its leader first, and nothing if u and v were together.
        """
        leader, members = self.leader, self._members
        kept, gone = leader[u], leader[v]
        if kept == gone:
            return ()
        staying, moved = members.pop(kept, None) or [kept], members.pop(gone, None) or [gone]
        if len(staying) < len(moved):
            kept, staying, moved = gone, moved, staying
        staying += moved
        members[kept] = staying
        for process in moved:
            leader[process] = kept
        return moved

    def dissolve(self, process: Process) -> Sequence[Process]:
        """Make each member of a component a component of its own, and return them. O(size)."""
        leader = self.leader
        members = self._members.pop(leader[process], None) or [process]
        for member in members:
            leader[member] = member
        return members

    def nontrivial(self) -> Iterable[Sequence[Process]]:
        """The components of two or more processes."""
        return self._members.values()

    def all(self) -> list[Sequence[Process]]:
        return [self.members(p) for index, p in enumerate(self.leader) if p == index]


class ColourCounts:
    """The components, with the number of processes of each colour in each.

    `minority` is M = Σ (size − largest colour count) over the components.

    Whoever keeps every component on one server moves at least M processes.
    """

    def __init__(self, instance: Instance) -> None:
        self.components = Components(instance)
        self.minority = 0
        self._home = instance.home
        self._colours: dict[Process, tuple[dict[Server, int], Server]] = {}

    def join(self, u: Process, v: Process) -> Sequence[Process]:
        """Join the components of u and v, and return the smaller side."""
        leader = self.components.leader
        if leader[u] == leader[v]:
            return ()
        sides = [self._take_colours(leader[u]), self._take_colours(leader[v])]
        (fewer, other), (more, top) = sorted(sides, key=lambda side: len(side[0]))
        self.minority += fewer[other] + more[top]
        for colour, count in fewer.items():
            more[colour] = more.get(colour, 0) + count
            if more[colour] > more[top]:
                top = colour
        self.minority -= more[top]
        joined = self.components.join(u, v)
        self._colours[leader[u]] = more, top
        return joined

    def dominant_home(self, process: Process) -> Server | None:
        """The home of more than 3/4 of a process's component, if there is one."""
        found = self._colours.get(self.components.leader[process])
        if found is None:
            return self._home[process]
        counts, top = found
        return top if 4 * counts[top] > 3 * len(self.components.members(process)) else None

    def _take_colours(self, leader: Process) -> tuple[dict[Server, int], Server]:
        """A component's colour counts, and its most frequent colour."""
        return self._colours.pop(leader, None) or ({self._home[leader]: 1}, self._home[leader])
