"""What a hunted sequence is made of: a few short motifs, each repeated on fresh processes.

A *motif* is a few requests between *roles*. At each repetition a role is played by a process that
no request has named yet. For example, the motif `a-b, c-a` gives the requests a₀-b₀, c₀-a₀, a₁-b₁,
c₁-a₁ and so on. A later motif that has the role `a` gets a₀, a₁, … again, and so can build on what
an earlier one has left.
"""

from collections import Counter
from collections.abc import Iterator
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple

from flowpart_fuzz.hunting.bins import Bins
from flowpart_spec.judge import Judge
from flowpart_spec.problem import Pair, Process, Server

# As a role's `span`: its process stays until a request of it has to be turned down.
UNTIL_FULL = 0


class Home(Enum):
    """Where a role's processes start. The *hub* is the server that a sequence works on."""

    HUB = auto()
    NEXT = auto()  # the server after the hub
    ELSEWHERE = auto()  # whichever other server has the most processes left


class Order(Enum):
    """The order of a stage's repetitions."""

    FORWARDS = auto()
    BACKWARDS = auto()
    # Every second one, then every second of the rest, and so on. Links between neighbours then
    # always merge components of equal size.
    HALVING = auto()


class Role(NamedTuple):
    """A place in a motif. Roles with the same `name` and `home` share one row of processes."""

    name: int
    home: Home
    span: int = 1  # for how many repetitions a process plays it
    is_ahead: bool = False  # whether it has the process of the next repetition, which makes chains


Motif = tuple[tuple[Role, Role], ...]


class Stage(NamedTuple):
    """A motif, and how it is repeated."""

    motif: Motif
    times: int
    order: Order = Order.FORWARDS
    # It ends early once a request leaves the hub with just this much room below the load limit.
    brink: int | None = None
    # Whether the fullest server becomes the hub before each repetition.
    follows: bool = False
    # How often a request is issued while its processes stay apart.
    patience: int = 1


class Recipe(NamedTuple):
    """All that makes one sequence: full servers, and the stages that are played on them."""

    k: int
    servers: int
    epsilon: Fraction
    hub: int
    is_restricted: bool
    stages: tuple[Stage, ...]


class Cast:
    """The processes that play the roles in one run.

    With `bins` the requests obey the learning restriction. Without, they need not, and a server
    that has run out of fresh processes offers them all again.
    """

    def __init__(self, judge: Judge, hub: int, bins: Bins | None) -> None:
        instance = judge.setup.instance
        self._replay, self._components, self._bins = judge.replay, judge.components, bins
        self._hub = Server(hub % instance.servers)
        self._residents = instance.residents()
        self._fresh = [
            [p for p in reversed(own) if len(self._components.members(p)) == 1]
            for own in self._residents
        ]
        self._players: dict[tuple[int, Home, int], Process] = {}
        self._filled: Counter[tuple[int, Home]] = Counter()  # for the roles that span UNTIL_FULL

    def requests(self, stage: Stage) -> Iterator[Pair]:
        """A stage's requests. The judge must have seen the answer to one before the next."""
        replay, loads = self._replay, self._replay.loads
        for turn in _turns(stage):
            if stage.follows:
                self._hub = Server(loads.index(max(loads)))
            for roles in stage.motif:
                if (pair := self._pair(roles, turn)) is None:
                    continue
                u, v = pair
                for _ in range(stage.patience):
                    yield pair
                    if replay.placement[u] == replay.placement[v]:
                        break
                if replay.load_limit - loads[self._hub] == stage.brink:
                    return

    def _pair(self, roles: tuple[Role, Role], turn: int) -> Pair | None:
        """The request between two roles, unless one has no process or the restriction forbids."""
        u, v = self._player(roles[0], turn), self._player(roles[1], turn)
        if u is None or v is None or u == v:
            return None
        if self._bins is None or self._bins.admit(u, v):
            return u, v
        self._filled.update({(r.name, r.home) for r in roles if r.span == UNTIL_FULL})
        return None

    def _player(self, role: Role, turn: int) -> Process | None:
        name, home, span, is_ahead = role
        place = self._filled[name, home] if span == UNTIL_FULL else turn // span
        key = name, home, place + is_ahead
        if key not in self._players:
            server = self._server(home)
            if not (fresh := self._fresh[server]) and self._bins is None:
                fresh += reversed(self._residents[server])
            if not fresh:
                return None
            self._players[key] = fresh.pop()
        return self._players[key]

    def _server(self, home: Home) -> int:
        fresh, hub = self._fresh, self._hub
        if home is Home.ELSEWHERE:
            return max(range(len(fresh)), key=lambda s: -1 if s == hub else len(fresh[s]))
        return hub if home is Home.HUB else (hub + 1) % len(fresh)


def _turns(stage: Stage) -> Iterator[int]:
    turns = range(stage.times)
    if stage.order is Order.HALVING:
        return iter(sorted(turns, key=lambda turn: (turn + 1) & -(turn + 1)))
    return reversed(turns) if stage.order is Order.BACKWARDS else iter(turns)
