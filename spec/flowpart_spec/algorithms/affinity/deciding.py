"""The moves of `affinity`, as docs/algorithms.md states them. Its step numbers are used here."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count

from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Move, Process, Server, total_cost

_DEAR = 4  # from this cost of a migration on, waiting is the first guess


def _half_lives(n: int, alpha: int) -> Iterator[int]:
    for exponent in count(1, 2):
        yield (h := 2**exponent)
        if n < 8 * h and 2 * h <= 4 * n:
            yield 2 * h
        if h >= 16 * n * alpha:
            return


class _Rung:
    """The weights at one half-life."""

    def __init__(self, half_life: int, n: int) -> None:
        self.half_life, self._precision = half_life, 16 if half_life <= n else 4
        self.unit = 1 << self._precision
        self.weights: defaultdict[Process, dict[Process, int]] = defaultdict(dict)

    def take(self, i: int, u: Process, v: Process) -> None:
        """Step 3. A rescaling replaces `weights` by a new table."""
        b = self._precision
        if i % self.half_life == 0:
            self.unit *= 2
        if self.unit == 1 << 2 * b:
            self.unit, old, self.weights = 1 << b, self.weights, defaultdict(dict)
            for process, weights in old.items():
                if kept := {other: w >> b for other, w in weights.items() if w >> b}:
                    self.weights[process] = kept
        self.weights[u][v] = self.weights[v][u] = self.weights[u].get(v, 0) + self.unit


class _Start:
    """What all placements share: where they begin, and when each process was last requested."""

    def __init__(self, setup: Setup) -> None:
        self.setup, self.residents = setup, setup.instance.residents()
        self.loads = setup.instance.initial_loads()
        self.by_load = sorted(zip(self.loads, setup.instance.each_server(), strict=True))
        self.last_seen = list(range(-setup.instance.processes, 0))


class _Placement:
    """A shadow or the real placement, with the moving rule. It stores only what has changed."""

    def __init__(self, start: _Start) -> None:
        self.total = 0
        self._start, self._home = start, start.setup.instance.home
        self._moved: dict[Process, Server] = {}
        self._residents: dict[Server, set[Process]] = {}
        self._by_load: list[tuple[int, Server]] = []  # a heap, which also holds outdated loads
        # The attachments that are known, and the table of weights that they come from.
        self._attachments: dict[Process, int] = {}
        self._weights: dict[Process, dict[Process, int]] = {}

    def serve(self, u: Process, v: Process, rung: _Rung, price: int | None) -> list[Move]:
        """Apply the moving rule, and pay. Without a price, nothing moves."""
        if rung.weights is not self._weights:
            self._weights, self._attachments = rung.weights, {}
        if self._server(u) == self._server(v):
            for process in self._attachments.keys() & (u, v):
                self._attachments[process] += rung.unit
            return []
        chosen = self._choose(u, v, rung.unit, price) if price else None
        moves = []
        if chosen:
            mover, target, evicted = chosen
            moves.append(self._move(mover, target))
            if evicted is not None:
                moves.append(self._move(evicted, self._lightest()))
        self.total += total_cost(len(moves), not moves, self._start.setup.migration_cost)
        return moves

    def _choose(
        self, u: Process, v: Process, unit: int, price: int
    ) -> tuple[Process, Server, Process | None] | None:
        """The mover with the higher positive gain, its target, and whom it evicts."""
        best, chosen, seen = 0, None, self._start.last_seen
        # The move that wins a tie comes first.
        ends = sorted([(v, u), (u, v)], key=lambda move: self._load(self._server(move[1])))
        for mover, partner in ends:
            target, evicted = self._server(partner), None
            gain = self._pull(mover, target) - self._attachment(mover) - (price - 1) * unit
            if self._load(target) == self._start.setup.load_limit:
                gain -= price * unit
                if gain <= best or self._load(target) == 1:
                    continue
                others = self._on(target) - {partner}
                attachment, _, evicted = min((self._attachment(p), seen[p], p) for p in others)
                gain -= attachment
            if gain > best:
                best, chosen = gain, (mover, target, evicted)
        return chosen

    def _pull(self, process: Process, server: Server) -> int:
        """The sum of a process's weights to the processes on a server."""
        weights = self._weights.get(process, {})
        return sum(map(weights.__getitem__, weights.keys() & self._on(server)))

    def _attachment(self, process: Process) -> int:
        if process not in self._attachments:
            self._attachments[process] = self._pull(process, self._server(process))
        return self._attachments[process]

    def _server(self, process: Process) -> Server:
        return self._moved.get(process, self._home[process])

    def _on(self, server: Server) -> set[Process]:
        if server not in self._residents:
            self._residents[server] = set(self._start.residents[server])
        return self._residents[server]

    def _load(self, server: Server) -> int:
        return len(self._on(server))

    def _lightest(self) -> Server:
        while self._by_load[0][0] != self._load(self._by_load[0][1]):
            heappop(self._by_load)
        return self._by_load[0][1]

    def _move(self, process: Process, target: Server) -> Move:
        source, self._moved[process] = self._server(process), target
        self._on(source).remove(process)
        self._on(target).add(process)
        self._by_load = self._by_load or list(self._start.by_load)
        weights = self._weights.get(process, {})
        for server, sign in ((source, -1), (target, 1)):
            heappush(self._by_load, (self._load(server), server))
            for partner in weights.keys() & self._on(server) & self._attachments.keys():
                self._attachments[partner] += sign * weights[partner]
        self._attachments.pop(process, None)
        return process, target


