"""Direct constraint handling: objective and violations are compared apart, with no weight to tune."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from evolution.landscape import Array, Indices, Mask
from evolution.options import ConstraintRule

# A generation may multiply the equalities' tolerance by this.
SHRINKAGE = 0.9
# A smaller relative gain is no progress. Values that differ by less than LEVEL are alike but for rounding.
PRECISION, LEVEL = 1e-9, 1e-13


class Standing(NamedTuple):
    """How good one point is. Tuples compare in the right order: less is better."""

    violation: float
    value: float

    def clearly_beats(self, other: "Standing", precision: float) -> bool:
        """Whether the violation is less by 1%, or is none and the value less by a relative `precision`."""
        if self.violation > 0 or other.violation > 0:
            return self.violation < 0.99 * other.violation
        return self.value + precision * max(1.0, abs(self.value)) < other.value


WORST = Standing(math.inf, math.inf)


class Scores(NamedTuple):
    """Objectives (k), and by how much each constraint is missed (k × m). Both are infinite if undefined."""

    values: Array
    excess: Array

    def standing(self, index: int) -> Standing:
        value = float(self.values[index])
        return WORST if value == math.inf else Standing(float(self.excess[index].sum()), value)

    def best(self) -> int:
        """The index of the best point, with no tolerance."""
        if not self.excess.size:
            return int(self.values.argmin())
        return int(np.lexsort((self.values, self.excess.sum(axis=1)))[0])

    def are_level(self, earlier: Iterable[float] = ()) -> bool:
        """Whether the points, and these sums of a value and a violation, are all alike."""
        totals = np.concatenate([self.values + self.excess.sum(axis=1), list(earlier)])
        least = totals.min()
        return bool(least == math.inf or totals.max() - least <= LEVEL * max(abs(least), 1e-30))

    def rows(self, indices: Indices) -> "Scores":
        return Scores(self.values[indices], self.excess[indices])


class Ranking:
    """Feasible beats infeasible; then the lower objective wins, or the lower violation.

    No sample hits an equality's band, so an equality counts as met within a tolerance that shrinks.
    """

    def __init__(self, ranges: Array, rule: ConstraintRule) -> None:
        self._low, self._high = ranges.T
        self._equality = np.isfinite(self._low) & np.isfinite(self._high)
        self._has_equalities = bool(self._equality.any())
        self._rule = rule
        self.tolerance = math.inf

    def score(self, values: Array, bodies: Array) -> Scores:
        defined = np.isfinite(values)
        excess = bodies
        if bodies.size:
            defined &= np.isfinite(bodies).all(axis=1)
            excess = np.maximum(np.maximum(self._low - bodies, bodies - self._high), 0.0)
            excess[~defined] = np.inf
        return Scores(np.where(defined, values, np.inf), excess)

    def shrink(self, scores: Scores) -> None:
        """Lower the tolerance, as long as a quarter of the points keep up with it."""
        if not self._has_equalities:
            return
        needs = np.sort(scores.excess[:, self._equality].max(axis=1))
        quarter = float(needs[len(needs) // 4])
        if self.tolerance == math.inf:
            self.tolerance = quarter
        elif quarter <= self.tolerance:
            self.tolerance = SHRINKAGE * min(self.tolerance, float(needs[-1]))

    def order(self, scores: Scores) -> Indices:
        """Indices, from the best point to the worst."""
        if not scores.excess.size:
            return scores.values.argsort(kind="stable")
        return np.lexsort((scores.values, self._violations(scores).sum(axis=1)))

    def wins(self, trials: Scores, parents: Scores) -> Mask:
        """Which trials replace their parents. A tie goes to the trial, so that plateaus can be crossed."""
        no_higher = trials.values <= parents.values
        if not trials.excess.size:
            return no_higher
        new, old = self._violations(trials), self._violations(parents)
        new_total, old_total = new.sum(axis=1), old.sum(axis=1)
        closer = (new <= old).all(axis=1) if self._rule is ConstraintRule.DOMINANCE else new_total < old_total
        return np.where(new_total == old_total, no_higher, closer)

    def _violations(self, scores: Scores) -> Array:
        if not self._has_equalities or self.tolerance == math.inf:
            return scores.excess
        beyond: Array = np.maximum(scores.excess - self.tolerance * self._equality, 0.0)
        return beyond
