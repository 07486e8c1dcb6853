"""Seeded request sequences.

Each hides a perfect partition: the processes are shuffled, dealt k to a server, and cut into
groups. In `WORKLOADS` requests stay inside a group, and so obey the learning restriction. In
`UNRESTRICTED_WORKLOADS` the groups change, or some requests ignore them.
"""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import IO

from flowpart_spec.errors import InputError, expect
from flowpart_spec.limits import as_int, check_count
from flowpart_spec.problem import Instance, Pair, Process

__all__ = ["UNRESTRICTED_WORKLOADS", "WORKLOADS", "Workload", "generate"]

_Sizes = Callable[[random.Random, int], list[int]]
_MAX_REQUESTS = 10**12
_REQUESTS_PER_PROCESS = 4
_UNRESTRICTED_REQUESTS_PER_PROCESS = 100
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


def _few(rng: random.Random, k: int) -> list[int]:
    sizes = []
    while k:
        sizes.append(min(k, rng.randint(2, 4)))
        k -= sizes[-1]
    return sizes


_GROUP_SIZES: dict[str, _Sizes] = {
    "planted": _whole,
    "triples": _triples,
    "mixed": _mixed,
    "nearly-home": _whole,
}
WORKLOADS = tuple(_GROUP_SIZES)
# For each, its groups, and its usual time scale and noise.
_UNRESTRICTED: dict[str, tuple[_Sizes, int | None, float]] = {
    "noisy": (_whole, None, 0.25),
    "drifting": (_mixed, 32, 0.0),
    "chatty": (_few, 8, 0.0),
}
UNRESTRICTED_WORKLOADS = tuple(_UNRESTRICTED)


@dataclass(frozen=True)
class Workload:
    """A generated trace, with its instance and its hidden groups.

    Iterating gives the same requests every time, without holding them in memory.

    `groups` are those at the start.
    """

    instance: Instance
    groups: tuple[tuple[Process, ...], ...]
    requests: int
    seed: int
    time_scale: int | None = None
    noise: float = 0

    def __len__(self) -> int:
        return self.requests

    def __iter__(self) -> Iterator[Pair]:
        draw = random.Random(f"requests {self.seed}").random
        talkers = [list(group) for group in self.groups if len(group) > 1]
        talkers = talkers or list(map(list, self.groups))
        group_at = [group for group in talkers for _ in group]
        for _ in range(self.requests):
            group = group_at[int(draw() * len(group_at))]
            size = len(group)
            first = int(draw() * size)
            u, v = group[first], group[(first + 1 + int(draw() * (size - 1))) % size]
            if self.noise and draw() < self.noise:
                v = Process(int(draw() * self.instance.processes))
            yield u, v
            # A request involves two processes, and so does an exchange.
            if self.time_scale and draw() * self.time_scale < 1:
                one, other = (group_at[int(draw() * len(group_at))] for _ in range(2))
                i, j = int(draw() * len(one)), int(draw() * len(other))
                one[i], other[j] = other[j], one[i]

    def write(self, file: IO[bytes]) -> None:
        """Write it as a CSV trace. Read with the same k and servers, that gives this instance."""
        file.write(b"src,dst\n")
        file.writelines(b"%d,%d\n" % pair for pair in self)


def generate(
    name: str,
    k: int,
    servers: int,
    requests: int | None = None,
    seed: int = 0,
    *,
    time_scale: int | None = None,
    noise: float | None = None,
) -> Workload:
    """A workload on full servers, by default with 4 requests for each process, or 100 if it is one
    of `UNRESTRICTED_WORKLOADS`. docs/commands.md describes each.

    A process takes part in about `time_scale` requests before it changes its group. `noise` is the
    share of requests that go to any process at all. Both are for the unrestricted ones only.
    """
    expect(name, str, "a workload's name")
    instance = Instance(k, servers)
    if name in _UNRESTRICTED:
        sizes, usual_scale, usual_noise = _UNRESTRICTED[name]
        time_scale = usual_scale if time_scale is None else as_int(time_scale)
        if time_scale is not None:
            check_count("the time scale", time_scale, 1, _MAX_REQUESTS)
        noise = usual_noise if noise is None else noise
        if not (isinstance(noise, int | float) and 0 <= noise <= 1):
            raise InputError(f"the noise must be a share from 0 to 1, not {noise!r:.40}")
        each = _UNRESTRICTED_REQUESTS_PER_PROCESS
    elif name not in _GROUP_SIZES:
        choices = ", ".join((*WORKLOADS, *UNRESTRICTED_WORKLOADS))
        raise InputError(f"unknown workload {name[:40]!r}; choose from {choices}")
    elif (time_scale, noise) != (None, None):
        raise InputError(
            f"{name} obeys the learning restriction, so it has no time scale and no noise; "
            f"those are for {', '.join(UNRESTRICTED_WORKLOADS)}"
        )
    else:
        sizes, each = _GROUP_SIZES[name], _REQUESTS_PER_PROCESS
    requests = each * instance.processes if requests is None else requests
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
        for size in sizes(rng, k):
            groups.append(tuple(order[start : start + size]))
            start += size
    return Workload(instance, tuple(groups), requests, seed, time_scale, noise or 0)
