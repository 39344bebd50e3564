"""NumPy's ufuncs on intervals."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from interval._core import Interval, image

_PI = image("acos", Interval(-1))


def _log(x: Interval) -> Interval:
    return image("log", x)


_OPERATIONS: dict[np.ufunc, Callable[..., Interval]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.negative: operator.neg,
    np.positive: operator.pos,
    np.conjugate: operator.pos,
    np.power: operator.pow,
    np.float_power: operator.pow,
    np.bitwise_and: operator.and_,
    np.bitwise_or: operator.or_,
    np.reciprocal: lambda x: 1 / x,
    np.exp2: lambda x: 2**x,
    np.expm1: lambda x: image("exp", x) - 1,
    np.log1p: lambda x: _log(1 + x),
    np.log2: lambda x: _log(x) / _log(Interval(2)),
    np.log10: lambda x: _log(x) / _log(Interval(10)),
    np.hypot: lambda x, y: image("sqrt", x**2 + y**2),
    np.radians: lambda x: x * _PI / 180,
    np.deg2rad: lambda x: x * _PI / 180,
    np.degrees: lambda x: x * 180 / _PI,
    np.rad2deg: lambda x: x * 180 / _PI,
}
_OPERATIONS |= {
    ufunc: partial(image, name)
    for ufunc, name in [
        (np.square, "sqr"),
        (np.sqrt, "sqrt"),
        (np.exp, "exp"),
        (np.log, "log"),
        (np.sin, "sin"),
        (np.cos, "cos"),
        (np.tan, "tan"),
        (np.arcsin, "asin"),
        (np.arccos, "acos"),
        (np.arctan, "atan"),
        (np.arctan2, "atan2"),
        (np.sinh, "sinh"),
        (np.cosh, "cosh"),
        (np.tanh, "tanh"),
        (np.arcsinh, "asinh"),
        (np.arccosh, "acosh"),
        (np.arctanh, "atanh"),
        (np.absolute, "abs"),
        (np.fabs, "abs"),
        (np.sign, "sign"),
        (np.floor, "floor"),
        (np.ceil, "ceil"),
        (np.minimum, "min"),
        (np.maximum, "max"),
    ]
}
# The ufuncs of scipy.special, by name, so that SciPy need not be imported.
_SPECIAL = {name: partial(image, name) for name in ("erf", "erfc", "ndtr", "gamma", "gammaln")}


def apply_ufunc(ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
    """Apply a ufunc to intervals, numbers and arrays of them, element by element."""
    if operation := _OPERATIONS.get(ufunc) or _SPECIAL.get(ufunc.__name__):
        ufunc = np.frompyfunc(lambda *operands: operation(*map(Interval, operands)), ufunc.nin, 1)
    elif ufunc not in (np.equal, np.not_equal):
        raise TypeError(f"np.{ufunc.__name__} does not take an Interval. docs/intervals.md lists what does.")
    return getattr(ufunc, method)(*(np.asarray(x, dtype=object) for x in inputs), **options)
