"""What a scripted case is made of. Its requests obey the learning restriction by construction."""

import random
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from flowpart_fuzz.aims.general import Requests
from flowpart_spec.contenders import Contender
from flowpart_spec.judge import Judge
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance, Process, Server


class ExhaustedError(Exception):
    """No process or no room is left, because the subject did not go where the scripted case led."""


class Dealer:
    """The dealer of a scripted case's untouched processes into at most ℓ bins of k.

    A request stays inside a bin, and so the case obeys the learning restriction.
    """

    def __init__(self, judge: Judge, shuffled: bool = False) -> None:
        self.judge, self.setup, self.k = judge, judge.setup, judge.setup.instance.k
        # Taken from the end, so that the highest numbers are used first unless they are shuffled.
        self.untouched = {
            Server(server): residents
            for server, residents in enumerate(self.setup.instance.residents())
            if residents
        }
        for residents in self.untouched.values() if shuffled else ():
            random.Random(residents[0]).shuffle(residents)
        self.servers = list(self.untouched)
        self._bins_left = self.setup.instance.servers
        self._shared: Bin | None = None
        self._turn = 0

    def where(self, process: Process) -> Server:
        return self.judge.replay.placement[process]

    def load(self, server: Server) -> int:
        return self.judge.replay.loads[server]

    def new_bin(self) -> "Bin":
        if not self._bins_left:
            raise ExhaustedError
        self._bins_left -= 1
        return Bin(self, self.k)

    def bin_for(self, size: int) -> "Bin":
        """A bin for a small component, which it shares with others."""
        if self._shared is None or self._shared.room < size:
            self._shared = self.new_bin()
        self._shared.room -= size
        return Bin(self, size)

    def donor(self, *spared: Server, among: Sequence[Server] = ()) -> Server:
        """A server that still has untouched processes. Such servers take turns."""
        among = among or self.servers
        for _ in among:
            self._turn += 1
            server = among[self._turn % len(among)]
            if server not in spared and self.untouched[server]:
                return server
        raise ExhaustedError


@dataclass
class Bin:
    """A hidden group that a scripted case is filling, with the room that is left in it."""

    dealer: Dealer
    room: int

    def take(self, server: Server) -> Process:
        if not self.room or not self.dealer.untouched.get(server):
            raise ExhaustedError
        self.room -= 1
        return self.dealer.untouched[server].pop()

    def chain(self, server: Server, length: int) -> tuple[Process, Requests]:
        """A component of one colour: its first process, and the requests that make it.

        It grows from u's side and then from v's, so that a union without ranks gets deep.
        """
        members = [self.take(server) for _ in range(length)]
        links = enumerate(pairwise(members))
        return members[0], ((a, b) if 2 * i < length else (b, a) for i, (a, b) in links)

    def tree(self, server: Server, depth: int) -> Requests:
        """A component of one colour and 2^depth, by merging equals at their representatives.

        A union by size gets as deep as it can in one half or the other, whichever side wins a tie.
        Then both ends of each half are asked for again.
        """
        halves = [[self.take(server) for _ in range(2 ** (depth - 1))] for _ in range(2)]
        for side, members in enumerate(halves):
            while len(members) > 1:
                yield from zip(members[::2], members[1::2], strict=True)
                members = members[side::2]
        for members in halves:
            yield from ((end, self.take(server)) for end in (members[0], members[-1]))
        yield halves[0][0], halves[1][0]


@dataclass(frozen=True)
class ScriptedCase:
    """An instance, and a function that issues its requests.

    `loads` has the servers that do not start empty.
    """

    play: Callable[[Dealer], Requests]
    k: int
    epsilon: str
    servers: int
    loads: Mapping[int, int]
    shuffled: bool = False  # otherwise the processes are numbered server by server

    @classmethod
    def full(
        cls,
        play: Callable[[Dealer], Requests],
        k: int,
        epsilon: str,
        servers: int,
        load: int = 0,
        shuffled: bool = False,
    ) -> "ScriptedCase":
        """A case in which every server starts with `load` processes, by default k."""
        return cls(play, k, epsilon, servers, dict.fromkeys(range(servers), load or k), shuffled)

    @property
    def processes(self) -> int:
        return sum(self.loads.values())

    def setup(self, algorithm: str | Contender) -> Setup:
        home = [server for server, load in self.loads.items() for _ in range(load)]
        if self.shuffled:
            random.Random(0).shuffle(home)
        instance = Instance(self.k, self.servers, home)
        return Contender.of(algorithm).setup(instance, Fraction(self.epsilon))

    def requests(self, judge: Judge) -> Requests:
        """The requests of the case.

        The judge must have seen the answer to one request before the next is taken.
        """
        with suppress(ExhaustedError):
            yield from self.play(Dealer(judge, self.shuffled))
