"""A figure with its caption, drawn in one style and exported repeatably."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart under colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
GREY = "#666666"
_STYLE: Any = {
    "text.parse_math": False,  # labels come from users' files
    "text.usetex": False,
    "svg.hashsalt": "flowpart",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
_WITHOUT_DATES = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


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
def chart(
    name: str,
    title: str,
    caption: str,
    draw: Callable[[Axes], None],
    size: tuple[float, float] = (8, 3.6),
) -> Chart:
    figure = Figure(figsize=size, layout="constrained")
    draw(figure.add_subplot())
    return Chart(name, title, caption, figure)


def short(label: str, most: int = 14) -> str:
    """A user's text for a figure. A legend would leave out a label that begins with _."""
    visible = "".join(c if c.isprintable() else "?" for c in label[: most + 1])
    visible = visible if len(label) <= most else visible[: most - 1] + "…"
    return " " * visible.startswith("_") + visible
