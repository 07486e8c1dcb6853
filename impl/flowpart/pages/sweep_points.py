"""The finished cells of a sweep as points, and the lines that a figure joins them into."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from operator import attrgetter

from flowpart.files.results.fingerprint import Row
from flowpart.files.results.sweep_table import OPTIONS
from flowpart.pages.chart import short
from flowpart_spec.errors import InputError

_LONGEST_NAME = 48
_MOST_VALUES = 4
# How a legend introduces each setting, and what an empty one stands for.
_SETTINGS = {
    "servers": ("ℓ = ", ""),
    "epsilon": ("ε = ", ""),
    "length": ("length ", "by default"),
    **{name: (f"{name.replace('_', ' ')} ", "") for name in (*OPTIONS, "migration_cost")},
    "oblivious": ("oblivious: ", ""),
    "exactly": ("exactly ", ""),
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
    migration_cost: int = 1
    never_moving_cost: float | None = None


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


def labelled_lines(points: Sequence[Point]) -> list[tuple[str, list[Point]]]:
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


def caution(points: Sequence[Point]) -> str:
    """A sentence for the caption, if the lines of a figure are not about the same input."""
    differing = _differing(_lines(points))
    what = [words for name, words in _OF_THE_INPUT.items() if name in differing]
    return f" Not all are on the same input: they differ in {' and in '.join(what)}." * bool(what)


def _point(name: str, number: int, row: Row) -> Point:
    try:
        ratio = float(row["ratio"] or 0)
        staying = float(row["never_moving_cost"]) if row["never_moving_cost"] else None
        size, cost, price = (
            (int(row["k"]), int(row["servers"])),
            float(row["cost"]),
            int(row["migration_cost"]),
        )
        point = Point(row["algorithm"], *size, ratio, row, cost, price, staying)
        positive = *size, ratio if row["ratio"] else 1, cost + 1, price, (staying or 0) + 1
        if all(0 < value < 1e18 for value in positive):
            return point
    except ValueError:
        pass
    raise InputError(
        f"{name}, line {number}: k, servers, the costs and the ratio must be positive numbers"
    )


def file_stems(inputs: Iterable[str]) -> dict[str, str]:
    stems: dict[str, str] = {}
    for number, source in enumerate(inputs, 1):
        stem = re.sub(r"[^a-z0-9]+", "-", source.lower())[-40:].strip("-")
        stems[source] = f"{stem}_{number}" if stem in stems.values() else stem
    return stems


def by_input(name: str, rows: Sequence[Row]) -> dict[str, list[Point]]:
    """The points of each input of the sweep whose file has this name."""
    groups: defaultdict[str, list[Point]] = defaultdict(list)
    for number, row in enumerate(rows, 2):
        if row["status"] == "ok":
            groups[row["input"]].append(_point(name, number, row))
    return groups
