"""Cost against the cost of a migration, which shows up to what price migrating pays."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle
from statistics import fmean

from matplotlib.axes import Axes

from flowpart.files.results.fingerprint import Row
from flowpart.pages.chart import COLOURS, GREY, Chart, chart
from flowpart.pages.sweep_points import Point, by_input, file_stems, labelled_lines

_Lines = Sequence[tuple[str, list[Point]]]
_MOST_TICKS = 12


def _by_price(points: Iterable[Point], value: Callable[[Point], float]) -> dict[int, list[float]]:
    values = defaultdict(list)
    for point in sorted(points, key=lambda point: point.migration_cost):
        values[point.migration_cost].append(value(point))
    return values


def _draw(lines: _Lines, never_moving: float | None, axes: Axes) -> None:
    for (label, points), colour, marker in zip(lines, cycle(COLOURS), cycle("osD^v")):
        costs = _by_price(points, lambda point: point.cost)
        at, values = list(costs), costs.values()
        axes.plot(at, list(map(fmean, values)), color=colour, marker=marker, label=label)
        axes.vlines(at, list(map(min, values)), list(map(max, values)), color=colour)
    if never_moving is not None:
        axes.axhline(never_moving, color=GREY, ls="--", label="never moving")
    axes.set_xscale("log", base=2)
    if all(point.cost for _, points in lines for point in points):
        axes.set_yscale("log", base=2)
        low, high = axes.get_ylim()
        if high < 4 * low:  # the axis would have too few ticks
            axes.set_yscale("linear")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:,.10g}")
        axis.set_minor_formatter("")
    prices = sorted({point.migration_cost for _, points in lines for point in points})
    if len(prices) <= _MOST_TICKS:
        axes.set_xticks(prices)
    axes.set(xlabel="cost of a migration", ylabel="cost")
    axes.legend(fontsize=9, loc="upper left", bbox_to_anchor=(1, 1))


def _where_moving_pays(lines: _Lines, staying: Mapping[str, float]) -> str:
    """The prices at which some line is below never moving, whose cost is known for each seed."""
    paying, tried = set(), set()
    for _, points in lines:
        for price, savings in _by_price(
            points, lambda p: staying[p.settings["seed"]] - p.cost
        ).items():
            tried.add(price)
            if sum(savings) > 0:
                paying.add(price)
    if not paying:
        return " At none of these prices is any algorithm cheaper than never moving."
    listed = ", ".join(f"{price:,}" for price in sorted(paying))
    where = (
        "at each of these prices" if paying == tried else f"only where a migration costs {listed}"
    )
    return f" The best algorithm is cheaper than never moving {where}."


def charts(name: str, rows: Sequence[Row]) -> list[Chart]:
    """A figure for each input and size that the sweep has at several costs of a migration."""
    groups, drawn = by_input(name, rows), []
    for source, stem in file_stems(groups).items():
        sizes = defaultdict(list)
        for point in groups[source]:
            # The price is the axis here, and so must not divide the lines.
            one_line = replace(point, settings={**point.settings, "migration_cost": ""})
            sizes[point.k, point.servers, point.settings["length"]].append(one_line)
        for number, ((k, servers, length), points) in enumerate(sizes.items(), 1):
            if len({point.migration_cost for point in points}) == 1:
                continue
            lines = labelled_lines(points)
            by_seed = {
                p.settings["seed"]: p.never_moving_cost
                for p in points
                if p.never_moving_cost is not None
            }
            # It is the same at every price, so it also serves the rows that lack it.
            is_known = all(point.settings["seed"] in by_seed for point in points)
            never_moving = fmean(by_seed.values()) if is_known else None
            title = f"Cost against the cost of a migration: {source}, k = {k:,}, ℓ = {servers:,}"
            drawn.append(
                chart(
                    f"price-{stem}" + f"-{number}" * (len(sizes) > 1),
                    title + f", length {length}" * bool(length),
                    "Marks are means over the seeds, and bars their range."
                    + (_where_moving_pays(lines, by_seed) if is_known else ""),
                    partial(_draw, lines, never_moving),
                    (8, 4.4),
                )
            )
    return drawn
