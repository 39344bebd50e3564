"""The Jacobian that a fit reports. SciPy's own steps are absolute, and so too long for a small parameter."""

from collections.abc import Callable

import numpy as np

from interval.search import Array

# The relative step of a difference of the second order.
STEP = 6e-6
# A change below this share of the model's values is mostly rounding, as for a parameter that is nearly 0.
LEAST_CHANGE = 1e-9


def differences(function: Callable[[Array], Array], x: Array, bounds: Array) -> Array:
    """A column for each parameter. The function is called only within the bounds."""
    centre = function(x)
    below, above = x - bounds[:, 0], bounds[:, 1] - x
    longest = np.maximum(below, above) / 2
    usual = STEP * np.where(np.isfinite(longest), longest, 1)  # for a parameter whose value gives no scale

    def change(k: int, offset: float) -> Array:
        moved = x.copy()
        moved[k] = np.clip(x[k] + offset, *bounds[k])
        return function(moved) - centre

    def size(k: int) -> float:
        found = np.abs(change(k, steps[k] if above[k] >= below[k] else -steps[k]))
        return float(found.max(initial=0, where=np.isfinite(found)))

    def slopes(k: int) -> Array:
        while steps[k] < usual[k] and size(k) < LEAST_CHANGE * scale:
            steps[k] = min(100 * steps[k], usual[k])
        h = steps[k]
        if h <= min(below[k], above[k]) and np.isfinite(central := change(k, h) - change(k, -h)).all():
            return np.asarray(central / (2 * h))
        for step, room in ((h, above[k]), (-h, below[k])):
            if 2 * h <= room and np.isfinite(sided := 4 * change(k, step) - change(k, 2 * step)).all():
                return np.asarray(sided / (2 * step))
        return np.zeros_like(centre)

    steps = np.minimum(STEP * np.where(np.abs(x) > 1e-300, np.abs(x), 1), longest)
    scale = max(np.abs(centre).max(), *(size(k) / STEP for k in range(len(x))))
    return np.column_stack([slopes(k) for k in range(len(x))])
