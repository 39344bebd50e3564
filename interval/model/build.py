"""Making nodes. Operations on constants are folded where proven defined; nothing else is simplified."""

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache

from interval._core import Interval
from interval.model.enclose import image_if_defined
from interval.model.errors import ModelError
from interval.model.expression import Expression
from interval.model.model import Constraint, Relation
from interval.model.rational import Rational, exact_value, is_short
from interval.polling import poll

LARGEST_EXPONENT = 1_000_000_000
PI = Expression("constant", (), Interval(math.pi, math.nextafter(math.pi, 4)))  # math.pi is below pi
_RATIONAL: dict[str, Callable[..., Fraction]] = {
    "add": operator.add,
    "sub": operator.sub,
    "neg": operator.neg,
    "mul": operator.mul,
    "div": operator.truediv,
}


def variable(index: int) -> Expression:
    poll()
    return Expression("variable", (), index)


def constant(number: float | Fraction | Interval) -> Expression:
    if isinstance(number, float) and not math.isfinite(number):
        raise ModelError(f"{number} is no real number. Check the data, or rule points out by a constraint.")
    if type(number) is Fraction and is_short(number):
        return Expression("constant", (), Rational(number))
    if type(number) is Fraction:
        number = _enclosure(*number.as_integer_ratio())
    value = number if isinstance(number, Interval) else Interval(number, number)
    if not _is_bounded(value):
        raise ModelError("a constant must be a number or a nonempty interval within ±1.8e308. Rescale it.")
    return Expression("constant", (), value)


def apply(op: str, *args: Expression) -> Expression:
    """A function of `FUNCTIONS` on its operands. With a constant exponent, "pow" becomes "pown" or "powr"."""
    if op == "pow" and args[1].op == "constant":
        return _power(args[0], args[1].value)
    return _folded(Expression(op, args))


def total(terms: Sequence[Expression]) -> Expression:
    if len(terms) > 1:
        return apply("add", *terms)
    return terms[0] if terms else constant(0)


def relate(left: Expression, symbol: str, right: Expression) -> Constraint:
    """The constraint `left symbol right`, for one of < <= == >= >."""
    if symbol in (">", ">="):
        left, symbol, right = right, symbol.replace(">", "<"), left
    is_zero = right.op == "constant" and right.value.lo == right.value.hi == 0
    return Constraint(left if is_zero else apply("sub", left, right), Relation(symbol))


def impossible() -> Constraint:
    """No point meets it, whatever the tolerance."""
    return Constraint(constant(1.0), Relation.AT_MOST, is_hard=True)


@lru_cache(maxsize=4096)
def _enclosure(numerator: int, denominator: int) -> Interval:
    """Rounding a fraction is slow, but most are small whole numbers, or have been seen before."""
    is_double = denominator == 1 and abs(numerator) <= 2**53
    return Interval(float(numerator) if is_double else Fraction(numerator, denominator))


def _power(base: Expression, exponent: Interval) -> Expression:
    if max(-exponent.lo, exponent.hi) > LARGEST_EXPONENT:
        raise ModelError(f"an exponent is beyond ±{LARGEST_EXPONENT:,}. Write the power with exp and log.")
    if math.ceil(exponent.lo) > exponent.hi:
        return _folded(Expression("powr", (base,), exponent))
    if exponent.lo == exponent.hi:
        return _folded(Expression("pown", (base,), int(exponent.lo)))
    if base.op == "constant" and base.value.lo > 0:
        return _folded(Expression("powr", (base,), exponent))
    raise ModelError(
        f"the exponent {exponent} may or may not be whole, which decides whether a negative base is allowed. "
        "Write it as a plain number, or write the power with exp and log."
    )


def _folded(node: Expression) -> Expression:
    poll()
    for arg in node.args:
        if arg.op != "constant":
            return node
    value = image_if_defined(node, [arg.value for arg in node.args])
    if value is None or not _is_bounded(value):
        return node
    if value.lo != value.hi and node.op in _RATIONAL and len(node.args) <= 2:
        operands = [exact for arg in node.args if (exact := exact_value(arg.value)) is not None]
        if len(operands) == len(node.args):
            return constant(_RATIONAL[node.op](*map(Fraction, operands)))
    return Expression("constant", (), value)


def _is_bounded(value: Interval) -> bool:
    return not value.is_empty and math.isfinite(value.lo) and math.isfinite(value.hi)
