"""Sets of variables that are worth changing together, and random points."""

import numpy as np
from numpy.random import Generator

from evolution.landscape import Array, Indices, Mask
from evolution.matheuristic.model import SparseModel

# Activation spreads over so many constraints from a seed, and keeps this share at each.
HOPS, DECAY = 6, 0.5
# A longer side mostly stands for no bound at all, and its far parts are poor places to start.
VAST = 1e5


class Neighbourhoods:
    def __init__(self, model: SparseModel, rng: Generator) -> None:
        self._model, self._rng = model, rng
        rows, columns = model.jacobian_pattern
        self._rows, self._columns = rows[rows > 0], columns[rows > 0]
        first, second = model.hessian_pattern or (rows[:0], rows[:0])
        real = ~model.integer[first] & ~model.integer[second] & (first != second)
        self._products = first[real], second[real]

    @property
    def has_products(self) -> bool:
        return len(self._products[0]) > 0

    def related(self, among: Mask, x: Array) -> Indices:
        """Those variables, ordered by how closely constraints tie them to a few that are drawn at random."""
        rng, rows, columns = self._rng, self._rows, self._columns
        candidates = np.flatnonzero(among)
        # Of many switches few are on, and a change has to begin with one of those.
        on = candidates[x[candidates] != 0]
        level: Array = np.zeros(len(among))
        level[rng.choice(on if len(on) and rng.random() < 0.7 else candidates, rng.integers(1, 4))] = 1
        strengths = rng.random(len(self._model.ranges)) ** 2 / np.bincount(
            rows, minlength=len(self._model.ranges)
        ).clip(1)
        closeness = level.copy()
        for hop in range(1, HOPS + 1):
            at_rows = np.bincount(rows, level[columns], len(strengths)) * strengths
            level = np.bincount(columns, at_rows[rows], len(among)).astype(float)
            level = level / max(level.max(), 1e-300)
            closeness += DECAY**hop * level
        return candidates[np.lexsort((rng.random(len(candidates)), -closeness[candidates]))]

    def cover(self) -> Mask:
        """Real variables that leave no product of two real ones when they are fixed, as in Undercover."""
        first, second = self._products
        count = len(self._model.integer)
        degrees = np.bincount(first, minlength=count) + np.bincount(second, minlength=count)
        # A variable in many products is the cheapest to fix, but the other choice must have its turn.
        priority = degrees * self._rng.choice([1.0, 1.0, -1.0]) + np.linspace(
            0, self._rng.choice([-0.5, 0.5]), count
        )
        chosen = np.zeros(count, dtype=bool)
        chosen[np.where(priority[first] > priority[second], first, second)] = True
        return chosen


def finite_part(box: Array, reach: float) -> Array:
    """The box, with each vast side cut to within `reach` of its point nearest to zero."""
    nearest = np.clip(0.0, *box.T)[:, None]
    scale = 1 + np.abs(nearest)
    return np.where(np.abs(box - nearest) < VAST * scale, box, nearest + reach * scale * np.array([-1, 1]))


def random_point(box: Array, rng: Generator) -> Array:
    low, high = finite_part(box, 10 ** rng.uniform(0, 2)).T
    point: Array = low + rng.random(len(box)) * (high - low)
    return point
