"""Turns the sparse search's relaxed solutions into proven points, by the cheapest means that works."""

import math
from functools import cached_property

import numpy as np

from interval import _core
from interval.presolve.objective import Elimination
from interval.program import Array, Program, ProvenPoint
from interval.repair import Repair
from interval.search import SMALL

# What each means costs, in the core's units of work: for a try, and for each column of the lifted model.
PROOF_WORK, PROOF_WORK_PER_COLUMN = 20_000, 300
REPAIR_WORK, REPAIR_WORK_PER_COLUMN = 1_500_000, 8_000
# A repair that fails has used all its steps, and the next is likely to fail too.
FAILURE_FACTOR, MOST_FAILURES = 2, 5


class SuggestionProver:
    def __init__(
        self, program: Program, searched: _core.Program, elimination: Elimination | None, columns: int
    ) -> None:
        self._program, self._searched, self._elimination = program, searched, elimination
        self._columns = columns
        self._failures = 0

    def prove(self, x: Array, is_feasible: bool, upper_bound: float) -> tuple[ProvenPoint | None, int]:
        """A point, if there is one, and the work that it took. `is_feasible` allows for small errors."""
        program, work = self._program, PROOF_WORK + PROOF_WORK_PER_COLUMN * self._columns
        x = np.where(program.integer, np.rint(x), x)
        value = float(self._searched.estimate(x[None])[0, 0])
        if is_feasible and not value < upper_bound:
            return None, work
        if (gone := self._elimination) is not None and math.isfinite(value):
            # The model as written rounds differently, so this aims a little inside its constraint.
            x[gone.variable] = gone.scale * (value + min(1e-13 * (1 + abs(value)), 2e-9)) + gone.offset
        point = program.prove_exactly(x)
        # A repair of an entangled model would need a Jacobian that is far larger than the model.
        if (point is not None and is_feasible) or program.core.is_entangled:
            return point, work
        if len(x) <= SMALL:
            work += PROOF_WORK * len(x)
            lower = None if is_feasible else program.descend(x)
            point = program.prove(x if lower is None else lower) or point
        if point is not None or (len(x) <= SMALL and not is_feasible):
            return point, work
        point = self._repair.prove(x)
        self._failures = 0 if point else min(self._failures + 1, MOST_FAILURES)
        cost = REPAIR_WORK + REPAIR_WORK_PER_COLUMN * self._columns
        return point, work + cost * FAILURE_FACTOR**self._failures

    @cached_property
    def _repair(self) -> Repair:
        return Repair(self._program)
