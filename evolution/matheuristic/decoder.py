"""An individual is an integer assignment and a start. Propagation and local descent decode it."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from deap.base import Fitness
from numpy.random import Generator

from evolution.landscape import Array
from evolution.matheuristic.descent import LocalSolver
from evolution.matheuristic.model import FEASIBLE, Budget, SparseModel, violation, with_fixed
from evolution.ranking import WORST, Standing

# A point is worth a repair within this total violation; while there is no other, within the second.
REPAIRABLE, LAST_RESORT = 1e-3, 1.0
# A smaller relative gain is no progress.
PRECISION = 1e-8
ITERATIONS = 200
CONFIRM_WORK = 3e-3
# A heuristic's starts get so many descents, and so many decoded points are remembered.
MOST_DESCENTS, MEMORY = 2, 40
# A large barrier is the most robust, and a small one stays near its start.
BARRIERS = (1.0, 0.1, 1e-3)

# Takes a nearly feasible point, and returns a truly feasible one beside it with its value, or None.
Confirm = Callable[[Array], tuple[Array, float] | None]


class Merit(Fitness):  # type: ignore[misc]
    """The violation, and then the objective."""

    weights = (-1.0, -1.0)


@dataclass(frozen=True, slots=True, eq=False)
class Individual:
    x: Array
    standing: Standing

    @property
    def fitness(self) -> Merit:
        return Merit(self.standing)

    @property
    def is_feasible(self) -> bool:
        return self.standing.violation == 0


Children = Iterator[Individual]


class Decoder:
    """`standing` is the best so far, which counts as feasible only if it has been confirmed.

    `recent` holds the last points that were decoded.
    """

    def __init__(self, model: SparseModel, confirm: Confirm, budget: Budget, rng: Generator) -> None:
        self._model, self._confirm, self._budget, self._rng = model, confirm, budget, rng
        self.solver = LocalSolver(model, budget)
        self._seen: set[int] = set()
        self.standing = WORST
        self.recent: deque[Array] = deque(maxlen=MEMORY)

    def decode_new(self, starts: list[Array]) -> Children:
        """Those whose integers are new, until one is the best so far or a few have needed a descent."""
        last = self._budget.descents + MOST_DESCENTS
        for start in starts:
            if self._key(start) not in self._seen or not self._model.integer.any():
                yield (child := self.decode(start))
                if self._budget.descents >= last or (child.is_feasible and child.standing == self.standing):
                    return

    def decode(self, start: Array) -> Individual:
        model = self._model
        start = np.clip(np.where(model.integer, np.rint(start), start), *model.domain.T)
        barrier = BARRIERS[self._rng.integers(len(BARRIERS))] if self._seen else BARRIERS[0]
        self._seen.add(self._key(start))
        child = self._judge(start)
        if (box := model.propagate(with_fixed(model.domain, model.integer, start))) is not None:
            descended = self._judge(self.solver.descend(box, start, ITERATIONS, barrier))
            child = min(descended, child, key=lambda each: each.standing)
        self.recent.append(child.x)
        return child

    def _judge(self, x: Array) -> Individual:
        values = self._model.values(x)
        self._budget.evaluations += 1
        missed, value = violation(self._model, values), float(values[0])
        standing = Standing(missed, value) if missed < math.inf else WORST
        if self._is_worth_confirming(missed, value):
            standing = Standing(max(missed, FEASIBLE), value)
            if (confirmed := self._confirm(x)) is not None:
                x, standing = np.clip(confirmed[0], *self._model.domain.T), Standing(0.0, confirmed[1])
            self._budget.charge(CONFIRM_WORK)
        elif missed <= FEASIBLE:
            standing = Standing(0.0, max(value, self.standing.value))
        self.standing = min(self.standing, standing)
        return Individual(x, standing)

    def _is_worth_confirming(self, missed: float, value: float) -> bool:
        if missed <= REPAIRABLE:
            return Standing(0.0, value).clearly_beats(self.standing, PRECISION)
        return missed < min(LAST_RESORT, self.standing.violation / 2)

    def _key(self, x: Array) -> int:
        return hash(tuple(np.rint(x[self._model.integer]).tolist()))
