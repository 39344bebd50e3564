"""The population's side of a solve of a large constrained model: evolve, repair, and offer what is proven."""

import logging
from dataclasses import replace
from importlib import import_module
from time import thread_time
from typing import Any

import numpy as np

from evolution.matheuristic.model import Budget
from evolution.stopping import stop_rules
from hybrid.cooperation.exchange import Exchange, Side
from hybrid.cooperation.memetic import COUNTS
from hybrid.environment.signals import DeferredInterrupts
from hybrid.options import Mode
from hybrid.runtime.request import Request
from interval import _core
from interval.repair import Repair
from interval.search import Array
from interval.sparse import SparseProgram

# Up to this many variables, the search's own dense solvers and differential evolution do well.
SMALL = 50
# Fewer inequalities than this leave room enough for sampling.
MANY_CONSTRAINTS = 10
# Without a stop rule, a lone population ends after this many generations without progress.
PATIENCE = 200
# A unit of effort, which is what a generation of differential evolution costs, in units of the budget.
EFFORT = 0.01
# Its claims on a core that it shares with the search: if it alone makes progress, and if both or neither do.
LEADING_CLAIM, EVEN_CLAIM = 0.85, 0.5
# Its first claim is an even one, for this much work. Progress is a gain within this much work, plus that up
# to the gain before. After so many times as long without one, it claims nothing.
FIRST_WORK, PROGRESS_WORK, STALLED_LENGTH = 0.1, 1.2, 3.0

# False restarts the same heuristics without crossover or selection, to measure what those add.
BREEDS = True


def needs_matheuristic(request: Request) -> bool:
    """Whether the model is large, and so constrained that random points are almost never feasible."""
    options, task = request.settings.evolution, request.task
    if options.asks_for_sampling:
        return False
    if task.is_black_box or len(task.variables) <= SMALL:
        return False
    program = request.program
    conditions = program.written.conditions
    is_tight = program.integer.any() or any(each.equality for each in conditions)
    return len(conditions) >= (1 if is_tight else MANY_CONSTRAINTS)


def load_solvers() -> bool:
    """They give only hints, so a solve can go on without them."""
    for name in ("highspy", "unopy"):
        try:
            import_module(name)
        except ImportError as error:
            logging.getLogger("hybrid").warning(
                "Warning: %s cannot be loaded (%s). The solve goes on, but may find no feasible point. "
                "Run: pip install --force-reinstall --no-deps %s",
                *(name, error, name),
            )
            return False
    return True


class MatheuristicSearch:
    """It has the methods of `MemeticSearch`. `load_solvers` comes first, as Uno brings its own OpenMP."""

    def __init__(self, request: Request, exchange: Exchange) -> None:
        from evolution.matheuristic.population import Matheuristic, RestartedHeuristics

        program, options = request.program, request.evolution
        if options.patience != request.settings.evolution.patience:
            options = replace(options, patience=PATIENCE)
        self._exchange, self._limits = exchange, request.limits
        self._rules = stop_rules(options)
        self._elimination = program.elimination
        self._model = SparseProgram(
            program.simplified if self._elimination is None else self._elimination.model
        )
        self._repair = Repair(program, self._seconds_left)
        repeats = request.settings.deterministic or request.settings.mode is Mode.EVOLUTION
        self._budget = Budget(self._seconds_left, None if repeats else thread_time)
        self._interrupts = DeferredInterrupts()
        self._gained_at = 0.0
        self._counts = dict.fromkeys(COUNTS, 0)
        self._openmp = import_module("threadpoolctl").ThreadpoolController().select(user_api="openmp")
        rng = np.random.default_rng(request.settings.seed)
        self.population = (Matheuristic if BREEDS else RestartedHeuristics)(
            self._model, self._confirm, self._budget, rng, request.starts, options.population
        )

    @property
    def effort(self) -> int:
        return int(self._budget.spent / EFFORT)

    @property
    def has_gained(self) -> bool:
        return self._gained_at > 0

    @property
    def stalled_effort(self) -> int:
        return int((self._budget.spent - self._gained_at) / EFFORT)

    def claim(self, search_progresses: bool) -> float | None:
        """The share of a core that it asks for. On such a model the search seldom finds a point by itself."""
        spent = self._budget.spent
        stalled = (spent - self._gained_at) / (PROGRESS_WORK + self._gained_at)
        if spent < FIRST_WORK:
            return EVEN_CLAIM
        if self._exchange.incumbent is None:
            return LEADING_CLAIM if stalled < STALLED_LENGTH else EVEN_CLAIM
        if stalled < 1:
            return EVEN_CLAIM if search_progresses else LEADING_CLAIM
        return None if search_progresses or stalled >= STALLED_LENGTH else EVEN_CLAIM

    def reason_to_stop(self) -> str | None:
        return next(filter(None, (rule(self.population) for rule in self._rules)), None)

    def immigrate(self) -> None:
        inbox = self._exchange.collect()
        if inbox.incumbent is not None:
            self.population.welcome(inbox.incumbent)
            self._counts["points_injected"] += 1
        if inbox.immigrants is not None:
            self.population.welcome_relaxed(inbox.immigrants)

    def step(self, may_polish: bool) -> None:
        self.immigrate()
        with self._interrupts, self._openmp.limit(limits=1):
            _core.rounding_to_nearest(self.population.step)

    def finish(self) -> None:
        """Every best point has been polished and offered already."""

    def statistics(self) -> dict[str, Any]:
        population = self.population
        counts = {"generations": population.generations, "restarts": population.restarts}
        return self._counts | counts | {"polishes": self._budget.descents}

    def _seconds_left(self) -> float:
        return 0.0 if self._interrupts.is_pending or self._exchange.closed else self._limits.seconds_left()

    def _confirm(self, x: Array) -> tuple[Array, float] | None:
        if (gone := self._elimination) is not None:
            x = x.copy()
            x[gone.variable] = gone.scale * self._model.values(x)[0] + gone.offset
        if (point := self._repair.prove(x)) is None:
            return None
        gain = self._exchange.offer(point, Side.EVOLUTION)
        self._counts["bounds_from_evolution"] += gain > 0
        if gain > 1:
            self._gained_at = self._budget.spent
        return point.x, point.value
