"""The tables of a sweep: its cells, and the mean and spread of those that differ in their seed."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from statistics import mean, stdev

from flowpart.files.results.fingerprint import Row
from flowpart.files.results.sweep_table import KEY, OPTIONS
from flowpart.pages import page
from flowpart.pages.sweep_points import as_written
from flowpart_spec.sampling import interval_of_the_mean
from flowpart_spec.words.summaries import rounded_bound

_SETTINGS = tuple(name for name in KEY if name != "algorithm_seed")
# The columns that often have one value in all rows, and those that stand in a line under a row.
_OFTEN_SHARED = (*KEY[2:], "status", "unlearned", "fingerprint", "flowpart")
_REMARKS = (
    *("check", "error", *OPTIONS, "algorithm_seed", "oblivious"),
    *("fingerprint", "flowpart"),
)
_BOUNDS = {
    "at most": "A ratio marked ≤ is an upper bound on the true one, as it divides the cost by a "
    "lower bound on the optimum. It is rounded up.",
    "at least": "A ratio marked ≥ is a lower bound on the true one, as it divides the cost by that "
    "of a known solution. It is rounded down.",
}


def _settings(row: Row) -> tuple[str, ...]:
    """What the cells of one group share.

    Runs on one input are not independent of each other. So if the algorithm has seeds of its own,
    each seed of the input gets a group.
    """
    return tuple(row[name] * (name != "seed" or bool(row["algorithm_seed"])) for name in _SETTINGS)


def _interval(costs: Sequence[float]) -> str:
    return "{:,.1f} to {:,.1f}".format(*interval_of_the_mean(costs))


def _as_a_bound(ratio: Fraction, row: Row) -> str:
    upper = row["ratio_is"] != "at least"
    return f"{'≤' if upper else '≥'} {rounded_bound(ratio, upper=upper)}"


def _spread(
    quantity: str, values: Sequence[Fraction], in_words: Callable[[Fraction], str], digits: int
) -> Row:
    figures = [""] * 4
    if len(values) > 1:
        figures = [in_words(figure) for figure in (mean(values), min(values), max(values))]
        figures.insert(1, f"{stdev(map(float, values)):,.{digits}f}")
    names = (f"{quantity} {name}" for name in ("mean", "std. dev.", "min", "max"))
    return dict(zip(names, figures, strict=True))


def _of_a_group(settings: Sequence[str], group: Sequence[Row]) -> Row:
    costs, ratios = (
        [float(r["cost"]) for r in group],
        [as_written(r["ratio"]) for r in group if r["ratio"]],
    )
    return (
        dict(zip(_SETTINGS, settings, strict=True))
        | {"seeds": str(len(group))}
        | _spread("cost", list(map(Fraction, costs)), lambda cost: f"{float(cost):,.1f}", 1)
        | {"95% interval of the mean cost": _interval(costs)}
        | _spread("ratio", ratios, lambda ratio: _as_a_bound(ratio, group[0]), 2)
    )


def _over_seeds(rows: Iterable[Row]) -> list[Row]:
    """One row for each group of two or more finished cells."""
    groups: defaultdict[tuple[str, ...], list[Row]] = defaultdict(list)
    for row in rows:
        if row["status"] == "ok":
            groups[_settings(row)].append(row)
    return [_of_a_group(settings, group) for settings, group in groups.items() if len(group) > 1]


def _cell(row: Row) -> Row:
    """A row with its settings before its results, whatever their order in the file."""
    shown = {name: row[name] for name in (*KEY, *row) if name != "ratio_is"}
    if row["status"] == "ok" and row["ratio"]:
        shown["ratio"] = _as_a_bound(as_written(row["ratio"]), row)
    return shown


def tables(cells: Sequence[Row], told_apart: Sequence[Row]) -> str:
    """Both tables. The figures of a finished cell must be numbers."""
    kinds = {row["ratio_is"] for row in cells if row["ratio"]}
    note = " ".join(words for kind, words in _BOUNDS.items() if kind in kinds)
    titled = {
        "Mean and spread over the seeds": _over_seeds(told_apart),
        "Cells": [*map(_cell, cells)],
    }
    return "".join(
        page.rows_table(title, rows, _OFTEN_SHARED, _REMARKS, note)
        for title, rows in titled.items()
        if rows
    )
