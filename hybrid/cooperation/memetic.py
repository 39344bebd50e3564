"""The population's side of a solve, a memetic search: evolve, polish, and offer what the core can prove."""

from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from evolution import EvolutionOptions, Landscape, Population
from evolution.hopping import PERIOD as HOP_COST
from evolution.hopping import Hopper
from evolution.polish import polish
from evolution.stopping import stop_rules
from hybrid.cooperation.exchange import Exchange, Side
from hybrid.environment.blas import one_blas_thread
from hybrid.runtime.request import Request
from interval.search import Array, ProvenPoint

# Generations between two polishes, at the least.
POLISH_PERIOD = 10
# The least and the most generations that pass for each evaluation of a polish. That ratio grows by BACKOFF
# when a polish gains nothing. The harder the constraints, the less do generations gain alone.
FREE_RATIOS, INEQUALITY_RATIOS, EQUALITY_RATIOS = (2.0, 12.0), (0.25, 12.0), (0.25, 0.5)
BACKOFF = 3
# Where the core's local solver works, SciPy's is only a second opinion.
RATIO_BESIDE_HOPS = 12.0
COUNTS = (
    "generations",
    "restarts",
    "polishes",
    "hops",
    "bounds_from_evolution",
    "points_injected",
    "domain_reductions",
)


def import_libraries(options: EvolutionOptions) -> None:
    """Done before the clock starts, and whatever the problem, so that a seed alone decides the result."""
    import_module("deap.tools")
    if options.polish:
        import_module("scipy.optimize")


class Halted(Exception):
    """Unwinds a local solver when the solve must stop."""


