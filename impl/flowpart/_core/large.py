"""Owns LEARN's large components, server by server, so that a repack need not look at them all."""

from collections import Counter, defaultdict
from typing import Generic, NamedTuple, TypeVar

from flowpart._core.lightest import Lightest
from flowpart_spec.algorithms.learn.sizes import LearnSizes
from flowpart_spec.problem import Server

Component = TypeVar("Component")


class Large(NamedTuple):
    """A large component as a repack sees it. The numbers give the order of their arrival."""

    number: int
    size: int
    server: Server


class LargeComponents(Generic[Component]):
    """The large components, with their total size and their total weight on each server."""

    def __init__(self, servers: int, sizes: LearnSizes) -> None:
        self._sizes = sizes
        self.arrivals = 0
        self.entry_of: dict[Component, Large] = {}
        self.on: defaultdict[Server, dict[Large, Component]] = defaultdict(dict)
        self.loads, self.weights = [0] * servers, [0] * servers
        self.emptiest = Lightest(self.weights)
        self.of_size: Counter[int] = Counter()

    def add(self, component: Component, size: int, server: Server) -> None:
        entry = self.entry_of[component] = Large(self.arrivals, size, server)
        self.arrivals += 1
        self.on[server][entry] = component
        self.loads[server] += size
        self.weights[server] += self._sizes.rounded(size)
        self.of_size[size] += 1

    def remove(self, component: Component) -> None:
        _, size, server = entry = self.entry_of.pop(component)
        del self.on[server][entry]
        self.loads[server] -= size
        self.weights[server] -= self._sizes.rounded(size)
        self.emptiest.lowered.add(server)
        self.of_size[size] -= 1
        if not self.of_size[size]:
            del self.of_size[size]
