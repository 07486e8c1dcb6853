"""The signs that a run gives of getting somewhere new, whatever the subject and the score.

A score such as the peak load is flat: a correct algorithm and most faulty ones stop at the limit
alike. A fault shows only when a particular rule acts on a full server, or when a server fills with
what the subject wrongly leaves in place. So there are two kinds of sign, each a share of the limit:

- For each *situation*, the highest load that it has led to. A situation is the rules that acted at
  one request, together with who moved.
- For each part of a situation, the most processes that it has put on one server, and that were
  left there.
"""

from collections import Counter
from collections.abc import Hashable

from flowpart_spec.events import Event
from flowpart_spec.judge import Judge
from flowpart_spec.problem import Process, Server

# Larger counts than this make no new situation.
_MANY = 2


class Signs:
    """The signs of one run. `strength` has the highest value that each has had."""

    def __init__(self, judge: Judge) -> None:
        self.strength: dict[Hashable, float] = {}
        self._judge, self._replay = judge, judge.replay
        self._events: list[Event] = []
        judge.rules.events = self._events
        self._brought_by: dict[Process, frozenset[Hashable]] = {}
        self._left_in_place: Counter[tuple[Hashable, Server]] = Counter()

    def read(self, u: Process, v: Process) -> None:
        """Look at the request that the judge has just seen."""
        replay, moved = self._replay, self._replay.moved_from
        if not (moved or self._events):
            return
        situation = self._situation(u, v)
        targets = {replay.placement[process] for process in (u, *moved)}
        self._note(situation, max(replay.loads[server] for server in targets))
        for process, source in moved.items():
            for part in self._brought_by.get(process, ()):
                self._left_in_place[part, source] -= 1
            self._brought_by[process] = situation
            for part in situation:
                self._left_in_place[part, replay.placement[process]] += 1
        for part in situation if moved else ():
            self._note(part, max(self._left_in_place[part, server] for server in targets))

    def _situation(self, u: Process, v: Process) -> frozenset[Hashable]:
        replay, moved, judge = self._replay, self._replay.moved_from, self._judge
        rules = Counter(event.rule.name for event in self._events)
        self._events.clear()
        parts: list[Hashable] = [(name, min(count, _MANY)) for name, count in rules.items()]
        parts.append(("ends moved", (u in moved) + (v in moved), len(moved) > _MANY))
        if others := [p for p in moved if not judge.components.together(p, u)]:
            sources, targets = {moved[p] for p in others}, {replay.placement[p] for p in others}
            parts.append(("others moved", min(len(sources), _MANY), min(len(targets), _MANY)))
        return frozenset(parts)

    def _note(self, sign: Hashable, processes: int) -> None:
        share = processes / self._replay.load_limit
        if share > self.strength.get(sign, 0):
            self.strength[sign] = share
