"""The coefficients of presolve: exact where that is cheap, else an interval around the true number."""

from collections.abc import Hashable
from fractions import Fraction

from interval._core import Interval
from interval.model.rational import ends, exact_value, is_short
from interval.polling import poll

Number = int | Fraction | Interval

_COMMON = {whole: Interval(whole) for whole in range(-2, 5)}


def number(enclosure: Interval) -> Number:
    exact = exact_value(enclosure)
    return enclosure if exact is None else exact


def enclosure(value: Number) -> Interval:
    poll()
    if isinstance(value, Interval):
        return value
    return _COMMON[value] if type(value) is int and value in _COMMON else Interval(*ends(value))


def identity(value: Number) -> Hashable:
    """Equal only for numbers known to be equal. An interval must outlive its identity."""
    if type(value) is int:
        return value
    return (id(value),) if isinstance(value, Interval) else value.as_integer_ratio()


def is_zero(value: Number) -> bool:
    return not isinstance(value, Interval) and not value


def is_whole(value: Number) -> bool:
    return not isinstance(value, Interval) and value.denominator == 1


def may_be_zero(value: Number) -> bool:
    return 0.0 in value if isinstance(value, Interval) else not value


def plus(a: Number, b: Number) -> Number:
    return _tamed(b if type(a) is int and a == 0 else a + b)


def times(a: Number, b: Number) -> Number:
    if type(a) is int and a in (0, 1):
        return b if a else 0
    if type(b) is int and b in (0, 1):
        return a if b else 0
    if type(a) is int and a == -1:
        return -b
    return _tamed(a * b)


def power(base: Number, exponent: int) -> Number:
    """For a negative exponent, the base must not be zero."""
    if isinstance(base, Interval) or (abs(exponent) > 16 and abs(base) != 1):
        return enclosure(base) ** exponent
    return _tamed(Fraction(base) ** exponent)


def _tamed(value: Number) -> Number:
    if isinstance(value, Interval):
        return value
    if not is_short(value):
        return number(Interval(value))
    return value.numerator if value.denominator == 1 else value
