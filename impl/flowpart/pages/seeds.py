"""The cells of a sweep that differ only in their seed, with their mean and spread."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from statistics import fmean, stdev

from flowpart.files.results.fingerprint import Row
from flowpart.files.results.sweep_table import KEY
from flowpart_spec.sampling import interval_of_the_mean

_SETTINGS = tuple(name for name in KEY if name != "algorithm_seed")


def _settings(row: Row) -> tuple[str, ...]:
    """What the cells of one group share.

    Runs on one input are not independent of each other. So if the algorithm has seeds of its own,
    each seed of the input gets a group.
    """
    return tuple(row[name] * (name != "seed" or bool(row["algorithm_seed"])) for name in _SETTINGS)


def _interval(costs: Sequence[float]) -> str:
    return "{:,.1f} to {:,.1f}".format(*interval_of_the_mean(costs))


def _spread(quantity: str, values: Sequence[float], digits: int) -> Row:
    figures: dict[str, Callable[[Sequence[float]], float]]
    figures = {"mean": fmean, "std. dev.": stdev, "min": min, "max": max}
    return {
        f"{quantity} {name}": f"{of(values):,.{digits}f}" if len(values) > 1 else ""
        for name, of in figures.items()
    }


def over_seeds(rows: Iterable[Row]) -> list[Row]:
    """One row for each group of two or more finished cells, whose figures must be numbers."""
    groups: defaultdict[tuple[str, ...], list[Row]] = defaultdict(list)
    for row in rows:
        if row["status"] == "ok":
            groups[_settings(row)].append(row)
    return [
        dict(zip(_SETTINGS, settings, strict=True))
        | {"seeds": str(len(group))}
        | _spread("cost", [float(row["cost"]) for row in group], 1)
        | {"95% interval of the mean cost": _interval([float(row["cost"]) for row in group])}
        | _spread("ratio", [float(row["ratio"]) for row in group if row["ratio"]], 2)
        for settings, group in groups.items()
        if len(group) > 1
    ]
