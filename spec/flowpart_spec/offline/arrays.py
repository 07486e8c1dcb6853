"""The requests as NumPy arrays, for the searches that bound OPT."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from flowpart_spec.problem import Pair

Ints = NDArray[np.intp]
Floats = NDArray[np.float64]


def as_arrays(requests: Sequence[Pair]) -> tuple[Ints, Ints]:
    """The numbers of the requests between two different processes, and a row with each pair."""
    pairs = np.fromiter(chain.from_iterable(requests), np.intp, 2 * len(requests)).reshape(-1, 2)
    kept = np.flatnonzero(pairs[:, 0] != pairs[:, 1])
    return kept + 1, pairs[kept]


def next_alike(keys: Ints) -> Ints:
    """For each position, the next one that has the same key, or `len(keys)` if there is none."""
    order = np.argsort(keys, kind="stable")
    alike = keys[order[:-1]] == keys[order[1:]]
    following = np.full(len(keys), len(keys), np.intp)
    following[order[:-1][alike]] = order[1:][alike]
    return following


def count_before(keys: Ints) -> Ints:
    """For each position, how many earlier ones have the same key."""
    order = np.argsort(keys, kind="stable")
    counts = np.empty(len(keys), np.intp)
    counts[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return counts
