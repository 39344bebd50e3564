"""A population that evolves one generation at a time, and starts again when it has converged."""

import math

import numpy as np
from numpy.random import Generator

from evolution.differential import DifferentialEvolution
from evolution.landscape import Array, Encoding, Indices, Landscape
from evolution.options import Algorithm, BoundHandling, EvolutionOptions
from evolution.ranking import WORST, Ranking, Scores
from evolution.swarm import ParticleSwarm
from evolution.toolbox import build_toolbox

ALGORITHMS: dict[Algorithm, type[DifferentialEvolution | ParticleSwarm]] = {
    Algorithm.DE: DifferentialEvolution,
    Algorithm.PSO: ParticleSwarm,
}
# A smaller relative gain is no progress.
PRECISION = 1e-9
# A run is over when its median individual has made no progress for this many generations.
STAGNATION = 60
# Unless its size is set, the first run has so many individuals for each variable, within these limits.
SIZE_PER_VARIABLE, FIRST_SIZES = 20, (40, 200)
# Each of the first restarts enlarges it by this factor, up to a ceiling, so that it searches more widely.
GROWTH, GROWING_RESTARTS, LARGEST_SIZE = 1.3, 10, 400
# With more genes than this in all, one generation would outlast a short time limit.
MOST_GENES, SMALLEST_SIZE = 400_000, 8
# The share of kicks that draw variables anew.
REDRAWING = 0.6


