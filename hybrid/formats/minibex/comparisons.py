"""What a comparison of two scalars asks for, where either may be an interval that the file writes."""

import math

from hybrid.formats.minibex import scalars
from hybrid.formats.minibex.scalars import ZERO, Scalar, Span
from interval.model import build
from interval.model.domains import require_defined
from interval.model.errors import ModelError
from interval.model.expression import Expression
from interval.model.model import Constraint

# A narrower interval is taken to enclose one number, and stays an equality: the default tolerance of 1e-8
# covers it with room to spare. The bounds then hold for each of its values, and so for the band as well.
NARROWEST_BAND = 1e-9

_NO_BOUND = {"<": math.inf, ">": -math.inf}


def constraints_of(left: Scalar, symbol: str, right: Scalar) -> list[Constraint]:
    if symbol == "=" and _is_band(left) and scalars.is_constant(left) and not isinstance(right, Span):
        left, right = right, left
    if isinstance(right, Span) and (symbol == "in" or (symbol == "=" and _is_band(right))):
        if right.offset != ZERO:
            left = scalars.apply("sub", left, right.offset)
        return _bounded(left, [(">=", right.lower), ("<=", right.upper)])
    if symbol == "in":
        raise ModelError("`in` needs an interval. Write [lower, upper].")
    return _bounded(left, [("==" if symbol == "=" else symbol, right)])


def _is_band(value: Scalar) -> bool:
    if not isinstance(value, Span):
        return False
    return scalars.doubles_around(value.upper)[0] - scalars.doubles_around(value.lower)[1] >= NARROWEST_BAND


def _bounded(left: Scalar, sides: list[tuple[str, Scalar]]) -> list[Constraint]:
    """An infinite bound asks only that the left side be defined."""
    return [
        build.relate(scalars.expression(left), relation, scalars.expression(bound))
        for relation, bound in sides
        if bound != _NO_BOUND.get(relation[0])
    ] or (require_defined(left) if isinstance(left, Expression) else [])
