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
from interval.inward_step import inward_step
from interval.program import Array, Program, ProvenPoint
from interval.sparse import SparseProgram

ROUNDS = 7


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
            x = step.x
        return self._program.prove(x)
