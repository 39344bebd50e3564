"""Particle swarm optimization (Kennedy and Eberhart). The population's points are the particles' memories."""

import numpy as np
from numpy.random import Generator

from evolution.algorithm import Confine, Setting, Variation
from evolution.landscape import Array, Indices


def global_best(points: Array, order: Indices, rng: Generator) -> Indices:
    """Every particle follows the best of all."""
    return np.full_like(order, order[0])


def local_best(points: Array, order: Indices, rng: Generator, neighbours: int = 1) -> Indices:
    """Each particle follows the best among itself and its `neighbours` on either side, in a ring."""
    size = len(order)
    reach = min(neighbours, size // 2)
    ring = (np.arange(size)[:, None] + np.arange(-reach, reach + 1)) % size
    guides: Indices = order[order.argsort()[ring].min(axis=1)]
    return guides


class ParticleSwarm(Variation):
    """V ← inertia V + alpha (own best − X) + beta (guide's best − X), then X ← X + V."""

    def __init__(self, points: Array, order: Indices, setting: Setting) -> None:
        super().__init__(points, order, setting)
        self._options = setting.options
        self._positions = points.copy()
        self._velocities = (self._rng.permutation(points) - points) / 2

    def propose(self, points: Array, order: Indices, confine: Confine) -> Array:
        guides = points[self._toolbox.pick_guides(points, order, self._rng)]
        alpha, beta = self._options.attraction * self._rng.random((2, *points.shape))
        here = self._positions
        pull = alpha * (points - here) + beta * (guides - here)
        self._positions = confine(here + self._options.inertia * self._velocities + pull, here)
        # The step really taken, so that a particle does not keep pushing against a bound.
        self._velocities = self._positions - here
        return self._positions
