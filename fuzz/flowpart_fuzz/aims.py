"""Sequences of requests that steer a run into its rare states.

Each aim is a generator, and looks at the state again after every request that it yields. That
state is the subject's own placement, with the pieces that the spec derives from its answers, so
an aim works on any subject. Both processes of a request come from one hidden group.
"""

import random
from collections.abc import Callable, Iterator

from flowpart_fuzz.scenarios import Group, Scenario
from flowpart_spec.checking.judge import Judge
from flowpart_spec.problem import Pair, Process, Server

Requests = Iterator[Pair]


class Aims:
    """What needs only components and the placement, and so suits every algorithm."""

    def __init__(self, scenario: Scenario, judge: Judge, seed: int) -> None:
        self.rng = random.Random(seed)
        self.judge = judge
        self.home = scenario.setup.instance.home
        self.groups = scenario.groups
        self.rng.shuffle(self.groups)
        # Half of the time the largest group, so that successive aims build on each other.
        self.group = max(scenario.groups, key=len) if self.rng.random() < 0.5 else self.groups[0]

    def some(self, group: Group, test: Callable[[Process], object]) -> Process | None:
        candidates = [process for process in group if test(process)]
        return self.rng.choice(candidates) if candidates else None

    def size(self, process: Process) -> int:
        return len(self.judge.components.members(process))

    def outsider(self, group: Group, anchor: Process) -> Process | None:
        return self.some(group, lambda p: not self.judge.components.together(p, anchor))

    def fullest(self) -> Server:
        loads = self.judge.replay.loads
        return self.rng.choice([Server(s) for s, load in enumerate(loads) if load == max(loads)])

    def scatter(self) -> Requests:
        """Uniform requests, repeats and requests of a process with itself among them."""
        for _ in range(self.rng.randint(1, 8)):
            group = self.rng.choice((self.group, self.rng.choice(self.groups)))
            yield self.rng.choice(group), self.rng.choice(group)

    def tournament(self) -> Requests:
        """Merge the two smallest components again and again, which is worst for small-to-large."""
        leader = self.judge.components.leader
        order = self.rng.sample(self.group, len(self.group))
        for _ in range(self.rng.randint(1, len(order))):
            leaders = sorted(dict.fromkeys(leader[p] for p in order), key=self.size)
            if len(leaders) < 2:
                return
            u, v = (self.rng.choice(self.judge.components.members(p)) for p in leaders[:2])
            yield u, v

    def gather(self, group: Group, anchor: Process) -> Requests:
        while (other := self.outsider(group, anchor)) is not None:
            yield anchor, other

    def outvote(self) -> Requests:
        """Start a component on one server, then fill it with the processes of another."""
        colour = self.home[self.rng.choice(self.group)]
        anchor = self.some(self.group, lambda p: self.home[p] != colour and self.size(p) == 1)
        for process in self.group:
            if anchor is not None and self.home[process] == colour:
                yield anchor, process

    def crowd(self) -> Requests:
        """Grow components where the load is highest, until something has to be evicted."""
        server, placement = self.fullest(), self.judge.replay.placement
        for group in self.groups[: self.rng.randint(1, len(self.groups))]:
            if here := [process for process in group if placement[process] == server]:
                yield from self.gather(group, max(here, key=self.size))

    def reveal(self) -> Requests:
        """Complete every group. No slack is left, so large components have to be repacked."""
        placement, largest_last = self.judge.replay.placement, self.rng.random() < 0.5
        for group in sorted(self.groups, key=len) if largest_last else self.groups:
            server = self.fullest()
            here = [process for process in group if placement[process] == server]
            yield from self.gather(group, self.rng.choice(here or group))
