"""Minibex's built-in functions that are no single operation of the graph."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from hybrid.formats.minibex import matrices, scalars
from hybrid.formats.minibex.matrices import ShapeError, Value
from hybrid.formats.minibex.scalars import ONE, Scalar, Span, apply
from interval import Interval
from interval.model import build
from interval.model.errors import ModelError
from interval.model.expression import Expression
from interval.model.rational import exact_value


def saw(x: Scalar) -> Scalar:
    """The signed distance from the nearest whole number."""
    return apply("sub", x, apply("floor", apply("add", x, Fraction(1, 2))))


def _sinc(x: Scalar) -> Scalar:
    """As 1 − x²/6 <= sin(x)/x <= 1, the clamp changes no value. It keeps the enclosure tight around zero.

    At zero the parabola stands in, as it has the right first three derivatives there for `diff`.
    """
    parabola = apply("sub", ONE, apply("div", _sqr(x), Fraction(6)))
    quotient = scalars.chi(apply("abs", x), parabola, apply("div", apply("sin", x), x))
    return apply("min", apply("max", quotient, parabola), ONE)


def _sqr(x: Scalar) -> Scalar:
    return apply("pow", x, Fraction(2))


def _ends(x: Scalar) -> tuple[Scalar, Scalar]:
    if not scalars.is_constant(x):
        raise ModelError("`inf`, `mid` and `sup` take a constant interval.")
    if isinstance(x, Expression) and exact_value(x.value) is None:
        # The two ends are different numbers of the enclosure, so they must not cancel.
        lower, upper = (build.constant(Interval(x.value.lo, x.value.hi)) for _ in range(2))
        return lower, upper
    return (x.lower, x.upper) if isinstance(x, Span) else (x, x)


def _trace(matrix: Value) -> Value:
    size = matrices.shape(matrix)
    if size != (size[0], size[0]):
        raise ShapeError(f"`trace` takes a square matrix, not {matrices.describe(size)}.")
    return apply("add", *matrix.diagonal()) if isinstance(matrix, np.ndarray) else matrix


def _cross(left: Value, right: Value) -> Value:
    if not {matrices.shape(left), matrices.shape(right)} <= {(3, 1), (1, 3)}:
        raise ShapeError("`cross` takes two vectors of 3.")
    a, b = matrices.entries(left), matrices.entries(right)
    pairs = ((1, 2), (2, 0), (0, 1))
    items = [apply("sub", apply("mul", a[i], b[j]), apply("mul", a[j], b[i])) for i, j in pairs]
    return matrices.shaped(items, matrices.shape(left))


def _on_scalars(rule: Callable[..., Scalar]) -> Callable[..., Value]:
    return lambda *args: rule(*(matrices.scalar(arg, "each argument") for arg in args))


# The number of arguments, and the rule.
LIBRARY: dict[str, tuple[int, Callable[..., Value]]] = {
    "sqr": (1, _on_scalars(_sqr)),
    "chi": (3, _on_scalars(scalars.chi)),
    "saw": (1, _on_scalars(saw)),
    "sinc": (1, _on_scalars(_sinc)),
    "inf": (1, _on_scalars(lambda x: _ends(x)[0])),
    "mid": (1, _on_scalars(lambda x: apply("div", apply("add", *_ends(x)), Fraction(2)))),
    "sup": (1, _on_scalars(lambda x: _ends(x)[1])),
    "trace": (1, _trace),
    "cross": (2, _cross),
}
