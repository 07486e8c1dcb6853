"""Sorts the points of a sweep's figure into panels and lines, and draws the lines of one panel."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from math import log2
from operator import attrgetter
from statistics import fmean
from typing import NamedTuple

from matplotlib.axes import Axes

from flowpart.files.results.sweep_table import OPTIONS
from flowpart.pages.chart import WIDTH, Chart, Draw, figure_of
from flowpart.pages.labels import shortened
from flowpart.pages.looks import Look, Series, in_a_legend, layered
from flowpart.pages.sweep_points import Point

_LONGEST_NAME, _LONGEST_VALUE, _LONGEST_TITLE = 48, 20, 28
_MOST_VALUES, _MOST_PANELS = 4, 12
_LETTER = 0.075  # the width of a digit, in inches
_MARGIN = 0.08  # around the values, as a share of their range
# How a label introduces each setting, and what an empty one stands for.
_SETTINGS = {
    "servers": ("ℓ = ", ""),
    "epsilon": ("ε = ", ""),
    "length": ("length ", "by default"),
    **{name: (f"{name.replace('_', ' ')} ", "") for name in (*OPTIONS, "migration_cost")},
    "oblivious": ("oblivious: ", ""),
}
_OF_THE_INPUT = {"servers": "ℓ, the number of servers", "length": "the length of the trace"}
MARKS = (
    "Marks are means over the seeds, and bars their range. Where lines coincide, one is drawn "
    "broader and paler, with larger marks."
)


class Line(NamedTuple):
    """The points of one algorithm in one panel."""

    label: str
    look: Look
    points: list[Point]


def _value(point: Point, setting: str) -> str:
    """A setting as a label gives it: 1/3 in the place of its decimal."""
    if exact := re.search(rf"\b{setting}=([\d/]+)", point.settings.get("exactly", "")):
        return exact[1]
    return str(point.servers) if setting == "servers" else point.settings.get(setting, "")


def _by_size(value: str) -> tuple[float, str]:
    above, _, below = value.partition("/")
    try:
        return float(above) / float(below or 1), value
    except (ValueError, ZeroDivisionError):
        return 0, value


def _along(points: Sequence[Point], setting: str) -> tuple[str, ...]:
    """The values that a setting takes, as k grows."""
    return tuple(dict.fromkeys(_value(p, setting) for p in sorted(points, key=attrgetter("k"))))


def _in_words(points: Sequence[Point], settings: Sequence[str]) -> Iterator[str]:
    for name in settings:
        label, default = _SETTINGS[name]
        values = [*shortened((v or default for v in _along(points, name)), _LONGEST_VALUE).values()]
        values[1:-1] = ["…"] if len(values) > _MOST_VALUES else values[1:-1]
        if any(values):
            yield label + "/".join(values)


class Panels:
    """The `lines` of a figure, by the title of their panel.

    A setting gets its own panels only where it varies for one algorithm at one k. So a trace, which
    needs fewer servers as k grows, is one line. An option of the algorithm gives lines instead.
    A line's label has every setting in which the lines differ, unless the titles have it.
    """

    def __init__(self, points: Sequence[Point], looks: Mapping[Series, Look]) -> None:
        places = {(p.algorithm, p.k) for p in points}
        varying = [
            name
            for name in _SETTINGS
            if len({(p.algorithm, p.k, _value(p, name)) for p in points}) > len(places)
        ]
        of_panels = [name for name in varying if name not in OPTIONS]
        grouped = defaultdict(list)
        for point in points:
            order = [_by_size(_value(point, name)) for name in of_panels]
            grouped[*order, point.algorithm, *(_value(point, n) for n in varying)].append(point)
        lines = [grouped[key] for key in sorted(grouped)]
        self._differing = [
            name
            for name in _SETTINGS
            if name not in of_panels and len({_along(line, name) for line in lines}) > 1
        ]
        if len({point.servers for point in points}) == 1:
            of_panels.insert(0, "servers")
        names = shortened((point.algorithm for point in points), _LONGEST_NAME)
        self.lines: defaultdict[str, list[Line]] = defaultdict(list)
        for line in lines:
            label = ", ".join([names[line[0].algorithm], *_in_words(line, self._differing)])
            title = ", ".join(_in_words(line, of_panels))
            self.lines[title].append(Line(label, looks[line[0].series], line))

    def caution(self) -> str:
        """A sentence for the caption, if the lines of a panel are not about the same input."""
        what = [words for name, words in _OF_THE_INPUT.items() if name in self._differing]
        return f" Not all are on the same input: they differ in {' and in '.join(what)}." * bool(
            what
        )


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
    heights = ({at: log2(mean) if is_log else mean for at, mean in its.items()} for its in means)
    drawn = layered([(line.look, its) for line, its in zip(lines, heights, strict=True)])
    for line, look, at_each, its in zip(lines, drawn, values, means, strict=True):
        axes.plot(list(its), list(its.values()), label=in_a_legend(line.label), **look)
        low, high = ([*map(end, at_each.values())] for end in (min, max))
        axes.vlines(list(its), low, high, color=line.look["color"], lw=0.8)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:,.10g}")
        axis.set_minor_formatter("")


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
    inches = axes.get_position(original=True).width * WIDTH
    share = _LETTER * (len(f"{values[-1]:,}") + 1) / inches  # that one label takes of the axis
    low, high = _around(values, True, max(_MARGIN, share / 2))
    ticks = [values[0]]
    for value in values[1:]:
        if log2(value / ticks[-1]) >= share * log2(high / low):
            ticks.append(value)
    axes.set(xticks=ticks, xlim=(low, high))


def in_figures(name: str, title: str, caption: str, panels: Mapping[str, Draw]) -> Iterator[Chart]:
    """One chart, or several if the panels are too many for a page."""
    titled = [
        (words.replace(", ", ",\n") if len(words) > _LONGEST_TITLE else words, draw)
        for words, draw in panels.items()
    ]
    for number, start in enumerate(range(0, len(titled), _MOST_PANELS), 1):
        figure = figure_of(dict(titled[start : start + _MOST_PANELS]), 3.6)
        further = number > 1
        yield Chart(
            name + f".{number}" * further, title + f", part {number}" * further, caption, figure
        )
