"""Heuristics that choose the integers which a box leaves free. Each returns starts for the decoder."""

import math
from collections import deque

import numpy as np
from numpy.random import Generator

from evolution.landscape import Array, Indices
from evolution.matheuristic.cuts import OuterApproximation, exclude
from evolution.matheuristic.descent import descend
from evolution.matheuristic.milp import Milp, Outcome
from evolution.matheuristic.model import Budget, LinearModel, SparseModel, is_free
from evolution.matheuristic.neighbourhoods import random_point

CONVEXITY_SAMPLES = 8
# A linear model has tangents at so many of the latest local solutions, and excludes so many assignments.
TANGENT_POINTS, NO_GOODS = 8, 40
# A dive fixes this share of the fractional integers between two descents, and rounds what is left at its end.
DIVE_SHARE, DIVE_DEPTH, DIVE_ITERATIONS = 0.35, 6, 80
INTEGRAL = 1e-3
# In a linear model an unbounded variable stays within this many times the size of the points.
REACH = 1e3


class Completion:
    def __init__(self, model: SparseModel, root: Array, budget: Budget, rng: Generator) -> None:
        self._model, self._budget, self._rng = model, budget, rng
        samples = np.array([random_point(root, rng) for _ in range(CONVEXITY_SAMPLES)])
        self._outer = OuterApproximation(model, samples)
        self.tangent_points: deque[Array] = deque(maxlen=TANGENT_POINTS)
        self.tried: deque[Array] = deque(maxlen=NO_GOODS)

    def round(self, box: Array, guide: Array) -> Array:
        """Rounding with propagation. The box has been propagated."""
        return np.clip(guide, *self._model.fix(box, self._rounding_order(box, guide), guide).T)

    def dive(self, box: Array, guide: Array) -> Array:
        """Fixes the integers that are nearest to decided, descends on the rest, and so on."""
        model, x = self._model, guide
        for _ in range(DIVE_DEPTH):
            order = self._rounding_order(box, x)
            fractional = order[np.abs(x[order] - np.rint(x[order])) > INTEGRAL]
            if not len(fractional):
                break
            box = model.fix(box, fractional[: math.ceil(DIVE_SHARE * len(fractional))], x)
            if not (is_free(box) & model.integer).any():
                break
            x = descend(model, box, x, self._budget, DIVE_ITERATIONS)
        return self.round(box, x)

    def project(self, box: Array, x: Array) -> Array:
        """The nonlinear half of the feasibility pump: a point of the relaxation near these integers."""
        nearest = descend(self._model, box, x, self._budget, DIVE_ITERATIONS, target=x)
        self.tangent_points.append(nearest)
        return nearest

    def nearest(self, box: Array, guide: Array, work: float) -> Outcome:
        """The linear half of the feasibility pump: integers near the guide's that meet the linear model."""
        if (milp := self._linear_model(box, guide, math.inf, local=False)) is None:
            return Outcome([], True)
        integers = np.flatnonzero(self._model.integer)
        # The distance to an integer with two values is linear. A wider one is drawn to the nearer end.
        low, high = milp.column_ranges[integers].T
        milp.costs[:], milp.offset = 0.0, 0.0
        milp.costs[integers] = (1 - 2 * (guide[integers] - low) / np.maximum(high - low, 1)) / np.maximum(
            high - low, 1
        )
        return self._solve(milp, work, patience=0.0)

    def optimize(self, box: Array, guide: Array, cutoff: float, work: float, local: bool = False) -> Outcome:
        """The best integers for a relaxation or, if `local`, for the model's tangents at the guide."""
        if (milp := self._linear_model(box, guide, cutoff, local)) is None:
            return Outcome([], True)
        if local and cutoff == math.inf:
            milp.costs /= max(1.0, np.abs(milp.costs).max())
            milp.add_slacks(1 + np.flatnonzero(~self._model.linear[1:]), 1e3)
        return self._solve(milp, work, patience=work / 2, cutoff=cutoff)

    def _rounding_order(self, box: Array, x: Array) -> Indices:
        """The integers that are to be switched on come first, since they decide the most."""
        free = np.flatnonzero(self._model.integer & is_free(box))
        low, high = box[free].T
        merit = np.where(high - low == 1, x[free] - low, 1 - np.abs(x[free] - np.rint(x[free])))
        return free[np.argsort(-merit * self._rng.uniform(0.9, 1.0, len(free)), kind="stable")]

    def _linear_model(self, box: Array, guide: Array, cutoff: float, local: bool) -> Milp | None:
        points = np.array([guide, *self.tangent_points])
        reach = REACH * (1 + np.abs(points).max(axis=0) + np.abs(np.clip(0, *box.T)))
        box = np.where(np.isinf(box), np.column_stack([-reach, reach]), box)
        if (parts := self._model.linearize(box, cutoff, points, local)) is None:
            return None
        linear = LinearModel(*parts)
        milp = Milp.of(linear)
        self._outer.add_to(milp, linear.constants, points)
        if self.tried:
            exclude(milp, linear.column_ranges[: len(box)], self._model.integer, np.array(self.tried))
        return milp

    def _solve(self, milp: Milp, work: float, patience: float, cutoff: float = math.inf) -> Outcome:
        solutions, exhausted = milp.solve(
            self._budget, int(self._rng.integers(2**31)), work, patience, cutoff
        )
        return Outcome([x[: len(self._model.integer)] for x in solutions], exhausted)
