"""The builtins on numbers, `math` and `cmath`. Unlike NumPy's functions, they raise outside their domains."""

import cmath
import math
import operator
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from interval.model.expression import walk
from interval.model.tracing.arrays import SYMBOLS, TermArray, TermMatrix, term_array, total
from interval.model.tracing.branching.conditions import Truth, and_then, any_of, negation, or_else
from interval.model.tracing.branching.explorer import Explorer, explorer
from interval.model.tracing.branching.masks import Masked
from interval.model.tracing.branching.stops import Cause, caused
from interval.model.tracing.complexes import COMPLEX_RULES, Complex, angle, as_complex
from interval.model.tracing.recording import refusal
from interval.model.tracing.term import Condition, Term, apply, are_truths, node_of
from interval.model.tracing.ufuncs import RULES

# The largest double whose exponential is one too.
LARGEST_EXPONENT = math.log(sys.float_info.max)


def fail_if(condition: Any, error: Exception, cause: Cause = Cause.DOMAIN) -> None:
    if condition:
        raise caused(error, cause)


def check_operator(known: Explorer, name: str, a: Any, b: Any) -> None:
    """Where an `except` clause would see the difference, whether the operands are Python's or NumPy's."""
    if not (known.guards and known.has_python_numbers and known.follows_doubtful_errors):
        return
    if name in ("truediv", "floordiv", "mod"):
        fail_if(known.condition(b == 0), ZeroDivisionError(), Cause.DOUBTFUL)
    if name == "pow" and not isinstance(a, Complex) and not isinstance(b, Complex):
        fail_if(known.condition(b < 0) and known.condition(a == 0), ZeroDivisionError(), Cause.DOUBTFUL)
        _check_overflow(known, apply("pow", a, b))


def is_not_finite(value: Any, asks_for: str = "either") -> Any:
    """`isnan`, `isinf`, or either of them."""
    if not isinstance(value, SYMBOLS):
        return (
            np.isnan(value)
            if asks_for == "nan"
            else np.isinf(value)
            if asks_for == "inf"
            else ~np.isfinite(value)
        )
    known = explorer()
    fault = known.faults.of(node_of(value))
    is_exact = fault.stays_infinite if asks_for == "either" else fault.is_all_nan
    is_exact &= asks_for != "inf" or fault.stays_infinite
    if not is_exact or any(map(known.faults.may_overflow, walk([node_of(value)]))):
        raise refusal(
            "this tests for NaN or infinity, which may come from an overflow or a division by zero here. "
            "Test the operands with `if`, or narrow the bounds."
        )
    answers: dict[str, Truth] = {
        "nan": fault.nan,
        "inf": and_then(negation(fault.nan), fault.pole, known.ranges),
        "either": or_else(fault.nan, fault.pole, known.ranges),
    }
    answer = known.condition(known.never_nan(answers[asks_for]))
    return answer if isinstance(answer, Condition) else np.bool_(answer)


def _check_overflow(known: Explorer, result: Term) -> None:
    if known.guards and known.follows_doubtful_errors and known.faults.may_overflow(result.node):
        fail_if(known.condition(abs(result) > sys.float_info.max), OverflowError(), Cause.DOUBTFUL)


def _exp(x: Any) -> Term:
    known, x = explorer(), _real(x)
    if known.guards and known.faults.may_overflow(apply("exp", x).node):
        fail_if(x > LARGEST_EXPONENT, OverflowError("math range error"))
        x = apply("min", x, LARGEST_EXPONENT)  # no change on this path, and no overflow off it
    return apply("exp", x)


def _scalar(value: Any) -> Any:
    explorer().has_python_numbers = True
    return value.item() if isinstance(value, np.ndarray) else value


def _real(value: Any) -> Term:
    return Term(node_of(_scalar(value)))


def _math(rule: Callable[..., Any], is_outside: Callable[..., Any] | None = None) -> Callable[..., Any]:
    def function(*args: Any) -> Any:
        known, operands = explorer(), [_real(each) for each in args]
        result = rule(*operands)
        if is_outside is not None and not known.ranges.is_defined(node_of(result)):
            if known.guards or not all(known.ranges.is_defined(each.node) for each in operands):
                outside = known.truth(is_outside(*operands), checks_domain=not known.guards)
                fail_if(outside, ValueError("math domain error"))
            else:  # nothing can catch the error, so no branch is needed
                known.require(result)
        _check_overflow(known, Term(node_of(result)))
        return result

    return function


def _whole(rule: Callable[..., Any]) -> Callable[..., Any]:
    """Python raises an exception rather than turn NaN or infinity into an integer."""

    def function(value: Any) -> Any:
        known, term = explorer(), _real(value)
        if known.guards:
            fail_if(is_not_finite(term, "nan"), ValueError("cannot convert float NaN to integer"))
            fail_if(is_not_finite(term, "inf"), OverflowError("cannot convert float infinity to integer"))
        result = Term(term.node) if known.is_whole(term) else rule(term)
        if not known.guards and not known.ranges.is_defined(term.node):
            known.required.append((known.path, result.node))
        return result

    return function


def _float(value: Any) -> Any:
    value = _scalar(value)
    return _real(value) if isinstance(value, SYMBOLS) else float(value)


def _round(value: Any, ndigits: int | None = None) -> Any:
    return _whole(RULES["rint"])(value) if ndigits is None else round(value, ndigits)


_natural_log = _math(RULES["log"], lambda x: x <= 0)


def _log(x: Any, base: Any = None) -> Any:
    if base is None:
        return _natural_log(x)
    top, bottom = _natural_log(x), _natural_log(base)
    fail_if(_real(base) == 1, ZeroDivisionError("float division by zero"))
    return top / bottom


