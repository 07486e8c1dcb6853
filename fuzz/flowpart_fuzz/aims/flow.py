"""The aims for states of FLOW that the search seldom reaches. `general.py` says how one works."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import cast

from flowpart_fuzz.aims.general import Aims, GroupChoice, Requests
from flowpart_fuzz.aims.scenarios import Group, Scenario
from flowpart_spec.algorithms.flow.rules import ClusteringRules, Piece
from flowpart_spec.judge import Judge
from flowpart_spec.problem import Pair, Process, Server


@dataclass(frozen=True)
class Swing:
    """The choices for driving a piece across the thresholds of the hysteresis.

    A piece gets `guests` from a procedure of `paths` paths, and then `linked` processes.
    """

    paths: int
    guests: int
    linked: int
    in_one_piece: int = 0  # so many of the linked ones are joined up before they arrive


class FlowAims(Aims):
    """The aims for an algorithm that runs FLOW."""

    def __init__(self, scenario: Scenario, judge: Judge, choice: GroupChoice) -> None:
        super().__init__(scenario, judge, choice)
        self.rules = cast("ClusteringRules", judge.rules)
        self.threshold = scenario.setup.threshold
        self.anchor: Process | None = None
        self.tip = self.group[0]

    def piece(self, process: Process) -> Piece:
        return self.rules.piece_of(process)

    def is_special(self, process: Process) -> bool:
        return not self.rules.flow_of(process).stopped and self.piece(process).colour is None

    def is_fresh(self, process: Process) -> bool:
        return self.size(process) == 1

    def room(self, process: Process) -> int:
        """How many more paths the procedure of a process can take without stopping."""
        flow = self.rules.flow_of(process)
        return 0 if flow.stopped else (self.threshold - 1 - flow.free_count()) // 2

    def special_beside(self, anchor: Process) -> Process | None:
        procedure = self.rules.flow_of(anchor)
        return self.some(
            self.group, lambda p: self.rules.flow_of(p) is procedure and self.is_special(p)
        )

    def fresh_pair(self) -> Pair | None:
        """Two untouched processes of different colours, the rarest colours first."""
        fresh = [process for process in self.group if self.is_fresh(process)]
        self.rng.shuffle(fresh)
        colours = [self.home[process] for process in fresh]
        fresh.sort(key=lambda process: colours.count(self.home[process]))
        other = next((p for p in fresh if self.home[p] != self.home[fresh[0]]), None)
        return None if other is None else (fresh[0], other)

    def grow(self, paths: int, anchor: Process | None = None) -> Iterator[Pair]:
        """Add paths to a procedure, staying under the stop threshold. Sets `self.anchor`."""
        self.anchor = anchor
        for _ in range(paths):
            if (self.anchor is not None and self.room(self.anchor) < 1) or not (
                pair := self.fresh_pair()
            ):
                return
            yield pair
            if self.anchor is None:
                self.anchor = pair[0]
            elif (special := self.special_beside(self.anchor)) is not None:
                yield special, pair[0]

    def prepare(self, paths: int) -> Requests:
        """Pick a procedure with free processes to spare, or make one."""
        anchor = self.some(self.group, self.is_special)
        yield from self.grow(paths if anchor is None else paths - 1, anchor)

    def chain(self, host: Process, length: int) -> Requests:
        """Pull free processes in one behind the other. Sets `self.tip` to the last."""
        self.tip = host
        for _ in range(length):
            guest = None if self.anchor is None else self.special_beside(self.anchor)
            if guest is None:
                return
            yield (guest, self.tip) if self.rng.random() < 0.5 else (self.tip, guest)
            self.tip = guest

    def coloured(self, unlike: Server | None = None) -> Process | None:
        return self.some(self.group, lambda p: self.piece(p).colour not in (None, unlike))

    def collide(self, times: int) -> Requests:
        """Join two colours, at a free process if there is one."""
        for _ in range(times):
            u = self.some(self.group, lambda p: p in self.rules.flow_of(p).pulled_by)
            u = self.coloured() if u is None else u
            v = None if u is None else self.coloured(unlike=self.piece(u).colour)
            if u is not None and v is not None:
                yield (u, v) if self.rng.random() < 0.5 else (v, u)

    def long_path(self, paths: int, first_half: int) -> Requests:
        """Chain free processes behind two colours, then collide the two tips."""
        yield from self.prepare(paths)
        tips: list[Process] = []
        for length in (first_half, 6):
            host = self.coloured(unlike=self.piece(tips[0]).colour if tips else None)
            if host is None:
                return
            yield from self.chain(host, length)
            tips.append(self.tip)
        yield tips[0], tips[1]

    def swing(self, swing: Swing, back: bool = True) -> Requests:
        """Push a piece towards or below 1/2 with guests, then up to 3/4 with linked processes."""
        yield from self.prepare(swing.paths)
        fresh = [process for process in self.group if self.is_fresh(process)]
        colours = [self.home[process] for process in fresh]
        if not fresh:
            return
        # A common colour can refill the piece; a server that many groups share can be overloaded.
        if not back:
            colours += [c for group in self.groups for c in {self.home[p] for p in group}] * 10
        host = max(fresh, key=lambda process: colours.count(self.home[process]))
        kin = [p for p in fresh if p != host and self.home[p] == self.home[host]]
        yield from self.chain(host, swing.guests)
        yield from pairwise(kin[: swing.in_one_piece])
        for process in kin[: swing.linked]:
            yield (host, process) if self.rng.random() < 0.5 else (process, host)
        self.tip = host
        if back and (other := self.coloured(unlike=self.home[host])) is not None:
            yield host, other

    def pile(self, evictions: int, server: Server | None = None, spared: Group = ()) -> Requests:
        """Form large clusters on one server and feed them, until the scheduler has to act."""
        server, placement = (
            self.fullest() if server is None else server,
            self.judge.replay.placement,
        )
        for group in self.groups:
            self.group = group
            here = [process for process in self.group if placement[process] == server]
            if not here or self.group == spared:
                continue
            anchor = max(here, key=self.size)
            other = self.some(self.group, lambda p: self.is_fresh(p) and self.home[p] != server)
            if self.is_fresh(anchor) and other is not None:
                yield anchor, other
            while self.is_special(anchor) and (pair := self.fresh_pair()):
                yield pair
                yield anchor, pair[0]
            for request in self.gather(self.group, anchor):
                before = self.judge.replay.loads[server]
                yield request
                evictions -= self.judge.replay.loads[server] < before
                if not evictions:
                    return

    def evict_a_piece(self, swing: Swing, collisions: int, by_refilling: bool) -> Requests:
        """Overload the server of a piece that is near 1/2, then bring that piece back home."""
        group = self.group
        yield from self.swing(swing, back=False)
        host = self.tip
        yield from self.collide(collisions)
        yield from self.pile(1, self.judge.replay.placement[host], spared=group)
        self.group = group
        if by_refilling:
            yield from ((host, p) for p in group if self.home[p] == self.home[host])
        elif (other := self.coloured(unlike=self.home[host])) is not None:
            yield host, other
