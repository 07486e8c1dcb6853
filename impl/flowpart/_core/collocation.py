"""The base of the algorithms that keep every component on one server.

It owns the components and their colour counts, and leaves to its subclasses where they go.
"""

from abc import abstractmethod
from collections.abc import Sequence

from flowpart._core.algorithm import Algorithm, Options
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Path, Process, Server, Time


class Component:
    """A connected component, all on one server, with its number of processes of each colour."""

    __slots__ = ("colours", "members", "server")

    def __init__(self, process: Process, home: Server) -> None:
        self.members = [process]
        self.server = home
        self.colours = {home: 1}


class Merge:
    """Two components that a request joins. The larger is kept; of equals, the first named."""

    def __init__(self, first: Component, second: Component) -> None:
        swap = len(second.members) > len(first.members)
        self.kept, self.gone = (second, first) if swap else (first, second)
        self.size = len(first.members) + len(second.members)

    def count(self, colour: Server) -> int:
        return self.kept.colours.get(colour, 0) + self.gone.colours.get(colour, 0)

    def majority_home(self) -> Server | None:
        """The home of more than 3/4 of the members, if the merge has brought it some.

        Otherwise it had that share of the larger component before, which is there already.
        """
        top = max(self.gone.colours, key=self.count)
        return top if 4 * self.count(top) > 3 * self.size else None


class Collocation(Algorithm):
    """An algorithm that keeps every component on one server."""

    def __init__(self, setup: Setup, options: Options, overflow: int | None = None) -> None:
        super().__init__(setup, options, overflow)
        instance = setup.instance
        self.component_of = list(map(Component, instance.each_process(), instance.home))
        self._skip_within(self.component_of)

    def _change(self, u: Process, v: Process, time: Time) -> Path | None:
        first, second = self.component_of[u], self.component_of[v]
        if first is not second:
            size = len(first.members) + len(second.members)
            if size > self._setup.instance.k:
                raise self._too_large(size)
            self._merge(Merge(first, second))
        return None

    def _restart(self, touched: Sequence[Process]) -> None:
        """Begin as if new, in time O(|touched|). Each process is single, and at home where it is.

        They must include all that have talked or moved since the last start.
        """
        for component in dict.fromkeys(self.component_of[process] for process in touched):
            self._delist(component)
        for process in touched:
            self.component_of[process] = Component(process, self._placement.server_of[process])
            self._enlist(self.component_of[process])

    def _enlist(self, component: Component) -> None:
        """Enter a component in whatever lists a subclass keeps."""

    def _delist(self, component: Component) -> None:
        """The reverse of `_enlist`."""

    @abstractmethod
    def _merge(self, merge: Merge) -> None:
        """Call `_unite` and place the result, or refuse first."""

    def _unite(self, merge: Merge) -> int:
        """Move the smaller component to the larger, and return the number moved. O(smaller)."""
        kept, gone = merge.kept, merge.gone
        kept.members += gone.members
        for colour in gone.colours:
            kept.colours[colour] = merge.count(colour)
        for process in gone.members:
            self.component_of[process] = kept
        return self._relocate(gone, kept.server)

    def _relocate(self, component: Component, server: Server) -> int:
        if component.server == server:
            return 0
        component.server = server
        self._placement.move(component.members, server)
        return len(component.members)
