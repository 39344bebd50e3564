"""Numbers as text. A printed bound is rounded outward, so that it is still a bound."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context


def rounded_down(value: float, digits: int = 12) -> str:
    return _rounded(value, digits, ROUND_FLOOR)


def rounded_up(value: float, digits: int = 12) -> str:
    return _rounded(value, digits, ROUND_CEILING)


def _rounded(value: float, digits: int, rounding: str) -> str:
    if not math.isfinite(value):
        return str(value)
    if value == 0:
        return "0"
    context = Context(prec=digits, rounding=rounding)
    decimal = context.create_decimal_from_float(value).normalize(context)
    return format(decimal, "f" if -5 < decimal.adjusted() < digits else "e")


def enclosure(low: float, high: float, digits: int = 12) -> str:
    return f"[{rounded_down(low, digits)}, {rounded_up(high, digits)}]"
