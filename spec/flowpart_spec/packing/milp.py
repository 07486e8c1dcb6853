"""A small typed front to HiGHS. It runs on one thread, so a node limit is repeatable."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import ceil, inf, isfinite

from flowpart_spec.errors import SolverError
from flowpart_spec.packing import running

Terms = Iterable[tuple[int, float]]
_TOLERANCE = 1e-4
# With any other status, neither a bound nor the lack of a solution means anything.
_ANSWERS = (
    *("kOptimal", "kInfeasible", "kUnboundedOrInfeasible", "kModelEmpty"),
    *("kObjectiveTarget", "kSolutionLimit", "kTimeLimit"),
)


@dataclass(frozen=True)
class Solution:
    """What the solver found for a program.

    `values` is None if no solution was found. `bound` is a proved lower bound on the optimum.
    """

    values: list[int] | None
    objective: int | None
    bound: int
    infeasible: bool = False


def at_most(nodes: int, cap: int | None) -> int:
    """A work limit of our own, under the user's."""
    return nodes if cap is None else min(nodes, cap)


class Program:
    """A minimisation whose optimum is a whole number and at least 0."""

    def __init__(self, constant: int = 0) -> None:
        self.constant = constant
        self._costs: list[float] = []
        self._uppers: list[float] = []
        self._integral: list[bool] = []
        self._starts = [0]
        self._columns: list[int] = []
        self._factors: list[float] = []
        self._row_lowers: list[float] = []
        self._row_uppers: list[float] = []

    def variable(self, upper: float = 1, cost: float = 0, integral: bool = True) -> int:
        self._costs.append(cost)
        self._uppers.append(upper)
        self._integral.append(integral)
        return len(self._costs) - 1

    def constrain(self, terms: Terms, lower: float = -inf, upper: float = inf) -> None:
        for column, factor in terms:
            self._columns.append(column)
            self._factors.append(factor)
        self._starts.append(len(self._columns))
        self._row_lowers.append(lower)
        self._row_uppers.append(upper)

    def solve(
        self,
        *,
        nodes: int | None = None,
        seconds: float | None = None,
        relative_gap: float = 0,
        start: Mapping[int, int] | None = None,
        at_least: int | None = None,
    ) -> Solution:
        """Solve within the limits given. `start` gives the whole-number variables of a solution.

        `at_least` is a known lower bound on the optimum. A solution that meets it ends the search.
        """
        import highspy  # takes longer to load than a small run takes to finish

        model = highspy.HighsLp()
        model.num_col_, model.num_row_ = len(self._costs), len(self._row_lowers)
        model.offset_ = self.constant
        model.col_cost_, model.col_upper_ = self._costs, self._uppers
        model.col_lower_ = [0] * len(self._costs)
        model.row_lower_, model.row_upper_ = self._row_lowers, self._row_uppers
        kinds = highspy.HighsVarType
        model.integrality_ = [kinds.kInteger if i else kinds.kContinuous for i in self._integral]
        matrix = model.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_, matrix.index_, matrix.value_ = self._starts, self._columns, self._factors

        solver = highspy.Highs()
        options: dict[str, object] = {
            "output_flag": False,
            "threads": 1,
            "mip_rel_gap": float(relative_gap),
            "mip_abs_gap": 0.99,
            "objective_target": at_least if at_least is None else at_least + 0.5,
            "mip_max_nodes": nodes if nodes is None else min(nodes, 2**31 - 1),
            "time_limit": seconds if seconds is None else max(float(seconds), 0.01),
        }
        for name, value in options.items():
            if value is not None:
                solver.setOptionValue(name, value)
        loaded = solver.passModel(model)
        if start is not None:
            whole = [column for column, integral in enumerate(self._integral) if integral]
            solver.setSolution(len(whole), whole, [start.get(column, 0) for column in whole])
        failed = highspy.HighsStatus.kError in (loaded, running.run(solver))

        statuses, info = highspy.HighsModelStatus, solver.getInfo()
        if failed or solver.getModelStatus().name not in _ANSWERS:
            status = solver.modelStatusToString(solver.getModelStatus())
            raise SolverError(
                f"the solver HiGHS {solver.version()} failed, with the status {status!r}"
            )
        if solver.getModelStatus() in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
            return Solution(None, None, 0, infeasible=True)
        dual = info.mip_dual_bound
        bound = max(0, ceil(dual - _TOLERANCE)) if isfinite(dual) else 0
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return Solution(None, None, bound)
        values = [round(value) for value in solver.getSolution().col_value]
        return Solution(values, round(info.objective_function_value), bound)
