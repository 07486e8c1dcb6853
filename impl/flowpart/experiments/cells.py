"""One cell of a sweep, and how its row is computed."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Protocol

from flowpart import workloads
from flowpart._core.factory import build, create
from flowpart._core.levels import Level
from flowpart._core.lower_bound import flow_paths
from flowpart.files.sweep_table import COLUMNS, Row
from flowpart_spec.certificates.paths import Certificate
from flowpart_spec.errors import InputError
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Subject, Summary


class Attack(Protocol):
    @property
    def summary(self) -> Summary: ...
    @property
    def offline_cost(self) -> int: ...
    @property
    def ratio(self) -> float: ...


class Adversary(Protocol):
    """What a sweep needs of one of `flowpart_fuzz.adversaries.CONSTRUCTIONS`."""

    @property
    def name(self) -> str: ...
    @property
    def default_algorithm(self) -> str: ...
    @property
    def default_epsilon(self) -> Callable[[int], Fraction]: ...
    def attack(
        self,
        subject: Callable[[Setup], Subject],
        k: int,
        servers: int,
        algorithm: str,
        epsilon: Fraction,
    ) -> Attack: ...


@dataclass(frozen=True)
class Cell:
    """`input` names a workload, or else the `adversary`, which has no length and no seed."""

    algorithm: str
    input: str
    k: int
    servers: int
    epsilon: Fraction
    length: int | None
    seed: int | None
    check: Level
    adversary: Adversary | None = None

    def row(self, **results: object) -> Row:
        # A spreadsheet would take 1/4 for a date.
        values = {**vars(self), "epsilon": float(self.epsilon), **results}
        return {name: "" if values.get(name) is None else str(values[name]) for name in COLUMNS}

    def failed(self, status: str, error: BaseException) -> Row:
        # The leading class name also keeps a spreadsheet from taking the text for a formula.
        return self.row(status=status, error=" ".join(f"{type(error).__name__}: {error}".split()))


def _checked_lower_bound(workload: workloads.Workload) -> int:
    certificate = Certificate(workload.instance)
    for time, pair in enumerate(workload, 1):
        certificate.note(time, *pair)
    for path in flow_paths(workload.instance, workload):
        certificate.add(path)
    return certificate.size


def _on_workload(cell: Cell) -> tuple[Summary, dict[str, object]]:
    workload = workloads.generate(cell.input, cell.k, cell.servers, cell.length, cell.seed or 0)
    algorithm = create(cell.algorithm, workload.instance, epsilon=cell.epsilon, check=cell.check)
    for u, v in workload:
        algorithm.serve(u, v)
    summary = algorithm.summary()
    lower = max(summary.lower_bound, _checked_lower_bound(workload))
    ratio = {"ratio": summary.cost / lower, "ratio_is": "at most"} if lower else {}
    return summary, {"lower_bound": lower, **ratio}


def _on_adversary(cell: Cell, adversary: Adversary) -> tuple[Summary, dict[str, object]]:
    subject = partial(build, check=cell.check)
    found = adversary.attack(subject, cell.k, cell.servers, cell.algorithm, cell.epsilon)
    return found.summary, {
        "offline_cost": found.offline_cost,
        "ratio": found.ratio,
        "ratio_is": "at least",
    }


def compute(cell: Cell) -> Row:
    try:
        summary, more = (
            _on_adversary(cell, cell.adversary) if cell.adversary else _on_workload(cell)
        )
    except InputError as error:
        return cell.failed("refused", error)
    except Exception as error:
        return cell.failed("failed", error)
    totals = summary.as_dict()
    del totals["epsilon"]
    return cell.row(status="ok", **(totals | more))
