"""Seeded request sequences that obey the learning restriction by construction.

Each hides a perfect partition: the processes are shuffled, dealt k to a server, and cut into
groups. Requests stay inside a group.
"""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import IO

from flowpart_spec.errors import InputError, expect
from flowpart_spec.limits import check_count
from flowpart_spec.problem import Instance, Pair, Process

__all__ = ["WORKLOADS", "Workload", "generate"]

_MAX_REQUESTS = 10**12
_REQUESTS_PER_PROCESS = 4
_STRAY_SHARE = 20


def _whole(rng: random.Random, k: int) -> list[int]:
    return [k]


def _triples(rng: random.Random, k: int) -> list[int]:
    low, high = k // 4 + 1, (k - 1) // 2
    if not 3 * low <= k <= 3 * high:
        raise InputError(f"three groups of between k/4 and k/2 cannot add up to k = {k}")
    first = rng.randint(max(low, k - 2 * high), min(high, k - 2 * low))
    second = rng.randint(max(low, k - first - high), min(high, k - first - low))
    return [first, second, k - first - second]


def _mixed(rng: random.Random, k: int) -> list[int]:
    sizes = []
    while k:
        sizes.append(rng.randint(1, k))
        k -= sizes[-1]
    return sizes


_GROUP_SIZES: dict[str, Callable[[random.Random, int], list[int]]] = {
    "planted": _whole,
    "triples": _triples,
    "mixed": _mixed,
    "nearly-home": _whole,
}
WORKLOADS = tuple(_GROUP_SIZES)


@dataclass(frozen=True)
class Workload:
    """Iterating gives the same requests every time, without holding them in memory."""

    instance: Instance
    groups: tuple[tuple[Process, ...], ...]
    requests: int
    seed: int

    def __len__(self) -> int:
        return self.requests

    def __iter__(self) -> Iterator[Pair]:
        draw = random.Random(f"requests {self.seed}").random
        talkers = [group for group in self.groups if len(group) > 1] or list(self.groups)
        group_at = [group for group in talkers for _ in group]
        for _ in range(self.requests):
            group = group_at[int(draw() * len(group_at))]
            size = len(group)
            first = int(draw() * size)
            yield group[first], group[(first + 1 + int(draw() * (size - 1))) % size]

    def write(self, file: IO[bytes]) -> None:
        """As a CSV trace. Read with the same k and number of servers, it gives this instance."""
        file.write(b"src,dst\n")
        file.writelines(b"%d,%d\n" % pair for pair in self)


def generate(
    name: str, k: int, servers: int, requests: int | None = None, seed: int = 0
) -> Workload:
    """One of `WORKLOADS` on full servers, by default with four requests for each process.

    `planted` has one group for each server, `triples` three of between k/4 and k/2, and `mixed`
    groups of any size. `nearly-home` is `planted` with only one process in twenty shuffled.
    """
    expect(name, str, "a workload's name")
    if name not in _GROUP_SIZES:
        raise InputError(f"unknown workload {name[:40]!r}; choose from {', '.join(WORKLOADS)}")
    instance = Instance(k, servers)
    requests = _REQUESTS_PER_PROCESS * instance.processes if requests is None else requests
    check_count("the number of requests", requests, 0, _MAX_REQUESTS)
    rng = random.Random(f"groups {seed}")
    order = list(instance.each_process())
    if name == "nearly-home":
        strays = rng.sample(order, min(len(order), max(2, len(order) // _STRAY_SHARE)))
        for place, process in zip(sorted(strays), strays, strict=True):
            order[place] = process
    else:
        rng.shuffle(order)
    groups, start = [], 0
    for _ in range(servers):
        for size in _GROUP_SIZES[name](rng, k):
            groups.append(tuple(order[start : start + size]))
            start += size
    return Workload(instance, tuple(groups), requests, seed)
