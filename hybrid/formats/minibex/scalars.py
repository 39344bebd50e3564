"""Minibex scalars. A rational stays exact for as long as it can, so that 0.1*20 is the whole number 2."""

import math
import operator
import struct
import sys
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial, reduce
from itertools import product

from interval import Interval
from interval.model import build
from interval.model.errors import ModelError
from interval.model.expression import Expression
from interval.model.model import Variable

ZERO, ONE = Fraction(0), Fraction(1)

# Longer fractions are enclosed instead: repeated squaring would double their length each time.
_EXACT_BITS = 8192
_RATIONAL: dict[str, Callable[..., Fraction | int]] = {
    "add": lambda *terms: sum(terms),
    "sub": operator.sub,
    "neg": operator.neg,
    "mul": operator.mul,
    "div": operator.truediv,
    "pow": operator.pow,
    "abs": abs,
    "sign": lambda x: (x > 0) - (x < 0),
    "floor": math.floor,
    "ceil": math.ceil,
    "min": min,
    "max": max,
}
_SUMS = frozenset(("add", "sub", "neg"))
# On a box where it is defined, each of these is continuous, and monotonic in each operand while the other is
# fixed. Powers, `abs` and `cosh` are so on either side of zero.
_MONOTONIC = frozenset(
    ("mul", "div", "pow", "abs", "min", "max", "sqrt", "exp", "log", "tan", "asin", "acos", "atan")
) | {"sinh", "cosh", "tanh", "asinh", "acosh", "atanh"}
# These are monotonic between multiples of pi/2. Up to this size, a double tells which multiples are near.
_WAVES, _LARGEST_ANGLE = frozenset(("sin", "cos")), 1e9


@dataclass(frozen=True, slots=True)
class Span:
    """An interval that the file writes, or computes from one: `offset` + [`lower`, `upper`].

    The ends are constants that need not be doubles, and only the offset may depend on variables. A computed
    interval has the `node` that stands for it wherever it is no band.
    """

    lower: "Scalar"
    upper: "Scalar"
    offset: "Scalar" = ZERO
    node: Expression | None = None


# The only floats are oo and -oo.
Scalar = Fraction | Expression | Span | float


@lru_cache(maxsize=4096)
def number(text: str) -> Fraction | float:
    if text.startswith("#"):
        (double,) = struct.unpack(">d", int(text[1:], 16).to_bytes(8))
        if math.isnan(double):
            raise ModelError("these are the bits of a NaN, which is no number.")
        return Fraction(double) if math.isfinite(double) else float(double)
    exponent = text.lower().partition("e")[2]
    if len(text) > 1000 or abs(int(exponent or 0)) > 1000:
        raise ModelError("a number may have 1,000 digits and an exponent of ±1,000. For infinity, write oo.")
    return Fraction(text)


def whole(value: object, what: str) -> int:
    if isinstance(value, Span):
        value = expression(value)
    if isinstance(value, Expression) and value.op == "constant" and value.value.lo == value.value.hi:
        value = Fraction(value.value.lo)
    if not isinstance(value, Fraction) or value.denominator != 1:
        raise ModelError(f"{what} must be a constant whole number.")
    return value.numerator


def expression(value: Scalar) -> Expression:
    if isinstance(value, Expression):
        return value
    if isinstance(value, Fraction):
        return build.constant(value)
    if isinstance(value, Span):
        if value.node is not None:
            return value.node
        return build.constant(Interval(expression(value.lower).value.lo, expression(value.upper).value.hi))
    raise ModelError("oo can bound a variable, but cannot be computed with. Use a finite number.")


def is_constant(value: Scalar) -> bool:
    if isinstance(value, Span):
        return value.offset == ZERO
    return not isinstance(value, Expression) or value.op == "constant"


def apply(op: str, *args: Scalar) -> Scalar:
    if op == "neg" and isinstance(args[0], float):
        return -args[0]
    exact = [arg for arg in args if type(arg) is Fraction]
    if len(exact) == len(args) and _is_rational(op, exact):
        return Fraction(_RATIONAL[op](*exact))
    node = build.apply(op, *map(expression, args))
    if Span not in map(type, args):
        return node
    if op in _SUMS:
        return _sum_of_spans(op, args, node)
    # A node is folded into a constant only where it is proven defined on the whole of its operands.
    if node.op != "constant":
        return node
    if op in _WAVES:
        return _image_of_wave(op, _as_span(args[0]), node)
    return _image_of_spans(op, args, node) if op in _MONOTONIC else node


def chi(test: Scalar, at_most_zero: Scalar, above_zero: Scalar) -> Scalar:
    if isinstance(test, Fraction):
        return at_most_zero if test <= 0 else above_zero
    return Expression("select", tuple(map(expression, (test, at_most_zero, above_zero))))