class MemeticSearch:
    """A population with local solvers. Of a black box, what the exchange gets are estimates.

    `pause` is called between the local solver's evaluations, and may sleep.
    """

    def __init__(
        self, request: Request, landscape: Landscape, exchange: Exchange, pause: Callable[[], None]
    ) -> None:
        options, starts = request.evolution, request.starts
        self._landscape = landscape
        self._prove = None if request.task.is_black_box else request.program.prove
        self._exchange = exchange
        self._options = options
        self._limits = request.limits
        self._pause = pause
        self._rules = stop_rules(options)
        self._rng = np.random.default_rng(request.settings.seed)
        self.population = Population(landscape, options, self._rng, starts)
        descend = landscape.descend if options.polish else None
        self._hopper = None if descend is None else Hopper(self.population, descend)
        self._offered: Array | None = None
        self._to_polish = None if starts is None else starts[0]
        self._polished: set[bytes] = set()
        self._next_polish = self._local_evaluations = 0
        self._least_ratio, self._highest_ratio = _ratios(landscape.ranges)
        self._ratio = self._least_ratio
        self._gained_at = 0
        self._counts = dict.fromkeys(COUNTS, 0)
        self._offer_best()

    @property
    def effort(self) -> int:
        """In generations. An evaluation by SciPy's local solver costs about one."""
        return self.population.generations + self._local_evaluations + HOP_COST * self._counts["hops"]

    @property
    def has_gained(self) -> bool:
        return self._gained_at > 0

    @property
    def is_promising(self) -> bool:
        """Samples seldom meet an equality. With one, the population must first show that it can lead."""
        return self.has_gained or not _has_equalities(self._landscape.ranges)

    @property
    def stalled_effort(self) -> int:
        """The effort since the last gain beyond the tolerance."""
        return self.effort - self._gained_at

    def reason_to_stop(self) -> str | None:
        return next(filter(None, (rule(self.population) for rule in self._rules)), None)

    def immigrate(self) -> None:
        inbox = self._exchange.collect()
        if inbox.domain is not None:
            self.population.narrow(inbox.domain)
            self._counts["domain_reductions"] += 1
        if inbox.incumbent is not None:
            self._to_polish = inbox.incumbent
            self._counts["points_injected"] += self.population.welcome(inbox.incumbent[None])
        if inbox.immigrants is not None:
            self._counts["points_injected"] += self.population.welcome(inbox.immigrants)

    def step(self, may_polish: bool) -> None:
        """One generation, and a hop and a polish if they are due."""
        self.population.step()
        self._offer_best()
        if self._hopper is not None and self._hopper.is_due():
            self._hop(self._hopper)
        if self.population.generations < self._next_polish:
            return
        effort = self.effort
        if may_polish and self._options.polish:
            self._polish(self._choose_start())
            gained = self._gained_at > effort
            self._ratio = self._least_ratio if gained else min(BACKOFF * self._ratio, self._highest_ratio)
        elif len(self._landscape.ranges) and self._prove is not None:
            self._offer(self._prove(self.population.points[0]))  # a proof repairs what is nearly feasible
        ratio = RATIO_BESIDE_HOPS if self._hopper is not None and self._hopper.landings else self._ratio
        cost = int(ratio * (self.effort - effort))
        self._next_polish = self.population.generations + POLISH_PERIOD + cost

    def finish(self) -> None:
        """Give the best individual its last digits, or repair it if none is feasible."""
        if (best := self.population.best) is not None:
            if self._options.polish:
                self._polish(best)
            if self._prove is not None:
                self._offer(self._prove(best))

    def statistics(self) -> dict[str, Any]:
        return self._counts | {
            "generations": self.population.generations,
            "restarts": self.population.restarts,
        }

    def _hop(self, hopper: Hopper) -> None:
        self._counts["hops"] += 1
        if (landing := hopper.hop()) is not None:
            self._offer_if_lower(landing[None], self._landscape.evaluate(landing[None])[0])

    def _choose_start(self) -> Array:
        """A point from outside; else the best individual; else, if that is polished already, any other."""
        start, self._to_polish = self._to_polish, None
        if start is None:
            points = self.population.points
            fresh = points[0].tobytes() not in self._polished
            start = points[0 if fresh else self._rng.integers(len(points))]
        return np.asarray(start)

    def _polish(self, start: Array) -> None:
        self._counts["polishes"] += 1
        # A black box may need its threads.
        with suppress(Halted), nullcontext() if self._prove is None else one_blas_thread():
            guarded = replace(self._landscape, evaluate=self._evaluate_locally)
            candidates = polish(guarded, start, self._exchange.upper_bound)
            self._offer_if_lower(candidates, self._evaluate_locally(candidates)[0])
            self.population.welcome(candidates, only_best=True)
            self._offer_best()
            self._polished = {point.tobytes() for point in (start, *candidates, self.population.points[0])}

    def _evaluate_locally(self, points: Array) -> tuple[Array, Array]:
        self._pause()
        budget = self._options.evaluations
        is_spent = budget is not None and self.population.evaluations >= budget
        if is_spent or self._exchange.closed or self._limits.reached():
            raise Halted
        self._local_evaluations += 1
        return self.population.evaluate(points)

    def _offer_if_lower(self, points: Array, values: Array) -> None:
        """The points need only be nearly feasible, since a proof repairs them."""
        if self._prove is not None:
            for point in points[values < self._exchange.upper_bound]:
                self._offer(self._prove(point))

    def _offer_best(self) -> None:
        best, (violation, value) = self.population.best, self.population.standing
        if best is not None and best is not self._offered and violation == 0:
            self._offered = best
            if value < self._exchange.upper_bound:
                self._offer(ProvenPoint(best, value) if self._prove is None else self._prove(best))

    def _offer(self, point: ProvenPoint | None) -> None:
        gain = self._exchange.offer(point, Side.EVOLUTION)
        self._counts["bounds_from_evolution"] += gain > 0
        if gain > 1:
            self._gained_at = self.effort


def _has_equalities(ranges: Array) -> bool:
    return bool(np.isfinite(ranges).all(axis=1).any())


def _ratios(ranges: Array) -> tuple[float, float]:
    if _has_equalities(ranges):
        return EQUALITY_RATIOS
    return INEQUALITY_RATIOS if len(ranges) else FREE_RATIOS
