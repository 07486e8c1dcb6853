"""The colour, marker and dash by which a reader knows an algorithm in every figure."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import Any

from matplotlib.colors import to_rgb

from flowpart_spec.algorithms import ALGORITHMS

# Okabe and Ito's colours and then Tol's, which stay apart under colour blindness.
COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"),
    *("#332288", "#882255", "#117733", "#999933", "#000000", "#AA4499"),
)
GREY = "#666666"
# One more marker than colours, so that a colour comes back with another marker.
_MARKERS = "os^DvPX<>p*hd"
_DASHES = (
    *((), (4, 1.5), (1, 1.5), (6, 1.5, 1, 1.5), (2.5, 2.5), (4, 1.5, 1, 1.5, 1, 1.5)),
    *((9, 2), (1, 3), (7, 1.5, 3, 1.5), (1, 1, 1, 3), (3, 1, 3, 4), (9, 1.5, 1, 1.5, 1, 1.5)),
)
# It is broad and pale, so that it shows behind an algorithm that costs the same.
NEVER_MOVING: Any = {"color": "#bdbdbd", "lw": 4.5, "zorder": 1, "label": "never moving"}
_NEAR = 0.015  # of a panel's height, which is about as much as a line is thick
Look = dict[str, Any]  # keywords of matplotlib's `plot`
Series = tuple[str, ...]  # an algorithm's name, and whatever tells its versions apart


def _look(number: int) -> Look:
    colour, dashes = COLOURS[number % len(COLOURS)], _DASHES[number % len(_DASHES)]
    return {
        "color": colour,
        "marker": _MARKERS[number % len(_MARKERS)],
        "linestyle": (0, tuple(1.3 * length for length in dashes)) if dashes else "-",
        "markerfacecolor": "none",
        "markeredgecolor": colour,
        "markersize": 5.5,
        "linewidth": 1.3,
    }


def looks(series: Iterable[Series]) -> dict[Series, Look]:
    """A look of its own for each series. A built-in algorithm has the same one in every report."""
    distinct = list(dict.fromkeys(series))
    first = {one[0]: one for one in reversed(distinct)}
    fixed = {first[name]: number for number, name in enumerate(ALGORITHMS) if name in first}
    free = (number for number in count() if number not in fixed.values())
    return {one: _look(fixed[one] if one in fixed else next(free)) for one in distinct}


def layered(drawn: Sequence[tuple[Look, Mapping[int, float]]]) -> Iterator[Look]:
    """The looks of some lines, such that none hides another.

    Each is given with its height on paper at each x. A line that coincides with earlier ones at
    most of its points lies behind them, broader and paler and with larger marks. No line is
    shifted, since that would change which of two seems lower.
    """
    every = [y for _, line in drawn for y in line.values()]
    near, depths = _NEAR * (max(every) - min(every)), list[int]()
    for look, line in drawn:
        covering = (
            depth
            for depth, (_, other) in zip(depths, drawn, strict=False)
            if 2 * sum(abs(line[x] - other[x]) <= near for x in line.keys() & other) > len(line)
        )
        depths.append(depth := max(covering, default=-1) + 1)
        # Neighbouring layers differ in how pale they are, which is what shows in greyscale.
        paleness = 0 if not depth else 0.65 if depth % 2 else 0.3
        yield look | {
            "color": tuple(part + paleness * (1 - part) for part in to_rgb(look["color"])),
            "linewidth": look["linewidth"] + 2.2 * depth,
            "markersize": look["markersize"] + 4 * depth,
            "zorder": 2 + 1 / (depth + 2 + (look["linestyle"] == "-") / 2),  # dashes go in front
        }


def in_a_legend(label: str) -> str:
    """A legend would leave out a label that begins with _."""
    return " " * label.startswith("_") + label
