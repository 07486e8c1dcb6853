"""Sequences of requests that steer a run into its rare states.

Each aim is a generator, and looks at the state again after every request that it yields. That
state is the subject's own placement, with what the spec derives from its answers, so an aim works
on any subject. Both processes of a request come from one hidden group.

An aim's arguments are the choices that shape it, which Hypothesis draws. Its seed only picks among
processes that would all do.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from flowpart_fuzz.aims.scenarios import Group, Scenario
from flowpart_spec.judge import Judge
from flowpart_spec.problem import Pair, Process, Server

Requests = Iterator[Pair]


@dataclass(frozen=True)
class GroupChoice:
    """Which hidden group an aim works in, and the seed with which it picks processes.

    None stands for the largest group, so that aims can build on each other.
    """

    group: int | None = None
    seed: int = 0


class Aims:
    """The aims that need only components and the placement, and so suit every algorithm."""

    def __init__(self, scenario: Scenario, judge: Judge, choice: GroupChoice) -> None:
        self.rng = random.Random(choice.seed)
        self.judge = judge
        self.home = scenario.setup.instance.home
        groups = self.groups = scenario.groups
        self.group = (
            max(groups, key=len) if choice.group is None else groups[choice.group % len(groups)]
        )
        self.rng.shuffle(groups)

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

    def scatter(self, pairs: Sequence[tuple[int, int]]) -> Requests:
        """Any requests, by position in the group. Repeats and self-requests are among them."""
        group = self.group
        return ((group[u % len(group)], group[v % len(group)]) for u, v in pairs)

    def tournament(self, percent: int) -> Requests:
        """Merge the two smallest components again and again, which is worst for small-to-large."""
        leader = self.judge.components.leader
        order = self.rng.sample(self.group, len(self.group))
        for _ in range(1 + len(order) * percent // 100):
            leaders = sorted(dict.fromkeys(leader[p] for p in order), key=self.size)
            if len(leaders) < 2:
                return
            u, v = (self.rng.choice(self.judge.components.members(p)) for p in leaders[:2])
            yield u, v

    def gather(self, group: Group, anchor: Process) -> Requests:
        while (other := self.outsider(group, anchor)) is not None:
            yield anchor, other

    def regroup(self, percent: int, repeats: int, afresh: bool) -> Requests:
        """Chains of one size through fresh groups. Above k/2, too many of them have no packing."""
        size = max(2, self.judge.setup.instance.k * percent // 100 + 1)
        order = self.rng.sample(self.group, len(self.group))
        if afresh:  # one chain above k ends whatever has been learned
            yield from pairwise(order[: self.judge.setup.instance.k + 1])
        for start in range(0, len(order), size):
            for pair in pairwise(order[start : start + size]):
                yield from [pair] * repeats

    def crowd_out(self, times: int) -> Requests:
        """Grow ℓ + 1 chains in turn, which cannot be packed once each is above k/2.

        Once the rules have forgotten all components, it grows one chain above k, and begins again.
        """
        for _ in range(times):
            order = self.rng.sample(self.group, len(self.group))
            for pair in zip(order, order[self.judge.setup.instance.servers + 1 :], strict=False):
                yield pair
                if not any(self.judge.rules.clusters()):
                    break
            yield from pairwise(order[: self.judge.setup.instance.k + 1])

    def reveal(self, largest_last: bool) -> Requests:
        """Complete every group. No slack is left, so large components have to be repacked."""
        placement = self.judge.replay.placement
        for group in sorted(self.groups, key=len) if largest_last else self.groups:
            server = self.fullest()
            here = [process for process in group if placement[process] == server]
            yield from self.gather(group, self.rng.choice(here or group))
