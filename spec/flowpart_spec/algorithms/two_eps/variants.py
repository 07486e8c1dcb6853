"""The rules of a variant of `two-eps`, and the claims of the analysis on whatever rules count."""

from collections import Counter
from typing import cast

from flowpart_spec.algorithms.two_eps.charging import ChargesOfTheRules
from flowpart_spec.algorithms.two_eps.costs import ratio_squared
from flowpart_spec.algorithms.two_eps.rules import TwoEpsRules
from flowpart_spec.checking.rules import Event, Rules
from flowpart_spec.claims import bounds, serving
from flowpart_spec.problem import Process, Server, Step
from flowpart_spec.violation import require


class VariantRules(TwoEpsRules):
    """The rules of a variant. Its departures settle all choices but those of an eviction.

    So each cluster has one server, unless it is evicted from there because that is overloaded.
    """

    def judge(self, u: Process, v: Process, step: Step) -> None:
        self._require_the_paths(step)
        evicted, departed = [], Counter[Server]()
        for piece, server in self._seated():
            assert piece.server is not None
            if piece.colour is not None and piece.in_coloured_cluster:
                require(serving.cluster_on_its_server, piece.members, piece.colour, server)
            elif server != piece.server:
                evicted.append((piece.members, piece.server, server))
                departed[piece.server] += len(piece.members)
        for members, source, target in evicted:
            peak, limit = self.replay.loads[source] + departed[source], self.setup.load_limit
            require(serving.displacement_has_a_cause, members, target, [source], [peak], limit)
            self.tell("two_eps.evict", members, source=source, target=target)
        self.require_local(u, v)

    def _seat(self, method: str, given: tuple[int, ...], usual: Server) -> Server:
        server, instance = super()._seat(method, given, usual), self.setup.instance
        require(serving.move_is_legal, 0, server, instance.processes, instance.servers)
        return server


class TwoEpsLemmas:
    """Lemmas 6.9 to 6.11, 6.15 and 6.16. The rules' own bounds are the rest of section 6."""

    def __init__(self, rules: Rules) -> None:
        self._rules, setup = cast("TwoEpsRules", rules), rules.setup
        self._charges, self._evicted, self._is_idle = ChargesOfTheRules(self._rules), 0, False
        # The ε of the analysis is the room above 2k. Without any, it claims no bound on evictions.
        self._epsilon = setup.augmentation - 2 if setup.augmentation else setup.epsilon
        self._ratio_squared = ratio_squared(setup, self._epsilon) if self._epsilon > 0 else None
        rules.listeners.append(self._hear)

    def _hear(self, event: Event) -> None:
        if event.name == "two_eps.evict":
            self._evicted += len(event.who)

    def before(self, u: Process, v: Process) -> None:
        self._is_idle = self._rules.piece_of(u) is self._rules.piece_of(v)
        if not self._is_idle:
            self._charges.before(u, v)

    def after(self, u: Process, step: Step) -> None:
        if self._is_idle:
            return
        self._charges.after(u, step)
        replay, cluster, evicted = self._rules.replay, self._rules.costs.cluster, self._evicted
        require(bounds.migrations_are_accounted, replay.migrations, cluster + evicted)
        if self._ratio_squared is not None:
            top, bottom = self._epsilon.as_integer_ratio()
            require(bounds.schedule_category_bounded, evicted, cluster, top, bottom)
            paths = replay.certificate.size
            require(bounds.two_eps_is_competitive, replay.migrations, paths, self._ratio_squared)
