"""Ranges of reals as pairs of doubles, and the range of each function and of its first two derivatives.

Arb's balls are poor for wide ranges, so a range keeps its two ends, and Arb computes each. An infinite end is
no member. Whatever Arb cannot bound, a NaN included, becomes an infinite end, which claims nothing.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from math import ceil, floor, inf, isinf, nextafter
from typing import Any

from flint import arb

Range = tuple[float, float]
Ball = Any  # an arb, which also mixes with floats
ENTIRE, ZERO = (-inf, inf), (0.0, 0.0)
NOUGHT, UNIT = arb(0), arb(1)


@dataclass(frozen=True, slots=True, eq=False)
class Node:
    """`data` has a sum's coefficients and then its constant, a power's exponent, or a table's columns."""

    op: str
    args: tuple[int, ...] = ()
    data: tuple[Any, ...] = ()
    whole: bool = False


def down(x: Ball) -> float:
    near = float(x.lower()) if x.is_finite() else -inf
    return near if x >= near else below if x >= (below := nextafter(near, -inf)) else -inf


def up(x: Ball) -> float:
    return -down(-x)


def ball(u: Range) -> Ball:
    return arb(u[0]) if u[0] == u[1] else arb(u[0]).union(arb(u[1]))


def meet(u: Range, v: Range) -> Range:
    return max(u[0], v[0]), min(u[1], v[1])


def hull(*parts: Range) -> Range:
    return min([u[0] for u in parts]), max([u[1] for u in parts])


def minus(u: Range, t: float) -> Range:
    return 0.0 if u[0] == t else nextafter(u[0] - t, -inf), 0.0 if u[1] == t else nextafter(u[1] - t, inf)


def times(u: Range, v: Range) -> Range:
    """A product of doubles is off by less than one step. Zero times an infinite end is zero."""
    ends = [a * b for a in u for b in v if a and b]
    outer = (nextafter(min(ends), -inf), nextafter(max(ends), inf)) if ends else ZERO
    return outer if len(ends) == 4 else (min(outer[0], 0.0), max(outer[1], 0.0))


def power(u: Range, p: Ball) -> Range:
    """Where `u` reaches below zero, `p` must be a whole number."""
    if p.is_zero():
        return 1.0, 1.0
    if u[0] >= 0:
        return meet(_rising(lambda t: t**p, u if p > 0 else (u[1], u[0])), (0.0, inf))
    lo, hi = power((max(-u[1], 0.0), -u[0]), p)
    left = (lo, hi) if (p / 2).is_integer() else (-hi, -lo)
    return hull(left, power((0.0, u[1]), p)) if u[1] > 0 else left


def domain(node: Node) -> Range:
    """The closure of the set on which a function is defined."""
    is_root = node.op == "power" and not node.data[0].is_integer()
    return (0.0, inf) if is_root else DOMAINS.get(node.op, ENTIRE)


