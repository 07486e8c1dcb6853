"""The finished cells of a sweep, as points for its figures."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from flowpart.files.results.fingerprint import Row
from flowpart.files.results.sweep_table import OPTIONS
from flowpart.pages.looks import Series
from flowpart_spec.errors import InputError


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

    @property
    def series(self) -> Series:
        """What gets a look of its own: the algorithm, with its options."""
        return self.algorithm, *(self.settings.get(option, "") for option in OPTIONS)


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


def as_written(figure: float | str) -> Fraction:
    """A figure as the decimal in the CSV, so that 2.2 is not rounded up to 2.21 as a bound."""
    return Fraction(repr(float(figure)))


def with_fractions(row: Row) -> Row:
    """A row with ε and the augmentation as exact fractions, as every other page gives them."""
    row, exact = dict(row), dict(re.findall(r"(\w+)=(\S+)", row["exactly"]))
    for name in ("epsilon", "augmentation"):
        is_short = re.fullmatch(r"[0-9]{1,9}\.[0-9]{1,9}", row[name])
        row[name] = exact.get(name) or str(Fraction(row[name]) if is_short else row[name])
    return row | {"exactly": ""}


def file_stems(inputs: Iterable[str]) -> dict[str, str]:
    stems: dict[str, str] = {}
    for number, source in enumerate(inputs, 1):
        stem = re.sub(r"[\W_]+", "-", source.lower())[-40:].strip("-")
        stems[source] = f"{stem}_{number}" if stem in stems.values() else stem
    return stems


def by_input(name: str, rows: Sequence[Row]) -> dict[str, list[Point]]:
    """The points of each input of the sweep whose file has this name."""
    groups: defaultdict[str, list[Point]] = defaultdict(list)
    for number, row in enumerate(rows, 2):
        if row["status"] == "ok":
            groups[row["input"]].append(_point(name, number, row))
    return groups
