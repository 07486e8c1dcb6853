"""Cost against the cost of a migration, which shows up to what price migrating pays."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from operator import attrgetter
from statistics import fmean

from matplotlib.axes import Axes

from flowpart.pages.chart import Chart, Draw
from flowpart.pages.looks import NEVER_MOVING, Look, Series
from flowpart.pages.sweep_lines import draw_lines, name_axes
from flowpart.pages.sweep_panels import COINCIDING, Line, Panels, in_figures
from flowpart.pages.sweep_points import Point


def _draw(lines: Sequence[Line], staying: Mapping[str, float], axes: Axes) -> None:
    never_moving = [fmean(staying.values())] if staying else []
    draw_lines(lines, attrgetter("migration_cost"), attrgetter("cost"), never_moving, axes)
    for cost in never_moving:
        axes.axhline(cost, **NEVER_MOVING)
    name_axes(axes, "cost of a migration", "cost")


def _never_moving(points: Sequence[Point]) -> dict[str, float]:
    """Its cost for each seed, or nothing if one is unknown.

    It is the same at every price, so it also serves the rows that lack it.
    """
    known = {p.settings["seed"]: cost for p in points if (cost := p.never_moving_cost) is not None}
    return known if all(point.settings["seed"] in known for point in points) else {}


def _where_moving_pays(lines: Sequence[Line], staying: Mapping[str, float]) -> str:
    """The prices at which some line is below never moving."""
    savings = defaultdict[tuple[int, int], float](float)
    for number, line in enumerate(lines):
        for point in line.points:
            savings[number, point.migration_cost] += staying[point.settings["seed"]] - point.cost
    paying = {price for (_, price), saved in savings.items() if saved > 0}
    if not paying:
        return "at none of these prices"
    if paying == {price for _, price in savings}:
        return "at each of these prices"
    return f"only where a migration costs {', '.join(f'{price:,}' for price in sorted(paying))}"


def charts(
    source: str, stem: str, points: Sequence[Point], looks: Mapping[Series, Look]
) -> Iterator[Chart]:
    """A panel for each size of one input that the sweep has at several costs of a migration."""
    sizes = defaultdict(list)
    for point in points:
        # The price is the axis here, and so must not divide the lines.
        on_a_line = replace(point, settings={**point.settings, "migration_cost": ""})
        sizes[point.k, point.servers, point.settings["length"]].append(on_a_line)
    draws: dict[str, Draw] = {}
    paying, caution = defaultdict(list), ""
    for (k, _, length), of_a_size in sorted(sizes.items()):
        if len({point.migration_cost for point in of_a_size}) == 1:
            continue
        staying = _never_moving(of_a_size)
        panels = Panels(of_a_size, looks)
        caution = max(caution, panels.caution(), key=len)
        for settings, lines in panels.lines.items():
            title = f"k = {k:,}, {settings}" + f", length {length[:20]}" * bool(length)
            draws[title] = partial(_draw, lines, staying)
            paying[_where_moving_pays(lines, staying) if staying else ""].append(title)
    caption = COINCIDING.strip() + caution
    for where in filter(None, paying):
        scope = f"For {' and for '.join(paying[where])}, the" if len(paying) > 1 else "The"
        caption += f" {scope} best algorithm is cheaper than never moving {where}."
    title = f"Cost against the cost of a migration: {source}"
    return in_figures(f"price-{stem}", title, caption, draws)
