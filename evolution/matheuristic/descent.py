"""Local descent with sparse derivatives, by Uno's interior-point method."""

import signal

import numpy as np

from evolution.landscape import Array
from evolution.matheuristic.model import FEASIBLE, Budget, SparseModel, is_free, violation
from evolution.matheuristic.sigint import keeping_handler, restore_handler

# Functions are scaled so that no slope at the start exceeds this, as in Ipopt.
STEEPEST, LEAST_SCALE = 100.0, 1e-8
# A constraint that no point of the box misses by more than this is left to the repair.
NEGLIGIBLE = 1e-7
# Uno takes a larger bound for a real one, and its barrier would then be vast.
NO_BOUND = 1e15
OPTIONS: dict[str, object] = {
    "logger": "SILENT",
    "linear_solver": "MUMPS",  # SSIDS, the other one, can end the process.
    "primal_tolerance": 1e-7,
    "bound_relaxation_factor": 1e-10,  # A long chain of inequalities magnifies what each is allowed.
    "dual_tolerance": 1e-7,
}
# The work that the method without second derivatives is charged before it has been tried.
FIRST_ORDER_HANDICAP = 0.15
# If that ends within this violation, the other method takes over, with a barrier that keeps it there.
NEARLY_FEASIBLE, LAST_BARRIER = 0.1, 1e-5
# A descent may take this much work and a share of all before it, so that a hopeless one leaves time for more.
LONGEST_WORK = 0.45
# The work of a call, of each iteration, and in it of each row or column and of each nonzero.
CALL_WORK, ITERATION_WORK, LINE_WORK, NONZERO_WORK = 2e-3, 2e-4, 1.5e-6, 4e-7


class Undefined(ArithmeticError):
    """Tells Uno to shorten its step."""


class LocalSolver:
    """Descends with second derivatives or, while that reaches feasible points for less work, without them.

    Where the curvature is mostly negative, correcting it takes many factorizations and shortens the steps.
    """

    def __init__(self, model: SparseModel, budget: Budget) -> None:
        self._model, self._budget = model, budget
        self._work = {True: 0.0, False: FIRST_ORDER_HANDICAP}
        self._successes = {True: 1, False: 1}

    def descend(
        self, box: Array, start: Array, iterations: int, barrier: float = 0.1, target: Array | None = None
    ) -> Array:
        """Where the solver ends, feasible or not. Integers count as real.

        With a `target`, it minimizes the integers' distance from that in place of the objective.
        """
        box, spent = self._model.collapse(box), self._budget.spent
        curved = min(self._work, key=lambda key: self._work[key] / self._successes[key])
        x = self._run(_Restriction(self._model, box, start, target, curved), iterations, barrier)
        if not curved and self._violation(x) < NEARLY_FEASIBLE:
            polished = self._run(
                _Restriction(self._model, box, x, target, True), iterations // 4, LAST_BARRIER
            )
            x = polished if self._violation(polished) < max(self._violation(x), FEASIBLE) else x
        self._work[curved] += self._budget.spent - spent
        self._successes[curved] += self._violation(x) < FEASIBLE
        return x

    def _violation(self, x: Array) -> float:
        return violation(self._model, self._model.values(x))

    def _run(self, problem: "_Restriction", iterations: int, barrier: float) -> Array:
        import unopy

        budget = self._budget
        if not len(problem.free) or not problem.is_defined():
            return problem.x
        solver = unopy.UnoSolver()
        solver.set_preset("ipopt")  # The presets with an active set print, and stall on large models.
        limits = {"max_iterations": iterations, "barrier_initial_parameter": barrier}
        for name, value in (OPTIONS | problem.options | limits).items():
            solver.set_option(name, value)
        until = budget.spent + LONGEST_WORK + budget.spent / 3
        solver.set_termination_callback(lambda *iterate: not budget.allows(problem.iteration_work, until))
        try:
            with keeping_handler():
                result = solver.optimize(problem.for_uno())
            if result.optimization_status == unopy.USER_INTERRUPTION:
                signal.raise_signal(signal.SIGINT)  # It came before the first callback, and so went to Uno.
        except RuntimeError:  # Uno gives up in this way too.
            return problem.x
        finally:
            budget.spend(CALL_WORK)
        budget.descents += 1
        budget.evaluations += result.number_objective_evaluations
        end = np.array(result.primal_solution)[: len(problem.free)]
        return problem.at(end) if np.isfinite(end).all() else problem.x


