"""A model as the heuristics for large problems see it: sparse derivatives, propagation, linear models."""

import math

import numpy as np
from numpy.typing import NDArray

from interval import _core
from interval.presolve.flat import FlatModel

Array = NDArray[np.float64]
Pattern = tuple[NDArray[np.int32], NDArray[np.int32]]

# A range of this relative width is no more than the bands of a few equalities leave to a fixed variable.
THIN = 1e-7


class SparseProgram:
    """All that it returns are hints. Function 0 is the objective, and the constraints follow.

    A box has a row (low, high) for each variable, and `ranges` has one for each function.
    """

    def __init__(self, model: FlatModel, compiled: _core.Program | None = None) -> None:
        self._core = core = _core.Sparse(compiled or model.compile())
        self.integer = np.array([each.integer for each in model.variables], dtype=bool)
        sides = [each.outer if each.inner.is_empty else each.inner for each in model.variables]
        self.domain = np.array([(side.lo, side.hi) for side in sides]).reshape(-1, 2)
        self.domain[self.integer] = np.column_stack(
            [np.ceil(self.domain[self.integer, 0]), np.floor(self.domain[self.integer, 1])]
        )
        # A variable without a value gets one, since the prover refuses every point of such a model anyway.
        self.domain[:, 1] = self.domain.max(axis=1)
        self.ranges = np.array([(-math.inf, math.inf), *((c.inner.lo, c.inner.hi) for c in model.conditions)])
        self.equality = np.array([False, *(c.equality for c in model.conditions)])
        self.linear = np.array(core.linear)
        self.separable = np.array(core.separable)
        self.size = core.size
        self.jacobian_pattern: Pattern = core.jacobian_pattern()
        self.hessian_pattern: Pattern | None = core.hessian_pattern()

    @property
    def effort(self) -> int:
        """Of all propagation so far, in interval operations."""
        return self._core.effort

    def values(self, x: Array) -> Array:
        return self._core.values(x)

    def precise_values(self, x: Array) -> Array:
        """With less rounding error in sums and products, on most processors."""
        return self._core.precise_values(x)

    def jacobian(self, x: Array) -> Array:
        return self._core.jacobian(x)

    def hessian(self, x: Array, weights: Array) -> Array:
        """The lower triangle for the weighted sum of the functions."""
        return self._core.hessian(x, weights)

    def enclose(self, box: Array) -> Array:
        """The range of each function; the whole line if it may be undefined."""
        return self._core.enclose(box)

    def propagate(self, box: Array, cutoff: float = math.inf) -> Array | None:
        """A part of the box with all its feasible points up to the cutoff, or None if there are none."""
        return self._core.propagate(box, cutoff) if (box[:, 0] <= box[:, 1]).all() else None

    def fix(self, box: Array, order: NDArray[np.intp], target: Array) -> Array:
        """Fixes variables of a propagated box in turn, near the target. One that fits nowhere stays free."""
        return self._core.fix(box, order.astype(np.int32), target)

    def anneal(self, box: Array, start: Array, first: float, last: float, work: int, seed: int) -> Array:
        """`core/upper/annealing.hpp` describes it."""
        return self._core.anneal(box, start, first, last, work, seed)

    def collapse(self, box: Array) -> Array:
        """Fixes each variable that has almost no room: at 0 or a bound if it can be, else in the middle."""
        low, high = box.T
        with np.errstate(invalid="ignore", over="ignore"):
            thin = high - low <= THIN * np.clip(np.abs(low), 1.0, 1e3)
            value = low / 2 + high / 2
        for candidate in (*self.domain.T, 0.0):
            value = np.where((low <= candidate) & (candidate <= high), candidate, value)
        return np.where(thin[:, None], value[:, None], box)

    def linearize(self, box: Array, cutoff: float, points: Array, local: bool) -> "_core._LinearModel | None":
        """`core/upper/linear_model.hpp` describes the model."""
        return self._core.linearize(box, cutoff, points, local)
