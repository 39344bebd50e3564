"""A population that evolves one generation at a time, and starts again when it has converged."""

import math

import numpy as np
from numpy.random import Generator

from evolution.algorithm import Setting
from evolution.landscape import Array, Encoding, Landscape
from evolution.options import Algorithm, BoundHandling, EvolutionOptions
from evolution.portfolio import VARIATIONS, Portfolio
from evolution.ranking import PRECISION, WORST, Ranking, Scores
from evolution.run import Run
from evolution.toolbox import build_toolbox

# The share of kicks that draw variables anew.
REDRAWING = 0.6


class Population:
    """A population that evolves one generation at a time, and starts again when it has converged.

    It proves nothing by itself. Where algorithms take turns, each keeps its run.

    Args:
        landscape: the function to minimize.
        options: the algorithm and its settings. The stop rules are left to whoever calls `step`.
        rng: the source of all random choices.
        starts: points (k × n) that the first run includes.

    Attributes:
        best: the best point ever seen, in any run.
        standing: how good that point is, by its violation of the constraints and its value.
        generations: how many steps have been taken.
        evaluations: how many points have been evaluated.
        restarts: how often a run has ended and another begun.
        improved_at: the generation of the last clear gain.
    """

    def __init__(
        self, landscape: Landscape, options: EvolutionOptions, rng: Generator, starts: Array | None = None
    ) -> None:
        self._landscape = landscape
        self._options = options
        self._rng = rng
        self._toolbox = build_toolbox(options, landscape)
        self._encoding = Encoding(landscape.domain, landscape.integer)
        self._penalizes = options.bound_handling is BoundHandling.PENALTY
        self._portfolio = Portfolio(options, len(landscape.domain))
        self._runs: dict[Algorithm, Run] = {}
        self._run: Run
        self.generations = self.evaluations = self.restarts = self.improved_at = 0
        self.best: Array | None = None
        self.standing = self._last_gain = WORST
        # The best point of this turn. It is no individual if it came to a run that takes no immigrants.
        self._leader: Array | None = None
        self._leading = WORST
        with np.errstate(all="ignore"):
            self._start(starts)

    @property
    def size(self) -> int:
        """The number of individuals in the current run."""
        return len(self._run.genes)

    @property
    def points(self) -> Array:
        """The individuals (k × n), best first."""
        with np.errstate(all="ignore"):
            points = self._encoding.decode(self._run.genes[self._run.order()])
        if self._leader is not None and not self._run.takes_immigrants:
            points[0] = self._leader
        return points

    def snapshot(self) -> Array:
        """The individuals in no order. Unlike the other methods, it may be called from another thread."""
        return self._encoding.decode(self._run.genes.copy())

    @property
    def converged(self) -> bool:
        """Whether the current run is over, so that the next step begins another."""
        return self._run.has_ended

    @property
    def takes_immigrants(self) -> bool:
        """Whether points from outside can become individuals of the current run."""
        return self._run.takes_immigrants

    def shorten_turn(self, generations: float) -> None:
        """Counts other work towards the turn of the algorithm that it was done for."""
        self._portfolio.shorten_turn(generations)

    def step(self) -> None:
        """One generation. Where algorithms take turns, it is as many of theirs as make up the usual size."""
        self.generations += 1
        enough = self.evaluations + self._portfolio.least_generation(self.evaluations)
        with np.errstate(all="ignore"):
            while self.evaluations < enough:
                self._advance()

    def evaluate(self, points: Array) -> tuple[Array, Array]:
        """As the landscape does. The points count in `evaluations`."""
        self.evaluations += len(points)
        return self._landscape.evaluate(points)

    def welcome(self, points: Array, only_best: bool = False) -> int:
        """Let each point, or only the best, challenge one of the worst individuals. Counts the winners."""
        genes, leading = self._encoding.decode(points[: self.size // 2]), self._leading
        with np.errstate(all="ignore"):
            scores = self._run.score(genes)
            if not self._run.takes_immigrants:
                return int(self._leading < leading)
            if only_best:
                best = np.array([scores.best()])
                genes, scores = genes[best], scores.rows(best)
            return self._run.challenge(genes, scores)

    def kicked(self, x: Array) -> Array:
        """x with up to three adjacent variables drawn anew, or moved along a difference of individuals."""
        with np.errstate(all="ignore"):
            if self._rng.random() < REDRAWING:
                first, count = self._rng.integers(len(x)), self._rng.integers(1, 4)
                genes, places = x.copy(), slice(first, first + count)
                genes[places] = self._sample(1)[0][places]
            else:
                a, b = self._rng.choice(self._run.genes, 2)
                genes = x + self._rng.random() / 2 * (a - b)
            return self._encoding.decode(genes)

    def narrow(self, domain: Array) -> None:
        """Search only this domain from now on. The individuals outside it start again inside."""
        self._encoding = Encoding(domain, self._landscape.integer)
        self._leader, self._leading = None, WORST
        with np.errstate(all="ignore"):
            for run in self._runs.values():
                run.confine_to(self._encoding.domain, self._sample)

    def _advance(self) -> None:
        before = self._portfolio.algorithm
        algorithm = self._portfolio.choose(self.evaluations, self._run.has_ended)
        run = self._runs.get(algorithm)
        if algorithm is not before or run is None or run.has_ended:
            self._leader, self._leading = None, WORST
        if run is None or run.has_ended:
            self.restarts += run is not None
            self._start(None)
        else:
            self._run = run
            run.step(self._confine)

    def _start(self, starts: Array | None) -> None:
        known = np.empty((0, len(self._landscape.domain))) if starts is None else np.atleast_2d(starts)
        size, budget = self._portfolio.plan_run(self.evaluations, len(known))
        genes = self._sample(size)
        genes[: len(known)] = self._encoding.decode(known[:size])
        ranges = self._landscape.ranges
        if self._penalizes:
            ranges = np.vstack([ranges, [-math.inf, 0.0]])
        ranking, algorithm = Ranking(ranges, self._options.constraint_rule), self._portfolio.algorithm
        setting = Setting(self._options, self._toolbox, self._rng, self._encoding.domain, budget)
        self._run = self._runs[algorithm] = Run(VARIATIONS[algorithm], genes, ranking, self._score, setting)

    def _sample(self, count: int) -> Array:
        return np.array(self._toolbox.sample(self._encoding.domain, count, self._rng))

    def _confine(self, trials: Array, origins: Array) -> Array:
        confined: Array = self._toolbox.confine(trials, origins, self._encoding.domain, self._rng)
        return confined

    def _score(self, genes: Array, ranking: Ranking) -> Scores:
        """Evaluate, never outside the bounds, and keep the record."""
        points = self._encoding.decode(genes)
        values, bodies = self.evaluate(points)
        if self._penalizes:
            overshoot = np.abs(genes - np.clip(genes, *self._encoding.domain.T)).sum(axis=1)
            bodies = np.column_stack([bodies, overshoot])
        scores = ranking.score(values, bodies)
        best = scores.best()
        if (standing := scores.standing(best)) < self._leading:
            self._leader, self._leading = points[best], standing
        if standing < self.standing:
            self.best, self.standing = points[best], standing
            if standing.clearly_beats(self._last_gain, PRECISION):
                self._last_gain, self.improved_at = standing, self.generations
                self._portfolio.note_record(self.evaluations)
        return scores
