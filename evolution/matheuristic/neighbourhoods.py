"""Sets of variables that are worth changing together."""

import numpy as np
from numpy.random import Generator

from evolution.landscape import Array, Indices, Mask
from evolution.matheuristic.model import SparseModel

# Closeness spreads from up to so many seeds, over so many constraints, and keeps this share at each.
SEEDS, HOPS, DECAY = 3, 6, 0.5
# Of many switches few are on, and most changes have to begin with one of those.
SEEDS_ARE_ON = 0.7
FEWEST = 4


class Neighbourhoods:
    def __init__(self, model: SparseModel, rng: Generator) -> None:
        self._model, self._rng = model, rng
        rows, columns = model.jacobian_pattern
        self._rows, self._columns = rows[rows > 0], columns[rows > 0]
        self._lengths = np.maximum(np.bincount(self._rows, minlength=len(model.ranges)), 1)
        first, second = model.hessian_pattern or (rows[:0], rows[:0])
        real = ~model.integer[first] & ~model.integer[second] & (first != second)
        self._products = first[real], second[real]
        self.has_products = bool(real.any())

    def related(self, among: Mask, x: Array, share: float) -> Mask:
        """That share of those variables, the closest to a few of them."""
        chosen = np.zeros_like(among)
        if among.any():
            chosen[self.by_closeness(among, x)[: max(FEWEST, round(share * among.sum()))]] = True
        return chosen

    def by_closeness(self, among: Mask, x: Array) -> Indices:
        """Those variables, ordered by how closely constraints tie them to a few that are drawn at random.

        A short constraint ties more closely than a long one, and each has a random strength.
        """
        rng, rows, columns = self._rng, self._rows, self._columns
        candidates = np.flatnonzero(among)
        on = candidates[x[candidates] != 0]
        seeds = on if len(on) and rng.random() < SEEDS_ARE_ON else candidates
        level: Array = np.zeros(len(among))
        level[rng.choice(seeds, rng.integers(SEEDS) + 1)] = 1
        strengths = rng.random(len(self._lengths)) ** 2 / self._lengths
        closeness = level.copy()
        for hop in range(1, HOPS + 1):
            at_rows = np.bincount(rows, level[columns], len(strengths)) * strengths
            reached = np.bincount(columns, at_rows[rows], len(among))
            level = reached / (reached.max() or 1.0)
            closeness += DECAY**hop * level
        return candidates[np.lexsort((rng.random(len(candidates)), -closeness[candidates]))]

    def cover(self) -> Mask:
        """Real variables that leave no product of two real ones when they are fixed."""
        (first, second), count = self._products, len(self._model.integer)
        degrees = np.bincount(first, minlength=count) + np.bincount(second, minlength=count)
        # A variable in many products is the best to fix, but the other factor must have its turn.
        priority = degrees * self._rng.choice([1, 1, -1]) + np.linspace(
            0, self._rng.choice([-0.5, 0.5]), count
        )
        chosen = np.zeros(count, dtype=bool)
        chosen[np.where(priority[first] > priority[second], first, second)] = True
        return chosen
