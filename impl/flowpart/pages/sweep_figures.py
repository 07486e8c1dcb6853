"""Ratio against k on logarithmic axes, beside the theorems' growth, and costs at a single k."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import cycle
from math import ceil, floor, log2, sqrt
from statistics import fmean

from matplotlib.axes import Axes

from flowpart.files.results.fingerprint import Row
from flowpart.pages.chart import COLOURS, GREY, Chart, chart
from flowpart.pages.sweep_points import Point, by_input, caution, file_stems, labelled_lines
from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.terms import ONE_PLUS_EPSILON

_MOST_TICKS = 9
_MOST_CURVES = 3


def _has_little_room(point: Point) -> bool:
    """Whether the lower bound of Theorem 1.2 is drawn for it, and not that of Theorem 1.1."""
    description = DESCRIPTIONS.get(point.algorithm)
    return description is not None and description.augmentation == ONE_PLUS_EPSILON


def draw_ratios(points: Sequence[Point], axes: Axes) -> None:
    for (label, series), colour, marker in zip(
        labelled_lines(points), cycle(COLOURS), cycle("osD^v")
    ):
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
        axis.set_major_formatter("{x:,.10g}")
        axis.set_minor_formatter("")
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


def charts(name: str, rows: Sequence[Row]) -> list[Chart]:
    """For each input its ratios, and its costs too if there is only one k to compare at."""
    groups = by_input(name, rows)
    drawn = []
    for source, stem in file_stems(groups).items():
        points, series = groups[source], labelled_lines(groups[source])
        if len({point.k for point in points}) == 1 and len(points) > 1:
            title, size = (
                f"Cost at k = {points[0].k:,}: {source}",
                (8, 1 + 0.4 * min(len(series), 40)),
            )
            caption = "Bars are means over the seeds, and black lines their range."
            caption += caution(points)
            drawn.append(chart(f"cost-{stem}", title, caption, partial(_draw_costs, series), size))
        if rated := [point for point in points if point.ratio]:
            meaning = (
                "Cost over that of a replayed offline solution, so the true ratio is at least "
                "this for each run. An adaptive adversary saw the moves, unless it was made "
                "oblivious."
                if rated[0].settings["ratio_is"] == "at least"
                else "Cost over a checked lower bound, so the true ratio is at most this."
            )
            caption = (
                f"{meaning} Marks are means over the seeds, and bars their range. Grey lines are "
                "the theorems' growth rates, with constant 1." + caution(rated)
            )
            title, draw = f"Ratio against k: {source}", partial(_draw_ratios_with_room, rated)
            drawn.append(chart(f"ratio-{stem}", title, caption, draw, (8, 4.4)))
    return drawn
