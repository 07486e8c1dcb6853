"""The algorithms without augmentation, which solve an integer program at a merge."""

from collections import Counter

from flowpart._core.algorithm import Options
from flowpart._core.collocation import Collocation, Component, Merge
from flowpart._core.repair import UNPACKABLE, gave_up
from flowpart_spec.errors import UnpackableError
from flowpart_spec.packing.assignment import Assignment, Item, nearest_packing, useful_servers
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Server


class Repack(Collocation):
    """The algorithm `repack`: after each merge, the perfect partition nearest to where it is."""

    def __init__(self, setup: Setup, options: Options) -> None:
        super().__init__(setup, options)
        self._solver_used = False

    @property
    def moves_are_documented(self) -> bool:
        return not self._solver_used

    def _merge(self, merge: Merge) -> None:
        instance, kept, gone = self._setup.instance, merge.kept, merge.gone
        if kept.server == gone.server or self._needs_no_solver(merge):
            self._unite(merge)
            return
        others = [c for c in dict.fromkeys(self.component_of) if c is not kept and c is not gone]
        items = [*map(self._item, others), self._item(kept, gone)]
        servers, nodes = useful_servers(items, instance.servers), self._options.solver_nodes
        found = nearest_packing(items, servers, instance.k, nodes=nodes)
        if found.infeasible:
            raise UnpackableError(UNPACKABLE)
        if found.servers is None or not self._is_near_enough(found):
            raise gave_up(nodes)
        self._solver_used = True
        self._unite(merge)
        for component, server in zip([*others, kept], found.servers, strict=True):
            self._relocate(component, server)

    def _needs_no_solver(self, merge: Merge) -> bool:
        """Whether moving the smaller component to the larger is known to be best.

        If the smaller fits beside the larger, nothing is nearer: one of the two has to move.
        """
        load = self._placement.loads[merge.kept.server]
        return load + len(merge.gone.members) <= self._setup.instance.k

    def _item(self, *parts: Component) -> Item:
        present = {part.server: len(part.members) for part in parts}
        return Item(sum(present.values()), present)

    def _is_near_enough(self, found: Assignment) -> bool:
        """Whether a packing is good enough. The bound of `repack` holds for any."""
        return True


class Ppl(Repack):
    """The algorithm `ppl`: the perfect partition nearest to the initial placement.

    Of several, it takes one that is nearest to the current placement.
    """

    def _needs_no_solver(self, merge: Merge) -> bool:
        return False

    @property
    def _home_price(self) -> int:
        """The price of being away from home, which outweighs any number of moves."""
        return self._setup.instance.processes + 1

    def _item(self, *parts: Component) -> Item:
        now = super()._item(*parts)
        gains: Counter[Server] = Counter(now.present)
        for part in parts:
            gains.update({home: count * self._home_price for home, count in part.colours.items()})
        return Item(now.weight, gains)

    def _is_near_enough(self, found: Assignment) -> bool:
        """Whether the least distance is proved, as its bound needs. A cut-off may prevent it."""
        return found.cost // self._home_price <= found.bound // self._home_price
