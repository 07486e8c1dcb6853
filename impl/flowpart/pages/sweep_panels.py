"""Sorts the points of a sweep into panels and lines, and says what tells them apart."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

from flowpart.files.results.sweep_table import OPTIONS
from flowpart.pages.chart import Chart, Draw, figure_of
from flowpart.pages.labels import shortened
from flowpart.pages.looks import Look, Series
from flowpart.pages.sweep_points import Point

_LONGEST_NAME, _LONGEST_VALUE, _LONGEST_TITLE = 48, 20, 24
_MOST_VALUES, _MOST_PANELS = 4, 9
# How a label introduces each setting, and what an empty one stands for.
_SETTINGS = {
    "servers": ("ℓ = ", ""),
    "epsilon": ("ε = ", ""),
    "length": ("length ", "by default"),
    **{name: (f"{name.replace('_', ' ')} ", "") for name in (*OPTIONS, "migration_cost")},
    "oblivious": ("oblivious: ", ""),
}
_OF_THE_INPUT = {"servers": "ℓ, the number of servers", "length": "the length of the trace"}
_SEEDS = " Marks are means over the seeds, and thin vertical lines their range."
COINCIDING = " Where lines coincide, one is drawn broader and paler, with larger marks."


class Line(NamedTuple):
    """The points of one algorithm in one panel."""

    label: str
    look: Look
    points: list[Point]


def _value(point: Point, setting: str) -> str:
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
            yield label + " or ".join(values)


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
        """Sentences for the caption, if marks are means or lines are not about the same input."""
        lines = (line.points for its in self.lines.values() for line in its)
        has_means = any(len({(p.k, p.migration_cost) for p in line}) < len(line) for line in lines)
        what = [words for name, words in _OF_THE_INPUT.items() if name in self._differing]
        differ = f" Not all are on the same input: they differ in {' and in '.join(what)}."
        return _SEEDS * has_means + differ * bool(what)


def cell_in_words(point: Point, among: Sequence[Point]) -> str:
    """A cell's algorithm, input and k, and each further setting that tells it from the others."""
    alike = [
        p
        for p in among
        if (p.algorithm, p.settings["input"]) == (point.algorithm, point.settings["input"])
    ]
    seeds = [name for name in ("seed", "algorithm_seed") if len(_along(alike, name)) > 1]
    settings = [name for name in _SETTINGS if len(_along(among, name)) > 1]
    more = (f"{name.replace('_', ' ')} {_value(point, name)}" for name in seeds)
    parts = f"k = {point.k:,}", *_in_words([point], settings), *more
    return f"{point.algorithm} on {point.settings['input']} ({', '.join(parts)})"


def _in_lines(title: str) -> str:
    """A panel's title, broken only between two settings."""
    lines = [""]
    for part in title.split(", "):
        is_full = len(lines[-1]) + len(part) > _LONGEST_TITLE
        lines[-1:] = [lines[-1], part] if is_full else [f"{lines[-1]}, {part}".removeprefix(", ")]
    return ",\n".join(filter(None, lines))


def in_figures(name: str, title: str, caption: str, panels: Mapping[str, Draw]) -> Iterator[Chart]:
    """One chart, or several if the panels are too many for a page."""
    titled = [(_in_lines(words), draw) for words, draw in panels.items()]
    for number, start in enumerate(range(0, len(titled), _MOST_PANELS), 1):
        figure = figure_of(dict(titled[start : start + _MOST_PANELS]), 3.6)
        further = number > 1
        yield Chart(
            name + f".{number}" * further, title + f", part {number}" * further, caption, figure
        )