@dataclass
class _Shadow:
    rung: _Rung
    price: int | None
    placement: _Placement
    score: int


class Decisions:
    """The moves of one run of `affinity`."""

    def __init__(self, setup: Setup) -> None:
        n, alpha = self._n, self._alpha = setup.instance.processes, setup.migration_cost
        self._i, self._start = 0, _Start(setup)
        self._rungs = [_Rung(h, n) for h in _half_lives(n, alpha)]
        self._real = _Placement(self._start)
        prices = sorted({alpha, -(-alpha // 3), -(-alpha // 9), 1}, reverse=True)
        rungs = sorted(self._rungs, key=lambda rung: abs(rung.half_life - n) * (alpha >= _DEAR))
        staying: list[tuple[_Rung, int | None]] = [(rungs[0], None)] * (alpha > 1)
        moving = [(rung, price) for price in prices for rung in rungs if rung.half_life >= price]
        head_start = 2 * n * (alpha < _DEAR)
        # They stand in the order in which they lead at equal scores.
        self._shadows = [
            _Shadow(rung, price, _Placement(self._start), head_start * (price != 1))
            for rung, price in (*staying, *moving)
        ]

    def moves(self, u: Process, v: Process) -> list[Move]:
        """The moves at the next request of two different processes."""
        i = self._i = self._i + 1
        if i % (self._n * -(-self._alpha // 4)) == 0:
            for shadow in self._shadows:
                shadow.score //= 2
        leader = min(self._shadows, key=lambda shadow: shadow.score)
        for rung in self._rungs:
            rung.take(i, u, v)
        for shadow in self._shadows:
            before = shadow.placement.total
            shadow.placement.serve(u, v, shadow.rung, shadow.price)
            shadow.score += shadow.placement.total - before
        moves = self._real.serve(u, v, leader.rung, leader.price if self._may_move() else None)
        self._start.last_seen[u], self._start.last_seen[v] = 2 * i, 2 * i + 1
        return moves

    def _may_move(self) -> bool:
        """Whether the budget allows a move. There is none while a migration costs 1."""
        if self._alpha == 1:
            return True
        totals = [shadow.placement.total for shadow in self._shadows]
        staying, is_early = totals[0], self._alpha >= _DEAR and self._i <= 4 * self._n
        reserve, saving = 0 if is_early else 4 * self._n, max(0, 4 * staying - 6 * min(totals))
        return self._real.total + self._alpha <= staying + staying // 32 + reserve + saving
