"""Random points of a box, for descents to start from."""

import numpy as np
from numpy.random import Generator

from evolution.landscape import Array

# A longer side mostly stands for no bound at all, and its far parts are poor places to start.
VAST = 1e5


def finite_part(box: Array, reach: float) -> Array:
    """The box, with each vast side cut to within `reach` of its point nearest to zero."""
    nearest = np.clip(0.0, *box.T)[:, None]
    scale = 1 + np.abs(nearest)
    cut = np.nan_to_num(nearest + reach * scale * np.array([-1, 1]))
    return np.where(np.abs(box - nearest) < VAST * scale, box, cut)


def random_start(box: Array, rng: Generator) -> Array:
    return _between(finite_part(box, 10 ** rng.uniform(0, 2)), rng.random(len(box)))


def plain_start(box: Array, rng: Generator) -> Array:
    """Near the middle. Modellers scale their variables so that this tends to be good."""
    return _between(finite_part(box, 1.0), rng.uniform(0.45, 0.55, len(box)))


def unit_start(box: Array, rng: Generator) -> Array:
    """Near 1, where products and quotients have slopes, and no variable stands out from its like."""
    point: Array = np.clip(rng.uniform(0.99, 1.01, len(box)), *box.T)
    return point


def small_start(box: Array, rng: Generator) -> Array:
    """Near zero, since bounds are often far wider than the values."""
    near = np.clip(0.0, *box.T)[:, None] + np.array([-1, 1])
    return _between(np.clip(near, box[:, :1], box[:, 1:]), rng.random(len(box)))


def _between(box: Array, shares: Array) -> Array:
    point: Array = np.clip(box[:, 0] * (1 - shares) + box[:, 1] * shares, *box.T)
    return point
