"""Variants and randomized algorithms for the tests. The commands load them by MODULE:NAME."""

import random
from collections import Counter

import flowpart


class Same(flowpart.TwoEps):
    """Changes nothing."""


class SameOneEps(flowpart.OneEps):
    """Changes nothing."""


class Thirds(flowpart.TwoEps):
    """The manual's example."""

    def leaves(self, linked, size):
        return 3 * linked < size

    def rejoins(self, linked, size):
        return 3 * linked >= 2 * size


class Erratic(flowpart.TwoEps):
    """Makes every choice at random."""

    def __init__(self, setup):
        super().__init__(setup)
        self.random = random.Random(setup.seed)

    def coin(self, *_):
        return self.random.random() < 0.5

    def server(self, *_):
        return self.random.randrange(self.setup.instance.servers)

    def stops(self, free, size):
        return self.random.random() < free / 40

    def eviction_rank(self, size):
        return self.random.random()

    leaves = rejoins = u_moves = evicts = coin
    special_server = singleton_server = large_server = eviction_target = server


class ErraticOneEps(flowpart.OneEps):
    """Switches at random."""

    def __init__(self, setup):
        super().__init__(setup)
        self.random = random.Random(setup.seed)

    def switches(self, free):
        return self.random.random() < 0.2


class Divides(flowpart.TwoEps):
    """Raises an error at a piece of three."""

    def leaves(self, linked, size):
        return linked / (size - 3) > 9


class Hangs(flowpart.TwoEps):
    """Prints, and then never answers."""

    def stops(self, free, size):
        print("thinking")
        while free:
            pass
        return False


class RandomEnd:
    """Moves a random end of each split pair to the other, if there is room."""

    def __init__(self, setup):
        self.server_of, self.limit = list(setup.instance.home), setup.load_limit
        self.loads, self.random = Counter(self.server_of), random.Random(setup.seed)

    def serve(self, u, v):
        if self.server_of[u] == self.server_of[v]:
            return {}
        mover, other = self.random.sample((u, v), 2)
        source, target = self.server_of[mover], self.server_of[other]
        if self.loads[target] == self.limit:
            return {}
        self.server_of[mover] = target
        self.loads.update({source: -1, target: 1})
        return {"moves": [(mover, target)]}


class Fidgets:
    """At each request, moves the last process there and back with probability 1/4."""

    def __init__(self, setup):
        self.process, self.server = setup.instance.processes - 1, setup.instance.servers - 1
        self.random = random.Random(setup.seed)

    def serve(self, u, v):
        if self.random.random() >= 1 / 4:
            return {}
        self.server = 1 - self.server
        return {"moves": [(self.process, self.server)]}
