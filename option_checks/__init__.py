"""Checks of one option's value. Each returns it as a plain Python value, or raises a ValueError naming it."""

import math
from collections.abc import Callable
from enum import StrEnum
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np

Choice = TypeVar("Choice", bound=StrEnum)
Check = Callable[[str, Any], object]


def number(name: str, value: Any, wanted: str, holds: Callable[[float], bool]) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not holds(float(value)):
        raise ValueError(f"{name} must be {wanted}, not {value!r}.")
    return float(value)


def finite(name: str, value: Any) -> float:
    return number(name, value, "a finite number", math.isfinite)


def positive(name: str, value: Any) -> float:
    return number(name, value, "a positive, finite number", lambda x: 0 < x < math.inf)


def nonnegative(name: str, value: Any) -> float:
    return number(name, value, "zero or a positive, finite number", lambda x: 0 <= x < math.inf)


def fraction(name: str, value: Any) -> float:
    return number(name, value, "a number from 0 to 1", lambda x: 0 <= x <= 1)


def whole(name: str, value: Any, least: int = 1, most: int = 2**63 - 1) -> int:
    """A float such as 1e6 passes, as that is how large counts are typed."""
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not is_whole or not least <= int(value) <= most:
        ceiling = f" and at most {most:,}" if is_whole and value > most else ""
        raise ValueError(f"{name} must be a whole number, at least {least}{ceiling}, not {value!r}.")
    return int(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be true or false, not {value!r}.")
    return bool(value)


def text(name: str, value: Any) -> str:
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        raise ValueError(f"{name} takes text in quotes, not {value!r}.")
    return value


def choice(name: str, value: Any, choices: type[Choice]) -> Choice:
    try:
        return choices(value)
    except ValueError:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}.") from None


def optional(check: Check) -> Check:
    return lambda name, value: None if value is None else check(name, value)


def check_fields(options: object, checks: dict[str, Check], prefix: str = "") -> None:
    """Replace the named fields of a frozen dataclass by their checked values."""
    for name, check in checks.items():
        object.__setattr__(options, name, check(prefix + name, getattr(options, name)))
