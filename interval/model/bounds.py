"""From bounds as Python gives them to a variable."""

import math
from typing import Any

from interval._core import Interval
from interval.model.errors import ModelError
from interval.model.model import Variable
from interval.model.rational import ends
from interval.model.tracing.term import Term, exact
from interval.polling import poll


def bounded_variable(name: str, lower: Any, upper: Any, integer: bool = False) -> Variable:
    """None is no bound."""
    poll()
    try:
        (outer_lo, inner_lo), (inner_hi, outer_hi) = _ends(lower, -math.inf), _ends(upper, math.inf)
    except ModelError as error:
        raise ModelError(f"the bounds of {name}: {error}") from None
    are_numbers = not any(isinstance(bound, Term | Interval | None) for bound in (lower, upper))
    if outer_lo > outer_hi or (are_numbers and exact(lower) > exact(upper)):  # type: ignore[operator]
        raise ModelError(f"the bounds of {name} are reversed: {lower} is above {upper}. Put the lower first.")
    if outer_lo == math.inf or outer_hi == -math.inf:
        raise ModelError(
            f"the bounds of {name}, {lower} and {upper}, hold no number. For no bound, give None."
        )
    if inner_lo > inner_hi and (outer_lo, inner_lo) != (inner_hi, outer_hi):
        raise ModelError(
            f"the bounds of {name}, {lower} and {upper}, overlap, so no number surely lies between them. "
            "Move them apart, or fix the variable by giving one of them twice."
        )
    inner = Interval(inner_lo, inner_hi) if inner_lo <= inner_hi else Interval.empty()
    return Variable(name, Interval(outer_lo, outer_hi), inner, integer)


def _ends(bound: Any, default: float) -> tuple[float, float]:
    """The doubles on either side of a bound."""
    if isinstance(bound, Term) and bound.node.op != "constant":
        raise ModelError("a bound must be a constant. State any other bound as a constraint.")
    value = default if bound is None else bound.node.value if isinstance(bound, Term) else exact(bound)
    if not isinstance(value, float):
        return (value.lo, value.hi) if isinstance(value, Interval) else ends(value)
    if math.isnan(value):
        raise ModelError("a bound is NaN. For no bound, give None or an infinity.")
    return float(value), float(value)
