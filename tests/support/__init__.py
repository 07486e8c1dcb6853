"""Helpers that several test modules share. No test module imports another.

Subjects in other processes import this package too, so this file imports little.
"""

import sys
from itertools import pairwise
from pathlib import Path

from flowpart import Instance

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
FLOWPART = [sys.executable, "-m", "flowpart"]
FIGURE_1 = Instance(4, 3), [(1, 2), (3, 5), (5, 8), (0, 8)]
# The protocol's first message, for two full servers of two.
INIT = {"type": "init", "version": 1, "algorithm": "two-eps", "k": 2, "servers": 2}
INIT |= {"epsilon": "1/4", "home": [0, 0, 1, 1]}


def play(algorithm, requests):
    return [algorithm.serve(u, v) for u, v in requests]


def chain(*processes):
    return list(pairwise(processes))
