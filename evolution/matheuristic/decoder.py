"""An individual is an integer assignment and a start. Propagation and local descent decode it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from deap.base import Fitness
from numpy.random import Generator

from evolution.landscape import Array
from evolution.matheuristic.descent import descend
from evolution.matheuristic.model import Budget, SparseModel, violation, with_fixed
from evolution.ranking import WORST, Standing

# A point counts as feasible within this total violation, and is worth a repair within the next.
FEASIBLE, REPAIRABLE = 1e-5, 1e-3
# A smaller relative gain is no progress.
PRECISION = 1e-8
ITERATIONS = 200
# A large barrier is the most robust, and a small one stays near its start.
BARRIERS = (1.0, 0.1, 1e-3)

# Takes a nearly feasible point, and returns the value of a truly feasible one beside it, or None.
Confirm = Callable[[Array], float | None]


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


class Decoder:
    """`best` is the best individual so far. It counts as feasible only if it has been confirmed."""

    def __init__(self, model: SparseModel, confirm: Confirm, budget: Budget, rng: Generator) -> None:
        self._model, self._confirm, self._budget, self._rng = model, confirm, budget, rng
        self._seen: set[int] = set()
        self.best: Individual | None = None

    @property
    def standing(self) -> Standing:
        return WORST if self.best is None else self.best.standing

    def is_new(self, start: Array) -> bool:
        """Whether these integers have yet to be decoded."""
        return self._key(start) not in self._seen

    def decode(self, start: Array) -> Individual:
        model = self._model
        start = np.clip(np.where(model.integer, np.rint(start), start), *model.domain.T)
        barrier = BARRIERS[self._rng.integers(len(BARRIERS))] if self._seen else BARRIERS[0]
        self._seen.add(self._key(start))
        undecoded = self.judge(start)
        if (box := model.propagate(with_fixed(model.domain, model.integer, start))) is None:
            return undecoded
        decoded = self.judge(descend(model, box, start, self._budget, ITERATIONS, barrier))
        return min(decoded, undecoded, key=lambda each: each.standing)

    def judge(self, x: Array) -> Individual:
        """The point as it is."""
        values = self._model.values(x)
        self._budget.evaluations += 1
        missed, value = violation(self._model, values), float(values[0])
        if missed == math.inf:
            standing = WORST
        elif missed <= REPAIRABLE and Standing(0.0, value).clearly_beats(self.standing, PRECISION):
            confirmed = self._confirm(x)
            self._budget.spend(5e-3 + 1e-6 * self._model.size)
            standing = (
                Standing(max(missed, FEASIBLE), value) if confirmed is None else Standing(0.0, confirmed)
            )
        else:
            standing = (
                Standing(0.0, max(value, self.standing.value))
                if missed <= FEASIBLE
                else Standing(missed, value)
            )
        individual = Individual(x, standing)
        if standing < self.standing:
            self.best = individual
        return individual

    def _key(self, x: Array) -> int:
        return hash(tuple(np.rint(x[self._model.integer]).tolist()))
