"""Upper bounds as the Quad paper finds them: a local solver from SciPy, and then a proof."""

import warnings
from time import perf_counter
from typing import Any

import numpy as np

from interval.program import Array, Program, ProvenPoint

# SLSQP is dense, and one run cannot be interrupted. The second limit is on constraints times variables.
LARGEST_DIMENSION, LARGEST_JACOBIAN = 200, 40_000
# An iteration costs about variables × (variables + constraints). This much in all takes well under a second.
MOST_ITERATIONS, MOST_WORK = 60, 1_000_000
# It stands for a value that is not finite: a line search steps back from it, where a NaN would end it.
HUGE = 1e30


class LocalSolver:
    """It runs again each time that the search has grown by a quarter."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._due = 0
        variables, sides = len(program.domain), int(np.isfinite(program.ranges).sum())
        self._fits = 0 < variables <= LARGEST_DIMENSION and sides * variables <= LARGEST_JACOBIAN
        self.statistics = {"calls": 0, "seconds": 0.0, "successes": 0, "halvings": 0.0}

    def is_due(self, nodes: int) -> bool:
        return nodes >= self._due and self._fits

    def nodes_until_due(self, nodes: int, most: int) -> int:
        """A slice ends there, so that the clock has no say in where the solver runs."""
        return min(most, self._due - nodes) if self._due > nodes else most

    def improve(self, box: Array, upper_bound: float, nodes: int) -> ProvenPoint | None:
        """A point below the upper bound, if the solver finds one from the middle of the box."""
        started = perf_counter()
        self._due = nodes + nodes // 4 + 1
        start = np.clip(np.clip(box, -1e6, 1e6).mean(axis=1), *self._program.domain.T)
        point = self._program.prove(self._descend(start))
        better = point is not None and point.value < upper_bound
        self.statistics["calls"] += 1
        self.statistics["successes"] += better
        self.statistics["seconds"] += perf_counter() - started
        return point if better else None

    def _descend(self, start: Array) -> Array:
        from scipy.optimize import minimize

        program = self._program
        rows, sides = np.nonzero(np.isfinite(program.ranges))
        signs, ends = 1 - 2 * sides, program.ranges[rows, sides]
        # An equality is two inequalities, since SLSQP corrupts the heap if equalities outnumber variables.
        slacks: dict[str, Any] = {
            "type": "ineq",
            "fun": lambda x: _finite(signs * (program.estimate(x[None])[1][0, rows] - ends), -HUGE),
            "jac": lambda x: _finite(signs[:, None] * program.estimate_jacobian(x)[1 + rows], 0.0),
        }
        iterations = min(MOST_ITERATIONS, MOST_WORK // (len(start) * (len(start) + len(rows))))
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            found = minimize(
                lambda x: _finite(program.estimate(x[None])[0], HUGE)[0],
                start,
                jac=lambda x: _finite(program.estimate_jacobian(x)[0], 0.0),
                method="SLSQP",
                bounds=program.domain,
                constraints=[slacks] if len(rows) else [],
                options={"ftol": 1e-13, "maxiter": iterations},
            )
        return np.asarray(found.x, dtype=float) if np.isfinite(found.x).all() else start


def _finite(numbers: Array, stand_in: float) -> Array:
    return np.where(np.isfinite(numbers), numbers, stand_in)
