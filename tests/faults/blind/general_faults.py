"""Plausible mistakes in general.py, chosen without sight of the conformance cases.

Each entry is name: (algorithm, old text, new text). The old text occurs once in general.py, and
replacing it changes that algorithm's moves on some input.
"""

FAULTS = {
    "crep-dissolves-at-k": ("crep", "if len(both) > self.k:", "if len(both) >= self.k:"),
    "crep-never-fills-to-the-limit": (
        "crep",
        "len(smaller) > self.limit:",
        "len(smaller) >= self.limit:",
    ),
    "crep-v-is-the-larger-of-equals": (
        "crep",
        "if len(smaller) > len(larger):",
        "if len(smaller) >= len(larger):",
    ),
    "crep-counts-the-larger-twice": (
        "crep",
        "place.load[target] + len(smaller)",
        "place.load[target] + len(both)",
    ),
    "crep-highest-of-the-lightest": (
        "crep",
        "target = place.lightest()",
        "target = min(reversed(range(len(place.load))), key=place.load.__getitem__)",
    ),
    "crep-lifts-both-before-choosing": (
        "crep",
        "target = place.lightest()",
        "target = min(range(len(place.load)), key=lambda s: "
        "place.load[s] - sum(place.server[p] == s for p in both))",
    ),
    "crep-relocates-only-to-a-third-server": (
        "crep",
        "target = place.lightest()",
        "target = min(range(len(place.load)), key=lambda s: "
        "(s in (place.server[u], place.server[v]), place.load[s]))",
    ),
    "crep-dissolves-at-a-local-request": (
        "crep",
        "if place.server[u] == place.server[v]:\n            return {",
        "if place.server[u] == place.server[v] and (self.component[u] is self.component[v] "
        "or len(self.component[u]) + len(self.component[v]) <= self.k):\n            return {",
    ),
    "affinity-elects-only-when-halving": (
        "affinity",
        "        leader = min(self.rungs, key=lambda rung: rung.score)",
        "            self.leader = min(self.rungs, key=lambda rung: rung.score)\n"
        "        leader = getattr(self, 'leader', self.rungs[0])",
    ),
    "affinity-halves-rounding-up": (
        "affinity",
        "rung.score //= 2",
        "rung.score -= rung.score // 2",
    ),
    "affinity-counts-self-requests": (
        "affinity",
        "if u == v:\n",
        "if u == v:\n            self.i += 1\n",
    ),
    "affinity-coarse-at-half-life-n": ("affinity", "if half_life <= n", "if half_life < n"),
    "affinity-extra-rung-at-16n": (
        "affinity",
        "half_life < 16 * self.n",
        "half_life <= 16 * self.n",
    ),
    "affinity-lacks-the-top-rung": (
        "affinity",
        "while self.rungs[-1].half_life <",
        "while 4 * self.rungs[-1].half_life <",
    ),
    "affinity-rescales-to-nearest": (
        "affinity",
        "row[q] >>= self.g",
        "row[q] = (row[q] + 2 ** (self.g - 1)) >> self.g",
    ),
    "affinity-rescales-one-doubling-late": (
        "affinity",
        "if self.unit == 2 ** (2 * self.g):",
        "if self.unit > 2 ** (2 * self.g):",
    ),
    "affinity-sums-in-32-bits": (
        "affinity",
        "if place.server[q] == server)",
        "if place.server[q] == server) % 2**32",
    ),
    "affinity-scores-an-eviction-as-one": (
        "affinity",
        "len(self.rule(rung, rung.shadow, u, v)) or 1",
        "len(self.rule(rung, rung.shadow, u, v)[:1]) or 1",
    ),
    "affinity-picks-the-lightest-before-the-move": (
        "affinity",
        "moves = [place.move(mover, target)]\n"
        "        if evicted is not None:\n"
        "            moves.append(place.move(evicted, place.lightest()))",
        "lightest = place.lightest()\n"
        "        moves = [place.move(mover, target)]\n"
        "        if evicted is not None:\n"
        "            moves.append(place.move(evicted, lightest))",
    ),
    "affinity-v-is-earlier-than-u": (
        "affinity",
        "= (self.i, 0), (self.i, 1)",
        "= (self.i, 1), (self.i, 0)",
    ),
    "affinity-local-requests-leave-recency": (
        "affinity",
        "moves = self.rule(leader, self.place, u, v)",
        "if self.place.server[u] == self.place.server[v]:\n"
        "            return {'moves': []}\n"
        "        moves = self.rule(leader, self.place, u, v)",
    ),
}
