"""Mixed-integer linear programs, solved by HiGHS within a budget."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from evolution.landscape import Array, Indices
from evolution.matheuristic.model import Budget, LinearModel, is_free

# HiGHS refuses a coefficient from 1e15 on, and loses its way long before.
LARGEST_COEFFICIENT, NO_BOUND = 1e12, 1e15
OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 1e-5,
    "mip_improving_solution_save": True,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    # These search neighbourhoods as the population does, and cannot be interrupted.
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 10,
}
# The work of a call, of each nonzero, and for each free column of each look that HiGHS takes at its limits.
CALL_WORK, NONZERO_WORK, CHECK_WORK = 1e-3, 6e-6, 3.2e-6


class Outcome(NamedTuple):
    """`solutions` has the best first. The program is `exhausted` if no better one exists."""

    solutions: list[Array]
    exhausted: bool


@dataclass(slots=True, eq=False)
class Milp:
    """The matrix is a list of entries, and a range is a row (low, high)."""

    rows: Indices
    columns: Indices
    coefficients: Array
    row_ranges: Array
    column_ranges: Array
    integers: Indices
    costs: Array
    offset: float
    envelope_size: int  # the entries in rows that stand for nonlinear terms

    @classmethod
    def of(cls, linear: LinearModel) -> "Milp":
        rows = np.repeat(np.arange(len(linear.row_ranges)), np.diff(linear.starts))
        columns, end = linear.columns.astype(np.intp), linear.starts[1]
        costs = np.bincount(columns[:end], linear.coefficients[:end], len(linear.column_ranges)).astype(float)
        ranges, integers = (linear.row_ranges, linear.column_ranges), linear.integers.astype(np.intp)
        envelope_size = int(linear.starts[-1] - linear.starts[len(linear.constants)])
        return cls(
            rows, columns, linear.coefficients, *ranges, integers, costs, linear.constants[0], envelope_size
        )

    def add_entries(self, rows: Indices, columns: Indices, coefficients: Array) -> None:
        """Entries in the same place add up."""
        self.rows, self.columns = np.append(self.rows, rows), np.append(self.columns, columns)
        self.coefficients = np.append(self.coefficients, coefficients)

    def add_rows(self, ranges: Array) -> Indices:
        self.row_ranges = np.vstack([self.row_ranges, ranges])
        return np.arange(len(self.row_ranges) - len(ranges), len(self.row_ranges))

    def exclude(self, columns: Indices, values: Array, lower: Array) -> None:
        """A no-good cut: these columns, which have two values from `lower` on, are not all at `values`."""
        signs = np.where(values > lower, -1.0, 1.0)
        (row,) = self.add_rows(np.array([[1 + signs @ values, np.inf]]))
        self.add_entries(np.full(len(columns), row), columns, signs)

    def add_slacks(self, rows: Indices, cost: float) -> None:
        """Lets these rows be missed on either side, at a cost for each unit."""
        count = 2 * len(rows)
        self.add_entries(np.repeat(rows, 2), len(self.costs) + np.arange(count), np.tile([1, -1], len(rows)))
        self.column_ranges = np.vstack([self.column_ranges, np.tile([0.0, np.inf], (count, 1))])
        self.costs = np.append(self.costs, np.full(count, cost))

    def solve(
        self, budget: Budget, seed: int, work: float, patience: float = math.inf, cutoff: float = math.inf
    ) -> Outcome:
        """Seeks solutions below the cutoff for so much work, or until `patience` after the last one."""
        import highspy

        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        limits = {"time_limit": budget.seconds_for(work), "objective_bound": cutoff, "random_seed": seed}
        for name, value in (OPTIONS | limits).items():
            highs.setOptionValue(name, value)
        if (arguments := self._arguments()) is None or highs.passModel(
            *arguments
        ) == highspy.HighsStatus.kError:
            budget.spend(CALL_WORK)
            return Outcome([], False)

        meter = _Meter(int(is_free(self.column_ranges).sum()), budget, work, patience, cutoff)
        highs.cbMipInterrupt.subscribe(meter.check)
        # HiGHS keeps one pool for each calling thread, and refuses to run on a pool of another size.
        highs.resetGlobalScheduler(True)
        highs.run()
        highs.resetGlobalScheduler(True)
        highs.clearCallbacks()
        budget.spend(CALL_WORK + NONZERO_WORK * len(self.rows))

        found = [(each.objective, each.col_value) for each in highs.getSavedMipSolutions()]
        if not found and highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
            found = [(highs.getInfo().objective_function_value, highs.getSolution().col_value)]
        solutions = [np.array(x) for value, x in reversed(found) if value <= cutoff]
        status = highspy.HighsModelStatus
        exhausted = highs.getModelStatus() in (status.kOptimal, status.kInfeasible, status.kObjectiveBound)
        return Outcome(
            [x for x in solutions if len(x) == len(self.costs) and np.isfinite(x).all()], exhausted
        )

    def _arguments(self) -> tuple[Any, ...] | None:
        """For `passModel`. A row with a number that HiGHS cannot take is left out."""
        width, ranges = len(self.costs), self.row_ranges.copy()
        places, merged = np.unique(self.rows * width + self.columns, return_inverse=True)
        rows, columns = np.divmod(places, width)
        coefficients = np.bincount(merged, self.coefficients, len(places))
        spoilt = ~(ranges[:, 0] < NO_BOUND) | ~(ranges[:, 1] > -NO_BOUND) | np.isinf(ranges).all(axis=1)
        spoilt[rows[~(np.abs(coefficients) < LARGEST_COEFFICIENT)]] = True
        ranges[spoilt] = -np.inf, np.inf
        kept = ~spoilt[rows] & (coefficients != 0)
        low, high = self.column_ranges.T
        if not (np.abs(np.concatenate([self.costs, [self.offset], np.clip(0, low, high)])) < NO_BOUND).all():
            return None
        starts = np.searchsorted(rows[kept], np.arange(len(ranges) + 1))
        kinds = np.zeros(width, dtype=np.int32)
        kinds[self.integers] = 1
        rowwise, minimize = 2, 1
        return (
            *(width, len(ranges), int(kept.sum()), rowwise, minimize, self.offset, self.costs),
            *(
                np.where(np.abs(end) < NO_BOUND, end, np.copysign(np.inf, end))
                for end in (low, high, *ranges.T)
            ),
            *(starts.astype(np.int32), columns[kept].astype(np.int32), coefficients[kept], kinds),
        )


class _Meter:
    """Charges the work of a solve, and interrupts it."""

    def __init__(self, columns: int, budget: Budget, work: float, patience: float, cutoff: float) -> None:
        self._check_work, self._budget, self._patience = CHECK_WORK * (columns + 200), budget, patience
        self._limit = self._until = budget.spent + work
        self._best = cutoff

    def check(self, event: Any) -> None:
        if event.data_out.mip_primal_bound < self._best:
            self._best = event.data_out.mip_primal_bound
            self._until = min(self._limit, self._budget.spent + self._patience)
        if not self._budget.allows(self._check_work, self._until):
            event.interrupt()
