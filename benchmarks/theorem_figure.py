"""Draws docs/theorems.svg: the ratio that each lower-bound adversary forces, against k.

Run `python -m benchmarks.theorem_figure`. The result is the same on every machine.
"""

from functools import partial
from pathlib import Path

from flowpart import build
from flowpart.pages.chart import Chart, Draw, figure_of
from flowpart.pages.looks import looks
from flowpart.pages.sweep_figures import draw_ratios
from flowpart.pages.sweep_panels import Line
from flowpart.pages.sweep_points import Point
from flowpart_fuzz import attack

OUTPUT = Path(__file__).parent.parent / "docs" / "theorems.svg"
CAPACITIES = (64, 128, 256, 512, 1024, 2048, 4096)
PANELS = {
    "Theorems 1.1 and 1.4: the path adversary": ("path", "two-eps", 2, "1/4"),
    "Theorems 1.2 and 1.3: the colors adversary": ("colors", "one-eps", 4, "1/16"),
}


def measure(adversary: str, algorithm: str, servers: int, epsilon: str) -> list[Point]:
    points = []
    for k in CAPACITIES:
        found = attack(adversary, build, k, servers, algorithm=algorithm, epsilon=epsilon)
        print(f"{adversary} k = {k}: cost {found.summary.cost}, offline {found.offline_cost}")
        points.append(Point(algorithm, k, servers, found.ratio))
    return points


def panel(adversary: str, algorithm: str, servers: int, epsilon: str) -> Draw:
    points = measure(adversary, algorithm, servers, epsilon)
    (look,) = looks([(algorithm,)]).values()
    return partial(draw_ratios, [Line(f"{algorithm}, ℓ = {servers}", look, points)])


if __name__ == "__main__":
    figure = figure_of({title: panel(*parameters) for title, parameters in PANELS.items()})
    figure.set_figheight(3.2)
    OUTPUT.write_bytes(Chart("theorems", "", "", figure).exported("svg"))
