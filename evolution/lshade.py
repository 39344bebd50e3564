"""L-SHADE (Tanabe and Fukunaga, 2014): differential evolution that draws W and CR around the values that have
lately won, and whose population shrinks in step with its budget.

It has two later refinements from jSO (Brest, Maučec and Bošković, 2017), which keep the early search broad:
one memory cell stays at 0.9, and the pull towards the elite grows with time.
"""

import numpy as np
from numpy.random import Generator

from evolution.algorithm import Confine, Selection, Setting, Variation
from evolution.differential import binomial, draw
from evolution.landscape import Array, Indices

# The papers' settings.
SIZE_PER_VARIABLE, LAST_SIZE = 18, 4
MEMORY_CELLS, FIXED_CELL, SPREAD = 6, 0.9, 0.1
ELITE_SHARE, ARCHIVE_RATIO = 0.11, 2.6
# The factor on W for the pull towards the elite, at these shares of the budget.
PULL_TIMES, PULLS = (0.1, 0.3, 0.5), (0.7, 0.8, 1.2)


def partners(size: int, pool: int, rng: Generator) -> tuple[Indices, Indices]:
    """For each individual another one, and a third from a pool that begins with the individuals."""
    own = np.arange(size)
    first = (own + 1 + draw(size - 1, size, rng)) % size
    second = draw(pool - 2, size, rng)
    second += second >= np.minimum(own, first)
    second += second >= np.maximum(own, first)
    return first, second


class LShade(Variation):
    takes_immigrants = ends_by_stagnation = False

    def __init__(self, points: Array, order: Indices, setting: Setting) -> None:
        super().__init__(points, order, setting)
        self._first_size = self._spent = len(points)
        self._budget = setting.budget
        self._memory = np.full((MEMORY_CELLS, 2), 0.5)  # A row holds W and CR.
        self._memory[-1] = FIXED_CELL
        self._cell = 0
        self._archive = points[:0]  # Parents that have lost, which keep the differences diverse.
        self._tried = np.empty((0, 2))

    def propose(self, points: Array, order: Indices, confine: Confine) -> Array:
        size, rng = len(points), self._rng
        self._tried = self._draw_controls(size)
        weight, rate = self._tried[:, :1], self._tried[:, 1:]
        elite = order[draw(max(2, round(ELITE_SHARE * size)), size, rng)]
        pool = np.concatenate([points, self._archive])
        first, second = partners(size, len(pool), rng)
        pull = np.interp(self._spent / self._budget, PULL_TIMES, PULLS)
        donors = points + weight * (pull * (points[elite] - points) + points[first] - pool[second])
        return confine(binomial(points, donors, rate, rng), points)

    def learn(self, selection: Selection) -> None:
        gains = selection.gains()
        if (better := gains > 0).any():
            self._remember(self._tried[better], gains[better] / gains.max())
            self._archive = np.concatenate([self._archive, selection.parents[better]])
        self._spent += len(gains)
        left = max(0.0, 1 - self._spent / self._budget)
        self.size = min(self.size, round(LAST_SIZE + left * (self._first_size - LAST_SIZE)))
        if len(self._archive) > (room := round(ARCHIVE_RATIO * self.size)):
            self._archive = self._archive[self._rng.permutation(len(self._archive))[:room]]
        has_collapsed = selection.parent_scores.are_level() and not selection.has_improved()
        self.has_ended = left == 0 or has_collapsed

    def _draw_controls(self, size: int) -> Array:
        """Around a cell's values, CR is normal and W is Cauchy, cut off at 0."""
        weights, rates = self._memory[draw(MEMORY_CELLS, size, self._rng)].T
        angles = self._rng.uniform(np.arctan(-weights / SPREAD), np.pi / 2)
        controls: Array = np.column_stack(
            [weights + SPREAD * np.tan(angles), self._rng.normal(rates, SPREAD)]
        )
        return np.clip(controls, 0.0, 1.0, out=controls)

    def _remember(self, controls: Array, gains: Array) -> None:
        """The Lehmer mean, which favours large values, weighted by the gains."""
        self._memory[self._cell] = gains @ controls**2 / np.maximum(gains @ controls, 1e-300)
        self._cell = (self._cell + 1) % (MEMORY_CELLS - 1)
