"""`affinity`: follow whoever a process has talked to lately. It has no worst-case guarantee.

`Weights` owns what is remembered at one half-life, and `Steering` one placement that follows such
weights. The algorithm runs a shadow placement for each half-life of a ladder, and steers the real
one by the weights of the shadow that has cost least lately. All numbers are integers.
"""

from collections import defaultdict
from collections.abc import Sequence
from operator import attrgetter

from flowpart._core.algorithm import Algorithm, Options
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Move, Process, Server, Time


def half_lives(processes: int) -> list[int]:
    """The ladder of half-lives for a number of processes.

    2, 8, 32, …, up to the first in which a process takes part in 32 requests on average.

    Near n, where a process has about one request in a half-life, cost depends most on it. So there
    the powers of two in between are rungs too.
    """
    ladder = [2]
    while ladder[-1] < 16 * processes:
        ladder.append(4 * ladder[-1])
    return sorted([*ladder, *(2 * h for h in ladder if processes < 8 * h <= 16 * processes)])


class Weights:
    """How much each pair of processes has talked lately, at one half-life.

    Instead of halving every weight, the `unit` that a request adds is doubled.
    """

    def __init__(self, half_life: int, processes: int) -> None:
        self.half_life = self._left = half_life
        # A process's last request lies about n requests back, which is many short half-lives.
        self.halvings = 16 if half_life <= processes else 4
        self.unit = 1 << self.halvings
        self.of: defaultdict[Process, dict[Process, int]] = defaultdict(dict)
        self.remembered = 0  # the pairs that were kept at the latest rescaling

    def add(self, u: Process, v: Process) -> None:
        ours = self.of[u]
        ours[v] = self.of[v][u] = ours.get(v, 0) + self.unit

    def age(self) -> bool:
        """Count a request. True if all weights were rescaled, which is O(1) amortised."""
        self._left -= 1
        if self._left:
            return False
        self._left = self.half_life
        self.unit *= 2
        if self.unit < 1 << 2 * self.halvings:
            return False
        self.unit = least = 1 << self.halvings
        old, self.of = self.of, defaultdict(dict)
        for process, weights in old.items():
            if kept := {other: w >> self.halvings for other, w in weights.items() if w >= least}:
                self.of[process] = kept
        self.remembered = sum(map(len, self.of.values())) // 2
        return True


class Steering:
    """One placement, and what it has cost. `seen` orders the processes by their latest request."""

    def __init__(
        self, setup: Setup, at_home: Sequence[list[Process]], seen: Sequence[int], weights: Weights
    ) -> None:
        self.weights, self.cost, self._seen = weights, 0, seen
        self._limit, self._at_home = setup.load_limit, at_home
        self._server_of, self._loads = list(setup.instance.home), setup.instance.initial_loads()
        self._residents: dict[Server, set[Process]] = {}  # of the servers that were looked at
        self._attachments: dict[Process, int] = {}  # a cache of `_attachment`

    def use(self, weights: Weights) -> None:
        """Steer by these weights from now on. Call it again after they have been rescaled."""
        self.weights = weights
        self._attachments.clear()

    def serve(self, u: Process, v: Process) -> Sequence[Move]:
        """Make the best move for a request, if any, and return the moves.

        The weights already include this request.
        """
        if self._server_of[u] != self._server_of[v]:
            moves = self._best_move(u, v)
            self.cost += len(moves) or 1
            return moves
        if attachments := self._attachments:
            if u in attachments:
                attachments[u] += self.weights.unit
            if v in attachments:
                attachments[v] += self.weights.unit
        return ()

    def _best_move(self, u: Process, v: Process) -> Sequence[Move]:
        best, choice = 0, None
        # Of equal gains the first is kept, which is the move to the lighter server.
        lighter_at_u = self._loads[self._server_of[u]] <= self._loads[self._server_of[v]]
        for mover, host in ((v, u), (u, v)) if lighter_at_u else ((u, v), (v, u)):
            target, evicted = self._server_of[host], None
            gain = self._weight(mover, target) - self._attachment(mover)
            if self._loads[target] >= self._limit:
                gain -= self.weights.unit
                if gain <= best or (evicted := self._least_attached(target, host)) is None:
                    continue
                gain -= self._attachment(evicted)
            if gain > best:
                best, choice = gain, (mover, target, evicted)
        if choice is None:
            return ()
        mover, target, evicted = choice
        moves = [self._move(mover, target)]
        if evicted is not None:
            moves.append(self._move(evicted, Server(self._loads.index(min(self._loads)))))
        return moves

    def _on(self, server: Server) -> set[Process]:
        if server not in self._residents:
            self._residents[server] = set(self._at_home[server])
        return self._residents[server]

    def _weight(self, process: Process, server: Server) -> int:
        """The sum of a process's weights to the processes on a server.

        O(the fewer of the process's partners and the server's processes).
        """
        weights = self.weights.of.get(process)
        return sum(map(weights.__getitem__, weights.keys() & self._on(server))) if weights else 0

    def _attachment(self, process: Process) -> int:
        known = self._attachments.get(process)
        if known is None:
            known = self._attachments[process] = self._weight(process, self._server_of[process])
        return known

    def _least_attached(self, server: Server, spared: Process) -> Process | None:
        """The process of a server that is cheapest to evict.

        Of equals, the one that has been silent longest. O(k log k).
        """
        least, found = 0, None
        for process in sorted(self._on(server) - {spared}, key=self._seen.__getitem__):
            attachment = self._attachment(process)
            if not attachment:
                return process
            if found is None or attachment < least:
                least, found = attachment, process
        return found

    def _move(self, process: Process, target: Server) -> Move:
        source, attachments = self._server_of[process], self._attachments
        self._on(source).remove(process)
        self._on(target).add(process)
        self._loads[source] -= 1
        self._loads[target] += 1
        self._server_of[process] = target
        attachments.pop(process, None)
        if weights := self.weights.of.get(process):
            for server, sign in ((source, -1), (target, 1)):
                for other in weights.keys() & self._on(server):
                    if other in attachments:
                        attachments[other] += sign * weights[other]
        return process, target


class Affinity(Algorithm):
    """The algorithm `affinity`.

    O(log n) shadows. With a `ladder` of one half-life it is the plain rule.
    """

    def __init__(self, setup: Setup, options: Options, ladder: Sequence[int] = ()) -> None:
        n, at_home = setup.instance.processes, setup.instance.residents()
        self.ladder = [Weights(half_life, n) for half_life in ladder or half_lives(n)]
        self._seen, self._served = list(range(-n, 0)), 0
        self._shadows = [Steering(setup, at_home, self._seen, weights) for weights in self.ladder]
        self._real = Steering(setup, at_home, self._seen, self.ladder[0])
        super().__init__(setup, options)

    @property
    def steering(self) -> Weights:
        return self._real.weights

    def _change(self, u: Process, v: Process, time: Time) -> None:
        self._served += 1
        if self._served % len(self._seen) == 0:  # the best half-life may change
            for shadow in self._shadows:
                shadow.cost //= 2
        real, leader = self._real, min(self._shadows, key=attrgetter("cost"))
        if leader.weights is not real.weights:
            real.use(leader.weights)
        for shadow in self._shadows:
            weights = shadow.weights
            if weights.age():
                shadow.use(weights)
                if shadow is leader:
                    real.use(weights)
            weights.add(u, v)
            shadow.serve(u, v)
        for process, server in real.serve(u, v):
            self._placement.move((process,), server)
        self._seen[u], self._seen[v] = 2 * time, 2 * time + 1
