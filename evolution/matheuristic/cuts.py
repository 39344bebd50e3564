"""Rows that tighten a linear model: outer approximations of whole functions, and no-good cuts."""

import numpy as np

from evolution.landscape import Array, Mask
from evolution.matheuristic.milp import Milp
from evolution.matheuristic.model import SparseModel


class OuterApproximation:
    """Tangent planes of the functions that look convex or concave as wholes, though their terms are not.

    The verdict comes from samples. If it is wrong, a heuristic misses some points, and no more.
    """

    def __init__(self, model: SparseModel, samples: Array) -> None:
        self._model = model
        rows, columns = model.jacobian_pattern
        values = np.array([model.values(x) for x in samples])
        convex, concave, tested = ~model.separable, ~model.separable, np.zeros_like(model.separable)
        for x, at_x in zip(samples, values, strict=True):
            slopes = model.jacobian(x)
            for y, at_y in zip(samples, values, strict=True):
                rise = at_y - at_x - np.bincount(rows, slopes * (y - x)[columns], len(at_x))
                noise = 1e-9 * (1 + np.abs(at_x) + np.abs(at_y))
                convex, concave = convex & ~(rise < -noise), concave & ~(rise > noise)
                tested |= np.abs(rise) > noise
        low, high = np.isfinite(model.ranges).T
        high[0] = True
        self._convex: Mask = convex & tested & high
        self._curved: Mask = self._convex | (concave & tested & low)

    def add_to(self, milp: Milp, constants: Array, points: Array) -> None:
        """The function's row in the linear model is held on its side of each plane."""
        model, curved = self._model, self._curved
        if not curved.any():
            return
        rows, columns = model.jacobian_pattern
        place = np.cumsum(curved) - 1
        in_plane = curved[rows]
        in_row = np.flatnonzero(np.isin(milp.rows, np.flatnonzero(curved)))
        own = place[milp.rows[in_row]], milp.columns[in_row], milp.coefficients[in_row]
        for x in points:
            slopes = model.jacobian(x)
            level = model.values(x) - np.bincount(rows, slopes * x[columns], len(curved)) - constants
            ranges = [np.where(self._convex, level, -np.inf), np.where(self._convex, np.inf, level)]
            new = milp.add_rows(np.column_stack(ranges)[curved])
            milp.add_entries(new[own[0]], *own[1:])
            milp.add_entries(new[place[rows[in_plane]]], columns[in_plane].astype(np.intp), -slopes[in_plane])


def exclude(milp: Milp, box: Array, integer: Mask, points: Array) -> None:
    """A no-good cut for each point's integers that lie in the box, if all that are free have two values."""
    low, high = box.T
    free = np.flatnonzero(integer & (low < high))
    if not len(free) or (high[free] - low[free] > 1).any():
        return
    for x in points[((low <= points) & (points <= high))[:, integer].all(axis=1)]:
        milp.exclude(free, x[free], low[free])
