"""Complex numbers, as pairs of real terms. A function with a branch cut takes its principal value."""

from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from interval.model.tracing.recording import beyond_basics, refusal
from interval.model.tracing.term import Term, apply, both, compare, node_of, where
from interval.model.tracing.ufuncs import RULES, maximum

# A larger whole exponent goes by way of the logarithm, as it does in Python.
LARGEST_WHOLE_POWER = 100


class Complex(NDArrayOperatorsMixin):
    """Each part is a term, or a plain zero. The package's `__init__` connects it to NumPy."""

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


def angle(z: Complex) -> Any:
    """The angle of zero is zero, whereas the node "atan2" has none."""
    return where(_equal(z, as_complex(0)), 0, apply("atan2", z.imag, z.real))


def choice(condition: Any, a: Any, b: Any) -> Any:
    """`where`, for complex operands too."""
    if not (isinstance(condition, Term) and (isinstance(a, COMPLEX) or isinstance(b, COMPLEX))):
        return where(condition, a, b)
    a, b = as_complex(a), as_complex(b)
    return Complex(where(condition, a.real, b.real), where(condition, a.imag, b.imag))


def _part(value: Any) -> Any:
    """Constants become terms too, so that arithmetic on them is enclosed and not rounded."""
    return 0.0 if _is_zero(value) else Term(node_of(value))


def _is_zero(part: Any) -> bool:
    return not isinstance(part, Term) and part == 0


def _times(a: Any, b: Any) -> Any:
    return 0.0 if _is_zero(a) or _is_zero(b) else a * b


def _plus(a: Any, b: Any) -> Any:
    return b if _is_zero(a) else a if _is_zero(b) else a + b


def _add(z: Complex, w: Complex) -> Complex:
    return Complex(_plus(z.real, w.real), _plus(z.imag, w.imag))


def _negative(z: Complex) -> Complex:
    return Complex(-z.real, -z.imag)


def _conjugate(z: Complex) -> Complex:
    return Complex(z.real, -z.imag)


def _multiply(z: Complex, w: Complex) -> Complex:
    real = _plus(_times(z.real, w.real), -_times(z.imag, w.imag))
    return Complex(real, _plus(_times(z.real, w.imag), _times(z.imag, w.real)))


def _squared_size(z: Complex) -> Any:
    return _plus(z.real**2, z.imag**2)


def _size(z: Complex) -> Term:
    if _is_zero(z.real) or _is_zero(z.imag):
        return apply("abs", _plus(z.real, z.imag))
    return apply("sqrt", _squared_size(z))


def _divide(z: Complex, w: Complex) -> Complex:
    top, bottom = (z, w.real) if _is_zero(w.imag) else (_multiply(z, _conjugate(w)), _squared_size(w))
    return Complex(apply("div", top.real, bottom), apply("div", top.imag, bottom))


def _equal(z: Complex, w: Complex) -> Any:
    return both(compare(z.real, "==", w.real), compare(z.imag, "==", w.imag))


def _exp(z: Complex) -> Complex:
    size = apply("exp", z.real)
    return Complex(size * apply("cos", z.imag), size * apply("sin", z.imag))


def _log(z: Complex) -> Complex:
    return Complex(apply("log", _squared_size(z)) / 2, apply("atan2", z.imag, z.real))


def _sqrt(z: Complex) -> Complex:
    # The maxima change no value. They show that each root is defined, whatever the rounding.
    real, imag = (apply("sqrt", maximum((_size(z) + side) / 2, 0)) for side in (z.real, -z.real))
    return Complex(real, where(z.imag < 0, -imag, imag))


def _power(z: Complex, w: Complex) -> Complex:
    exponent = node_of(w.real)
    n = exponent.value.lo if exponent.op == "constant" and exponent.value.lo == exponent.value.hi else 0.5
    if not _is_zero(w.imag) or not n.is_integer() or abs(n) > LARGEST_WHOLE_POWER:
        return _exp(_multiply(w, _log(z)))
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
