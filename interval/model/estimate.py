"""The graph in floating point, by NumPy, at many points at once. Nothing here is proven."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interval.model.expression import Expression, walk
from interval.model.functions import FUNCTIONS

Array = NDArray[np.float64]


def estimate(roots: Sequence[Expression], points: Array) -> Array:
    """For k × n points, k rows with a value for each root: NaN where it is undefined or overflows."""
    values: dict[Expression, Array] = {}
    with np.errstate(all="ignore"):
        for node in walk(roots):
            args = [values[arg] for arg in node.args]
            value = _value(node, args, points)
            defined = np.isfinite(value)
            for arg in args:
                defined &= ~np.isnan(arg)
            values[node] = np.where(defined, value, np.nan)
    return np.array([values[root] for root in roots]).reshape(len(roots), len(points)).T


def _value(node: Expression, args: list[Array], points: Array) -> Any:
    match node.op, args:
        case "variable", []:
            return points[:, node.value]
        case "constant", []:
            return np.full(len(points), node.value.lo + (node.value.hi / 2 - node.value.lo / 2))
        case "add", terms:
            return sum(terms)
        case "select", [test, a, b]:
            return np.where(test <= 0, a, b)
        case "pown", [base]:
            return base ** float(node.value)
        case "powr", [base]:
            return base**node.value.lo
        case "pow", [base, exponent]:
            return np.where((base > 0) | ((base == 0) & (exponent > 0)), base**exponent, np.nan)
        case "atan2", [y, x]:
            return np.where((x == 0) & (y == 0), np.nan, np.arctan2(y + 0.0, x))
    name = str(FUNCTIONS[node.op].ufunc)
    return getattr(np if hasattr(np, name) else import_module("scipy.special"), name)(*args)
