"""Differential evolution (Storn and Price), each operator acting on the whole population as one array."""

import numpy as np
from numpy.random import Generator

from evolution.algorithm import Confine, Selection, Setting, Variation
from evolution.landscape import Array, Indices, Mask

# The share of the population among which current-to-pbest picks its attractor.
ELITE_SHARE = 0.15
# The chance that a trial tries a new W, and likewise a new CR.
RENEWAL = 0.1
# A smaller W would hardly move a point. It is jDE's own limit.
LEAST_WEIGHT = 0.1


def random_bases(points: Array, order: Indices, rng: Generator) -> Indices:
    """For each individual, any other one."""
    size = len(order)
    return (np.arange(1, size + 1) + draw(size - 1, size, rng)) % size


def permuted_bases(points: Array, order: Indices, rng: Generator) -> Indices:
    """Each individual serves once, and never itself: it serves its predecessor in a random cycle."""
    cycle = rng.permutation(len(order))
    bases = np.empty_like(cycle)
    bases[cycle] = np.roll(cycle, -1)
    return bases


def offset_bases(points: Array, order: Indices, rng: Generator) -> Indices:
    """Each individual serves once, all at the same random offset."""
    size = len(order)
    return (np.arange(size) + rng.integers(1, size)) % size


def rand_1(points: Array, bases: Indices, order: Indices, weight: Array, rng: Generator) -> Array:
    """u + W (v − w)"""
    donors: Array = points.take(bases, axis=0) + weight * _differences(points, bases, rng)
    return donors


def best_1(points: Array, bases: Indices, order: Indices, weight: Array, rng: Generator) -> Array:
    """best + W (v − w)"""
    donors: Array = points[order[0]] + weight * _differences(points, np.full_like(bases, order[0]), rng)
    return donors


def current_to_pbest(points: Array, bases: Indices, order: Indices, weight: Array, rng: Generator) -> Array:
    """x + W (p − x) + W (v − w), where p is one of the best few (Zhang and Sanderson)."""
    size = len(points)
    elite = order[draw(max(2, int(ELITE_SHARE * size)), size, rng)]
    donors: Array = points + weight * (points.take(elite, axis=0) - points + _differences(points, elite, rng))
    return donors


def binomial(points: Array, donors: Array, rate: Array, rng: Generator) -> Array:
    """Each component comes from the donor with probability CR, and one always does."""
    size, dimension = points.shape
    # Sixteen bits of chance are plenty, and one draw gives four such.
    chance = rng.bit_generator.random_raw(points.size // 4 + 1).view(np.uint16)[: points.size]
    from_donor = chance.reshape(size, dimension) < (rate * 2**16).astype(np.int32)
    from_donor.put(np.arange(0, points.size, dimension) + draw(dimension, size, rng), True)
    return np.where(from_donor, donors, points)


def draw(bound: int, count: int, rng: Generator) -> Indices:
    """Whole numbers below `bound`; for few of them, several times faster than `rng.integers`."""
    return (rng.random(count) * bound).astype(np.intp)


def _differences(points: Array, bases: Indices, rng: Generator) -> Array:
    """v − w for each individual, where v and w differ from each other, from it and from its base."""
    size = len(points)
    own = np.arange(size)
    # Draw offsets from the individual in a range shortened by those taken, then step over the taken ones.
    u = (bases - own) % size
    v = 1 + draw(size - 2, size, rng)
    v += v >= u
    w = 1 + draw(size - 3, size, rng)
    w += w >= np.minimum(u, v)
    w += w >= np.maximum(u, v)
    return points.take(own + v, axis=0, mode="wrap") - points.take(own + w, axis=0, mode="wrap")


class Control:
    """W or CR, as a column. Unless fixed, an individual keeps the value that last won for it (jDE)."""

    def __init__(self, fixed: float | None, size: int, least: float, rng: Generator) -> None:
        self._adapts = fixed is None
        self._least = least
        self._kept = rng.uniform(least, 1.0, (size, 1)) if fixed is None else np.full((size, 1), fixed)
        self._tried = self._kept

    def draw(self, rng: Generator) -> Array:
        if self._adapts:
            chance = rng.random(self._kept.shape)
            # Given that it is below RENEWAL, `chance` is uniform there, and so serves as the new value too.
            renewed = self._least + chance * ((1.0 - self._least) / RENEWAL)
            self._tried = np.where(chance < RENEWAL, renewed, self._kept)
        return self._tried

    def learn(self, won: Mask) -> None:
        np.copyto(self._kept, self._tried, where=won[:, None])


class DifferentialEvolution(Variation):
    def __init__(self, points: Array, order: Indices, setting: Setting) -> None:
        super().__init__(points, order, setting)
        self._weight = Control(setting.options.weight, len(points), LEAST_WEIGHT, self._rng)
        self._rate = Control(setting.options.crossover_rate, len(points), 0.0, self._rng)

    def propose(self, points: Array, order: Indices, confine: Confine) -> Array:
        toolbox, rng = self._toolbox, self._rng
        bases = toolbox.pick_bases(points, order, rng)
        donors = toolbox.make_donors(points, bases, order, self._weight.draw(rng), rng)
        trials = toolbox.cross(points, donors, self._rate.draw(rng), rng)
        return confine(trials, points.take(bases, axis=0))

    def learn(self, selection: Selection) -> None:
        self._weight.learn(selection.won)
        self._rate.learn(selection.won)
