"""Ratio against k on logarithmic axes, beside the growth that the theorems give."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import cycle
from math import log2, sqrt
from statistics import fmean

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from flowpart.files.sweep_table import Row
from flowpart.report.chart import COLOURS, GREY, Chart, chart
from flowpart.report.graph_figure import short
from flowpart_spec.description import DESCRIPTIONS, ONE_PLUS_EPSILON
from flowpart_spec.errors import InputError


@dataclass(frozen=True)
class Point:
    algorithm: str
    k: int
    servers: int
    ratio: float
    epsilon: str = ""
    length: str = ""


def _series(points: Sequence[Point]) -> dict[str, dict[int, list[float]]]:
    """A parameter gets its own lines only where it varies for one k; ε may follow k instead."""
    varies = {
        name: len({(p.k, getattr(p, name)) for p in points}) > len({p.k for p in points})
        for name in ("epsilon", "length")
    }
    series: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for p in points:
        label = f"{short(p.algorithm)}, ℓ = {p.servers}"
        label += f", ε = {short(p.epsilon)}" * varies["epsilon"]
        label += f", length {short(p.length) or '4n'}" * varies["length"]
        series[label][p.k].append(p.ratio)
    return series


def _has_little_room(point: Point) -> bool:
    """Whether the lower bound of Theorem 1.2 is drawn for it, and not that of Theorem 1.1."""
    description = DESCRIPTIONS.get(point.algorithm)
    return description is not None and description.augmentation == ONE_PLUS_EPSILON


def draw_ratios(points: Sequence[Point], axes: Axes) -> None:
    lines = zip(_series(points).items(), cycle(COLOURS), cycle("osD^v"))
    for (label, by_k), colour, marker in lines:
        ks = sorted(by_k)
        axes.plot(ks, [fmean(by_k[k]) for k in ks], color=colour, marker=marker, label=label)
        axes.vlines(ks, [min(by_k[k]) for k in ks], [max(by_k[k]) for k in ks], color=colour)
    ks = sorted({point.k for point in points})
    tight = sorted({p.servers for p in points if _has_little_room(p)})
    if not all(map(_has_little_room, points)):
        axes.plot(ks, list(map(sqrt, ks)), color=GREY, ls="--", label="√k")
    for servers, dashes in zip(tight, cycle((":", "-."))):
        curve = [max(sqrt(k * servers * log2(k)), servers * log2(k), 1) for k in ks]
        axes.plot(
            ks, curve, color=GREY, ls=dashes, label=f"max(√(kℓ log k), ℓ log k), ℓ = {servers}"
        )
    axes.set_xscale("log", base=2)
    axes.set_yscale("log", base=2)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.set(xlabel="k", ylabel="ratio")
    axes.legend(fontsize=9)


def _point(name: str, number: int, row: Row) -> Point:
    try:
        point = Point(
            row["algorithm"],
            int(row["k"]),
            int(row["servers"]),
            float(row["ratio"]),
            row["epsilon"],
            row["length"],
        )
        if all(0 < value < 1e18 for value in (point.k, point.servers, point.ratio)):
            return point
    except ValueError:
        pass
    raise InputError(f"{name}, line {number}: k, servers and ratio must be positive numbers")


def charts(name: str, rows: Sequence[Row]) -> list[Chart]:
    """One chart for each workload or adversary."""
    groups: defaultdict[tuple[str, str], list[Point]] = defaultdict(list)
    for number, row in enumerate(rows, 2):
        if row["status"] == "ok" and row["ratio"]:
            groups[row["input"], row["ratio_is"]].append(_point(name, number, row))
    drawn = []
    for (source, direction), points in groups.items():
        meaning = (
            "Cost over that of a replayed offline solution, so the true ratio is at least this."
            if direction == "at least"
            else "Cost over a checked lower bound, so the true ratio is at most this. Marks are "
            "means over the seeds, and bars their range."
        )
        caption = f"{meaning} Grey lines are the theorems' growth rates, with constant 1."
        file = "ratio-" + re.sub(r"[^a-z0-9]+", "-", source.lower())[:40]
        drawn.append(
            chart(
                file, f"Ratio against k: {source}", caption, partial(draw_ratios, points), (8, 4.4)
            )
        )
    return drawn
