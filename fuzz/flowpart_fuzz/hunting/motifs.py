"""What a hunted sequence is made of: a few short motifs, each repeated on fresh processes.

A *motif* is a few requests between *roles*. At each repetition a role is played by a process that
no request has named yet. For example, the motif `a-b, c-a` gives the requests a₀-b₀, c₀-a₀, a₁-b₁,
c₁-a₁ and so on. A later motif that has the role `a` gets a₀, a₁, … again, and so can build on what
an earlier one has left.
"""

from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple

from flowpart_fuzz.hunting.bins import Bins
from flowpart_spec.judge import Judge
from flowpart_spec.problem import Pair, Process, Server

# As a role's `home`: the *hub*, which is the server that a sequence works on, and the one after it.
# A positive number is another server, and a different one at each repetition.
HUB, NEXT = 0, -1
# As a role's `span`: its process stays until a request of it has to be turned down.
UNTIL_FULL = 0
_IDLE_FILLS = 6  # a filler is given up after so many repetitions in vain
_PAIRS_PER_PROCESS = 4  # a run ends after so many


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
    home: int
    span: int = 1  # for how many repetitions a process plays it
    is_ahead: bool = False  # whether it has the process of the next repetition, which makes chains


Motif = tuple[tuple[Role, Role], ...]


class Stage(NamedTuple):
    """A motif, and how it is repeated."""

    motif: Motif
    times: int
    order: Order = Order.FORWARDS
    # Before each request, this motif is repeated until the hub has only `room` below its limit.
    filler: Motif = ()
    room: int = 0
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


def motif_of(requests: Sequence[Pair], home: Sequence[Server], hub: Server) -> Motif:
    """The motif that repeats these requests around a hub. Equal shapes give equal motifs."""
    roles: dict[Process, Role] = {}
    homes = {hub: HUB}
    for process in dict.fromkeys(process for pair in requests for process in pair):
        roles[process] = Role(len(roles), homes.setdefault(home[process], len(homes)))
    return tuple((roles[u], roles[v]) for u, v in requests)


class Cast:
    """The processes that play the roles in one run.

    With `bins` the requests obey the learning restriction. Without, they need not, and a server
    that has run out of fresh processes offers them all again.
    """

    def __init__(self, judge: Judge, hub: int, bins: Bins | None) -> None:
        instance = judge.setup.instance
        self._replay, self._bins = judge.replay, bins
        self._hub = hub % instance.servers
        self._residents = instance.residents()
        self._fresh = [
            [p for p in reversed(own) if len(judge.components.members(p)) == 1]
            for own in self._residents
        ]
        self._players: dict[tuple[int, int, int], Process] = {}
        self._filled: Counter[tuple[int, int]] = Counter()  # for the roles that span UNTIL_FULL
        # A filler counts down, so that it takes no process from a motif with the same roles.
        self._filler_turn = -1
        self._pairs_left = _PAIRS_PER_PROCESS * instance.processes

    def requests(self, stage: Stage) -> Iterator[Pair]:
        """A stage's requests. The judge must have seen the answer to one before the next."""
        loads, is_filling = self._replay.loads, bool(stage.filler)
        for turn in _turns(stage):
            if stage.follows:
                self._hub = loads.index(max(loads))
            # A motif that cannot be completed would only use up processes.
            if not all(self._player(role, turn) is not None for r in stage.motif for role in r):
                continue
            for roles in stage.motif:
                if is_filling:
                    is_filling = yield from self._fill(stage)
                yield from self._request(roles, turn, stage.patience)

    def _fill(self, stage: Stage) -> Generator[Pair, None, bool]:
        """Bring the hub to the brink. Returns False once the filler no longer raises its load."""
        loads, brink = self._replay.loads, self._replay.load_limit - stage.room
        idle = 0
        while (before := loads[self._hub]) < brink:
            self._filler_turn -= 1
            for roles in stage.filler:
                if loads[self._hub] < brink:
                    yield from self._request(roles, self._filler_turn, stage.patience)
            idle += loads[self._hub] <= before
            if idle > _IDLE_FILLS:
                return False
        return True

    def _request(self, roles: tuple[Role, Role], turn: int, patience: int) -> Iterator[Pair]:
        """The request between two roles, unless one has no process or the restriction forbids."""
        u, v = self._player(roles[0], turn), self._player(roles[1], turn)
        if u is None or v is None or u == v or not self._pairs_left:
            return
        if self._bins and not self._bins.admit(u, v):
            self._filled.update({(r.name, r.home) for r in roles if r.span == UNTIL_FULL})
            return
        self._pairs_left -= 1
        for _ in range(patience):
            yield u, v
            if self._replay.placement[u] == self._replay.placement[v]:
                return

    def _player(self, role: Role, turn: int) -> Process | None:
        name, home, span, is_ahead = role
        place = (self._filled[name, home] if span == UNTIL_FULL else turn // span) + is_ahead
        key = name, home, place
        if key not in self._players:
            server = self._server(home, place)
            if not (fresh := self._fresh[server]) and self._bins is None:
                fresh += reversed(self._residents[server])
            if not fresh:
                return None
            self._players[key] = fresh.pop()
        return self._players[key]

    def _server(self, home: int, place: int) -> int:
        fresh, hub, servers = self._fresh, self._hub, len(self._fresh)
        if home <= HUB or servers == 1:
            return (hub - home) % servers
        server = (hub + 1 + (home + place) % (servers - 1)) % servers
        if fresh[server] or self._bins is None:
            return server
        return max(range(servers), key=lambda other: -1 if other == hub else len(fresh[other]))


def _turns(stage: Stage) -> Iterator[int]:
    turns = range(stage.times)
    if stage.order is Order.HALVING:
        return iter(sorted(turns, key=lambda turn: (turn + 1) & -(turn + 1)))
    return reversed(turns) if stage.order is Order.BACKWARDS else iter(turns)
