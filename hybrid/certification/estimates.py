"""The nodes of a lifted model in floating point. All of this only gives hints."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_triangular
from scipy.special import digamma, erf, gammaln

from hybrid.verification.lifting import Lifted
from hybrid.verification.ranges import Node, domain, enclose

Array = NDArray[np.float64]

# Each function and its derivative. A NaN stands where there is no tangent.
FUNCTIONS: dict[str, tuple[Callable[..., Any], Callable[..., Any]]] = {
    "exp": (np.exp, np.exp),
    "log": (np.log, np.reciprocal),
    "xlogx": (lambda t: t * np.log(np.maximum(t, 1e-300)), lambda t: np.log(t) + 1),
    "sin": (np.sin, np.cos),
    "cos": (np.cos, lambda t: -np.sin(t)),
    "asin": (np.arcsin, lambda t: (1 - t * t) ** -0.5),
    "atan": (np.arctan, lambda t: 1 / (1 + t * t)),
    "asinh": (np.arcsinh, lambda t: (1 + t * t) ** -0.5),
    "erf": (erf, lambda t: 2 * np.exp(-t * t) / np.sqrt(np.pi)),
    "gammaln": (gammaln, digamma),
    "abs": (np.abs, lambda t: t / np.abs(t)),
    "ramp": (lambda t: np.maximum(t, 0), lambda t: np.maximum(t, 0) / t),
    "step": (lambda t: 1.0 * (t <= 0), lambda t: t * np.nan),
    "floor": (np.floor, lambda t: t * np.nan),
}


def function_value(node: Node, t: Any) -> Any:
    if node.op == "table":
        return np.interp(t, *node.data)
    return np.power(t, float(node.data[0])) if node.op == "power" else FUNCTIONS[node.op][0](t)


def evaluate(lifted: Lifted, scope: Iterable[int], leaves: dict[int, Any]) -> dict[int, Any]:
    """The value of each node in `scope`, from those of its variables, which may be arrays."""
    values = dict(leaves)
    for k in scope:
        node = lifted.nodes[k]
        args = [values[j] for j in node.args]
        if node.op == "sum":
            values[k] = sum(
                (float(c) * u for c, u in zip(node.data, args, strict=False)), float(node.data[-1])
            )
        elif node.op == "constant":
            values[k] = lifted.ranges[k][0]
        elif node.op != "variable":
            values[k] = args[0] * args[1] if node.op == "product" else function_value(node, args[0])
    return values


def below(lifted: Lifted, roots: Iterable[int]) -> list[int]:
    """The roots and every node under them, each after its arguments."""
    found = set(roots)
    pending = list(found)
    while pending:
        fresh = set(lifted.nodes[pending.pop()].args) - found
        found |= fresh
        pending += fresh
    return sorted(found)


def linearize(
    program: list[tuple[Node, list[int]]], leaves: Array, free: Any, weights: Array | None = None
) -> tuple[Array, Array, Array]:
    """Each node's value and its gradient in the `free` leaves, and the Hessian of their weighted sum.

    `program` has each node with the places of its arguments.
    """
    values, slopes, bends = leaves.tolist(), np.eye(len(program)), []
    for j, (node, args) in enumerate(program):
        if node.op == "sum":
            *terms, values[j] = map(float, node.data)
            for i, c in zip(args, terms, strict=True):
                values[j] += c * values[i]
                slopes[j, i] = -c
        elif node.op == "product":
            a, b = args
            values[j], slopes[j, a], slopes[j, b] = values[a] * values[b], -values[b], -values[a]
            bends.append((j, a, b, 1.0))
        elif args:
            t = min(max(values[args[0]], (ends := domain(node))[0], -1e300), ends[1], 1e300)
            value, slope, bend = [
                sum(enclose(node, (t, t), order)) / 2 if t == t else t for order in range(3)
            ]
            values[j], slopes[j, args[0]] = value, -slope
            bends.append((j, args[0], args[0], bend / 2))
    options = {"lower": True, "unit_diagonal": True, "check_finite": False}
    jacobian = solve_triangular(slopes, np.eye(len(program))[:, free], **options)
    half = np.zeros((len(free), len(free)))
    if weights is not None and bends:
        adjoint = solve_triangular(slopes, weights, trans="T", **options)
        own, first, second, size = map(list, zip(*bends, strict=True))
        half = jacobian[first].T * (adjoint[own] * size) @ jacobian[second]
    return np.array(values), jacobian, half + half.T
