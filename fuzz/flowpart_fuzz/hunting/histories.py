"""Keeps short ways into rare states, so that the search can grow them and repeat them.

The *history* of a component is the requests so far inside it. If a subject treats that component
wrongly, little may show. Once the history is repeated on all the processes of a server, the
mistakes add up. Two histories are of one *kind* if they end in the same situation, and each rule
has acted in them as often: never, once, or more.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from heapq import heappop, heappush
from random import Random
from typing import NamedTuple

from flowpart_fuzz.hunting.motifs import Motif, Recipe, motif_of
from flowpart_fuzz.hunting.signs import Situation
from flowpart_fuzz.hunting.variation import LONGEST_MOTIF
from flowpart_spec.judge import Judge
from flowpart_spec.problem import Pair, Process

_KEPT = 2  # the best histories of each kind, from which others are grown
_CANDIDATES = 30  # the best of so many is grown next
_DENSE_ENOUGH = 3  # up to this density, a history counts as shorter if it is denser
_SPARSE_WAIT = 4  # a history that is not dense waits so many times as long


class _History(NamedTuple):
    requests: tuple[Pair, ...] = ()
    rules: tuple[Hashable, ...] = ()


class Histories:
    """The short histories of all runs so far. `begin` starts a run, and `read` follows it."""

    def __init__(self, rng: Random) -> None:
        self._rng = rng
        self._met: Counter[Hashable] = Counter()
        self._queued: Counter[Hashable] = Counter()
        self._known: set[Motif] = set()
        self._shortest: dict[Hashable, list[tuple[float, Motif]]] = {}
        self._waiting: list[tuple[int, int, Motif, Recipe, bool]] = []

    def begin(self, judge: Judge, recipe: Recipe) -> None:
        self._judge, self._recipe = judge, recipe
        self._history_of: dict[Process, _History] = {}

    def read(self, u: Process, v: Process, situation: Situation | None) -> None:
        """Follow the request that the judge has just seen."""
        members = self._judge.components.members(u)
        ours, theirs = (self._history_of.get(process, _History()) for process in (u, v))
        is_merge = ours is not theirs or not ours.requests
        if len(members) > LONGEST_MOTIF or not (situation or is_merge):
            return
        requests = ours.requests + theirs.requests * is_merge
        if requests[-1:] != ((u, v),):  # a stage's patience supplies the repeats
            requests += ((u, v),)
        rules = ours.rules + theirs.rules * is_merge + (situation.rules if situation else ())
        is_short = len(requests) <= LONGEST_MOTIF
        history = _History(requests, rules) if is_short else _History(requests[: LONGEST_MOTIF + 1])
        self._history_of |= dict.fromkeys(members, history)
        if situation and is_short:
            counts = frozenset((rule, count > 1) for rule, count in Counter(rules).items())
            kind = counts, situation
            self._met[kind] += 1
            # Of n meetings with a kind, about 2√n are looked at.
            if self._rng.random() ** 2 * self._met[kind] <= 1:
                self._keep(kind, requests, members)

    def _keep(self, kind: Hashable, requests: Sequence[Pair], members: Sequence[Process]) -> None:
        """Keep a history, with the server on which it has the highest density as its hub.

        Its *density* is how many processes it leaves on a server for each that it takes from there.
        It is *dense* if it would overload that server, were it repeated and left in place.
        """
        setup, placement = self._judge.setup, self._judge.replay.placement
        home = setup.instance.home
        taken, held = Counter(home[p] for p in members), Counter(placement[p] for p in members)
        hub = max(taken, key=lambda server: (held[server] / taken[server], self._rng.random()))
        motif = motif_of(requests, home, hub)
        if motif in self._known:
            return
        self._known.add(motif)
        shortest = self._shortest.setdefault(kind, [])
        length = len(motif) / min(max(1, held[hub] / taken[hub]), _DENSE_ENOUGH)
        shortest[:] = sorted(((length, motif), *shortest))[:_KEPT]
        is_dense = held[hub] * setup.instance.k > taken[hub] * setup.load_limit
        self._queued[kind, is_dense] += 1
        wait = self._queued[kind, is_dense] * len(motif) * (1 if is_dense else _SPARSE_WAIT)
        heappush(self._waiting, (wait, len(self._known), motif, self._recipe, is_dense))

    def to_grow(self) -> Motif:
        """A short history of some kind. It is empty while there is none."""
        rng, kept = self._rng, list(self._shortest.values())
        candidates = rng.choices(kept, k=_CANDIDATES) if kept else []
        return min(map(rng.choice, candidates), default=(0, ()))[1]

    def to_repeat(self) -> tuple[Motif, Recipe, bool] | None:
        """The next history, the recipe that led to it, and whether it is dense.

        Short ones, dense ones and those of a rare kind come first.
        """
        return heappop(self._waiting)[-3:] if self._waiting else None
