"""Heuristics that choose the integers which a box leaves free. Each returns starts for the decoder."""

import math
from collections import deque

import numpy as np
from numpy.random import Generator

from evolution.landscape import Array, Indices
from evolution.matheuristic.conflicts import Conflicts
from evolution.matheuristic.cuts import OuterApproximation, exclude
from evolution.matheuristic.decoder import Decoder
from evolution.matheuristic.milp import Milp, Outcome
from evolution.matheuristic.model import Budget, LinearModel, SparseModel, is_free, violation
from evolution.matheuristic.starts import random_start
from evolution.ranking import Standing

CONVEXITY_SAMPLES = 8
# A linear model has tangents at so many of the latest solutions of relaxations, and decoded points.
RELAXED_TANGENTS, DECODED_TANGENTS = 2, 6
# A linear model must promise this relative gain.
LEAST_GAIN = 2e-5
# A dive fixes this share of the fractional integers between two descents, and rounds what is left at its end.
DIVE_SHARE, DIVE_DEPTH, DIVE_ITERATIONS = 0.35, 6, 80
INTEGRAL = 1e-3
# A dive whose descent ends with this violation has fixed too much, and more descents would be wasted.
DEAD_END = 0.1
# HiGHS cannot be stopped in its first linear program, which takes long if the nonlinear terms bring more
# nonzeros than this. The limit grows with the work done.
ENVELOPE_SIZE = 10_000
# In a linear model an unbounded variable stays within this many times the size of the points.
REACH = 1e3


class Completion:
    """`relaxed` holds points whose integers need not be whole, where tangents are worth having."""

    def __init__(
        self, model: SparseModel, root: Array, decoder: Decoder, budget: Budget, rng: Generator
    ) -> None:
        self._model, self._budget, self._rng = model, budget, rng
        self._solver, self._recent = decoder.solver, decoder.recent
        samples = np.array([random_start(root, rng) for _ in range(CONVEXITY_SAMPLES)])
        self._outer = OuterApproximation(model, samples)
        self._conflicts = Conflicts(model, root, budget)
        self.relaxed: deque[Array] = deque(maxlen=RELAXED_TANGENTS)

    def round(self, box: Array, guide: Array) -> Array:
        """Rounding with propagation. The box has been propagated."""
        return np.clip(guide, *self.fix(box, guide, by=guide).T)

    def fix(self, box: Array, target: Array, by: Array) -> Array:
        """Fixes the integers near the target, first those that are most decided in `by`."""
        return self._model.fix(box, self._rounding_order(box, by), target)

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
            x = self._solver.descend(box, x, DIVE_ITERATIONS)
            if violation(model, model.values(x)) > DEAD_END:
                break
        return self.round(box, x)

    def project(self, box: Array, x: Array) -> Array:
        """The nonlinear half of the feasibility pump: a point of the relaxation near these integers."""
        nearest = self._solver.descend(box, x, DIVE_ITERATIONS, target=x)
        self.relaxed.append(nearest)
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

    def optimize(
        self, box: Array, guide: Array, rival: Standing, work: float, local: bool = False
    ) -> Outcome:
        """The best integers for a relaxation or, if `local`, for the model's tangents at the guide.

        They must beat a feasible rival. With an infeasible one, the tangents may be missed at a cost.
        """
        cutoff = math.inf if rival.violation else rival.value - LEAST_GAIN * max(0.01, abs(rival.value))
        if cutoff == -math.inf or (milp := self._linear_model(box, guide, cutoff, local)) is None:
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
        points = np.array([guide, *self.relaxed, *list(self._recent)[-DECODED_TANGENTS:]])
        reach = REACH * (1 + np.abs(points).max(axis=0) + np.abs(np.clip(0, *box.T)))
        box = np.where(np.isinf(box), np.column_stack([-reach, reach]), box)
        if (parts := self._model.linearize(box, cutoff, points, local)) is None:
            return None
        linear = LinearModel(*parts)
        milp = Milp.of(linear)
        self._outer.add_to(milp, linear.constants, points)
        self._conflicts.add_to(milp)
        if self._recent:
            exclude(milp, linear.column_ranges[: len(box)], self._model.integer, np.array(self._recent))
        return milp

    def _solve(self, milp: Milp, work: float, patience: float, cutoff: float = math.inf) -> Outcome:
        if milp.envelope_size > ENVELOPE_SIZE * (1 + self._budget.spent / 2):
            return Outcome([], False)
        solutions, exhausted = milp.solve(
            self._budget, int(self._rng.integers(2**31)), work, patience, cutoff
        )
        starts = [x[: len(self._model.integer)] for x in solutions]
        if starts:
            self._conflicts.learn(starts[0])
        return Outcome(starts, exhausted)