def span(lower: Scalar, upper: Scalar) -> Span:
    low, high = doubles_around(lower), doubles_around(upper)
    if isinstance(lower, Fraction) and isinstance(upper, Fraction):
        ordered = lower <= upper
    else:
        ordered = low[1] <= high[0] or low == high
    if not ordered or low[0] == math.inf or high[1] == -math.inf:
        raise ModelError("the bounds are reversed, or hold no number. Write [lower, upper].")
    lower, upper = (expression(end) if isinstance(end, Span) else end for end in (lower, upper))
    return Span(lower, upper)


def ball(centre: Scalar, radius: Scalar) -> Span:
    return span(apply("sub", centre, radius), apply("add", centre, radius))


def variable(name: str, domain: Scalar) -> Variable:
    if isinstance(domain, float) or not is_constant(domain):
        raise ModelError(f"the domain of `{name}` is not an interval. Write [lower, upper].")
    if not isinstance(domain, Span):
        domain = span(domain, domain)
    (outer_lo, inner_lo), (inner_hi, outer_hi) = doubles_around(domain.lower), doubles_around(domain.upper)
    inner = Interval(inner_lo, inner_hi) if inner_lo <= inner_hi else Interval.empty()
    return Variable(name, Interval(outer_lo, outer_hi), inner)


def doubles_around(bound: Scalar) -> tuple[float, float]:
    if isinstance(bound, float):
        return bound, bound
    if isinstance(bound, Fraction) and abs(bound) > sys.float_info.max:
        raise ModelError("a bound is beyond ±1.8e308. For infinity, write oo.")
    if not is_constant(bound):
        raise ModelError("a bound must be a defined constant. State any other bound as a constraint.")
    value = expression(bound).value
    return value.lo, value.hi


def _as_span(value: Scalar) -> Span:
    if isinstance(value, Span):
        return value
    return Span(value, value) if is_constant(value) else Span(ZERO, ZERO, value)


def _sum_of_spans(op: str, args: tuple[Scalar, ...], node: Expression) -> Scalar:
    spans = list(map(_as_span, args))
    ends = [(each.lower, each.upper) for each in spans]
    if op != "add":
        ends[-1] = ends[-1][::-1]
    lower, upper = (apply(op, *side) for side in zip(*ends, strict=True))
    offset = apply(op, *(each.offset for each in spans))
    return _computed(lower, upper, offset, node)


def _image_of_spans(op: str, args: tuple[Scalar, ...], node: Expression) -> Scalar:
    """The least and the greatest value lie at corners, or where the first operand is nearest to zero."""
    spans = list(map(_as_span, args))
    points = [[each.lower, each.upper] for each in spans]
    if op in ("pow", "abs", "cosh"):
        points[0].append(_nearest(spans[0], ZERO))
    return _hull([apply(op, *corner) for corner in product(*points)], node)


def _image_of_wave(op: str, angle: Span, node: Expression) -> Scalar:
    """The extremes lie at the ends, or at the first few multiples of pi/2, which span a whole period."""
    low, high = doubles_around(angle.lower)
    if max(-low, high) > _LARGEST_ANGLE or high - low > 1:
        return node
    first = math.floor(low / (math.pi / 2))
    turns = [apply("mul", build.PI, Fraction(first + k, 2)) for k in range(7)]
    points = [angle.lower, angle.upper, *(_nearest(angle, turn) for turn in turns)]
    return _hull([apply(op, point) for point in points], node)


def _nearest(within: Span, point: Scalar) -> Scalar:
    return apply("min", apply("max", within.lower, point), within.upper)


def _hull(values: list[Scalar], node: Expression) -> Scalar:
    lower, upper = (reduce(partial(apply, extreme), values) for extreme in ("min", "max"))
    return _computed(lower, upper, ZERO, node)


def _computed(lower: Scalar, upper: Scalar, offset: Scalar, node: Expression) -> Scalar:
    """An end that overflows makes no interval."""
    largest = sys.float_info.max
    fits = (abs(end) <= largest if isinstance(end, Fraction) else is_constant(end) for end in (lower, upper))
    return Span(lower, upper, offset, node) if all(fits) else node


def _is_rational(op: str, args: list[Fraction]) -> bool:
    """Whether the result is defined, rational and of reasonable length."""
    bits = sum(arg.numerator.bit_length() + arg.denominator.bit_length() - 1 for arg in args)
    if op == "pow":
        base, exponent = args
        return (
            exponent.denominator == 1 and (base != 0 or exponent >= 0) and bits * abs(exponent) < _EXACT_BITS
        )
    return op in _RATIONAL and bits < _EXACT_BITS and not (op == "div" and args[1] == 0)