class _Restriction:
    """The model in the variables that a box leaves free, without the constraints that hold all over it."""

    def __init__(
        self, model: SparseModel, box: Array, start: Array, target: Array | None, curved: bool
    ) -> None:
        self._model, free = model, is_free(box)
        self.x: Array = np.clip(start, *box.T)
        self.free = np.flatnonzero(free)
        self._low, self._high = box[free].T
        self._target = None if target is None else target[free]
        self._pulled = model.integer[free]

        rows, columns = model.jacobian_pattern
        low, high = model.enclose(box).T
        active = (low < model.ranges[:, 0] - NEGLIGIBLE) | (high > model.ranges[:, 1] + NEGLIGIBLE)
        active &= np.bincount(rows, free[columns], len(active)) > 0
        self._rows = np.flatnonzero(active)
        new_row, new_column = np.cumsum(active) - 1, np.cumsum(free) - 1
        self._in_gradient = np.flatnonzero((rows == 0) & free[columns])
        self._gradient_columns = new_column[columns[self._in_gradient]]
        self._in_jacobian = kept = np.flatnonzero(active[rows] & free[columns])
        self._jacobian_pattern = new_row[rows[kept]], new_column[columns[kept]]

        steepest = np.full(len(active), STEEPEST)
        np.fmax.at(steepest, rows, np.abs(model.jacobian(self.x)) * free[columns])
        self._scales = np.maximum(STEEPEST / steepest, LEAST_SCALE)
        self._slope_scales = self._scales[rows[kept]]

        first, second = model.hessian_pattern if curved and model.hessian_pattern else (rows[:0], rows[:0])
        self._in_hessian = kept = np.flatnonzero(free[first] & free[second])
        diagonal = np.flatnonzero(self._pulled & (target is not None))
        self._hessian_pattern = [np.append(new_column[each[kept]], diagonal) for each in (first, second)]
        self.options: dict[str, object] = (
            {"hessian_model": "exact" if model.hessian_pattern else "LBFGS"}
            if curved
            else {"hessian_model": "zero"}
        )

        lines = len(self.free) + len(self._rows)
        nonzeros = len(self._in_jacobian) + len(self._in_hessian) + model.size / 10
        self.iteration_work = ITERATION_WORK + LINE_WORK * lines + NONZERO_WORK * nonzeros

    def at(self, z: Array) -> Array:
        """The solver oversteps bounds a little, and beyond them a function may be undefined."""
        self.x[self.free] = np.minimum(np.maximum(z, self._low), self._high)
        return self.x

    def is_defined(self) -> bool:
        """Moves the start off its bounds as the solver would, since a function may have a pole there."""
        z, (low, high) = self.x[self.free], (self._low, self._high)
        push = 0.01 * np.minimum(np.maximum(1.0, np.abs(z)), high - low)
        values = self._model.values(self.x)
        if not np.isfinite(values).all():
            values = self._model.values(self.at(np.clip(z, low + push, high - push)))
        return bool(np.isfinite(values).all())

    def for_uno(self) -> object:
        import unopy

        model, rows = self._model, self._rows
        bounds = _open_ended(np.array([self._low, self._high]))
        problem = unopy.Model(unopy.PROBLEM_NONLINEAR, len(self.free), *bounds, unopy.ZERO_BASED_INDEXING)
        problem.set_objective(unopy.MINIMIZE, self._objective, self._gradient)
        if len(rows):
            ranges = (
                np.where(model.equality[rows], 0.0, _open_ended(model.ranges[rows].T)) * self._scales[rows]
            )
            pattern = [each.tolist() for each in self._jacobian_pattern]
            problem.set_constraints(
                len(rows), self._constraints, *ranges, len(pattern[0]), *pattern, self._jacobian
            )
        if self.options["hessian_model"] == "exact":
            pattern = [each.tolist() for each in self._hessian_pattern]
            problem.set_lagrangian_hessian(len(pattern[0]), unopy.LOWER_TRIANGLE, *pattern, self._hessian)
        problem.set_lagrangian_sign_convention(unopy.MULTIPLIER_POSITIVE)
        problem.set_initial_primal_iterate(self.x[self.free])
        return problem

    def _objective(self, z: Array) -> float:
        restore_handler()
        if self._target is not None:
            return float(np.sum(_finite(z - self._target) ** 2, where=self._pulled))
        return float(_finite(self._model.values(self.at(z))[0]) * self._scales[0])

    def _gradient(self, z: Array, out: Array) -> None:
        restore_handler()
        if self._target is not None:
            out[:] = _finite(2 * (z - self._target) * self._pulled)
            return
        out[:] = 0
        slopes = self._model.jacobian(self.at(z))[self._in_gradient]
        out[self._gradient_columns] = _finite(slopes) * self._scales[0]

    def _constraints(self, z: Array, out: Array) -> None:
        restore_handler()
        out[:] = _finite((self._model.values(self.at(z)) * self._scales)[self._rows])

    def _jacobian(self, z: Array, out: Array) -> None:
        out[:] = _finite(self._model.jacobian(self.at(z))[self._in_jacobian]) * self._slope_scales

    def _hessian(self, z: Array, weight: float, multipliers: Array, out: Array) -> None:
        weights = np.zeros(len(self._scales))
        weights[0], weights[self._rows] = weight if self._target is None else 0.0, multipliers
        count = len(self._in_hessian)
        out[:count] = _finite(self._model.hessian(self.at(z), weights * self._scales)[self._in_hessian])
        out[count:] = 2 * weight


def _finite(numbers: Array) -> Array:
    """The limit leaves room for the products in a factorization."""
    if not np.abs(numbers).max(initial=0.0) < 1e100:
        raise Undefined
    return numbers


def _open_ended(ends: Array) -> Array:
    """For a row of lower ends and one of upper ends."""
    return np.array(
        [np.where(ends[0] < -NO_BOUND, -np.inf, ends[0]), np.where(ends[1] > NO_BOUND, np.inf, ends[1])]
    )