class Population:
    """`best` and `standing` are those of the best point ever seen, in any run.

    `starts` are points (k × n) that the first run includes.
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
        self.generations = self.evaluations = self.restarts = self.improved_at = 0
        self.best: Array | None = None
        self.standing = self._last_gain = WORST
        with np.errstate(all="ignore"):
            self._start(starts)

    @property
    def size(self) -> int:
        return len(self._genes)

    @property
    def points(self) -> Array:
        """The individuals (k × n), best first."""
        with np.errstate(all="ignore"):
            return self._encoding.decode(self._genes[self._ranking.order(self._scores)])

    def snapshot(self) -> Array:
        """The individuals in no order. Unlike the other methods, it may be called from another thread."""
        return self._encoding.decode(self._genes.copy())

    @property
    def converged(self) -> bool:
        """Whether the current run is over, so that the next step begins another."""
        return self.generations - self._moved_at >= STAGNATION

    def step(self) -> None:
        """One generation: each individual meets a trial, and the better of the two stays."""
        converged = self.converged
        self.generations += 1
        with np.errstate(all="ignore"):
            if converged:
                self.restarts += 1
                self._start(None)
                return
            self._ranking.shrink(self._scores)
            order = self._ranking.order(self._scores)
            self._note_progress(order)
            trials = self._algorithm.propose(self._genes, order, self._confine)
            scores = self._score(trials)
            won = self._ranking.wins(scores, self._scores)
            self._algorithm.learn(won)
            np.copyto(self._genes, trials, where=won[:, None])
            np.copyto(self._scores.values, scores.values, where=won)
            if scores.excess.size:
                np.copyto(self._scores.excess, scores.excess, where=won[:, None])

    def evaluate(self, points: Array) -> tuple[Array, Array]:
        """As the landscape does. The points count in `evaluations`."""
        self.evaluations += len(points)
        return self._landscape.evaluate(points)

    def welcome(self, points: Array, only_best: bool = False) -> int:
        """Let each point, or only the best, challenge one of the worst individuals. Counts the winners."""
        genes = self._encoding.decode(points[: self.size // 2])
        with np.errstate(all="ignore"):
            scores = self._score(genes)
            if only_best:
                best = np.array([scores.best()])
                genes, scores = genes[best], scores.rows(best)
            places = self._ranking.order(self._scores)[::-1][: len(genes)]
            winners = np.flatnonzero(self._ranking.wins(scores, self._scores.rows(places)))
        self._replace(places[winners], genes[winners], scores.rows(winners))
        return len(winners)

    def kicked(self, x: Array) -> Array:
        """x with up to three adjacent variables drawn anew, or moved along a difference of individuals."""
        with np.errstate(all="ignore"):
            if self._rng.random() < REDRAWING:
                first, count = self._rng.integers(len(x)), self._rng.integers(1, 4)
                genes, places = x.copy(), slice(first, first + count)
                genes[places] = self._toolbox.sample(self._encoding.domain, 1, self._rng)[0][places]
            else:
                a, b = self._rng.choice(self._genes, 2)
                genes = x + self._rng.random() / 2 * (a - b)
            return self._encoding.decode(genes)

    def narrow(self, domain: Array) -> None:
        """Search only this domain from now on. The individuals outside it start again inside."""
        self._encoding = Encoding(domain, self._landscape.integer)
        low, high = self._encoding.domain.T
        stray = (self._genes < low) | (self._genes > high)
        places = np.flatnonzero(stray.any(axis=1))
        if len(places):
            with np.errstate(all="ignore"):
                fresh = self._toolbox.sample(self._encoding.domain, len(places), self._rng)
                genes = np.where(stray[places], fresh, self._genes[places])
                self._replace(places, genes, self._score(genes))
            self._median, self._moved_at = WORST, self.generations

    def _start(self, starts: Array | None) -> None:
        known = np.empty((0, len(self._landscape.domain))) if starts is None else np.atleast_2d(starts)
        genes = np.array(self._toolbox.sample(self._encoding.domain, self._size(len(known)), self._rng))
        genes[: len(known)] = self._encoding.decode(known[: len(genes)])
        self._genes: Array = genes
        ranges = self._landscape.ranges
        if self._penalizes:
            ranges = np.vstack([ranges, [-math.inf, 0.0]])
        self._ranking = Ranking(ranges, self._options.constraint_rule)
        self._scores = self._score(self._genes)
        algorithm = ALGORITHMS[self._options.implied_algorithm or Algorithm.DE]
        self._algorithm = algorithm(self._genes, self._toolbox, self._options, self._rng)
        self._median, self._moved_at = WORST, self.generations

    def _size(self, known: int) -> int:
        if self._options.population is not None:
            return self._options.population
        affordable = max(MOST_GENES // max(len(self._landscape.domain), 1), SMALLEST_SIZE)
        first = np.clip(SIZE_PER_VARIABLE * len(self._landscape.domain), *FIRST_SIZES)
        return min(
            max(int(first * GROWTH ** min(self.restarts, GROWING_RESTARTS)), known), LARGEST_SIZE, affordable
        )

    def _confine(self, trials: Array, origins: Array) -> Array:
        confined: Array = self._toolbox.confine(trials, origins, self._encoding.domain, self._rng)
        return confined

    def _score(self, genes: Array) -> Scores:
        """Evaluate, never outside the bounds, and keep the record."""
        points = self._encoding.decode(genes)
        values, bodies = self.evaluate(points)
        if self._penalizes:
            overshoot = np.abs(genes - np.clip(genes, *self._encoding.domain.T)).sum(axis=1)
            bodies = np.column_stack([bodies, overshoot])
        scores = self._ranking.score(values, bodies)
        best = scores.best()
        if (standing := scores.standing(best)) < self.standing:
            self.best, self.standing = points[best], standing
            if standing.clearly_beats(self._last_gain, PRECISION):
                self._last_gain, self.improved_at = standing, self.generations
        return scores

    def _replace(self, places: Indices, genes: Array, scores: Scores) -> None:
        self._genes[places] = genes
        self._scores.values[places] = scores.values
        self._scores.excess[places] = scores.excess

    def _note_progress(self, order: Indices) -> None:
        median = self._scores.standing(order[len(order) // 2])
        if median.clearly_beats(self._median, PRECISION):
            self._median, self._moved_at = median, self.generations
