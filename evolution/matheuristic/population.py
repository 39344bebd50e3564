"""A steady-state population: each generation applies one operator, and the best individuals survive."""

from collections import deque
from contextlib import suppress

import numpy as np
from deap.base import Toolbox
from deap.tools import selBest
from numpy.random import Generator

from evolution.landscape import Array
from evolution.matheuristic.completion import Completion
from evolution.matheuristic.conflicts import probed_domain
from evolution.matheuristic.construction import Construction
from evolution.matheuristic.decoder import PRECISION, Children, Confirm, Decoder, Individual
from evolution.matheuristic.model import Budget, Halted, SparseModel
from evolution.matheuristic.schedule import Operator, Schedule
from evolution.matheuristic.variation import Variation
from evolution.ranking import WORST, Standing

SIZE = 10
# The first parent is the best individual this often, and otherwise the winner of a tournament of two.
ELITISM = 0.6
# Individuals with the same integers are twins if their values agree to this precision.
TWINS = 1e-6
# A smaller relative gain earns an operator no bonus, and does not keep a run alive.
GAIN = 1e-5
# A run has stalled after this much work without a gain, and after at least so many children of parents.
STALLED_WORK, STALLED_CHILDREN = 0.7, 30
# The work of a generation in Python, and of one operation of propagation.
GENERATION_WORK, PROPAGATION_WORK = 1e-3, 1e-8


class Matheuristic:
    """`confirm` is called with each point that would be the best so far. `starts` (k × n) are decoded first.

    When a run stalls, its best individuals retire and a new run begins. When that one stalls, they return as
    mates for its own.
    """

    def __init__(
        self,
        model: SparseModel,
        confirm: Confirm,
        budget: Budget,
        rng: Generator,
        starts: Array | None = None,
        size: int | None = None,
    ) -> None:
        self._model, self._budget, self._rng, self._size = model, budget, rng, size or SIZE
        root = probed_domain(model, budget)
        self._decoder = decoder = Decoder(model, confirm, budget, rng)
        with np.errstate(all="ignore"):
            completion = Completion(model, root, decoder, budget, rng)
        self._construction = Construction(model, root, decoder, completion, rng)
        variation = Variation(model, root, decoder, completion, self._construction.guide, budget, rng)
        self._schedule = Schedule(self._construction, variation)
        self._toolbox = Toolbox()
        self._toolbox.register("select", self._tournament)
        self._toolbox.register("survive", selBest, k=self._size)
        self._individuals: list[Individual] = []
        self._retired: list[Individual] = []
        self._arrivals = deque(() if starts is None else starts[: self._size])
        self._gained_at, self._barren = 0.0, 0
        self.generations = self.restarts = self.improved_at = 0

    @property
    def evaluations(self) -> int:
        return self._budget.evaluations

    @property
    def standing(self) -> Standing:
        """Of the best point in any run."""
        return self._decoder.standing

    def snapshot(self) -> Array:
        """The individuals (k × n). Unlike the other methods, it may be called from another thread."""
        points = [each.x for each in self._retired + self._individuals] + list(self._arrivals.copy())
        return np.array(points).reshape(-1, len(self._model.domain))

    def welcome(self, x: Array) -> None:
        """A good point from outside. It is decoded in the next generation."""
        self._arrivals.appendleft(x)

    def welcome_relaxed(self, points: Array) -> None:
        """Solutions of relaxations (k × n), to guide the heuristics and to be mates."""
        self._construction.immigrants = deque(points)

    def step(self) -> None:
        self.generations += 1
        before = self.standing
        with suppress(Halted), np.errstate(all="ignore"):
            if self._arrivals:
                self._admit(self._construction.adopt(self._arrivals.popleft()))
            else:
                self._apply(self._next_operator())
        if self.standing.clearly_beats(before, PRECISION):
            self.improved_at = self.generations

    @property
    def _leader(self) -> Standing:
        return self._individuals[0].standing if self._individuals else WORST

    def _next_operator(self) -> Operator:
        if self._barren >= STALLED_CHILDREN and self._budget.spent - self._gained_at >= STALLED_WORK:
            self._turn_over()
        ready = self._schedule.ready(self._leader.violation == 0, len(self._individuals))
        return min(ready, key=lambda operator: operator.turn)

    def _turn_over(self) -> None:
        best = self._individuals[: max(1, self._size // 2)]
        if self._retired:
            self._individuals, self._retired = self._toolbox.survive(self._retired + best), []
        else:
            self._individuals, self._retired = [], best
            self.restarts += 1
        self._gained_at, self._barren = self._budget.spent, 0

    def _apply(self, operator: Operator) -> None:
        before, spent, effort = self._leader, self._budget.spent, self._model.effort
        self._admit(operator.breed(*self._toolbox.select(operator.parents)))
        self._budget.spend(GENERATION_WORK + PROPAGATION_WORK * (self._model.effort - effort))
        gained, feasible = self._leader.clearly_beats(before, GAIN), self._leader.violation == 0
        self._schedule.record(operator, feasible, self._budget.spent - spent, gained and feasible)
        self._barren += operator.parents > 0
        if gained:
            self._gained_at, self._barren = self._budget.spent, 0

    def _tournament(self, count: int) -> list[Individual]:
        """DEAP's own would draw from Python's global generator, which other threads share."""
        pool = list(self._individuals)
        chosen: list[Individual] = []
        for _ in range(count):
            elite = not chosen and self._rng.random() < ELITISM
            chosen.append(pool.pop(0 if elite else self._rng.integers(len(pool), size=2).min()))
        return chosen

    def _admit(self, children: Children) -> None:
        """A tie goes to the child, so that plateaus can be crossed."""
        for child in children:
            twins = [each for each in self._individuals if self._are_twins(each, child)]
            if all(child.standing <= twin.standing for twin in twins):
                others = [each for each in self._individuals if each not in twins]
                self._individuals = self._toolbox.survive([child, *others])

    def _are_twins(self, a: Individual, b: Individual) -> bool:
        alike = np.allclose(a.standing, b.standing, rtol=TWINS, atol=TWINS)
        return alike and bool((a.x == b.x)[self._model.integer].all())


class RestartedHeuristics(Matheuristic):
    """The yardstick for what crossover and selection add.

    Each run builds one feasible individual, tries each mutation once on it, and then forgets it.
    """

    _untried: list[Operator] | None = None

    def _next_operator(self) -> Operator:
        del self._individuals[1:]
        if self._untried is None and self._leader.violation == 0:
            self._untried = [each for each in self._schedule.ready(True, 1) if each.parents]
        if self._untried:
            return self._untried.pop(0)
        if self._untried is not None:
            self._individuals, self._untried = [], None
            self.restarts += 1
        return min(self._schedule.ready(False, len(self._individuals)), key=lambda operator: operator.turn)