def _is_outside_power(a: Any, b: Any) -> Any:
    return (a < 0 and not explorer().is_whole(b) and b != math.floor(b)) or (a == 0 and b < 0)


def _is_pole(x: Any) -> Any:
    return x <= 0 and x == math.floor(x)


def _hypot(*sides: Any) -> Any:
    return apply("sqrt", total([side**2 for side in sides]))


def atan2(y: Any, x: Any) -> Any:
    plain = apply("atan2", y, x)
    return angle(Complex(x, y)) if explorer().ranges.may_fail(plain.node) else plain


def _is_close(a: Any, b: Any, *, rel_tol: float = 1e-9, abs_tol: float = 0.0) -> Any:
    return abs(a - b) <= np.maximum(rel_tol * np.maximum(abs(a), abs(b)), abs_tol)


def _cmath(name: str, z: Any) -> Any:
    z = as_complex(_scalar(z))
    if name.startswith("log"):
        fail_if(z == 0, ValueError("math domain error"))
    return COMPLEX_RULES[name](z)


def _about_type(value: Any, question: Callable[[type], Any]) -> Any:
    """A term stands for a number of one of several types. The answer must be the same for all of them."""
    known = explorer()
    kinds: list[type] = [np.float64, *[float] * known.has_python_numbers]
    if isinstance(value, TermArray | Masked):
        kinds = [np.matrix if isinstance(value, TermMatrix) else np.ndarray]
    elif not isinstance(value, SYMBOLS):
        kinds = [type(value)]
    elif isinstance(value, Complex) or are_truths(value):
        kinds = [complex, np.complex128] if isinstance(value, Complex) else [bool, np.bool_]
    elif known.is_whole(value) and (known.has_python_numbers or value.node.op != "variable"):
        kinds += [int, np.int64]
    if len(answers := set(map(question, kinds))) > 1:
        raise refusal("this asks for the type of a value that depends on a variable. Leave the test out.")
    return answers.pop()


def _contains(container: Any, value: Any) -> Any:
    known = explorer()
    is_flat = isinstance(container, list | tuple | set | frozenset | dict)
    if (
        is_flat
        and isinstance(value, Term)
        and all(isinstance(each, Term | float | int) for each in container)
    ):
        tests = [known.condition(value == each) for each in container]
        return known.never_nan(any_of(tests, known.ranges))
    return value in container


_SAME_NAME = ["exp2", "expm1", "cbrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "erf", "erfc", "fabs"]
_SAME_NAME += ["copysign", "degrees", "radians"]
SCALARS: dict[Any, Callable[..., Any]] = {
    float: _float,
    np.float64: lambda value: term_array(value).astype(float) if np.ndim(value) else _float(value),
    int: _whole(RULES["trunc"]),
    np.int64: _whole(RULES["trunc"]),
    round: _round,
    bool: lambda value: explorer().condition(_scalar(value) if isinstance(value, TermArray) else value),
    complex: lambda real=0.0, imag=0.0: as_complex(_scalar(real)) + as_complex(imag) * 1j,
    divmod: lambda a, b: (check_operator(explorer(), "mod", a, b), a // b, a % b)[1:],  # type: ignore[func-returns-value]
    pow: lambda a, b: (check_operator(explorer(), "pow", a, b), a**b)[1],  # type: ignore[func-returns-value]
    isinstance: lambda value, kinds: _about_type(value, lambda kind: issubclass(kind, kinds)),
    type: lambda value: _about_type(value, lambda kind: kind),
    operator.contains: _contains,
    np.isscalar: lambda value: isinstance(value, SYMBOLS),
    **{getattr(math, name): _math(RULES[name]) for name in _SAME_NAME},
    **{getattr(math, name): _whole(RULES[name]) for name in ("floor", "ceil", "trunc")},
    math.exp: _exp,
    math.atan: _math(RULES["arctan"]),
    math.asinh: _math(RULES["arcsinh"]),
    math.atan2: _math(atan2),
    math.hypot: _math(_hypot),
    math.dist: lambda p, q: _hypot(*(_real(a) - b for a, b in zip(p, q, strict=True))),
    math.sqrt: _math(RULES["sqrt"], lambda x: x < 0),
    math.log: _log,
    math.log2: _math(RULES["log2"], lambda x: x <= 0),
    math.log10: _math(RULES["log10"], lambda x: x <= 0),
    math.log1p: _math(RULES["log1p"], lambda x: x <= -1),
    math.asin: _math(RULES["arcsin"], lambda x: abs(x) > 1),
    math.acos: _math(RULES["arccos"], lambda x: abs(x) > 1),
    math.acosh: _math(RULES["arccosh"], lambda x: x < 1),
    math.atanh: _math(RULES["arctanh"], lambda x: abs(x) >= 1),
    math.pow: _math(RULES["power"], _is_outside_power),
    math.fmod: _math(RULES["fmod"], lambda a, b: b == 0),
    math.gamma: _math(RULES["gamma"], _is_pole),
    math.lgamma: _math(RULES["gammaln"], _is_pole),
    math.isclose: _is_close,
    math.isnan: lambda x: is_not_finite(_scalar(x), "nan"),
    math.isinf: lambda x: is_not_finite(_scalar(x), "inf"),
    math.isfinite: lambda x: ~is_not_finite(_scalar(x)),
    **{getattr(cmath, name): partial(_cmath, name) for name in COMPLEX_RULES if hasattr(cmath, name)},
    cmath.phase: lambda z: angle(as_complex(_scalar(z))),
    cmath.polar: lambda z: (abs(z), angle(as_complex(_scalar(z)))),
    cmath.rect: lambda size, turn: Complex(size * apply("cos", turn), size * apply("sin", turn)),
}
