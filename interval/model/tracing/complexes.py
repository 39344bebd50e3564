"""Complex numbers, as pairs of real terms. A function with a branch cut takes its principal value."""

import math
import sys
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from interval._core import Interval
from interval.model.tracing.recording import beyond_basics, decider, refusal
from interval.model.tracing.term import Term, apply, both, compare, node_of, where
from interval.model.tracing.ufuncs import RULES, maximum

# A larger whole exponent goes by way of the logarithm, as it does in Python.
LARGEST_WHOLE_POWER = 100
_ARITHMETIC = (np.add, np.subtract, np.multiply, np.divide)


class Complex(NDArrayOperatorsMixin):
    """Each part is a term, or a plain zero. The package's `__init__` connects it to NumPy.

    The sign of a zero picks the side of a branch cut. Here -0.0 stands for a zero that may be negative.
    """

    __slots__ = ("imag", "real")
    shape, ndim, size = (), 0, 1
    __array_ufunc__: Any = None

    def __init__(self, real: Any, imag: Any) -> None:
        beyond_basics()
        self.real, self.imag = _part(real), _part(imag)

    def __getattr__(self, name: str) -> Any:
        """On a plain array of objects, np.exp calls each entry's `exp`."""
        if name not in COMPLEX_RULES:
            raise AttributeError(f"a complex term has no attribute {name!r}")
        return lambda: COMPLEX_RULES[name](self)

    def __bool__(self) -> bool:
        return bool(~_equal(self, as_complex(0)))

    def __complex__(self) -> NoReturn:
        raise refusal("this needs a plain complex number, but the value depends on a variable.")

    __float__ = __complex__


# A complex number is immutable, so `z += w` must not write into z.
for _name in ("add", "sub", "mul", "truediv", "pow"):
    setattr(Complex, f"__i{_name}__", getattr(Complex, f"__{_name}__"))

COMPLEX = (Complex, complex, np.complexfloating)


def as_complex(value: Any) -> Complex:
    if isinstance(value, Complex):
        return value
    return Complex(value.real, value.imag) if isinstance(value, COMPLEX) else Complex(value, 0.0)


def as_operand(value: Any, ufunc: np.ufunc) -> Complex:
    """From Python 3.14 on, a real operand of + - * / gets no imaginary 0.0, and so mends no -0.0."""
    is_mixed = ufunc in _ARITHMETIC and sys.version_info >= (3, 14) and not isinstance(value, COMPLEX)
    if is_mixed and (deciding := decider()) and deciding.has_python_numbers:
        return Complex(value, -0.0)
    return as_complex(value)


def angle(z: Complex) -> Any:
    """The angle of zero is zero, whereas the node "atan2" has none."""
    return where(_equal(z, as_complex(0)), 0, apply("atan2", _side_of_cut(z), z.real))


def choice(condition: Any, a: Any, b: Any) -> Any:
    """`where`, for complex operands too."""
    if not (isinstance(condition, Term) and (isinstance(a, COMPLEX) or isinstance(b, COMPLEX))):
        return where(condition, a, b)
    a, b = as_complex(a), as_complex(b)
    return Complex(where(condition, a.real, b.real), where(condition, a.imag, b.imag))


def _part(value: Any) -> Any:
    """Constants become terms too, so that arithmetic on them is enclosed and not rounded."""
    return float(value) if _is_zero(value) else Term(node_of(value))


def _is_zero(part: Any) -> bool:
    return not isinstance(part, Term) and part == 0


def _values(part: Any) -> Interval:
    if not isinstance(part, Term):
        return Interval(part)
    deciding = decider()
    return deciding.values(part) if deciding else Interval(-math.inf, math.inf)


def _is_unsigned(part: Any) -> bool:
    """Whether it is neither negative nor -0.0."""
    if _is_zero(part):
        return math.copysign(1, part) > 0
    values = _values(part)
    return values.lo >= 0 and (values.hi > 0 or part.node.op == "abs")


def _is_always_zero(part: Any) -> bool:
    values = _values(part)
    return values.lo == values.hi == 0


def _side_of_cut(z: Complex) -> Any:
    """The imaginary part, for a function that jumps across the negative real axis."""
    if decider() and _is_always_zero(z.imag) and not _is_unsigned(z.imag) and _values(z.real).lo < 0:
        raise refusal(
            "this number may lie on the negative real axis, where the sign of its imaginary zero decides the "
            "result. Add 0j to it, which makes that zero positive."
        )
    return z.imag


def _minus(a: Any) -> Any:
    return -0.0 if _is_zero(a) else -a


def _times(a: Any, b: Any) -> Any:
    if _is_zero(a) or _is_zero(b):
        return 0.0 if _is_unsigned(a) and _is_unsigned(b) else -0.0
    return a * b


