"""The ratios of a sweep against k, and its costs if it has a single k."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from math import log2, sqrt
from operator import attrgetter
from statistics import fmean
from textwrap import fill

from matplotlib.axes import Axes

from flowpart.pages.chart import LINE, Chart, chart
from flowpart.pages.looks import GREY, Look, Series
from flowpart.pages.sweep_lines import MARKS, Line, Panels, draw_lines, in_figures
from flowpart.pages.sweep_points import Point
from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.terms import ONE_PLUS_EPSILON

_GAP = 0.12  # between the labels of two bars, in inches
_LABEL_WIDTH = 48  # in letters


def _growth(line: Line) -> tuple[str, str, tuple[tuple[int, float], ...]]:
    """The lower bound for an algorithm's room, as a label, a dash and a curve.

    That is Theorem 1.2 for (1+ε)k, and otherwise Theorem 1.1.
    """
    sizes = sorted({(point.k, point.servers) for point in line.points})
    description = DESCRIPTIONS.get(line.points[0].algorithm)
    if not description or description.augmentation != ONE_PLUS_EPSILON:
        return "√k", "--", tuple((k, sqrt(k)) for k, _ in sizes)
    curve = ((k, max(sqrt(k * n * log2(k)), n * log2(k), 1)) for k, n in sizes)
    return "max(√(kℓ log k), ℓ log k)", ":", tuple(curve)


def draw_ratios(lines: Sequence[Line], axes: Axes, is_forced: bool = True) -> None:
    """Ratios that an adversary has forced stand beside the theorems' growth rates.

    Those are about worst cases, and beside them the ratios on a workload would be a thin strip.
    """
    curves = list(dict.fromkeys(map(_growth, lines))) * is_forced
    heights = (y for _, _, curve in curves for _, y in curve)
    draw_lines(lines, attrgetter("k"), attrgetter("ratio"), heights, axes)
    for label, dashes, curve in curves:
        marker = "_" if len(curve) == 1 else ""
        axes.plot(
            *zip(*curve, strict=True), color=GREY, lw=1, ls=dashes, marker=marker, label=label
        )
    axes.set(xlabel="k", ylabel=f"ratio ({'lower' if is_forced else 'upper'} bound)")


def _draw_costs(lines: Sequence[Line], axes: Axes) -> None:
    for place, line in enumerate(lines):
        costs = [point.cost for point in line.points]
        axes.barh(place, fmean(costs), color=line.look["color"])
        axes.hlines(place, min(costs), max(costs), color="black")
        axes.annotate(f"  {fmean(costs):,.0f}", (max(costs), place), va="center")
    axes.set_yticks(range(len(lines)), [line.label for line in lines])
    axes.set_ylim(len(lines) - 0.5, -0.5)
    axes.margins(x=0.12)
    axes.set(xlabel="cost")


def _costs(source: str, stem: str, panels: Panels) -> Chart:
    bars = [
        line._replace(label=fill(", ".join(filter(None, (line.label, title))), _LABEL_WIDTH))
        for title, lines in panels.lines.items()
        for line in lines
    ]
    return chart(
        f"cost-{stem}",
        f"Cost at k = {bars[0].points[0].k:,}: {source}",
        f"Bars are means over the seeds, and black lines their range.{panels.caution()}",
        partial(_draw_costs, bars),
        0.7 + len(bars) * (_GAP + LINE * max(bar.label.count("\n") + 1 for bar in bars)),
    )


def charts(
    source: str, stem: str, points: Sequence[Point], looks: Mapping[Series, Look]
) -> Iterator[Chart]:
    """The ratios on one input, and its costs too if there is only one k to compare at."""
    if len({point.k for point in points}) == 1 and len(points) > 1:
        yield _costs(source, stem, Panels(points, looks))
    if not (rated := [point for point in points if point.ratio]):
        return
    is_forced = rated[0].settings["ratio_is"] == "at least"
    meaning = (
        "Cost over that of a replayed offline solution, so the true ratio is at least this for "
        "each run. An adaptive adversary saw the moves, unless it was made oblivious. Grey lines "
        "are the theorems' growth rates, with constant 1."
        if is_forced
        else "Cost over a checked lower bound, so the true ratio is at most this."
    )
    panels = Panels(rated, looks)
    draws = {
        title: partial(draw_ratios, lines, is_forced=is_forced)
        for title, lines in panels.lines.items()
    }
    caption = f"{meaning} {MARKS}{panels.caution()}"
    yield from in_figures(f"ratio-{stem}", f"Ratio against k: {source}", caption, draws)
