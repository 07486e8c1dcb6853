"""The look-ahead heuristic: serve the requests in order, and move by what is about to come.

A pair of processes weighs more the sooner it talks again, and the more often it does so then. At a
remote request the heuristic brings one of the two processes to the other, if the pull that this
gains is worth the migrations.
"""

import time
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from flowpart_spec.offline.arrays import Floats, Ints, count_before, next_alike
from flowpart_spec.offline.solutions.seating import Seating, Talkers
from flowpart_spec.problem import Instance

_FAR = 1e9
# Each further request of a pair counts for this share of the one before it. The share is higher
# where migrations cost more, since a move then has to pay for itself over more requests.
_FADE = 0.5
# All weights are computed afresh once in so many requests, or less often if that takes long.
_REFRESH, _PAIRS_PER_REQUEST, _CELLS_PER_REQUEST = 32, 200, 2000
# An exchange seldom gains more than this from the processes that merely make room.
_WINDFALL = 0.3


class Outlook(NamedTuple):
    """How the heuristic weighs the future.

    A pair's next request counts for `eagerness` / (1 + d)². Its distance d grows by 1 with every
    `own` requests of the two processes, and with every `overall` requests of any processes. The
    pair's later requests add to that, and `repeats` is a factor on what they add.
    """

    eagerness: float
    own: float
    overall: float
    repeats: float


def usual_outlook(processes: int, price: int) -> Outlook:
    return Outlook(1.1, 16 * price, 12 * processes * price, min(1, price / 4))


@dataclass
class Progress:
    """A solution for the first `served` requests."""

    served: int
    placement: Ints
    upcoming: Ints  # of each pair, its next request
    taken: Ints  # of each process, in how many requests it has taken part
    cost: int = 0
    # The moves since the progress that this one continues, by the index of their request.
    moves: dict[int, list[tuple[int, int]]] = field(default_factory=dict)


class LookAhead:
    """The heuristic on one trace. `requests` has a row with two different processes for each."""

    def __init__(self, instance: Instance, requests: Ints, talkers: Talkers, price: int) -> None:
        self._instance, self._requests = instance, requests
        self._talkers, self._price = talkers, price
        end, n = len(requests), instance.processes
        # Each of these has one more entry, for the request that never comes.
        self._following = np.append(next_alike(talkers.of_request), end)
        self._own_clock = np.append(count_before(requests.ravel()).reshape(-1, 2).sum(axis=1), _FAR)
        self._later = self._worth_of_later_requests(usual_outlook(n, price))
        self._refresh = max(
            _REFRESH,
            len(talkers.ones) // _PAIRS_PER_REQUEST,
            instance.servers * n // _CELLS_PER_REQUEST,
        )
        home = np.array(instance.home, np.intp)
        self.start = Progress(0, home, talkers.first_request, np.zeros(n, np.intp))

    def _worth_of_later_requests(self, outlook: Outlook) -> Floats:
        """For each request, what the later ones of its pair are worth, where itself is worth 1.

        That is f·(1 + the same for the pair's next request), for a factor f that falls with the
        distance. Each round of the loop doubles the number of requests that are accounted for.
        """
        clock = self._own_clock / outlook.own + np.arange(len(self._following)) / outlook.overall
        reach = self._following
        fade = _FADE ** (1 / self._price**2)
        factor = fade / (1 + clock[reach] - clock) ** 2
        factor[-1] = 0
        worth = factor
        for _ in range((4 * self._price).bit_length()):
            worth = worth + factor * worth[reach]
            factor, reach = factor * factor[reach], reach[reach]
        return np.asarray(worth / fade)

    def _weights(self, outlook: Outlook, now: int | Ints, upcoming: Ints, taken: Ints) -> Floats:
        """The weights of pairs, from their next requests and how many their processes have had."""
        distance = (self._own_clock[upcoming] - taken) / outlook.own
        distance += (upcoming - now) / outlook.overall + 1
        worth = outlook.eagerness * (1 + outlook.repeats * self._later[upcoming])
        return np.asarray(worth / (distance * distance))

    def advance(self, start: Progress, until: int, outlook: Outlook, deadline: float) -> Progress:
        """Continue a solution up to a request, or as far as the time allows."""
        talkers = self._talkers
        seating = Seating(self._instance, talkers, start.placement, self._price)
        upcoming, taken = start.upcoming.copy(), start.taken.copy()
        done = Progress(start.served, seating.server_of, upcoming, taken, start.cost)
        while done.served < until and time.monotonic() < deadline:
            pair_taken = taken[talkers.ones] + taken[talkers.others]
            seating.weigh(self._weights(outlook, done.served, upcoming, pair_taken))
            self._serve(done, seating, min(until, done.served + self._refresh), outlook)
        return done

    def _serve(self, done: Progress, seating: Seating, until: int, outlook: Outlook) -> None:
        """Serve a few requests. Each renews only the weight of its own pair."""
        span, now = slice(done.served, until), np.arange(done.served, until)
        pairs, following = self._talkers.of_request[span], self._following[span]
        renewed = self._weights(outlook, now, following, self._own_clock[span] + 2)
        server_of, weights, pull = seating.server_of, seating.weights, seating.pull
        rows = zip(self._requests[span].tolist(), pairs.tolist(), renewed.tolist(), strict=True)
        for index, ((u, v), pair, weight) in enumerate(rows, done.served):
            at_u, at_v, change = server_of[u], server_of[v], weight - weights[pair]
            weights[pair] = weight
            pull[at_v, u] += change
            pull[at_u, v] += change
            if at_u == at_v:
                continue
            best, to_beat = None, 1.0  # which is what the remote request costs
            for mover, source, host, target in ((u, at_u, v, at_v), (v, at_v, u, at_u)):
                if self._price + pull[source, mover] - pull[target, mover] - _WINDFALL < to_beat:
                    exchange = seating.cheapest_entry(mover, int(target), host)
                    if exchange.price < to_beat:
                        best, to_beat = exchange, exchange.price
            if best:
                done.moves[index] = seating.make(best)
            done.cost += self._price * len(done.moves[index]) if best else 1
        np.maximum.at(done.upcoming, pairs, following)
        np.add.at(done.taken, self._requests[span].ravel(), 1)
        done.served = until