def _plus(a: Any, b: Any) -> Any:
    if _is_zero(a) == _is_zero(b):
        return a + b
    zero, term = (a, b) if _is_zero(a) else (b, a)
    # A term that is always zero may be -0.0, and adding 0.0 mends that. It stays for the sake of its domain.
    return abs(term) if _is_unsigned(zero) and _is_always_zero(term) else term


def _add(z: Complex, w: Complex) -> Complex:
    return Complex(_plus(z.real, w.real), _plus(z.imag, w.imag))


def _negative(z: Complex) -> Complex:
    return Complex(_minus(z.real), _minus(z.imag))


def _conjugate(z: Complex) -> Complex:
    return Complex(z.real, _minus(z.imag))


def _multiply(z: Complex, w: Complex) -> Complex:
    real = _plus(_times(z.real, w.real), _minus(_times(z.imag, w.imag)))
    return Complex(real, _plus(_times(z.real, w.imag), _times(z.imag, w.real)))


def _squared_size(z: Complex) -> Any:
    return _plus(z.real**2, z.imag**2)


def _size(z: Complex) -> Term:
    if _is_zero(z.real) or _is_zero(z.imag):
        return apply("abs", _plus(z.real, z.imag))
    return apply("sqrt", _squared_size(z))


def _divide(z: Complex, w: Complex) -> Complex:
    top, bottom = (z, w.real) if _is_zero(w.imag) else (_multiply(z, _conjugate(w)), _squared_size(w))
    imag = _times(top.imag, bottom) if _is_zero(top.imag) else apply("div", top.imag, bottom)
    return Complex(apply("div", top.real, bottom), imag)


def _equal(z: Complex, w: Complex) -> Any:
    return both(compare(z.real, "==", w.real), compare(z.imag, "==", w.imag))


def _exp(z: Complex) -> Complex:
    size = apply("exp", z.real)
    return Complex(size * apply("cos", z.imag), size * apply("sin", z.imag))


def _log(z: Complex) -> Complex:
    return Complex(apply("log", _squared_size(z)) / 2, apply("atan2", _side_of_cut(z), z.real))


def _sqrt(z: Complex) -> Complex:
    # The maxima change no value. They show that each root is defined, whatever the rounding.
    real, imag = (apply("sqrt", maximum((_size(z) + side) / 2, 0)) for side in (z.real, -z.real))
    return Complex(real, where(_side_of_cut(z) < 0, -imag, imag))


def _power(z: Complex, w: Complex) -> Complex:
    exponent = node_of(w.real)
    n = exponent.value.lo if exponent.op == "constant" and exponent.value.lo == exponent.value.hi else 0.5
    if not _is_zero(w.imag) or not n.is_integer() or abs(n) > LARGEST_WHOLE_POWER:
        power = _exp(_multiply(w, _log(z)))
        if _is_zero(w.imag) and 0.0 in _values(z.real) and 0.0 in _values(z.imag):  # zero has no logarithm
            return as_complex(choice(both(_equal(z, as_complex(0)), w.real > 0), 0, power))
        return power
    power = z if n else as_complex(1)
    for bit in f"{abs(int(n)):b}"[1:]:
        power = _multiply(_multiply(power, power), z) if bit == "1" else _multiply(power, power)
    return power if n >= 0 else _divide(as_complex(1), power)


def _sinh(z: Complex) -> Complex:
    return Complex(apply("sinh", z.real) * apply("cos", z.imag), apply("cosh", z.real) * apply("sin", z.imag))


def _cosh(z: Complex) -> Complex:
    return Complex(apply("cosh", z.real) * apply("cos", z.imag), apply("sinh", z.real) * apply("sin", z.imag))


def _cos(z: Complex) -> Complex:
    return _cosh(Complex(-z.imag, z.real))


def _sin(z: Complex) -> Complex:
    turned = _sinh(Complex(-z.imag, z.real))
    return Complex(turned.imag, -turned.real)


# Each takes operands of the type Complex.
COMPLEX_RULES: dict[str, Callable[..., Any]] = {
    "add": _add,
    "subtract": lambda z, w: _add(z, _negative(w)),
    "negative": _negative,
    "positive": RULES["positive"],
    "conjugate": _conjugate,
    "multiply": _multiply,
    "square": lambda z: _multiply(z, z),
    "divide": _divide,
    "reciprocal": lambda z: _divide(as_complex(1), z),
    "absolute": _size,
    "power": _power,
    "sqrt": _sqrt,
    "exp": _exp,
    "log": _log,
    "log10": lambda z: _divide(_log(z), as_complex(apply("log", 10))),
    "sin": _sin,
    "cos": _cos,
    "tan": lambda z: _divide(_sin(z), _cos(z)),
    "sinh": _sinh,
    "cosh": _cosh,
    "tanh": lambda z: _divide(_sinh(z), _cosh(z)),
    "equal": _equal,
    "not_equal": lambda z, w: ~_equal(z, w),
}
