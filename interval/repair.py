"""Moves a nearly feasible point to one that can be proven. The moves are hints: the prover has the last word.

Real models have no interior. With b = 0, the row x <= 100 b and the bound x >= 0 leave only x = 0. So the
integers are fixed first, and with them whatever propagation then fixes. Linear programs step the other
variables inside each constraint that has an inside.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from interval import _core
from interval.inward_step import Step, inward_step
from interval.program import Array, Program, ProvenPoint
from interval.sparse import SparseProgram

ROUNDS = 8
# Leaves a few bits of a double for the sums, and moves a variable far less than the band of an equality.
GRID_BITS = 46


class Repair:
    """One thread at a time may call it. `seconds_left` is 0 once it must stop."""

    def __init__(self, program: Program, seconds_left: Callable[[], float] = lambda: math.inf) -> None:
        self._program, self._seconds_left = program, seconds_left
        self._model = SparseProgram(program.written, program.core)

    def prove(self, x: Array) -> ProvenPoint | None:
        """A proven point near x, with x's integers rounded."""
        with np.errstate(all="ignore"):
            return _core.rounding_to_nearest(partial(self._prove, x))

    def _prove(self, x: Array) -> ProvenPoint | None:
        model = self._model
        x = np.clip(np.where(model.integer, np.rint(x), x), *model.domain.T)
        if not np.isfinite(x).all():
            return None
        if (implied := model.propagate(np.where(model.integer[:, None], x[:, None], model.domain))) is None:
            return None
        box = np.where(implied[:, :1] == implied[:, 1:], implied, model.domain)
        box = np.clip(box, model.domain[:, :1], model.domain[:, 1:])
        x = np.clip(x, *box.T)
        for attempt in range(ROUNDS):
            values = model.enclose(np.column_stack([x, x]))
            undecided = (values[:, 0] <= model.ranges[:, 1]) & (values[:, 1] >= model.ranges[:, 0])
            if undecided.all() and (point := self._program.prove(x)) is not None:
                return point
            step = inward_step(model, box, x, values, 2.0 ** (1 + attempt), self._seconds_left)
            if step is None:
                break
            moved = step.x if attempt % 3 else self._onto_grid(step, box)
            if attempt % 3 == 0 and (moved == x).all():
                break
            x = moved
        return self._program.prove(x)

    def _onto_grid(self, step: Step, box: Array) -> Array:
        """An implicit equality has no band, so its variables become short fractions, whose sums are exact.

        The next step is then a whole number of the grid's units too, if the coefficients are plain.
        """
        (rows, columns), x = self._model.jacobian_pattern, step.x
        tight = step.tight[rows] & ((box[:, 0] < x) & (x < box[:, 1]))[columns]
        largest = np.max(np.abs(x[columns[tight]]), initial=1.0)
        unit = 2.0 ** (math.ceil(math.log2(largest)) - GRID_BITS)
        moved = x.copy()
        moved[columns[tight]] = np.rint(x[columns[tight]] / unit) * unit
        return np.clip(moved, *box.T)
