"""Keeps a sequence within the learning restriction, by keeping a packing of its components."""

from collections.abc import Iterable

from flowpart_spec.components import Components
from flowpart_spec.problem import Instance, Process


class Bins:
    """The components so far, packed into ℓ bins of k. Single processes fit wherever room is left.

    It looks for a packing by first fit, and so turns down some requests that would be allowed.
    """

    def __init__(self, instance: Instance, components: Components) -> None:
        """The `components` must be those of a run that starts now, or `keep` must follow."""
        self._instance, self._components = instance, components
        self._bin_of: dict[Process, int] = {}  # by leader, for components of two or more
        self._room = [instance.k] * instance.servers

    def keep(self, packing: Iterable[Iterable[Process]]) -> None:
        """Take over a packing of all processes, in which no component is split."""
        components = self._components
        for number, members in enumerate(packing):
            for process in members:
                if len(components.members(process)) > 1:
                    self._bin_of[components.leader[process]] = number
                    self._room[number] -= 1

    def admit(self, u: Process, v: Process) -> bool:
        """Whether a request may be issued. If so, the components have to see it next."""
        components = self._components
        if components.together(u, v):
            return True
        sides = {components.leader[p]: len(components.members(p)) for p in (u, v)}
        leader, size = max(sides, key=sides.__getitem__), sum(sides.values())
        if size > self._instance.k:
            return False
        room = list(self._room)
        for side in sides.keys() & self._bin_of.keys():
            room[self._bin_of[side]] += sides[side]
        if not self._place({leader: size}, room):  # then all components are packed afresh
            others = {p: len(components.members(p)) for p in self._bin_of if p not in sides}
            empty = [self._instance.k] * self._instance.servers
            if not self._place(others | {leader: size}, empty):
                return False
        self._bin_of.pop(next(side for side in sides if side != leader), None)
        return True

    def _place(self, sizes: dict[Process, int], room: list[int]) -> bool:
        """Put each component into the first bin with room, the largest first. All or none."""
        placed = {}
        for leader in sorted(sizes, key=sizes.__getitem__, reverse=True):
            number = next((n for n, left in enumerate(room) if left >= sizes[leader]), None)
            if number is None:
                return False
            room[number] -= sizes[leader]
            placed[leader] = number
        self._bin_of |= placed
        self._room = room
        return True

    def packing(self) -> list[list[Process]]:
        """The processes of each bin, with the single ones filled in."""
        components, k = self._components, self._instance.k
        bins: list[list[Process]] = [[] for _ in self._room]
        for leader, number in self._bin_of.items():
            bins[number] += components.members(leader)
        singles = [members[0] for members in components.all() if len(members) == 1]
        for members in bins:
            while singles and len(members) < k:
                members.append(singles.pop())
        return bins
