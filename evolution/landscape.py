"""All that a population knows of a problem."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

# Genes stay below this size, so that a sum of a few of them cannot overflow.
LARGEST_GENE = 1e305


@dataclass(frozen=True, slots=True, eq=False)
class Landscape:
    """A function to minimize, of n variables and under m constraints.

    Attributes:
        evaluate: maps k × n points to their objectives (k) and the values of their constraint functions (k ×
            m), which are called bodies. It gives NaN where one is undefined.
        domain: a row (low, high) for each variable.
        ranges: a row (low, high) for each body, which says where it must lie. With two finite ends, it is an
            equality's band.
        integer: for each variable, whether it is an integer.
        jacobian: maps one point to the (1 + m) × n derivatives. Without it, differences stand in.
        descend: a quick local solver, if there is one. It maps a point to a nearly feasible one, or to None.
    """

    evaluate: Callable[[Array], tuple[Array, Array]]
    domain: Array
    ranges: Array
    integer: Mask
    jacobian: Callable[[Array], Array] | None = None
    descend: Callable[[Array], Array | None] | None = None

    def values(self, x: Array) -> Array:
        """The objective at one point, then each body."""
        objective, bodies = self.evaluate(x[None])
        return np.concatenate([objective, bodies[0]])

    def slopes(self, x: Array) -> Array:
        """The derivatives of `values`."""
        if self.jacobian is not None:
            return self.jacobian(x)
        # Central differences, one-sided at a bound.
        steps = np.diag(1e-6 * np.maximum(1.0, np.abs(x)))
        ahead, behind = np.minimum(x + steps, self.domain[:, 1]), np.maximum(x - steps, self.domain[:, 0])
        lengths = np.diag(ahead - behind)
        moves = lengths > 0
        ends = np.split(np.column_stack(self.evaluate(np.vstack([ahead[moves], behind[moves]]))), 2)
        slopes = np.zeros((1 + len(self.ranges), len(x)))
        slopes[:, moves] = (ends[0] - ends[1]).T / lengths[moves]
        return slopes


class Encoding:
    """Genes are real. An integer variable is its gene rounded, and each value owns a stretch of length 1."""

    def __init__(self, domain: Array, integer: Mask) -> None:
        low, high = np.clip(domain, -LARGEST_GENE, LARGEST_GENE).T
        self._low = np.where(integer, np.ceil(low), low)
        self._high = np.where(integer, np.floor(high), high)
        self._integer = integer if integer.any() else None
        self.domain: Array = np.column_stack([self._low - 0.5 * integer, self._high + 0.5 * integer])

    def decode(self, genes: Array) -> Array:
        """The points that the genes stand for, always within the bounds."""
        if self._integer is not None:
            genes = np.where(self._integer, np.rint(genes), genes)
        points: Array = np.minimum(np.maximum(genes, self._low), self._high)
        return points
