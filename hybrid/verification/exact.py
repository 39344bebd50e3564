"""A model at one point, independently of the core: in exact fractions where possible, else with Arb."""

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb, ctx, fmpq

from interval.model.expression import Expression, walk
from interval.model.model import Model, Relation, Variable
from interval.model.rational import exact_value

PRECISIONS = (256, 4096)
# Numbers beyond 2^±RANGE are not written out, and fractions longer than this many bits are rounded outward.
RANGE = 20_000


class Enclosure(NamedTuple):
    """The true value lies from `lo` to `hi`, for each value of the model's interval constants."""

    lo: Fraction
    hi: Fraction


class Undecided(ArithmeticError):
    """The point is too near the edge of a function's domain to tell on which side it lies."""


class _Undefined(Exception):
    pass


Value = Enclosure | Undecided | None  # None where it is proven undefined


def evaluate(roots: Sequence[Expression], x: Sequence[Any], precision: int = PRECISIONS[0]) -> list[Value]:
    """Each coordinate is a number or an Enclosure."""
    values: dict[Expression, Value] = {}
    with ctx.workprec(precision):
        for node in walk(roots):
            args = [values[arg] for arg in node.args]
            known = [arg for arg in args if isinstance(arg, Enclosure)]
            try:
                if None in args:
                    raise _Undefined
                if len(known) < len(args):
                    raise Undecided
                values[node] = _shortened(_value(node, known, x))
            except _Undefined:
                values[node] = None
            except Undecided as doubt:
                values[node] = doubt
    return [values[root] for root in roots]


def coordinates(model: Model, x: Sequence[float]) -> list[Enclosure]:
    """A variable fixed at a number such as 0.1 stands for that number."""
    return [
        _enclosure(variable.outer) if variable.inner.is_empty else _point(value)
        for variable, value in zip(model.variables, x, strict=True)
    ]


def within_bounds(variable: Variable, value: float) -> bool | None:
    if not variable.outer.lo <= value <= variable.outer.hi or (
        variable.integer and value != math.floor(value)
    ):
        return False
    if variable.inner.is_empty:  # It is fixed at a number that is only enclosed, and so may not be whole.
        return None if variable.integer else True
    return True if variable.inner.lo <= value <= variable.inner.hi else None


def holds(body: Value, relation: Relation | None, eps_eq: float, eps_ineq: float = 0.0) -> bool | None:
    """Whether a constraint holds, or without a relation, whether the body is defined. None if undecided."""
    if not isinstance(body, Enclosure):
        return False if body is None else None
    match relation:
        case Relation.AT_MOST:
            return _verdict(body.hi <= eps_ineq, body.lo > eps_ineq)
        case Relation.BELOW:
            return _verdict(body.hi < eps_ineq, body.lo >= eps_ineq)
        case Relation.EQUAL:
            return _verdict(-eps_eq <= body.lo and body.hi <= eps_eq, body.lo > eps_eq or body.hi < -eps_eq)
    return True


def _verdict(surely: bool, surely_not: bool) -> bool | None:
    return True if surely else False if surely_not else None


def _value(node: Expression, args: list[Enclosure], x: Sequence[Any]) -> Enclosure:
    match node.op, args:
        case "variable", []:
            return x[node.value] if isinstance(x[node.value], Enclosure) else _point(x[node.value])
        case "constant", []:
            return _enclosure(node.value) if (exact := exact_value(node.value)) is None else _point(exact)
        case "add", terms:
            return Enclosure(*(sum(ends, Fraction(0)) for ends in zip(*terms, strict=True)))
        case "sub", [a, b]:
            return Enclosure(a.lo - b.hi, a.hi - b.lo)
        case "neg", [a]:
            return Enclosure(-a.hi, -a.lo)
        case "mul", [a, b]:
            return _at_corners(operator.mul, a, b)
        case "div", [a, b]:
            _require(b.lo > 0 or b.hi < 0, b.lo == b.hi)
            return _at_corners(operator.truediv, a, b)
        case "abs", [a]:
            return _magnitude(a)
        case (("min" | "max"), [a, b]):
            return _at_corners(min if node.op == "min" else max, a, b)
        case (("sign" | "floor" | "ceil"), [a]):
            return _at_corners(_STEPS[node.op], a)
        case "select", [test, a, b]:
            return a if test.hi <= 0 else b if test.lo > 0 else Enclosure(min(a.lo, b.lo), max(a.hi, b.hi))
        case "pown", [a]:
            return _whole_power(a, node.value)
        case "powr", [a]:
            return _real_power(a, _enclosure(node.value))
        case "pow", [a, b]:
            return _real_power(a, b)
        case "atan2", [b, a]:
            _require(a.lo > 0 or a.hi < 0 or b.lo > 0 or b.hi < 0, a == b == _point(0))
            return _from_ball(arb.atan2(_ball(b), _ball(a)))
        case (("gamma" | "gammaln"), [a]):
            return _gamma(node.op, a)
        case "ndtr", [a]:
            return _hull([_from_ball((-_arb(end) / arb(2).sqrt()).erfc() / 2) for end in {*a}])
    return _elementary(node.op, args[0])


