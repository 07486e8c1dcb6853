"""The ratios of a sweep against k, and its costs if it has a single k."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from math import log2, sqrt
from operator import attrgetter

from matplotlib.axes import Axes

from flowpart.pages.chart import Chart
from flowpart.pages.looks import GREY, Look, Series
from flowpart.pages.sweep_lines import draw_bars, draw_lines, name_axes
from flowpart.pages.sweep_panels import COINCIDING, Line, Panels, in_figures
from flowpart.pages.sweep_points import Point
from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.terms import ONE_PLUS_EPSILON
from flowpart_spec.words.summaries import rounded_bound

_KINDS = {True: "ratio (lower bound)", False: "ratio (upper bound)"}  # by whether it was forced
_BARS = " Each bar has its value below it."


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
        axes.plot(*zip(*curve, strict=True), color=GREY, lw=1, ls=dashes, label=label)
    name_axes(axes, "k", _KINDS[is_forced])


def _draw_ratios_at_one_k(lines: Sequence[Line], axes: Axes, is_forced: bool) -> None:
    draw_bars(lines, attrgetter("ratio"), partial(rounded_bound, upper=not is_forced), axes)
    name_axes(axes, "", _KINDS[is_forced])


def _draw_costs(lines: Sequence[Line], axes: Axes) -> None:
    draw_bars(
        lines, attrgetter("cost"), lambda cost: f"{float(cost):,.1f}".removesuffix(".0"), axes
    )
    name_axes(axes, "", "cost")


def charts(
    source: str, stem: str, points: Sequence[Point], looks: Mapping[Series, Look]
) -> Iterator[Chart]:
    """The ratios on one input, and its costs too if there is only one k to compare at."""
    if len({point.k for point in points}) == 1 and len(points) > 1:
        panels, title = Panels(points, looks), f"Cost at k = {points[0].k:,}: {source}"
        draws = {words: partial(_draw_costs, lines) for words, lines in panels.lines.items()}
        yield from in_figures(f"cost-{stem}", title, _BARS.strip() + panels.caution(), draws)
    if not (rated := [point for point in points if point.ratio]):
        return
    is_forced = rated[0].settings["ratio_is"] == "at least"
    caption = (
        "Cost over that of a replayed offline solution, so the true ratio is at least this for "
        "each run. An adaptive adversary saw the moves, unless it was made oblivious."
        if is_forced
        else "Cost over a checked lower bound, so the true ratio is at most this."
    )
    draw: Callable[..., None] = _draw_ratios_at_one_k
    if len({point.k for point in rated}) == 1:
        title, caption = f"Ratio at k = {rated[0].k:,}", caption + _BARS
    else:
        title, draw = "Ratio against k", draw_ratios
        caption += " Grey lines are the theorems' growth rates, with constant 1." * is_forced
        caption += COINCIDING
    panels = Panels(rated, looks)
    draws = {
        words: partial(draw, lines, is_forced=is_forced) for words, lines in panels.lines.items()
    }
    yield from in_figures(f"ratio-{stem}", f"{title}: {source}", caption + panels.caution(), draws)
