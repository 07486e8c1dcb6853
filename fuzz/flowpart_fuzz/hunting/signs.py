"""The signs that a run gives of getting somewhere new, whatever the subject and the score.

A score such as the peak load is flat: a correct algorithm and most faulty ones stop at the limit
alike. A fault shows only when a particular rule acts on a full server, or when a server fills with
what the subject wrongly leaves in place. The signs measure those two things.

A *situation* is the rules that acted at one request, together with who moved. Each of these is one
of its *parts*.
"""

from collections import Counter
from collections.abc import Hashable
from typing import NamedTuple

from flowpart_spec.checking.rules import Event
from flowpart_spec.judge import Judge
from flowpart_spec.problem import Process, Server
from flowpart_spec.words.wording import SENTENCES

# Larger counts than this make no new situation.
_MANY = 2


class Situation(NamedTuple):
    """What happened at one request."""

    rules: tuple[Hashable, ...]
    movers: tuple[Hashable, ...]


class Signs:
    """The signs of one run, as shares of the load limit.

    `loads` has the highest load that each situation has led to, on the request's server and on
    any other. For each part, `left_in_place` has the most processes on one server to which it was
    the last thing that happened.
    """

    def __init__(self, judge: Judge) -> None:
        self.loads: dict[Hashable, float] = {}
        self.left_in_place: dict[Hashable, float] = {}
        self._judge, self._replay = judge, judge.replay
        self._events: list[Event] = []
        judge.rules.listeners.append(self._hear)
        self._latest: dict[Process, tuple[Situation, Server]] = {}
        self._counts: Counter[tuple[Hashable, Server]] = Counter()

    def _hear(self, event: Event) -> None:
        if event.name in SENTENCES:  # the others only refine one that has a sentence
            self._events.append(event)

    def read(self, u: Process, v: Process) -> Situation | None:
        """Look at the request that the judge has just seen. Returns its situation, if any."""
        replay, counts = self._replay, self._counts
        if not (replay.moved_from or self._events):
            return None
        touched = set(replay.moved_from).union(*(event.who for event in self._events))
        situation = self._situation(u, v)
        servers = {replay.placement[process] for process in (u, *touched)}
        for server in servers:
            self._note(self.loads, (situation, server == replay.placement[u]), replay.loads[server])
        changes: Counter[tuple[Situation, Server]] = Counter()
        for process in touched:
            if process in self._latest:
                changes[self._latest[process]] -= 1
            now = self._latest[process] = situation, replay.placement[process]
            changes[now] += 1
        for ((rules, movers), server), change in changes.items():
            for part in rules + movers:
                counts[part, server] += change
        for part in situation.rules + situation.movers:
            self._note(self.left_in_place, part, max(counts[part, server] for server in servers))
        return situation

    def _situation(self, u: Process, v: Process) -> Situation:
        replay, moved, judge = self._replay, self._replay.moved_from, self._judge
        rules = [event.name for event in self._events]
        self._events.clear()
        acted = tuple((name, min(rules.count(name), _MANY)) for name in sorted(set(rules)))
        movers: list[Hashable] = [("ends", (u in moved) + (v in moved), len(moved) > _MANY)]
        if others := [p for p in moved if not judge.components.together(p, u)]:
            sources, targets = {moved[p] for p in others}, {replay.placement[p] for p in others}
            movers.append(("others", min(len(sources), _MANY), min(len(targets), _MANY)))
        return Situation(acted, tuple(movers))

    def _note(self, signs: dict[Hashable, float], sign: Hashable, processes: int) -> None:
        share = processes / self._replay.load_limit
        if share > signs.get(sign, 0):
            signs[sign] = share
