"""The ratio that each adversary forces in each cell of the paper's closing table, as it grows.

Run `python -m benchmarks.closing_table`. It prints the table of benchmarks/README.md. The rows
whose algorithm uses a solver may differ with the version of HiGHS.
"""

from collections.abc import Callable, Sequence
from math import log, log2, sqrt
from statistics import linear_regression
from typing import NamedTuple

from flowpart import build
from flowpart_fuzz import attack

Size = tuple[int, int]


class Cell(NamedTuple):
    """One cell of the paper's closing table, with the adversary and the algorithm that show it."""

    name: str
    adversary: str
    algorithm: str
    epsilon: str
    sizes: Sequence[Size]  # k and ℓ
    bound: str


BOUNDS: dict[str, Callable[[int, int], float]] = {
    "k": lambda k, servers: k,
    "kℓ": lambda k, servers: k * servers,
    "log k": lambda k, servers: log2(k),
    "ℓ log k": lambda k, servers: servers * log2(k),
    "√k": lambda k, servers: sqrt(k),
    "√(kℓ log k)": lambda k, servers: sqrt(k * servers * log2(k)),
}
_RINGS = [(2**i, 4) for i in range(2, 8)]
_SMALL = [(4, 3), (6, 4), (8, 5), (10, 6), (12, 7)]
_POWERS = [2**i for i in range(6, 13)]
CELLS = (
    Cell("GM, 2+ε", "ring", "crep", "1/4", _RINGS, "k"),
    Cell("GM, 1+ε", "ring", "learn-phases", "1/4", _RINGS, "k"),
    Cell("GM and GLM, 1", "pivot", "repack-phases", "1/4", _SMALL, "kℓ"),
    Cell("LM, 2+ε", "doubling", "components", "1/4", [(2**i, 8) for i in range(2, 13)], "log k"),
    Cell("LM, 1+ε", "colors", "learn", "1/16", [(64 << i, 4 << i) for i in range(4)], "ℓ log k"),
    Cell("LM, 1", "pivot", "ppl", "1/4", _SMALL, "kℓ"),
    Cell("GLM, 2+ε", "path", "two-eps", "1/4", [(k, 2) for k in _POWERS], "√k"),
    Cell("GLM, 1+ε", "colors", "one-eps", "1/16", [(k, 4) for k in _POWERS], "√(kℓ log k)"),
)


def forced(cell: Cell, k: int, servers: int) -> float:
    """The learning model needs a perfect partition, and the best solution of `colors` is none."""
    found = attack(
        cell.adversary, build, k, servers, algorithm=cell.algorithm, epsilon=cell.epsilon
    )
    if cell.name.startswith("LM"):
        return found.summary.cost / found.details.get("perfect_cost", found.offline_cost)
    return found.ratio


def row(cell: Cell) -> str:
    ratios = [forced(cell, *size) for size in cell.sizes]
    bounds = [BOUNDS[cell.bound](*size) for size in cell.sizes]
    slope = linear_regression(list(map(log, bounds)), list(map(log, ratios))).slope
    first, last = (f"{ratios[i]:,.1f} at {cell.sizes[i][0]}, {cell.sizes[i][1]}" for i in (0, -1))
    who = f"`{cell.adversary}` | `{cell.algorithm}`"
    return f"| {cell.name} | {who} | {first} | {last} | {cell.bound} | {slope:.2f} |"


if __name__ == "__main__":
    print("| cell | adversary | against | ratio at k, ℓ | and at | lower bound | exponent |")
    print("|---|---|---|---|---|---|---|")
    for cell in CELLS:
        print(row(cell), flush=True)
