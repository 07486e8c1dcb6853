"""A figure with its caption, drawn in one style and exported repeatably."""

import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart under colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
GREY = "#666666"


@dataclass(frozen=True)
class Chart:
    """One figure of a report, with its caption, as SVG and as PDF."""

    name: str
    title: str
    caption: str
    svg: bytes
    pdf: bytes


def export(
    draw: Callable[[Figure], None], size: tuple[float, float] = (8, 3.6)
) -> tuple[bytes, bytes]:
    """The figure as SVG and as PDF."""
    style = {
        "text.parse_math": False,  # labels come from users' files
        "text.usetex": False,
        "svg.hashsalt": "flowpart",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
    }
    with matplotlib.rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=size, layout="constrained")
        draw(figure)
        svg, pdf = io.BytesIO(), io.BytesIO()
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return svg.getvalue(), pdf.getvalue()


def chart(
    name: str,
    title: str,
    caption: str,
    draw: Callable[[Axes], None],
    size: tuple[float, float] = (8, 3.6),
) -> Chart:
    return Chart(name, title, caption, *export(lambda figure: draw(figure.add_subplot()), size))


def short(label: str, most: int = 14) -> str:
    """A user's text for a figure. A legend would leave out a label that begins with _."""
    visible = "".join(c if c.isprintable() else "?" for c in label[: most + 1])
    visible = visible if len(label) <= most else visible[: most - 1] + "…"
    return " " * visible.startswith("_") + visible