def _gamma(op: str, a: Enclosure) -> Enclosure:
    _require(a.lo > 0 or math.ceil(a.lo) > a.hi, a.lo == a.hi)
    if op == "gammaln" and a.lo > 0:
        return _from_ball(_ball(a).lgamma())
    value = _ball(a).gamma()
    return _from_ball(value if op == "gamma" else abs(value).log())


def _elementary(op: str, a: Enclosure) -> Enclosure:
    if op in _DOMAINS:
        lower, upper, closed = _DOMAINS[op]
        below = operator.le if closed else operator.lt
        _require(below(lower, a.lo) and below(a.hi, upper), not (below(lower, a.hi) and below(a.lo, upper)))
    if op in ("sin", "cos", "tan"):
        image = _from_ball(getattr(_ball(a), op)())
        return image if op == "tan" else Enclosure(max(image.lo, Fraction(-1)), min(image.hi, Fraction(1)))
    # The rest are monotone, cosh in the magnitude of its operand.
    ends = {*(_magnitude(a) if op == "cosh" else a)}
    return _hull([_root(end) if op == "sqrt" else _from_ball(getattr(_arb(end), op)()) for end in ends])


def _root(square: Fraction) -> Enclosure:
    root = Fraction(math.isqrt(square.numerator), math.isqrt(square.denominator))
    return _point(root) if root * root == square else _from_ball(_arb(square).sqrt())


def _whole_power(a: Enclosure, n: int) -> Enclosure:
    if n < 0:
        _require(a.lo > 0 or a.hi < 0, a.lo == a.hi)
    ends = {*(a if n % 2 else _magnitude(a))}
    return _hull([_point(e**n) if _bits(e) * abs(n) < RANGE else _from_ball(_arb(e) ** n) for e in ends])


def _real_power(a: Enclosure, p: Enclosure) -> Enclosure:
    _require(a.lo > 0 or (a.lo == 0 and p.lo > 0), a.hi < 0 or (a.hi == 0 and p.hi <= 0))
    if p.lo == p.hi and p.lo.denominator == 1:
        return _whole_power(a, p.lo.numerator)
    if p.lo == p.hi == 0.5:
        return _elementary("sqrt", a)
    # The power is monotone in each operand.
    return _hull([_from_ball(_arb(u) ** _arb(v)) if u else _point(0) for u in {*a} for v in {*p}])


def _require(defined: bool, otherwise_surely_undefined: bool) -> None:
    if not defined:
        raise _Undefined if otherwise_surely_undefined else Undecided


def _at_corners(function: Callable[..., Any], a: Enclosure, b: Enclosure | None = None) -> Enclosure:
    """For a function that is monotone in each operand."""
    us = a[: 1 + (a.lo != a.hi)]
    corners = [(u,) for u in us] if b is None else [(u, v) for u in us for v in b[: 1 + (b.lo != b.hi)]]
    values = [Fraction(function(*corner)) for corner in corners]
    return Enclosure(min(values), max(values))


def _magnitude(a: Enclosure) -> Enclosure:
    return Enclosure(max(a.lo, -a.hi, Fraction(0)), max(-a.lo, a.hi))


def _hull(parts: list[Enclosure]) -> Enclosure:
    return Enclosure(min(part.lo for part in parts), max(part.hi for part in parts))


def _point(number: Any) -> Enclosure:
    return Enclosure(Fraction(number), Fraction(number))


def _enclosure(interval: Any) -> Enclosure:
    return Enclosure(Fraction(interval.lo), Fraction(interval.hi))


def _bits(number: Fraction) -> int:
    return number.numerator.bit_length() + number.denominator.bit_length()


def _shortened(a: Enclosure) -> Enclosure:
    return a if max(map(_bits, a)) < RANGE else _hull([_from_ball(_arb(end)) for end in a])


def _arb(number: Fraction) -> Any:
    return arb(fmpq(number.numerator, number.denominator))


def _ball(a: Enclosure) -> Any:
    return _arb(a.lo).union(_arb(a.hi))


def _from_ball(ball: Any) -> Enclosure:
    if not ball.is_finite():
        raise Undecided
    return Enclosure(_fraction(ball.lower(), min), _fraction(ball.upper(), max))


def _fraction(end: Any, outward: Callable[[int, int], int]) -> Fraction:
    mantissa, exponent = map(int, end.man_exp())
    if exponent > RANGE:
        raise Undecided
    if exponent + mantissa.bit_length() < -RANGE:
        return Fraction(outward(0, 1 if mantissa > 0 else -1), 2**RANGE)
    return mantissa * Fraction(2) ** exponent


_STEPS: dict[str, Callable[[Fraction], int]] = {
    "sign": lambda a: (a > 0) - (a < 0),
    "floor": math.floor,
    "ceil": math.ceil,
}
# The ends of each domain, and whether they belong to it.
_DOMAINS = {
    "sqrt": (0, math.inf, True),
    "log": (0, math.inf, False),
    "asin": (-1, 1, True),
    "acos": (-1, 1, True),
    "acosh": (1, math.inf, True),
    "atanh": (-1, 1, False),
}
