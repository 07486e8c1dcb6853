"""Ratio against k on logarithmic axes, beside the theorems' growth, and costs at a single k."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import cycle
from math import ceil, floor, log2, sqrt
from operator import attrgetter
from statistics import fmean

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from flowpart.files.sweep_table import OPTIONS, Row
from flowpart.report.chart import COLOURS, GREY, Chart, chart, short
from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.errors import InputError
from flowpart_spec.terms import ONE_PLUS_EPSILON

_LONGEST_NAME = 48
_MOST_TICKS = 9
_MOST_CURVES = 3
_MOST_VALUES = 4
# How a legend introduces each setting, and what an empty one stands for.
_SETTINGS = {
    "servers": ("ℓ = ", ""),
    "epsilon": ("ε = ", ""),
    "length": ("length ", "by default"),
    **{name: (f"{name.replace('_', ' ')} ", "") for name in OPTIONS},
}
_OF_THE_INPUT = {"servers": "ℓ, the number of servers", "length": "the length of the trace"}


@dataclass(frozen=True)
class Point:
    """One finished cell of a sweep, as a figure needs it."""

    algorithm: str
    k: int
    servers: int
    ratio: float  # 0 without a lower bound
    # The settings other than these, by their columns.
    settings: Mapping[str, str] = field(default_factory=dict)
    cost: float = 0


def _value(point: Point, setting: str) -> str:
    return str(point.servers) if setting == "servers" else point.settings.get(setting, "")


def _lines(points: Sequence[Point]) -> list[list[Point]]:
    """The points of a figure, grouped into lines.

    A setting gets its own lines only where it varies for one algorithm at one k. So a trace, which
    needs fewer servers as k grows, is one line.
    """
    places = {(p.algorithm, p.k) for p in points}
    varying = [
        name
        for name in _SETTINGS
        if len({(p.algorithm, p.k, _value(p, name)) for p in points}) > len(places)
    ]
    lines = defaultdict(list)
    for point in points:
        lines[point.algorithm, *(_value(point, name) for name in varying)].append(point)
    return sorted(lines.values(), key=lambda line: line[0].algorithm)


def _along(line: Sequence[Point], setting: str) -> tuple[str, ...]:
    """The values that a setting takes along a line, as k grows."""
    return tuple(dict.fromkeys(_value(p, setting) for p in sorted(line, key=attrgetter("k"))))


def _differing(lines: Sequence[Sequence[Point]]) -> list[str]:
    return [name for name in _SETTINGS if len({_along(line, name) for line in lines}) > 1]


def _series(points: Sequence[Point]) -> list[tuple[str, list[Point]]]:
    """The lines of a figure. The label of each has every setting in which the lines differ."""
    lines, series = _lines(points), []
    shown = _differing(lines)
    if len({point.servers for point in points}) == 1:
        shown.insert(0, "servers")
    for line in lines:
        parts = [short(line[0].algorithm, _LONGEST_NAME)]
        for name in shown:
            label, default = _SETTINGS[name]
            values = [short(value or default) for value in _along(line, name)]
            values[1:-1] = ["…"] if len(values) > _MOST_VALUES else values[1:-1]
            parts += [label + "/".join(values)] if any(values) else []
        series.append((", ".join(parts), line))
    return series


def _caution(points: Sequence[Point]) -> str:
    """A sentence for the caption, if the lines of a figure are not about the same input."""
    differing = _differing(_lines(points))
    what = [words for name, words in _OF_THE_INPUT.items() if name in differing]
    return f" Not all are on the same input: they differ in {' and in '.join(what)}." * bool(what)


def _has_little_room(point: Point) -> bool:
    """Whether the lower bound of Theorem 1.2 is drawn for it, and not that of Theorem 1.1."""
    description = DESCRIPTIONS.get(point.algorithm)
    return description is not None and description.augmentation == ONE_PLUS_EPSILON


def draw_ratios(points: Sequence[Point], axes: Axes) -> None:
    for (label, series), colour, marker in zip(_series(points), cycle(COLOURS), cycle("osD^v")):
        by_k: defaultdict[int, list[float]] = defaultdict(list)
        for point in series:
            by_k[point.k].append(point.ratio)
        ks = sorted(by_k)
        axes.plot(ks, [fmean(by_k[k]) for k in ks], color=colour, marker=marker, label=label)
        axes.vlines(ks, [min(by_k[k]) for k in ks], [max(by_k[k]) for k in ks], color=colour)
    ks = sorted({point.k for point in points})
    tight = sorted({p.servers for p in points if _has_little_room(p)})[:_MOST_CURVES]
    if not all(map(_has_little_room, points)):
        axes.plot(ks, list(map(sqrt, ks)), color=GREY, ls="--", label="√k")
    for servers, dashes in zip(tight, cycle((":", "-."))):
        curve = [max(sqrt(k * servers * log2(k)), servers * log2(k), 1) for k in ks]
        axes.plot(
            ks, curve, color=GREY, ls=dashes, label=f"max(√(kℓ log k), ℓ log k), ℓ = {servers}"
        )
    axes.set_xscale("log", base=2)
    axes.set_yscale("log", base=2)
    low, high = map(log2, axes.get_ylim())
    if floor(high) <= ceil(low):  # the axis would have one tick at most
        axes.set_ylim(2 ** floor(low), 2 ** ceil(high))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.set(xlabel="k", ylabel="ratio")
    if len(ks) <= _MOST_TICKS:
        axes.set_xticks(ks)
    axes.legend(fontsize=9)


def _draw_ratios_with_room(points: Sequence[Point], axes: Axes) -> None:
    draw_ratios(points, axes)
    axes.legend(fontsize=9, loc="upper left", bbox_to_anchor=(1, 1))


def _draw_costs(series: Sequence[tuple[str, list[Point]]], axes: Axes) -> None:
    for place, ((_, points), colour) in enumerate(zip(series, cycle(COLOURS))):
        costs = [point.cost for point in points]
        axes.barh(place, fmean(costs), color=colour)
        axes.hlines(place, min(costs), max(costs), color="black")
        axes.annotate(f"  {fmean(costs):,.0f}", (max(costs), place), va="center")
    axes.set_yticks(range(len(series)), [label for label, _ in series])
    axes.invert_yaxis()
    axes.margins(x=0.12)
    axes.set(xlabel="cost")


def _point(name: str, number: int, row: Row) -> Point:
    try:
        ratio = float(row["ratio"] or 0)
        point = Point(
            row["algorithm"], int(row["k"]), int(row["servers"]), ratio, row, float(row["cost"])
        )
        positive = point.k, point.servers, ratio if row["ratio"] else 1, point.cost + 1
        if all(0 < value < 1e18 for value in positive):
            return point
    except ValueError:
        pass
    raise InputError(f"{name}, line {number}: k, servers, cost and ratio must be positive numbers")


def _file_stems(inputs: Iterable[str]) -> dict[str, str]:
    stems: dict[str, str] = {}
    for number, source in enumerate(inputs, 1):
        stem = re.sub(r"[^a-z0-9]+", "-", source.lower())[-40:].strip("-")
        stems[source] = f"{stem}_{number}" if stem in stems.values() else stem
    return stems


def charts(name: str, rows: Sequence[Row]) -> list[Chart]:
    """For each input its ratios, and its costs too if there is only one k to compare at."""
    groups: defaultdict[str, list[Point]] = defaultdict(list)
    for number, row in enumerate(rows, 2):
        if row["status"] == "ok":
            groups[row["input"]].append(_point(name, number, row))
    drawn = []
    for source, stem in _file_stems(groups).items():
        points, series = groups[source], _series(groups[source])
        if len({point.k for point in points}) == 1 and len(points) > 1:
            title, size = (
                f"Cost at k = {points[0].k:,}: {source}",
                (8, 1 + 0.4 * min(len(series), 40)),
            )
            caption = "Bars are means over the seeds, and black lines their range." + _caution(
                points
            )
            drawn.append(chart(f"cost-{stem}", title, caption, partial(_draw_costs, series), size))
        if rated := [point for point in points if point.ratio]:
            meaning = (
                "Cost over that of a replayed offline solution, so the true ratio is at least "
                "this, against an adversary that sees the moves."
                if rated[0].settings["ratio_is"] == "at least"
                else "Cost over a checked lower bound, so the true ratio is at most this."
            )
            caption = (
                f"{meaning} Marks are means over the seeds, and bars their range. Grey lines are "
                "the theorems' growth rates, with constant 1." + _caution(rated)
            )
            title = f"Ratio against k: {source}"
            drawn.append(
                chart(
                    f"ratio-{stem}",
                    title,
                    caption,
                    partial(_draw_ratios_with_room, rated),
                    (8, 4.4),
                )
            )
    return drawn
