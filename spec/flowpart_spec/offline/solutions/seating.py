"""A placement within capacity k, and the cheapest way to bring a process onto a full server.

Each pair of processes has a weight. The *pull* of a server on a process is the total weight between
that process and those on the server. A change is judged by its migrations and the pull it loses.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flowpart_spec.offline.arrays import Floats, Ints, count_before
from flowpart_spec.problem import Instance

# A seating has tables with one number for each server and process. This many fill 160 MB.
MAX_TABLE = 20_000_000
_BARRED = 1e18


class Talkers:
    """The different pairs that occur in the requests. `of_request` has the pair of each request."""

    def __init__(self, processes: int, requests: Ints) -> None:
        keys = requests.min(axis=1) * processes + requests.max(axis=1)
        keys, self.first_request, self.of_request = np.unique(
            keys, return_index=True, return_inverse=True
        )
        self.ones, self.others = np.divmod(keys, processes)
        # Each pair from both sides, and then the same grouped by process.
        self.near = np.concatenate([self.ones, self.others])
        self.far = np.concatenate([self.others, self.ones])
        order = np.argsort(self.near, kind="stable")
        starts = np.searchsorted(self.near[order], np.arange(1, processes))
        self.partners_of = np.split(self.far[order], starts)
        self.pairs_of = np.split(order % len(keys), starts)


class Exchange(NamedTuple):
    """Two or three seats, as (server, place). Each occupant takes the next, and the last the first.

    The `price` is what the migrations cost, plus the pull that is lost.
    """

    price: float
    seats: tuple[tuple[int, int], ...]


class Seating:
    """Who sits where. An empty seat holds the number n, which moves for free and has no weights."""

    def __init__(
        self, instance: Instance, talkers: Talkers, placement: Sequence[int] | Ints, price: float
    ) -> None:
        """`price` is what one migration costs. Call `weigh` before anything else."""
        n = self._nobody = instance.processes
        self._talkers, self._servers = talkers, np.arange(instance.servers)
        self.server_of = np.array(placement, np.intp)
        self._place_of = count_before(self.server_of)
        self._seats = np.full((instance.servers, min(instance.k, n)), n, np.intp)
        self._seats[self.server_of, self._place_of] = np.arange(n)
        self._prices = np.where(self._seats < n, float(price), 0.0)
        self._with_mover = np.zeros(n + 1)

    def weigh(self, weights: Floats) -> None:
        """Give every pair a new weight. O(pairs + ℓ·n)."""
        talkers, columns = self._talkers, self._nobody + 1
        cells = self.server_of[talkers.far] * columns + talkers.near
        pulls = np.bincount(cells, np.tile(weights, 2), len(self._servers) * columns)
        self.weights, self.pull = weights, pulls.reshape(-1, columns)

    def cheapest_entry(self, mover: int, target: int, host: int | None = None) -> Exchange:
        """The best swap or cycle of three that takes `mover` to `target`. O(ℓ·k).

        Whoever gives up a seat on the target goes to the mover's seat, or to a third server, from
        which somebody else goes to the mover's seat. The `host` stays on the target.
        """
        seats, pull, with_mover = self._seats, self.pull, self._with_mover
        source, place = int(self.server_of[mover]), int(self._place_of[mover])
        partners = self._talkers.partners_of[mover]
        with_mover[partners] = self.weights[self._talkers.pairs_of[mover]]
        # The pulls count on meeting the mover, and on being met by it. Neither will happen.
        missed = with_mover[seats]
        with_mover[partners] = 0
        leaving = self._prices + pull[self._servers[:, None], seats] + missed

        refilling = leaving - pull[source][seats]
        refiller = refilling.argmin(axis=1)
        refill = refilling[self._servers, refiller]
        refill[source], refill[target] = 0, _BARRED
        prices = leaving[target] - pull[:, seats[target]] + refill[:, None]
        prices[source] += missed[target]
        if host is not None:
            prices[:, self._place_of[host]] = _BARRED
        third, freed = divmod(int(prices.argmin()), seats.shape[1])

        price = self._prices[source, place] + pull[source, mover] - pull[target, mover]
        price += prices[third, freed]
        if third == source:
            return Exchange(price, ((source, place), (target, freed)))
        last = third, int(refiller[third])
        price += self._weight_between(seats[target, freed], seats[last])  # nor will those two meet
        return Exchange(price, ((source, place), (target, freed), last))

    def _weight_between(self, one: int, other: int) -> float:
        if self._nobody in (one, other):
            return 0
        pairs = self._talkers.pairs_of[one][self._talkers.partners_of[one] == other]
        return float(self.weights[pairs[0]]) if len(pairs) else 0

    def make(self, exchange: Exchange) -> list[tuple[int, int]]:
        """Carry out an exchange, and return its moves."""
        moves, talkers = [], self._talkers
        occupants = [(int(self._seats[seat]), self._prices[seat]) for seat in exchange.seats]
        onward = (*exchange.seats[1:], exchange.seats[0])
        for (process, price), (server, place) in zip(occupants, onward, strict=True):
            self._seats[server, place], self._prices[server, place] = process, price
            if process != self._nobody:
                partners = talkers.partners_of[process]
                weights = self.weights[talkers.pairs_of[process]]
                self.pull[self.server_of[process]][partners] -= weights
                self.pull[server][partners] += weights
                self.server_of[process], self._place_of[process] = server, place
                moves.append((process, server))
        return moves
