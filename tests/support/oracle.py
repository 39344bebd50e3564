"""What a model is worth at a point, found without the core."""

import numpy as np

from hybrid.verification.exact import PRECISIONS, Undecided, evaluate, is_feasible
from interval.model.estimate import estimate as estimate_roots

__all__ = ["Undecided", "estimate", "evaluate", "is_feasible", "value"]


def value(expression, x):
    """Fractions `.lo` and `.hi` around the value, or None where it is undefined. May raise Undecided."""
    for precision in PRECISIONS:
        (found,) = evaluate([expression], x, precision)
        if not isinstance(found, Undecided):
            return found
    raise found


def estimate(expression, points):
    """The value in floating point at each of k × n points, NaN where it is undefined."""
    return estimate_roots([expression], np.asarray(points, dtype=float))[:, 0]
