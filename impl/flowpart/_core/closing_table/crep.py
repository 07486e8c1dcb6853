"""CREP: union-find over the remote requests, which dissolves a component once it is above k."""

from flowpart._core.collocation import Collocation, Component, Merge
from flowpart_spec.problem import Process, Time


class Crep(Collocation):
    """The algorithm `crep`."""

    def _change(self, u: Process, v: Process, time: Time) -> None:
        first, second = self.component_of[u], self.component_of[v]
        if first.server == second.server:
            return
        if len(first.members) + len(second.members) > self._setup.instance.k:
            self._dissolve(first)
            self._dissolve(second)
        else:
            self._merge(Merge(first, second))

    def _merge(self, merge: Merge) -> None:
        placement, kept = self._placement, merge.kept
        if placement.loads[kept.server] + len(merge.gone.members) > self._setup.load_limit:
            self._relocate(kept, placement.lightest())
        self._unite(merge)

    def _dissolve(self, component: Component) -> None:
        for process in component.members:
            self.component_of[process] = Component(process, component.server)
