"""CMA-ES with active updates (Hansen, "The CMA Evolution Strategy: A Tutorial"), in its symbols.

DEAP's own strategy draws from NumPy's global generator and lacks the active update, so it is written out
here. The individuals of the run only remember the best trials: the distribution learns from the trials' ranks
alone.
"""

import math
from collections import deque

import numpy as np

from evolution.algorithm import Confine, Selection, Setting, Variation
from evolution.landscape import Array, Indices
from evolution.ranking import WORST
from evolution.sampling import HUGE_WIDTH

# The covariance matrix is dense, and its decomposition cannot be interrupted.
MOST_VARIABLES = 1000
# The first step size, as a share of each variable's range.
FIRST_STEP = 0.25
# A run ends at a step size this small, or a condition of the matrix this large.
LEAST_STEP, WORST_CONDITION = 1e-13, 1e14
# This share of a range, at each end, is bent so that a bound is a smooth place to converge to.
BEND = 0.05


def usual_size(dimension: int) -> int:
    return 4 + int(3 * math.log(dimension))


class CmaEs(Variation):
    takes_immigrants = ends_by_stagnation = False

    def __init__(self, points: Array, order: Indices, setting: Setting) -> None:
        super().__init__(points, order, setting)
        size, n = points.shape
        if n > MOST_VARIABLES:
            raise ValueError(
                f"cma-es takes up to {MOST_VARIABLES:,} variables, not {n:,}. Choose l-shade or de."
            )
        self._scaling = _Scaling(setting.domain, points[order[0]])
        self._mean, self._sigma = self._scaling.start, FIRST_STEP
        self._c, self._b, self._d = np.eye(n), np.eye(n), np.ones(n)
        self._p_sigma, self._p_c = np.zeros(n), np.zeros(n)
        self._z = self._y = np.empty((0, n))
        self._generation = self._progressed_at = 0
        self._median = WORST
        self._bests: deque[float] = deque(maxlen=10 + 30 * n // size)

        weights = math.log((size + 1) / 2) - np.log(np.arange(1, size + 1))
        good, bad = weights[: size // 2], weights[size // 2 :]
        self._mu_eff = mu_eff = good.sum() ** 2 / (good @ good)
        self._c_sigma = (mu_eff + 2) / (n + mu_eff + 5)
        self._d_sigma = 1 + 2 * max(0.0, math.sqrt((mu_eff - 1) / (n + 1)) - 1) + self._c_sigma
        self._c_c = (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n)
        self._c_1 = c_1 = 2 / ((n + 1.3) ** 2 + mu_eff)
        self._c_mu = c_mu = min(1 - c_1, 2 * (mu_eff - 1.75 + 1 / mu_eff) / ((n + 2) ** 2 + mu_eff))
        # The negative weights are limited so that the matrix stays positive definite.
        negative = min(
            1 + c_1 / c_mu, 1 + 2 * bad.sum() ** 2 / (bad @ bad) / (mu_eff + 2), (1 - c_1 - c_mu) / (n * c_mu)
        )
        self._weights = np.concatenate([good / good.sum(), negative * bad / -bad.sum()])

    def propose(self, points: Array, order: Indices, confine: Confine) -> Array:
        self._z = self._rng.standard_normal(points.shape)
        self._y = (self._z * self._d) @ self._b.T
        return confine(self._scaling.genes(self._mean + self._sigma * self._y), points)

    def learn(self, selection: Selection) -> None:
        self._generation += 1
        order = selection.ranking.order(selection.trial_scores)
        self._adapt(self._z[order], self._y[order])
        n, size = len(self._mean), len(order)
        # The matrix changes slowly, so its decomposition can wait.
        if self._generation % (1 + int(0.5 / (n * (self._c_1 + self._c_mu)))) == 0:
            self._decompose()

        median = selection.trial_scores.standing(order[size // 2])
        if median < self._median:
            self._median, self._progressed_at = median, self._generation
        self._bests.append(sum(selection.trial_scores.standing(order[0])))
        is_level = len(self._bests) == self._bests.maxlen and selection.trial_scores.are_level(self._bests)
        has_stagnated = self._generation - self._progressed_at > 100 + 100 * n**1.5 / size
        self.has_ended |= is_level or has_stagnated or not LEAST_STEP < self._sigma * self._d.max() < 1e100

    def _adapt(self, z: Array, y: Array) -> None:
        """From the steps, best first: z before the matrix has shaped them, and y after."""
        n, mu, weights = len(self._mean), len(z) // 2, self._weights.copy()
        c_sigma, c_c, c_1, c_mu = self._c_sigma, self._c_c, self._c_1, self._c_mu
        step = weights[:mu] @ y[:mu]
        self._mean = self._mean + self._sigma * step

        whitened = self._b @ (weights[:mu] @ z[:mu])
        self._p_sigma += (
            math.sqrt(c_sigma * (2 - c_sigma) * self._mu_eff) * whitened - c_sigma * self._p_sigma
        )
        expected = math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n))
        length = math.sqrt(self._p_sigma @ self._p_sigma) / expected
        self._sigma *= math.exp(min(1.0, c_sigma / self._d_sigma * (length - 1)))

        h_sigma = length < (1.4 + 2 / (n + 1)) * math.sqrt(1 - (1 - c_sigma) ** (2 * self._generation))
        self._p_c += h_sigma * math.sqrt(c_c * (2 - c_c) * self._mu_eff) * step - c_c * self._p_c
        self._c *= 1 + c_1 * (not h_sigma) * c_c * (2 - c_c) - c_1 - c_mu * weights.sum()
        weights[mu:] *= n / np.einsum("ij,ij->i", z[mu:], z[mu:])
        self._c += c_1 * self._p_c[:, None] * self._p_c + c_mu * (y.T * weights) @ y

    def _decompose(self) -> None:
        if np.isfinite(self._c).all():
            values, vectors = np.linalg.eigh(self._c)
            if values[0] * WORST_CONDITION > values[-1] > 0:
                self._b, self._d = vectors, np.sqrt(values)
                return
        self.has_ended = True


class _Scaling:
    """From the distribution's coordinates to genes. A range is folded, so that every coordinate maps into it.

    A huge range has no useful scale. There the unit is the size of the first point, and nothing is folded.
    """

    def __init__(self, domain: Array, first: Array) -> None:
        low, high = domain.T
        self._folded = high - low <= HUGE_WIDTH
        self._origin = np.where(self._folded, low, first)
        self._unit = np.where(self._folded, high - low, np.maximum(1.0, np.abs(first)) / FIRST_STEP)
        self.start: Array = (first - self._origin) / np.where(self._unit > 0, self._unit, 1.0)

    def genes(self, coordinates: Array) -> Array:
        # Mirror into [-BEND, 1 + BEND]. Then a parabola at each end takes the place of the mirror's corner.
        period = 2 + 4 * BEND
        t = period / 2 - np.abs((coordinates + BEND) % period - period / 2) - BEND
        bent = t + (np.minimum(t - BEND, 0.0) ** 2 - np.maximum(t - 1 + BEND, 0.0) ** 2) / (4 * BEND)
        genes: Array = self._origin + self._unit * np.where(self._folded, bent, coordinates)
        return genes
