"""Conditions at one point in fractions, for those that rounding keeps intervals from deciding."""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from interval._core import Interval, image
from interval.presolve.flat import FlatModel
from interval.presolve.graph import Node

# Beyond this many bits, a value counts as unknown, since each further operation would take longer.
LONGEST_BITS = 20_000

_RULES: dict[str, Callable[..., Fraction | int]] = {
    "mul": operator.mul,
    "div": operator.truediv,
    "sqr": lambda a: a * a,
    "abs": abs,
    "min": min,
    "max": max,
    "floor": math.floor,
    "ceil": math.ceil,
    "sign": lambda a: (a > 0) - (a < 0),
    "select": lambda test, a, b: a if test <= 0 else b,
}


def decide(model: FlatModel, x: Sequence[float], conditions: Iterable[int]) -> bool | None:
    """True if all of these conditions hold at x, False if one of them fails, and None if neither is known."""
    chosen = [model.conditions[j] for j in conditions]
    values: dict[int, Fraction] = {}
    for index in sorted(model.graph.reach(each.root for each in chosen)):
        if index < len(model.variables):
            # A variable that is fixed at a number such as pi stands for that number, and not for its x.
            value = None if model.variables[index].inner.is_empty else Fraction(x[index])
        else:
            node = model.graph.nodes[index]
            known = all(operand in values for operand in node.operands)
            value = _value(node, [values[operand] for operand in node.operands]) if known else None
        if value is not None and _bits(value) <= LONGEST_BITS:
            values[index] = value
    if any(each.root in values and not _holds(each.outer, values[each.root]) for each in chosen):
        return False
    return all(each.root in values and _holds(each.inner, values[each.root]) for each in chosen) or None


def _value(node: Node, operands: list[Fraction]) -> Fraction | None:
    """None where the node is undefined, or its value is not known to be a fraction."""
    op, _, coefficients, parameter = node
    if op == "linear":
        total = parameter
        for coefficient, operand in zip(coefficients, operands, strict=True):
            total += coefficient * operand if operand else 0
        return None if isinstance(total, Interval) else Fraction(total)
    if op == "pown" and isinstance(parameter, int):
        fits = abs(parameter) * _bits(operands[0]) <= LONGEST_BITS
        return operands[0] ** parameter if fits and (operands[0] or parameter >= 0) else None
    if op == "rows":
        return None
    if op in _RULES:
        return None if op == "div" and not operands[1] else Fraction(_RULES[op](*operands))
    # Any other function has an exact value where it maps doubles to a double, as in sqrt(4) and exp(0).
    arguments = [Interval(each) for each in operands] + [Interval(parameter)] * (op == "powr")
    value = image(op, *arguments)
    is_exact = all(each.lo == each.hi for each in (*arguments, value))
    return Fraction(value.lo) if is_exact else None


def _holds(allowed: Interval, value: Fraction) -> bool:
    return not allowed.is_empty and allowed.lo <= value <= allowed.hi


def _bits(value: Fraction) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()
