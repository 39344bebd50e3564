"""The functions from their definitions, in Arb."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from flint import arb, arb_series
from scipy.optimize import brentq
from scipy.special import digamma

from interval import Interval


@dataclass(frozen=True)
class Definition:
    """`formula` maps a power series, and `edges` tells where it does not apply: ends, kinks and jumps."""

    formula: Callable
    domain: Callable = lambda u: True
    edges: Callable = lambda u: None  # the value at such a point, and None at any other
    steps: bool = False
    accuracy: float = 1e-13  # relative, at an ordinary point
    noise: float = 0.0  # an absolute error on top of that, where the formula cancels
    turns: tuple = ()  # extremes that are not among the usual landmarks

    def is_smooth(self, u):
        return self.domain(u) and self.edges(u) is None

    def __call__(self, u):
        return self.derivative(u, 0) if self.edges(u) is None else arb(self.edges(u))

    def derivative(self, u, order):
        value = self.formula(arb_series([u, 1], prec=order + 1))[order] * math.factorial(order)
        assert value.is_finite()
        return value


def constant(value):
    return arb_series([value])


def sign(t):
    return 1 if t[0] > 0 else -1


def whole(u):
    return u if u == math.floor(u) else None


def pown(n):
    def formula(t):
        power = constant(1)
        for bit in f"{abs(n):b}":
            power = power * power * (t if bit == "1" else 1)
        return power if n >= 0 else 1 / power

    return Definition(formula, lambda u: n >= 0 or u != 0)


def powr(p):
    return Definition(lambda t: (p * t.log()).exp(), lambda u: u > 0 or (u == 0 and p > 0), {0: 0}.get)


def is_no_pole(u):
    return u > 0 or u != math.floor(u)


def gammaln(t):
    if t[0] > 0:
        return t.lgamma()
    sine = (arb.pi() * (t - t[0].floor())).sin()
    return (arb.pi() / sine).log() - (1 - t).lgamma()


GAMMA_TURNS = tuple(brentq(digamma, k + 0.01, k + 0.99, xtol=1e-15) for k in (1, *range(-9, 0)))

UNARY = {
    "sqr": pown(2),
    "sqrt": Definition(lambda t: t.sqrt(), lambda u: u >= 0, {0: 0}.get),
    "exp": Definition(lambda t: t.exp()),
    "log": Definition(lambda t: t.log(), lambda u: u > 0),
    "xlogx": Definition(lambda t: t * t.log(), lambda u: u > 0),
    "sin": Definition(lambda t: t.sin()),
    "cos": Definition(lambda t: t.cos()),
    "tan": Definition(lambda t: t.tan()),
    "asin": Definition(
        lambda t: t.asin(), lambda u: abs(u) <= 1, lambda u: arb(u).asin() if abs(u) == 1 else None
    ),
    "acos": Definition(
        lambda t: t.acos(), lambda u: abs(u) <= 1, lambda u: arb(u).acos() if abs(u) == 1 else None
    ),
    "atan": Definition(lambda t: t.atan()),
    "sinh": Definition(lambda t: (t.exp() - (-t).exp()) * 0.5),
    "cosh": Definition(lambda t: (t.exp() + (-t).exp()) / 2),
    "tanh": Definition(lambda t: sign(t) * (2 / (1 + (-2 * sign(t) * t).exp()) - 1)),
    "asinh": Definition(lambda t: sign(t) * (sign(t) * t + (t * t + 1).sqrt()).log()),
    "acosh": Definition(lambda t: (t + (t * t - 1).sqrt()).log(), lambda u: u >= 1, {1: 0}.get),
    "atanh": Definition(lambda t: ((1 + t) / (1 - t)).log() * 0.5, lambda u: abs(u) < 1),
    "erf": Definition(lambda t: t.erf()),
    "erfc": Definition(lambda t: t.erfc()),
    "ndtr": Definition(lambda t: (-t * arb(0.5).sqrt()).erfc() * 0.5, accuracy=1e-12),
    "gamma": Definition(lambda t: t.gamma(), is_no_pole, accuracy=1e-12, noise=1e-13, turns=GAMMA_TURNS),
    "gammaln": Definition(gammaln, is_no_pole, noise=1e-13, turns=GAMMA_TURNS),
    "abs": Definition(lambda t: sign(t) * t, edges={0: 0}.get),
    "sign": Definition(lambda t: constant(sign(t)), edges={0: 0}.get, steps=True),
    "floor": Definition(lambda t: constant(t[0].floor()), edges=whole, steps=True),
    "ceil": Definition(lambda t: constant(t[0].ceil()), edges=whole, steps=True),
}

# Each function of two variables, with None where it is undefined.
BINARY = {
    "pow": lambda a, b: arb(a) ** arb(b) if a > 0 else arb(0) if a == 0 and b > 0 else None,
    "atan2": lambda y, x: arb.atan2(arb(y), arb(x)) if y != 0 or x != 0 else None,
    "min": lambda a, b: arb(min(a, b)),
    "max": lambda a, b: arb(max(a, b)),
}


def holds(x, value):
    """Whether x holds the number in Arb's ball, which is far too narrow to pass for one outside."""
    assert value.is_finite()
    return x.lo <= x.hi and not (value < x.lo or value > x.hi)


def enclosure(value):
    """The doubles on either side of the number in Arb's ball."""
    nearest = float(value)
    lo = nearest if value >= nearest else math.nextafter(nearest, -math.inf)
    hi = nearest if value <= nearest else math.nextafter(nearest, math.inf)
    return Interval(lo, hi)


def is_narrow(x, tolerance=1e-13, noise=0.0):
    return x.hi - x.lo - noise <= tolerance * max(abs(x.lo), abs(x.hi)) < math.inf
