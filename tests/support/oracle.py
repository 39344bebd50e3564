"""What a model is worth at a point, found without the core."""

import numpy as np

from hybrid.verification.exact import PRECISIONS, Undecided, coordinates, evaluate, holds, within_bounds
from interval.model.estimate import estimate as estimate_roots

__all__ = ["Undecided", "estimate", "evaluate", "is_feasible", "value"]


def value(expression, x):
    """Fractions `.lo` and `.hi` around the value, or None where it is undefined. May raise Undecided."""
    for precision in PRECISIONS:
        (found,) = evaluate([expression], x, precision)
        if not isinstance(found, Undecided):
            return found
    raise found


def is_feasible(model, x, eps_eq):
    """None if no precision decides."""
    bounds = [within_bounds(variable, value) for variable, value in zip(model.variables, x, strict=True)]
    if False in bounds:
        return False
    relations = [None] * (model.objective is not None) + [each.relation for each in model.constraints]
    for precision in PRECISIONS:
        values = evaluate(model.roots, coordinates(model, x), precision)
        verdicts = [holds(value, relation, eps_eq) for value, relation in zip(values, relations, strict=True)]
        if False in verdicts:
            return False
        if None not in verdicts:
            return None if None in bounds else True
    return None


def estimate(expression, points):
    """The value in floating point at each of k × n points, NaN where it is undefined."""
    return estimate_roots([expression], np.asarray(points, dtype=float))[:, 0]
