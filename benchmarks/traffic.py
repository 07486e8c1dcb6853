"""Traffic without any structure to learn, on which a careless algorithm takes quadratic time."""

import random
from collections.abc import Callable

from flowpart_spec.algorithms import ALGORITHMS
from flowpart_spec.description import DESCRIPTIONS

UNLIMITED = tuple(name for name in ALGORITHMS if not DESCRIPTIONS[name].max_processes)
_REQUESTS_PER_PROCESS = 3


def _hub(processes: int) -> list[tuple[int, int]]:
    """Process 0 talks to any other."""
    chance = random.Random(1)
    return [(0, chance.randrange(1, processes)) for _ in range(_REQUESTS_PER_PROCESS * processes)]


def _uniform(processes: int) -> list[tuple[int, int]]:
    """Any process talks to any other."""
    chance = random.Random(1)
    pairs = (chance.sample(range(processes), 2) for _ in range(_REQUESTS_PER_PROCESS * processes))
    return [(u, v) for u, v in pairs]


TRAFFIC: dict[str, Callable[[int], list[tuple[int, int]]]] = {"hub": _hub, "uniform": _uniform}