@lru_cache(maxsize=1 << 14)
def enclose(node: Node, u: Range, order: int = 0) -> Range:
    """The range of a function, or of a derivative, where it is defined in `u`. That must lie in its domain.

    Across a jump or a pole, derivatives have every value. At a kink, the first has both one-sided values, and
    across one the second is infinite, with the sign of the bend.
    """
    lo, hi = u
    match node.op, order:
        case "power", _:
            p = node.data[0]
            factor = (UNIT, p, p * (p - 1))[order]
            if not order:
                return power(u, p)
            return ENTIRE if p < 0 and lo < 0 < hi else times((down(factor), up(factor)), power(u, p - order))
        case "exp", _:
            return meet(_rising(arb.exp, u), (0.0, inf))
        case "log", 0:
            return _rising(arb.log, u)
        case ("log", 1) | ("xlogx", 2):
            return power(u, -UNIT)
        case "log", 2:
            return times((-1.0, -1.0), power(u, arb(-2)))
        case "xlogx", 0:  # Its least value is −1/e, at 1/e.
            return _valley(lambda t: t * t.log() if t > 0 else t, u, 0.367879441, -0.3678794411714424)
        case "gammaln", 0 if lo >= 0:
            return _valley(arb.lgamma, u, 1.461632144, -0.1214862905358497)
        case "gammaln", 0:
            return down(image := abs(ball(u).gamma()).log()), up(image)
        case "gammaln", _:  # Above zero, digamma rises and trigamma falls.
            return (
                ENTIRE
                if lo < 0
                else _rising(arb.digamma, u)
                if order == 1
                else _rising(arb(2).zeta, (hi, lo))
            )
        case "xlogx", 1:
            return _rising(lambda t: t.log() + 1, u)
        case (("sin" | "cos"), _):
            return _sine(u, order + (node.op == "cos"))
        case (("abs" | "ramp"), _):
            left = -1.0 if node.op == "abs" else 0.0
            values = max(lo, -hi if left else 0.0, 0.0), max(hi, -lo if left else 0.0, 0.0)
            slopes = 1.0 if lo > 0 else left, left if hi < 0 else 1.0
            return (values, slopes, (0.0, inf if lo < 0 < hi else 0.0))[order]
        case "step", 0:
            return float(hi <= 0), float(lo <= 0)
        case "floor", 0:
            return lo if isinf(lo) else float(floor(lo)), hi if isinf(hi) else float(floor(hi))
        case (("step" | "floor"), _):
            return ZERO if len(set(enclose(node, u))) == 1 else ENTIRE
        case "table", 0:
            knots, values = node.data
            inner = values[bisect_right(knots, lo) : bisect_left(knots, hi)]
            ends = [_interpolate(knots, values, t) for t in u]
            return hull(*ends, (min(inner, default=inf), max(inner, default=-inf)))
        case "table", _:
            return ENTIRE
    largest, *functions = RISING[node.op]
    if not order:
        return meet(_rising(functions[0], u), (-largest, largest))
    return down(image := functions[order](ball(u))), up(image)


def _rising(function: Callable[[Ball], Ball], u: Range) -> Range:
    low = function(arb(u[0]))
    return down(low), up(low if u[0] == u[1] else function(arb(u[1])))


def _valley(function: Callable[[Ball], Ball], u: Range, before: float, least: float) -> Range:
    """Of a function that falls and then rises. It turns within 1e-9 after `before`, at `least` or above."""
    lo, hi = hull(*[_rising(function, (t, t)) for t in u])
    if u[0] > before + 1e-9:
        lo = _rising(function, u)[0]
    return least if u[0] <= before + 1e-9 and u[1] >= before else lo, hi


def _sine(u: Range, quarters: int) -> Range:
    """Of sin(u + quarters × π/2). Counted in turns, its peaks lie at 1/4 and its troughs at 3/4."""
    if not u[1] - u[0] < 7:
        return -1.0, 1.0
    a, b = [arb(t) / arb.pi() / 2 + quarters / 4 for t in u]
    lo, hi = hull(*[(down(y), up(y)) for y in ((2 * a).sin_pi(), (2 * b).sin_pi())])
    has_trough, has_peak = [ceil(down(a - turn)) <= up(b - turn) for turn in (0.75, 0.25)]
    return -1.0 if has_trough else max(lo, -1.0), 1.0 if has_peak else min(hi, 1.0)


def _interpolate(knots: list[float], values: list[float], t: float) -> Range:
    i = bisect_right(knots, t)
    if i in (0, len(knots)):
        return (values[-1], values[-1]) if i else (values[0], values[0])
    share = (arb(t) - knots[i - 1]) / (arb(knots[i]) - knots[i - 1])
    return down(y := share * values[i] + (1 - share) * values[i - 1]), up(y)


def _bell(t: Ball) -> Ball:
    return 2 * (-t * t).exp() / arb.pi().sqrt()


DOMAINS = {"log": (0.0, inf), "xlogx": (0.0, inf), "asin": (-1.0, 1.0)}
# Odd, rising functions: a bound on the magnitude, the function, and its two derivatives.
RISING: dict[str, Any] = {
    "asin": (2.0, arb.asin, lambda t: (1 - t * t).rsqrt(), lambda t: t * (1 - t * t).rsqrt() ** 3),
    "atan": (2.0, arb.atan, lambda t: 1 / (1 + t * t), lambda t: -2 * t / (1 + t * t) ** 2),
    "erf": (1.0, arb.erf, _bell, lambda t: -2 * t * _bell(t)),
    "asinh": (inf, arb.asinh, lambda t: (1 + t * t).rsqrt(), lambda t: -t * (1 + t * t).rsqrt() ** 3),
}
