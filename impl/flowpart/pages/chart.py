"""A figure with its caption, drawn in one style and exported repeatably."""

import io
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

Draw = Callable[[Axes], None]
_WIDTH = 7.0  # in inches, which is the text of a page with two columns
_LINE, _LETTER = 0.15, 0.075  # the height of a line of text, and the width of a digit
_PANELS_IN_A_ROW, _PANEL_HEIGHT = 3, 2.4
_STYLE: Any = {
    "text.parse_math": False,  # labels come from users' files
    "text.usetex": False,
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "ps.fonttype": 42,
    "svg.hashsalt": "flowpart",
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.scale_dashes": False,  # a broader line keeps its dash
    "legend.frameon": False,
    "legend.handlelength": 4,  # long enough to show a whole dash on either side of the marker
}
_WITHOUT_DATES = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}


@contextmanager
def styled(from_defaults: bool = True) -> Iterator[None]:
    """Our style on top of matplotlib's defaults, so that no matplotlibrc can change a report."""
    with matplotlib.style.context(_STYLE, from_defaults), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class _Figure(Figure):
    """A figure that keeps our fonts when the user saves it, with their resolution and margins."""

    @styled(from_defaults=False)
    def savefig(self, *arguments: Any, **options: Any) -> None:
        super().savefig(*arguments, **options)


@dataclass(frozen=True)
class Chart:
    """One figure of a report, with its caption."""

    name: str
    title: str
    caption: str
    figure: Figure

    @styled()
    def exported(self, ending: str) -> bytes:
        """The figure as svg or as pdf."""
        self.figure.savefig(data := io.BytesIO(), format=ending, metadata=_WITHOUT_DATES[ending])
        return data.getvalue()


@styled()
def figure_of(panels: Mapping[str, Draw], height: float = 2.9) -> Figure:
    """A figure with a panel under each title, and one legend. `height` is for a single panel."""
    columns = 2 if len(panels) == 4 else min(len(panels), _PANELS_IN_A_ROW)
    rows = -(-len(panels) // columns)
    titles = _LINE * max(title.count("\n") for title in panels)
    size = _WIDTH, rows * (titles + (height if len(panels) == 1 else _PANEL_HEIGHT))
    figure = _Figure(figsize=size, layout="constrained")
    named = ""  # an axis is named again only where it differs from its left neighbour's
    for place, (title, draw) in enumerate(panels.items()):
        draw(axes := figure.add_subplot(rows, columns, place + 1))
        axes.set_title(title, wrap=True)
        if place % columns and axes.get_ylabel() == named:
            axes.set_ylabel("")
        named = axes.get_ylabel() or named
    _add_legend(figure)
    return figure


def _breadth(handle: object) -> float:
    return handle.get_linewidth() if isinstance(handle, Line2D) else 0


def _add_legend(figure: Figure) -> None:
    """Name every line below the panels. The figure grows by as much as that takes."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            # Where a line is broad in one panel only, the legend has its usual look.
            if label not in entries or _breadth(handle) < _breadth(entries[label]):
                entries[label] = handle
    if not entries:
        return
    named = list(entries.values()), list(entries)
    trial = figure.legend(*named)
    column = trial.get_window_extent().width / figure.dpi + 0.25  # with the gap to the next
    trial.remove()
    width = max(figure.get_figwidth(), column)
    legend = figure.legend(*named, loc="outside lower center", ncols=int(width / column))
    for line in legend.get_lines():  # an enlarged mark would reach into the next row
        line.set_markersize(min(line.get_markersize(), _STYLE["font.size"]))
    height = figure.get_figheight() + legend.get_window_extent().height / figure.dpi
    figure.set_size_inches(width, height)


def letters_across(axes: Axes) -> float:
    """About how many letters will fit along a panel."""
    return axes.get_position(original=True).width * _WIDTH / _LETTER


def label_bars(axes: Axes, labels: Sequence[str]) -> None:
    """Write a label below each bar. They stand upright unless they fit side by side."""
    fit = len(labels) * (max(map(len, labels)) + 1) <= letters_across(axes)
    axes.set_xticks(range(len(labels)), labels, rotation=0 if fit else 90)


def chart(name: str, title: str, caption: str, draw: Draw, height: float = 2.9) -> Chart:
    """A chart with a single panel."""
    return Chart(name, title, caption, figure_of({"": draw}, height))
