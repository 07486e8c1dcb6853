"""Naive `crep` and `affinity`, written from their documented rules alone.

Run as a program, this module speaks the protocol. general_faults.py edits its text.
"""

import json
import sys
from types import SimpleNamespace


class Placement:
    """The server of each process, and the load of each server."""

    def __init__(self, instance):
        self.server = list(instance.home)
        self.load = [0] * instance.servers
        for server in self.server:
            self.load[server] += 1

    def move(self, process, server):
        self.load[self.server[process]] -= 1
        self.load[server] += 1
        self.server[process] = server
        return process, server

    def lightest(self):
        return self.load.index(min(self.load))


class Crep:
    """Join components at remote requests, and dissolve those that would outgrow k."""

    def __init__(self, setup):
        self.k = setup.instance.k
        self.limit = setup.load_limit
        self.place = Placement(setup.instance)
        self.component = [[p] for p in range(len(setup.instance.home))]

    def serve(self, u, v):
        place = self.place
        if place.server[u] == place.server[v]:
            return {"moves": []}
        larger, smaller = self.component[u], self.component[v]
        if len(smaller) > len(larger):
            larger, smaller = smaller, larger
        both = larger + smaller
        if len(both) > self.k:
            for p in both:
                self.component[p] = [p]
            return {"moves": []}
        target = place.server[larger[0]]
        if place.load[target] + len(smaller) > self.limit:
            target = place.lightest()
        for p in both:
            self.component[p] = both
        return {"moves": [place.move(p, target) for p in both if place.server[p] != target]}


class Rung:
    """Pair weights that fade with one half-life, and the score of their shadow placement."""

    def __init__(self, half_life, instance):
        n = len(instance.home)
        self.half_life = half_life
        self.g = 16 if half_life <= n else 4
        self.unit = 2**self.g
        self.weight = [{} for _ in range(n)]
        self.shadow = Placement(instance)
        self.score = 0

    def record(self, i, u, v):
        if i % self.half_life == 0:
            self.unit *= 2
            if self.unit == 2 ** (2 * self.g):
                self.unit >>= self.g
                for row in self.weight:
                    for q in row:
                        row[q] >>= self.g
        self.weight[u][v] = self.weight[v][u] = self.weight[u].get(v, 0) + self.unit

    def pull(self, place, process, server):
        """Sum the weights from a process to those on a server."""
        return sum(w for q, w in self.weight[process].items() if place.server[q] == server)


class Affinity:
    """Follow the weights of the rung whose shadow has lately paid least."""

    def __init__(self, setup):
        self.n = len(setup.instance.home)
        self.limit = setup.load_limit
        self.place = Placement(setup.instance)
        self.rungs = [Rung(2, setup.instance)]
        while self.rungs[-1].half_life < 16 * self.n:
            self.rungs.append(Rung(4 * self.rungs[-1].half_life, setup.instance))
        between = [2 * rung.half_life for rung in self.rungs]
        self.rungs += [Rung(h, setup.instance) for h in between if self.n < 4 * h <= 16 * self.n]
        self.rungs.sort(key=lambda rung: rung.half_life)
        self.i = 0
        self.latest = [(0, p) for p in range(self.n)]

    def serve(self, u, v):
        if u == v:
            return {"moves": []}
        self.i += 1
        if self.i % self.n == 0:
            for rung in self.rungs:
                rung.score //= 2
        leader = min(self.rungs, key=lambda rung: rung.score)
        for rung in self.rungs:
            rung.record(self.i, u, v)
        for rung in self.rungs:
            if rung.shadow.server[u] != rung.shadow.server[v]:
                rung.score += len(self.rule(rung, rung.shadow, u, v)) or 1
        moves = self.rule(leader, self.place, u, v)
        self.latest[u], self.latest[v] = (self.i, 0), (self.i, 1)
        return {"moves": moves}

    def rule(self, rung, place, u, v):
        """Apply the rule to a placement, and return the moves made."""
        if place.server[u] == place.server[v]:
            return []
        options = []
        for mover, partner in (v, u), (u, v):
            source, target = place.server[mover], place.server[partner]
            gain = rung.pull(place, mover, target) - rung.pull(place, mover, source)
            evicted = None
            if place.load[target] >= self.limit:
                others = [p for p in range(self.n) if place.server[p] == target and p != partner]
                if not others:
                    continue
                evicted = min(others, key=lambda p: (rung.pull(place, p, target), self.latest[p]))
                gain -= rung.unit + rung.pull(place, evicted, target)
            if gain > 0:
                options.append(((gain, -place.load[target]), mover, target, evicted))
        if not options:
            return []
        _, mover, target, evicted = max(options, key=lambda option: option[0])
        moves = [place.move(mover, target)]
        if evicted is not None:
            moves.append(place.move(evicted, place.lightest()))
        return moves


ALGORITHMS = {"crep": Crep, "affinity": Affinity}


def main():
    algorithm = None
    for line in sys.stdin:
        message = json.loads(line)
        if message["type"] == "init" and message["algorithm"] in ALGORITHMS:
            instance = SimpleNamespace(**{key: message[key] for key in ("k", "servers", "home")})
            setup = SimpleNamespace(instance=instance, load_limit=message["load_limit"])
            algorithm = ALGORITHMS[message["algorithm"]](setup)
            answer = {"type": "ready"}
        elif message["type"] == "request" and algorithm is not None:
            answer = {"type": "step", **algorithm.serve(*message["pair"])}
        else:
            answer = {"type": "error", "message": "expected crep or affinity, then requests"}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
