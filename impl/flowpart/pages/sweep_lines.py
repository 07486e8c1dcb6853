"""Draws one panel of a sweep's figure: its lines, or bars if they have a single point each."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import log2
from statistics import fmean, mean

from matplotlib.axes import Axes

from flowpart.pages.chart import label_bars, letters_across
from flowpart.pages.looks import Look, in_a_legend, layered
from flowpart.pages.sweep_panels import Line
from flowpart.pages.sweep_points import Point, as_written

_MARGIN = 0.08  # around the values, as a share of their range


def draw_lines(
    lines: Sequence[Line],
    x: Callable[[Point], int],
    y: Callable[[Point], float],
    also: Iterable[float],
    axes: Axes,
) -> None:
    """Draw the mean and the range of y at each x. The axis of y is to show `also` these values."""
    values: list[dict[int, list[float]]] = [{} for _ in lines]
    for line, at_each in zip(lines, values, strict=True):
        for point in sorted(line.points, key=x):
            at_each.setdefault(x(point), []).append(y(point))
    every = [*also, *(y(point) for line in lines for point in line.points)]
    axes.set_xscale("log", base=2)
    if is_log := 0 < 4 * min(every) <= max(every):  # else the axis would have too few ticks
        axes.set_yscale("log", base=2)
    means = [{at: fmean(ys) for at, ys in at_each.items()} for at_each in values]
    axes.set_ylim(_around(every, is_log, _MARGIN))
    _mark_along_x(sorted({at for its in means for at in its}), axes)
    heights = ({at: log2(y) if is_log else y for at, y in its.items()} for its in means)
    drawn = layered([(line.look, its) for line, its in zip(lines, heights, strict=True)])
    for line, look, at_each, its in zip(lines, drawn, values, means, strict=True):
        axes.plot(list(its), list(its.values()), label=in_a_legend(line.label), **look)
        low, high = ([*map(end, at_each.values())] for end in (min, max))
        axes.vlines(list(its), low, high, color=line.look["color"], lw=0.8)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:,.10g}")
        axis.set_minor_formatter("")


def name_axes(axes: Axes, x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y + ", log scale" * (axes.get_yscale() == "log"))


def _around(values: Sequence[float], is_log: bool, margin: float) -> tuple[float, float]:
    """The limits of an axis. Those of matplotlib can miss a value that is the only one."""
    low, high = min(values), max(values)
    if is_log:
        factor = (high / low if low < high else 2) ** margin
        return low / factor, high * factor
    room = margin * (high - low if high - low > 1e-6 * high else max(high, 1))
    return low - room, high + room


def _mark_along_x(values: Sequence[int], axes: Axes) -> None:
    """Give a tick to those of the ascending values whose labels fit side by side."""
    share = (len(f"{values[-1]:,}") + 1) / letters_across(axes)  # of the axis, for a label
    low, high = _around(values, True, max(_MARGIN, share / 2))
    ticks = [values[0]]
    for value in values[1:]:
        if log2(value / ticks[-1]) >= share * log2(high / low):
            ticks.append(value)
    axes.set(xticks=ticks, xlim=(low, high))


def draw_bars(
    lines: Sequence[Line],
    y: Callable[[Point], float],
    spelled: Callable[[Fraction], str],
    axes: Axes,
) -> None:
    """Draw the mean and the range of y for each line, side by side. The mean stands below."""
    means = []
    for place, (label, look, points) in enumerate(lines):
        values = list(map(y, points))
        means.append(spelled(mean(map(as_written, values))))
        axes.bar(place, fmean(values), color=look["color"], alpha=0.3)
        axes.vlines(place, min(values), max(values), color="black", lw=0.8)
        mark: Look = look | {"linestyle": "", "clip_on": False}
        axes.plot(place, fmean(values), label=in_a_legend(label), **mark)
    label_bars(axes, means)
    axes.yaxis.set_major_formatter("{x:,.10g}")
