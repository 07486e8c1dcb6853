"""Weights for many fans, such that no edge is overloaded and the fans prove as much as possible.

Each edge has a *length* that grows exponentially with its load, where a load of 1 is full. A fan
gains weight while the length of its links, each times its share, is less than what it proves.
"""

from dataclasses import replace

import numpy as np

from flowpart_spec.offline.arrays import Floats
from flowpart_spec.offline.fans.batch import Batch
from flowpart_spec.offline.fans.graph import Graph

UNIT = 1 << 20
# The logarithm of a full edge's length at the start, and the range that it is kept in.
_REQUEST, _COLUMN, _ABOVE_A_HOME = -2.0, -2.7, -1.0
_SHORTEST, _LONGEST = -8.0, 0.0
_LOG_LENGTHS = -14.0, 3.0
_ALMOST_0 = 1e-9
# One step may change the logarithm of an edge's length by this much.
_STEP_DOWN, _STEP_UP = 3.0, 1.5
# How strongly a full edge's length follows its load: as a share of the steepness, and at most.
_ADJUSTMENT, _MOST_ADJUSTMENT = 0.25, 2.0
# A batch is copied without its fans of weight 0 once fewer than this share have a weight.
_WORTH_KEEPING = 0.9


class Packing:
    """A pool of weighted fans, which may overload edges a little until it is `rounded`."""

    def __init__(self, graph: Graph) -> None:
        self.batches: list[Batch] = []
        self.size = 0  # the number of nodes in all fans
        self._loads = np.zeros(graph.free + 1)
        self._log_when_full = np.full(graph.free + 1, _REQUEST)
        self._log_when_full[: graph.in_columns] = _COLUMN
        self._log_when_full[: graph.processes] = _ABOVE_A_HOME
        # An edge that can carry more is less likely to be cut, and so starts and may get shorter.
        self._graph, self._shortest = graph, _SHORTEST - np.log(graph.capacity)
        self._log_when_full -= np.log(graph.capacity)
        self._measure(1.0)

    def _measure(self, steepness: float) -> None:
        self._steepness = steepness
        self._logs = np.clip(self._log_when_full + steepness * (self._loads - 1), *_LOG_LENGTHS)
        self._logs[-1] = np.log(_ALMOST_0)
        self.lengths: Floats = np.exp(self._logs)

    def add(self, batch: Batch) -> float:
        """Take new fans in. Returns an estimate of what they have gained."""
        self.batches.append(batch)
        self.size += batch.size
        gain = self.reweigh(batch)
        self.reweigh(batch)
        return gain

    def reweigh(self, batch: Batch) -> float:
        """Make one step of Newton's method on each weight. Returns an estimate of the gain."""
        loads = batch.loads
        lengths = self.lengths[loads.first]
        terms = lengths * loads.second
        price = np.add.reduceat(terms, loads.starts)
        strains = loads.second
        if self._graph.migration_cost > 1:
            strains = strains / self._graph.capacity[loads.first]
        terms *= strains
        slope = self._steepness * np.add.reduceat(terms, loads.starts)
        reach = 1 / (self._steepness * batch.largest_strains)
        change = np.log(batch.gains / price) * price / slope
        change = np.maximum(np.clip(change, -_STEP_DOWN * reach, _STEP_UP * reach), -batch.weights)
        batch.weights += change
        growth = (self._steepness * change).astype(np.float32).repeat(loads.sizes)
        growth *= strains
        lengths *= np.exp(growth, out=growth)
        self.lengths[loads.first] = lengths
        return float(change @ (batch.gains - price))

    def settle(self, steepness: float) -> None:
        """Forget fans without weight, and make overloaded edges longer and the others shorter."""
        for index, batch in enumerate(self.batches):
            if (has_weight := batch.weights > 0).mean() < _WORTH_KEEPING:
                self.batches[index] = batch[has_weight]
        self.batches = [batch for batch in self.batches if len(batch.weights)]
        self.size = sum(batch.size for batch in self.batches)
        self._loads += (np.log(self.lengths) - self._logs) / self._steepness
        adjustment = min(_ADJUSTMENT * self._steepness, _MOST_ADJUSTMENT)
        self._log_when_full += adjustment * (self._loads - 1)
        np.clip(self._log_when_full, self._shortest, _LONGEST, out=self._log_when_full)
        self._measure(steepness)

    def rounded(self) -> list[Batch]:
        """The same fans with whole weights, which load no edge with more than `UNIT`·capacity."""
        batches = [replace(batch, weights=0 * batch.weights) for batch in self.batches]
        loads, limits = np.zeros(len(self._loads)), UNIT * self._graph.capacity

        def change(batch: Batch, weights: Floats) -> None:
            rows = batch.loads
            loads[rows.first] += (weights - batch.weights).repeat(rows.sizes) * rows.second
            batch.weights = weights

        # Floating point is exact here, since every number is whole and far below 2⁵³.
        for batch, source in zip(batches, self.batches, strict=True):
            change(batch, np.floor(UNIT * source.weights))
        # Fans give way little by little, so that the first to do so does not bear it all.
        for power in (0.3, 0.5, 0.7, 1.0):
            for batch in batches:
                edges = batch.loads.first
                worst = np.maximum.reduceat(loads[edges] / limits[edges], batch.loads.starts)
                change(batch, np.floor(batch.weights / np.maximum(1, worst) ** power))
        for batch in batches:
            spare = (limits[batch.loads.first] - loads[batch.loads.first]) / batch.loads.second
            spare = np.floor(np.minimum.reduceat(spare, batch.loads.starts))
            change(batch, np.maximum(0, batch.weights + spare))
        return [batch[batch.weights > 0] for batch in batches if batch.weights.any()]
