"""`affinity`: follow whoever a process has talked to lately. It has no worst-case guarantee.

`Weights` owns what is remembered at one half-life, and `Steering` one placement that follows such
weights. The algorithm runs a shadow placement for each half-life of a ladder, and steers the real
one by the weights of the shadow that has cost least lately. Where a migration costs more than 1,
the shadows also differ in how readily they move. All numbers are integers.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from operator import attrgetter

from flowpart._core.algorithm import Algorithm, Options
from flowpart._core.closing_table.residents import ResidentsByServer
from flowpart._core.lightest import Lightest
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Move, Process, Server, Time, total_cost

# Up to so many weights are added up afresh, which is quicker than keeping their sums.
_FEW_PARTNERS = 32
# From this cost of a migration on, the algorithm begins by waiting instead of by moving.
_DEAR = 4


def half_lives(processes: int, migration_cost: int = 1) -> list[int]:
    """The ladder of half-lives for a number of processes.

    2, 8, 32, …, up to the first in which a process takes part in 32 requests on average, times
    the cost of a migration.

    Near n, where a process has about one request in a half-life, cost depends most on it. So there
    the powers of two in between are rungs too.
    """
    ladder = [2]
    while ladder[-1] < 16 * processes * migration_cost:
        ladder.append(4 * ladder[-1])
    return sorted([*ladder, *(2 * h for h in ladder if processes < 8 * h <= 16 * processes)])


def _policies(
    ladder: Sequence["Weights"], processes: int, migration_cost: int
) -> list[tuple["Weights", int | None]]:
    """The weights and the price of each shadow, in the order that breaks ties."""
    prices = sorted({1, *(-(-migration_cost // part) for part in (1, 3, 9))}, reverse=True)
    rungs = list(ladder)
    if migration_cost >= _DEAR:
        # A placement that starts late must know the past, or it moves the wrong processes.
        rungs.sort(key=lambda weights: abs(weights.half_life - processes))
    # At a half-life below the price, the weights could hardly ever justify a move.
    moving = [(w, price) for price in prices for w in rungs if w.half_life >= price]
    return [(ladder[0], None), *moving] if migration_cost > 1 else [*moving]


class Weights:
    """How much each pair of processes has talked lately, at one half-life.

    Instead of halving every weight, the `unit` that a request adds is doubled.
    """

    def __init__(self, half_life: int, processes: int) -> None:
        self.half_life = half_life
        # A process's last request lies about n requests back, which is many short half-lives.
        self.halvings = 16 if half_life <= processes else 4
        self.unit = 1 << self.halvings
        self.of: defaultdict[Process, dict[Process, int]] = defaultdict(dict)
        self.remembered = 0  # the pairs that were kept at the latest rescaling

    def add(self, u: Process, v: Process) -> None:
        ours = self.of[u]
        ours[v] = self.of[v][u] = ours[v] + self.unit if v in ours else self.unit

    def age(self) -> bool:
        """Let one half-life pass. True if all weights were rescaled, which is O(1) amortised."""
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
    """One placement, and what it has cost. `seen` orders the processes by their latest request.

    It moves as if a migration cost `price` requests, and not at all if that is None.
    """

    def __init__(
        self,
        setup: Setup,
        at_home: Sequence[list[Process]],
        seen: Sequence[int],
        weights: Weights,
        price: int | None,
    ) -> None:
        self.weights, self.price, self._seen = weights, price, seen
        self.cost = self.score = 0  # the same, but that the score is halved from time to time
        self._limit, self._migration_cost = setup.load_limit, setup.migration_cost
        self._server_of, self._loads = list(setup.instance.home), setup.instance.initial_loads()
        self._lightest = Lightest(self._loads)
        self._on = ResidentsByServer(at_home)
        self._with_pulls: set[Server] = set()  # the servers that may know some

    def use(self, weights: Weights) -> None:
        """Steer by these weights from now on. Call it again after they have been rescaled."""
        self.weights = weights
        while self._with_pulls:
            self._on[self._with_pulls.pop()].forget_pulls()

    def serve(self, u: Process, v: Process) -> Sequence[Move]:
        """Make the best move for a request, if any, and return the moves.

        The weights already include this request.
        """
        at_u, at_v = self._server_of[u], self._server_of[v]
        if at_u in self._with_pulls and v in (pulls := self._on[at_u].pulls):
            pulls[v] += self.weights.unit
        if at_v in self._with_pulls and u in (pulls := self._on[at_v].pulls):
            pulls[u] += self.weights.unit
        if at_u == at_v:
            return ()
        gain_u = gain_v = 0
        if self.price:
            # A move saves the request at hand, and must make up for the rest of its price.
            rest = (self.price - 1) * self.weights.unit
            gain_u, gain_v = self._gain(u, at_u, at_v) - rest, self._gain(v, at_v, at_u) - rest
        if gain_u <= 0 and gain_v <= 0:
            moves: Sequence[Move] = ()
        # Of equal gains the first is kept, which is the move to the lighter server.
        elif self._loads[at_u] <= self._loads[at_v]:
            moves = self._best_move((v, u, gain_v), (u, v, gain_u))
        else:
            moves = self._best_move((u, v, gain_u), (v, u, gain_v))
        paid = total_cost(len(moves), not moves, self._migration_cost)
        self.cost += paid
        self.score += paid
        return moves

    def _gain(self, mover: Process, source: Server, target: Server) -> int:
        """By how much more the target pulls a process than its own server does."""
        partners = self.weights.of[mover]
        if len(partners) > _FEW_PARTNERS:
            self._with_pulls.update((source, target))
            return self._on[target].pull(mover, partners) - self._on[source].pull(mover, partners)
        gain, server_of = 0, self._server_of
        for partner in partners:
            if (server := server_of[partner]) == target:
                gain += partners[partner]
            elif server == source:
                gain -= partners[partner]
        return gain

    def _best_move(self, *candidates: tuple[Process, Process, int]) -> Sequence[Move]:
        """Each candidate is a mover, its partner, and its gain if there is room."""
        best, choice = 0, None
        for mover, partner, gain in candidates:
            target, evicted = self._server_of[partner], None
            if self._loads[target] >= self._limit:
                gain -= (self.price or 0) * self.weights.unit
                if gain <= best:
                    continue
                self._with_pulls.add(target)
                least = self._on[target].least_attached(partner, self.weights.of, self._seen)
                if least is None:
                    continue
                attachment, _, evicted = least
                gain -= attachment
            if gain > best:
                best, choice = gain, (mover, target, evicted)
        if choice is None:
            return ()
        mover, target, evicted = choice
        moves = [self._move(mover, target)]
        if evicted is not None:
            moves.append(self._move(evicted, self._lightest.one()))
        return moves

    def _move(self, process: Process, target: Server) -> Move:
        source = self._server_of[process]
        self._on[source].hand_over(process, self.weights.of.get(process, {}), self._on[target])
        self._loads[source] -= 1
        self._loads[target] += 1
        self._lightest.lowered.add(source)
        self._server_of[process] = target
        return process, target


class Affinity(Algorithm):
    """The algorithm `affinity`.

    O(log n) shadows. With a `ladder` of one half-life it is the plain rule.
    """

    def __init__(self, setup: Setup, options: Options, ladder: Sequence[int] = ()) -> None:
        n, at_home = setup.instance.processes, setup.instance.residents()
        alpha = setup.migration_cost
        self.ladder = [Weights(half_life, n) for half_life in ladder or half_lives(n, alpha)]
        # One object for each number, which every table then finds by identity and in the cache.
        self._canonical = sorted(chain.from_iterable(at_home))
        self._seen, self._served = list(range(-n, 0)), 0
        policies = _policies(self.ladder, n, alpha)
        self._shadows = [Steering(setup, at_home, self._seen, *policy) for policy in policies]
        self._real = Steering(setup, at_home, self._seen, *policies[0])
        self.leading_price = self._real.price
        self._period = n * -(-alpha // 4)
        # While migrations are cheap, moving at once is the better guess, and gets a head start.
        # With a shorter one it would stop halfway, and pay for both the moves and the requests.
        head_start = 2 * n if alpha < _DEAR else 0
        for shadow in self._shadows:
            shadow.score = 0 if shadow.price == 1 else head_start
        super().__init__(setup, options)

    @property
    def steering(self) -> Weights:
        return self._real.weights

    @property
    def price(self) -> int | None:
        return self._real.price

    @property
    def least_shadow_cost(self) -> int:
        return min(shadow.cost for shadow in self._shadows)

    def _is_within_budget(self) -> bool:
        """Whether the real placement can afford to move. The first shadow is the one that stays."""
        staying, n, alpha = self._shadows[0].cost, self._processes, self._setup.migration_cost
        # A dear move needs many requests to pay for itself, and a short trace may not have them.
        reserve = 4 * n if alpha < _DEAR or self._served > 4 * n else 0
        saving = max(0, 4 * staying - 6 * self.least_shadow_cost)
        return self._real.cost + alpha <= staying + staying // 32 + reserve + saving

    def _change(self, u: Process, v: Process, time: Time) -> None:
        u, v, alpha = self._canonical[u], self._canonical[v], self._setup.migration_cost
        self._served += 1
        if self._served % self._period == 0:  # the best shadow may change
            for shadow in self._shadows:
                shadow.score //= 2
        real, leader = self._real, min(self._shadows, key=attrgetter("score"))
        if leader.weights is not real.weights:
            real.use(leader.weights)
        for weights in self.ladder:
            if not self._served % weights.half_life and weights.age():
                for placement in (real, *self._shadows):
                    if placement.weights is weights:
                        placement.use(weights)
            weights.add(u, v)
        for shadow in self._shadows:
            shadow.serve(u, v)
        self.leading_price = leader.price
        real.price = leader.price if alpha == 1 or self._is_within_budget() else None
        for process, server in real.serve(u, v):
            self._placement.move((process,), server)
        self._seen[u], self._seen[v] = 2 * time, 2 * time + 1
