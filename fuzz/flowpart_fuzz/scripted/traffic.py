"""Long seeded mixtures of everything that a FLOW procedure can do, at middling sizes.

They are for mistakes that need a coincidence: two keys that are equal in some table, or a piece
that came to a boundary of the hysteresis by an unusual way.
"""

import random
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import cast

from flowpart_fuzz.aims.general import Requests
from flowpart_fuzz.scripted.base import Dealer, ExhaustedError, ScriptedCase
from flowpart_fuzz.scripted.flow import Growing
from flowpart_fuzz.scripted.scheduler import Pump
from flowpart_spec.algorithms.flow.rules import ClusteringRules, Piece
from flowpart_spec.problem import Pair, Process, Server

_TEAMS = 4


class Team:
    """The processes of one bin, which form procedures, grow them and merge them at random."""

    def __init__(self, dealer: Dealer, rng: random.Random, size: int) -> None:
        self._dealer, self._rng, self._bin = dealer, rng, dealer.bin_for(size)
        self._rules = cast("ClusteringRules", dealer.judge.rules)
        self._members: list[Process] = []
        self._reserve = size // 3  # for the pieces that have to come home

    @property
    def is_spent(self) -> bool:
        stopped = sum(self._rules.flow_of(process).stopped for process in self._members)
        return self._bin.room < self._reserve or 2 * stopped > len(self._members)

    def act(self, colours: Sequence[Server]) -> Requests:
        move = self._rng.choice(
            ("piece", "pair", "guests", "guests", "linked", "kin", "any", "stranger")
        )
        return self._move(move, self._some(coloured=True), colours)

    def revisit(self, colours: Sequence[Server]) -> Requests:
        """A few moves for each piece that is outside its coloured cluster."""
        for host in list(self._members):
            for _ in range(3):
                piece = self._rules.piece_of(host)
                if piece.colour is not None and not piece.in_coloured_cluster:
                    move = self._rng.choice(("linked", "linked", "kin", "any", "elsewhere"))
                    yield from self._move(move, host, colours)

    def _move(self, move: str, host: Process | None, colours: Sequence[Server]) -> Requests:
        """Make one random move. It ends early if a colour or the bin runs out."""
        rng = self._rng
        with suppress(ExhaustedError):
            if host is None or move == "piece":
                yield from self._piece(rng.choice(colours), rng.choice((1, 1, 2, 3, 5, 8)))
            elif move == "pair":
                yield from self._pair(colours)
            elif move == "guests":
                yield from self._guests(host, colours)
            elif move == "linked":
                yield from self._linked(host)
            elif move == "stranger":
                yield from self._stranger(host, rng.choice(colours))
            elif move == "elsewhere":
                yield from self._collide_elsewhere(host, colours)
            else:
                colour = self._rules.piece_of(host).colour
                kin = [p for p in self._members if self._rules.piece_of(p).colour == colour]
                yield self._either_way(host, rng.choice(kin if move == "kin" else self._members))

    def _either_way(self, u: Process, v: Process) -> tuple[Process, Process]:
        return (u, v) if self._rng.random() < 0.5 else (v, u)

    def _some(self, coloured: bool) -> Process | None:
        pieces = ((p, self._rules.piece_of(p)) for p in self._members)
        found = [p for p, x in pieces if not x.flow.stopped and coloured == (x.colour is not None)]
        return self._rng.choice(found) if found else None

    def _take(self, colour: Server) -> Process:
        self._members.append(self._bin.take(colour))
        return self._members[-1]

    def _piece(self, colour: Server, size: int) -> Requests:
        first = self._take(colour)
        for _ in range(size - 1):
            yield self._either_way(first, self._take(colour))

    def _pair(self, colours: Sequence[Server]) -> Requests:
        first = self._rng.choice((*colours, self._dealer.donor()))
        yield self._take(first), self._take(self._dealer.donor(first))

    def _guests(self, host: Process, colours: Sequence[Server]) -> Requests:
        """A few, or until the piece is exactly half linked, or until it is just under."""
        piece, tip = self._rules.piece_of(host), host
        to_half = len(piece.members) - 2 * piece.guests
        for _ in range(self._rng.choice((1, 2, to_half, to_half, to_half + 1, to_half + 2))):
            if self._some(coloured=False) is None:
                yield from self._pair(colours)
            guest = self._some(coloured=False)
            if guest is None or self._rules.flow_of(host).stopped:
                return
            yield self._either_way(guest, self._rng.choice((host, tip)))
            tip = guest

    def _stranger(self, host: Process, colour: Server) -> Requests:
        """A piece of one comes and goes at once, and then the host's piece is looked up again."""
        others = self._rules.piece_of(host).members - {host}
        yield self._either_way(host, self._take(colour))
        for linked in sorted(others - self._rules.free)[:1]:
            yield self._either_way(linked, self._take(self._dealer.setup.instance.home[linked]))

    def _collide_elsewhere(self, host: Process, colours: Sequence[Server]) -> Requests:
        """A collision of two other pieces recalls the host's guests."""
        yield from self._pair(colours)
        free, other = self._members[-2:]
        yield free, self._take(self._dealer.donor())
        yield other, host
        yield free, self._take(self._dealer.donor())

    def _linked(self, host: Process) -> Requests:
        """A few, or up to 3/4 or just short of it, one by one or as one piece."""
        piece: Piece = self._rules.piece_of(host)
        assert piece.colour is not None
        short = 4 * piece.guests - len(piece.members)
        count = max(1, self._rng.choice((1, 3, 9, short - 1, short)))
        for size in self._rng.choice(([1] * count, [count])):
            yield from self._piece(piece.colour, size)
            yield self._either_way(host, self._members[-1])


