"""A steady-state population: each generation applies one operator, and the best individuals survive."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from deap.base import Toolbox
from numpy.random import Generator

from evolution.landscape import Array
from evolution.matheuristic.decoder import PRECISION, Confirm, Decoder, Individual
from evolution.matheuristic.model import Budget, Halted, SparseModel, is_free
from evolution.matheuristic.operators import Children, Operators
from evolution.ranking import Standing

SIZE = 10
# The first parent is the best individual this often, and otherwise the winner of a tournament of two.
ELITISM = 0.6
# Individuals with the same integers are twins if their values agree to this precision.
TWINS = 1e-6
# A new best point multiplies its operator's share of the work by this, and the bonus fades with each use.
BONUS, FADING = 4.0, 0.7
# The work of a generation in Python, and of one operation of propagation.
GENERATION_WORK, PROPAGATION_WORK = 1e-3, 1e-8


@dataclass(slots=True)
class Operator:
    """Its shares of the work are for before and after a feasible point is known."""

    breed: Callable[..., Children]
    parents: int
    shares: tuple[float, float]
    turn: float = 0.0  # the operator whose turn is lowest goes next
    bonus: float = 0.0


class Matheuristic:
    """`confirm` is called with each point that would be the best so far. `starts` (k × n) are decoded first.

    Without `breeds`, the same heuristics are restarted with no crossover or selection, as a yardstick.
    """

    def __init__(
        self,
        model: SparseModel,
        confirm: Confirm,
        budget: Budget,
        rng: Generator,
        starts: Array | None = None,
        size: int | None = None,
        breeds: bool = True,
    ) -> None:
        from deap.tools import selBest

        self._model, self._budget, self._rng, self._breeds = model, budget, rng, breeds
        self._decoder = Decoder(model, confirm, budget, rng)
        root = model.propagate(model.domain)
        with np.errstate(all="ignore"):
            self._operators = Operators(
                model, model.domain if root is None else root, self._decoder, budget, rng
            )
        self._schedule = self._choose_operators()
        self._toolbox = Toolbox()
        self._toolbox.register("select", self._tournament)
        self._toolbox.register("survive", selBest, k=size or SIZE)
        self._individuals: list[Individual] = []
        self._arrivals = deque(() if starts is None else starts[: size or SIZE])
        self._now = 0.0
        self.generations = self.improved_at = 0

    @property
    def evaluations(self) -> int:
        return self._budget.evaluations

    @property
    def standing(self) -> Standing:
        return self._decoder.standing

    def snapshot(self) -> Array:
        """The individuals (k × n), best first. Unlike the other methods, any thread may call it."""
        points = [each.x for each in self._individuals] + list(self._arrivals.copy())
        return np.array(points).reshape(-1, len(self._model.domain))

    def welcome(self, x: Array) -> None:
        """A good point from outside. It is decoded in the next generation."""
        self._arrivals.appendleft(x)

    def welcome_relaxed(self, points: Array) -> None:
        """Solutions of relaxations (k × n), to guide the heuristics and to be mates."""
        self._operators.immigrants = deque(points)

    def step(self) -> None:
        self.generations += 1
        before = self.standing
        with suppress(Halted), np.errstate(all="ignore"):
            if self._arrivals:
                self._admit(self._operators.adopt(self._arrivals.popleft()))
            else:
                self._apply(self._next_operator())
        if self.standing.clearly_beats(before, PRECISION):
            self.improved_at = self.generations

    def _apply(self, operator: Operator) -> None:
        before, spent, effort = self.standing, self._budget.spent, self._model.effort
        self._admit(operator.breed(*self._toolbox.select(operator.parents)))
        self._budget.spend(GENERATION_WORK + PROPAGATION_WORK * (self._model.effort - effort))
        gained = self.standing.violation == 0 and self.standing.clearly_beats(before, 1e-5)
        operator.bonus = 1.0 if gained else FADING * operator.bonus
        share = operator.shares[self.standing.violation == 0] or 1.0
        self._now = max(self._now, operator.turn)
        operator.turn = self._now + (self._budget.spent - spent) / (
            share * (1 + (BONUS - 1) * operator.bonus)
        )

    def _next_operator(self) -> Operator:
        feasible = self.standing.violation == 0
        ready = [o for o in self._schedule if o.shares[feasible] and o.parents <= len(self._individuals)]
        return min(ready, key=lambda operator: operator.turn)

    def _choose_operators(self) -> list[Operator]:
        model, make = self._model, self._operators
        free = is_free(make.root)
        has_reals, has_products = (free & ~model.integer).any(), make.neighbourhoods.has_products
        if not (free & model.integer).any():
            return [
                Operator(make.restart, 0, (3, 2)),
                Operator(make.approximate, 0, (1, 0.3)),
                Operator(make.kick, 1, (1, 3)),
                Operator(make.search_tangents, 1, (1, 0)),
                Operator(make.search_cover, 1, (has_products / 2, has_products / 2)),
                Operator(make.splice, 2, (0.5, 1.5)),
                Operator(make.immigrate, 0, (1, 0.5)),
            ]
        return [
            Operator(make.restart, 0, (1, 0.4)),
            Operator(make.pump, 0, (2, 0)),
            Operator(make.dive, 0, (1, 0.3)),
            Operator(make.recombine_with_relaxed, 1, (0, 1)),
            Operator(make.search_neighbourhood, 1, (0.5, 2)),
            Operator(make.search_tangents, 1, (1, 1)),
            Operator(make.flip, 1, (0.3, 0.7)),
            Operator(make.recombine, 2, (0, 1)),
            Operator(make.search_cover, 1, (has_products / 2, has_products)),
            Operator(make.dive_in_neighbourhood, 1, (0.5, 0.7)),
            Operator(make.kick, 1, (has_reals / 2, has_reals / 3)),
            Operator(make.splice, 2, (0, 0.3)),
            Operator(make.approximate, 0, (2, 1)),
            Operator(make.immigrate, 0, (0.3, 0.2)),
        ]

    def _tournament(self, count: int) -> list[Individual]:
        """DEAP's own would draw from Python's global generator, which other threads share."""
        pool = list(self._individuals)
        chosen: list[Individual] = []
        for _ in range(count):
            elite = not chosen and self._rng.random() < ELITISM
            chosen.append(pool.pop(0 if elite else self._rng.integers(len(pool), size=2).min()))
        return chosen

    def _admit(self, children: Children) -> None:
        for child in children:
            twins = [each for each in self._individuals if self._are_twins(each, child)]
            if all(child.standing <= twin.standing for twin in twins):
                others = [each for each in self._individuals if each not in twins]
                self._individuals = self._toolbox.survive([child, *others])

    def _are_twins(self, a: Individual, b: Individual) -> bool:
        alike = np.allclose(a.standing, b.standing, rtol=TWINS, atol=TWINS)
        return alike and bool((a.x == b.x)[self._model.integer].all())
