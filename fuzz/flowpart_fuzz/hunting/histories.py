"""Turns a rare situation into a motif, so that the search can fill a server with it.

The *history* of a request is the requests so far inside its component. If a subject treats that
component wrongly, little may show. Once the history is repeated on all the processes of a server,
the mistakes add up.
"""

from collections import Counter
from heapq import heappop, heappush
from random import Random

from flowpart_fuzz.harness.session import Session
from flowpart_fuzz.hunting.motifs import Motif, Recipe, motif_of
from flowpart_fuzz.hunting.signs import Situation
from flowpart_fuzz.hunting.variation import LONGEST_MOTIF


class Histories:
    """The histories that wait to be repeated. The rarer their situation, the sooner they are."""

    def __init__(self, rng: Random) -> None:
        self._rng = rng
        self._met: Counter[Situation] = Counter()
        self._taken: Counter[Situation] = Counter()
        self._known: set[Motif] = set()
        self._waiting: list[tuple[int, int, int, Motif, Recipe]] = []

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def offer(self, situation: Situation, session: Session, recipe: Recipe) -> None:
        """Consider the history of a session's latest request."""
        components, (u, _) = session.judge.components, session.requests[-1]
        members = components.members(u)
        if len(members) > LONGEST_MOTIF:
            return
        self._met[situation] += 1
        # Of n meetings with a situation, about 2√n are looked at.
        if self._rng.random() ** 2 * self._met[situation] > 1:
            return
        inside = set(members)
        history = [pair for pair in session.requests if pair[0] in inside]
        if len(history) > LONGEST_MOTIF:
            return
        home, placement = session.setup.instance.home, session.judge.replay.placement
        motif = motif_of(history, home, placement[self._rng.choice((u, u, *members))])
        if motif not in self._known:
            self._known.add(motif)
            self._taken[situation] += 1
            rank = self._taken[situation] * len(motif)
            heappush(self._waiting, (rank, len(motif), len(self._known), motif, recipe))

    def take(self) -> tuple[Motif, Recipe]:
        """The next history, with the recipe in which it was seen."""
        return heappop(self._waiting)[-2:]
