"""How far the mean of some random costs may be from their expectation."""

from collections.abc import Sequence
from math import sqrt
from statistics import fmean, stdev

_CONFIDENCE = 0.95


def interval_of_the_mean(costs: Sequence[float]) -> tuple[float, float]:
    """Student's 95% confidence interval, from two or more independent costs. It is cut off at 0.

    It is exact for a normal distribution. It covers the expectation less often if that is mostly
    due to runs which are too rare to be well represented in the sample.
    """
    from scipy.special import stdtrit  # slow to import

    quantile = float(stdtrit(len(costs) - 1, (1 + _CONFIDENCE) / 2))
    mean, margin = fmean(costs), quantile * stdev(costs) / sqrt(len(costs))
    return max(0.0, mean - margin), mean + margin