class _Traffic:
    """A few teams at a time. One that is spent makes way for a new one."""

    def __init__(self, dealer: Dealer, size: int, seed: int = 0) -> None:
        self._rng = random.Random(dealer.k + seed)
        self._new_team = partial(Team, dealer, self._rng, size)
        self._teams = [self._new_team() for _ in range(_TEAMS)]

    def moves(self, count: int, colours: Sequence[Server]) -> Requests:
        teams = self._teams
        for _ in range(count):
            index = self._rng.randrange(_TEAMS)
            if teams[index].is_spent:
                teams.append(teams[index])
                teams[index] = self._new_team()
            yield from teams[index].act(colours)

    def revisit(self, colours: Sequence[Server]) -> Requests:
        return (request for team in self._teams for request in team.revisit(colours))


def colourful(dealer: Dealer, size: int, moves: int) -> Requests:
    return _Traffic(dealer, size).moves(moves, dealer.servers)


def _recalled_guests(dealer: Dealer) -> Requests:
    """A path separates guests from their hosts, and then the same pairs are asked for."""
    first, second, *others = dealer.servers
    procedure = Growing(dealer.new_bin(), first, second)
    yield from procedure.by_merges(len(others))
    meetings = list(procedure.host(others))
    yield from meetings
    yield from procedure.collide()
    yield from meetings


def asked_again(dealer: Dealer, size: int, moves: int) -> Requests:
    """A pair that the subject has separated since its request is requested again, latest first."""
    yield from _recalled_guests(dealer)
    earlier: list[Pair] = []
    for request in colourful(dealer, size, moves):
        yield request
        yield from ((u, v) for u, v in reversed(earlier) if dealer.where(u) != dealer.where(v))
        earlier = [*earlier[-size:], request]


def overloads(dealer: Dealer, size: int, moves: int, hubs: int) -> Requests:
    """The pieces gather on one server after another, and each is then overloaded.

    The eviction shows which pieces the subject takes to be outside their coloured cluster, and the
    moves after it whether they come home in time.
    """
    for hub in [dealer.servers.pop() for _ in range(hubs)]:
        traffic, colours = _Traffic(dealer, size, hub), (hub, hub, hub, dealer.donor())
        yield from traffic.moves(moves, colours)
        with suppress(ExhaustedError):
            yield from Pump(dealer, hub, with_clusters=True).over_the_limit()
        yield from traffic.revisit(colours)


def at_the_limit(dealer: Dealer, size: int, moves: int, hubs: int) -> Requests:
    """A server is brought back to its limit before each move, so that any rule may overload it."""
    for hub in [dealer.servers.pop() for _ in range(hubs)]:
        traffic, colours = _Traffic(dealer, size, hub), (hub, dealer.donor(), dealer.donor())
        yield from traffic.moves(moves, colours)
        with suppress(ExhaustedError):
            for _ in range(moves):
                yield from Pump(dealer, hub, with_clusters=True).to_the_limit()
                yield from traffic.moves(1, colours)
                if dealer.load(hub) <= 2 * dealer.k:  # what has survived this eviction may rejoin
                    yield from traffic.revisit(colours)


def _script(
    play: Callable[..., Requests], k: int, epsilon: str, servers: int, load: int = 0, **choices: int
) -> ScriptedCase:
    return ScriptedCase.full(partial(play, **choices), k, epsilon, servers, load, shuffled=True)


# Colours that are equal in their low bits, as in a mask or a small table.
_ALIKE = dict.fromkeys((0, 1, 8, 32, 33, 64, 65, 256), 120)
COLOURFUL = {
    "size/traffic-alike-colours": ScriptedCase(
        partial(colourful, size=40, moves=500), 10**6, "1/4", 257, _ALIKE, shuffled=True
    ),
    "size/traffic-13-colours": _script(colourful, 10**6, "1/4", 13, 40, size=60, moves=170),
    "size/traffic-asked-again": _script(asked_again, 10**6, "1/4", 7, 90, size=30, moves=170),
    "size/traffic-40-colours": _script(colourful, 10**6, "1/4", 40, 40, size=200, moves=500),
    "size/traffic-130-colours": _script(colourful, 10**6, "1/4", 130, 24, size=400, moves=1000),
}
AT_THE_LIMIT = {
    "size/traffic-k-50": _script(overloads, 50, "1/2", 200, size=25, moves=14, hubs=30),
    "size/traffic-k-200": _script(overloads, 200, "1/2", 80, size=70, moves=45, hubs=12),
    "size/traffic-k-1000": _script(overloads, 1000, "1/2", 24, size=200, moves=160, hubs=3),
    "size/traffic-little-room": _script(at_the_limit, 120, "1/30", 200, size=40, moves=50, hubs=10),
    "size/traffic-at-the-limit": _script(at_the_limit, 90, "1/5", 240, size=30, moves=40, hubs=16),
}
