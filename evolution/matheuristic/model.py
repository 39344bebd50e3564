"""What this population knows of a problem, and how it counts its work."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from evolution.landscape import Array, Indices, Mask

Pattern = tuple[NDArray[np.int32], NDArray[np.int32]]

# A point counts as feasible within this total violation.
FEASIBLE = 1e-5


class LinearModel(NamedTuple):
    """Sparse rows. The first are the model's functions less their `constants`, the objective included.

    The first columns are the model's variables. A range is a row (low, high).
    """

    starts: NDArray[np.int32]
    columns: NDArray[np.int32]
    coefficients: Array
    row_ranges: Array
    column_ranges: Array
    integers: NDArray[np.int32]
    constants: Array


class SparseModel(Protocol):
    """Function 0 is minimized, and each other one must lie in its row of `ranges`. A box is n × 2."""

    domain: Array
    integer: Mask
    ranges: Array
    equality: Mask  # the function is meant to be 0, and its range is a band around that
    linear: Mask
    separable: Mask  # it is a sum of functions of one linear form each
    size: int  # the operations in one evaluation
    jacobian_pattern: Pattern  # rows in ascending order, and columns
    hessian_pattern: Pattern | None  # the lower triangle, or None if it is too large

    @property
    def effort(self) -> int:
        """The operations of all propagation so far."""

    def values(self, x: Array) -> Array:
        """NaN where undefined."""

    def jacobian(self, x: Array) -> Array: ...

    def hessian(self, x: Array, weights: Array) -> Array: ...

    def enclose(self, box: Array) -> Array:
        """The range of each function."""

    def propagate(self, box: Array, cutoff: float = ...) -> Array | None:
        """A smaller box, or None if no point up to the cutoff is feasible."""

    def fix(self, box: Array, order: Indices, target: Array) -> Array:
        """Fixes these variables in turn near the target, and propagates. One that fits nowhere stays free."""

    def anneal(self, box: Array, start: Array, first: float, last: float, work: int, seed: int) -> Array:
        """The best point of a walk in whole steps among feasible points, for `work` operations.

        The first and the last temperature are shares of the mean change that a move makes.
        """

    def collapse(self, box: Array) -> Array:
        """Fixes the variables that have almost no room."""

    def linearize(
        self, box: Array, cutoff: float, points: Array, local: bool
    ) -> tuple[NDArray[np.int32], NDArray[np.int32], Array, Array, Array, NDArray[np.int32], Array] | None:
        """A `LinearModel` with tangents at the points. Unless `local` to the first, it is a relaxation."""


class Halted(Exception):
    """Unwinds a generation when the solve must stop."""


class Budget:
    """`spent` is the work so far, in seconds: of the `clock`, or else estimated, so that a seed repeats.

    `seconds_left` is 0 once the solve must stop.
    """

    def __init__(self, seconds_left: Callable[[], float], clock: Callable[[], float] | None = None) -> None:
        self.seconds_left, self._clock = seconds_left, clock
        self._started = 0.0 if clock is None else clock()
        self.spent = 0.0
        self.evaluations = self.descents = 0

    def seconds_for(self, work: float) -> float:
        """A time limit for a solver that seldom asks `allows`. It is ample, as the core may be shared."""
        return min(self.seconds_left(), np.inf if self._clock is None else 0.5 + 3 * work)

    def charge(self, estimate: float) -> None:
        self.spent = self.spent + estimate if self._clock is None else self._clock() - self._started

    def allows(self, estimate: float, until: float) -> bool:
        """Charges a solver's step, and tells whether it may take another."""
        self.charge(estimate)
        return self.spent < until and self.seconds_left() > 0

    def spend(self, estimate: float) -> None:
        """Charges some work, and ends the generation if the solve must stop."""
        if not self.allows(estimate, np.inf):
            raise Halted


def violation(model: SparseModel, values: Array) -> float:
    """By how much the constraints are missed in all; infinite where a function is undefined."""
    if not np.isfinite(values).all():
        return np.inf
    return float(np.maximum(np.maximum(model.ranges[:, 0] - values, values - model.ranges[:, 1]), 0).sum())


def is_free(box: Array) -> Mask:
    free: Mask = box[:, 0] < box[:, 1]
    return free


def with_fixed(box: Array, chosen: Mask, x: Array) -> Array:
    return np.where(chosen[:, None], np.clip(x, *box.T)[:, None], box)
