"""What each ufunc does to scalars, of which at least one is a term."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from interval.model import build
from interval.model.domains import may_be_undefined, zero_where_defined
from interval.model.functions import FUNCTIONS
from interval.model.tracing.recording import decider, refusal
from interval.model.tracing.term import (
    Condition,
    Term,
    add,
    apply,
    are_truths,
    both,
    compare,
    either,
    multiply,
    node_of,
    power,
    truth,
    where,
)

PI = Term(build.PI)
SPECIAL = frozenset(("erf", "erfc", "ndtr", "log_ndtr", "gamma", "gammaln", "xlog1py"))


def _extreme(op: str, neutral: float, a: Any, b: Any) -> Any:
    """min or max. An infinite operand that can never be chosen is left out."""
    for kept, other in ((a, b), (b, a)):
        if other is None or (isinstance(other, float) and other == neutral):
            return kept
    if are_truths(a, b):
        return both(a, b) if op == "min" else either(a, b)
    return apply(op, a, b)


minimum, maximum = partial(_extreme, "min", math.inf), partial(_extreme, "max", -math.inf)


def _log(x: Any) -> Term:
    return apply("log", x)


def _exp(x: Any) -> Term:
    return apply("exp", x)


def _truncate(x: Term) -> Any:
    return apply("floor", maximum(x, 0)) + apply("ceil", minimum(x, 0))


def _round_half_to_even(x: Term) -> Any:
    # The first part steps up just after 0.5, 2.5, ..., and the second at 1.5, 3.5, ...
    return apply("ceil", (x - 0.5) / 2) + apply("floor", (x + 0.5) / 2)


def _log_add_exp(a: Any, b: Any) -> Any:
    return maximum(a, b) + _log(1 + _exp(-abs(a - b)))


def _x_log_y(a: Any, b: Any) -> Any:
    return where(a == 0, Term(zero_where_defined(node_of(b))), a * _log(b))


def _copy_sign(a: Any, b: Any) -> Any:
    is_negative = np.signbit(b) if isinstance(b, float) else b < 0  # -0.0 has a sign
    return where(is_negative, -abs(a), abs(a))


def never_nan(value: Any) -> Any:
    """The operand of a function that gives NaN a value, which no node can do."""
    if isinstance(value, Term) and may_be_undefined(value.node):
        raise refusal(
            "this replaces NaN, but a point where an expression is undefined counts as infeasible. "
            "Write np.where(condition, a, b) for the value there, and np.maximum for np.fmax."
        )
    return value


def _is_finite(x: Term) -> np.bool_:
    if x.node.op != "variable":
        raise refusal(
            "this tests for NaN or infinity. Leave the test out: "
            "a point where an expression is undefined counts as infeasible."
        )
    return np.True_


def _bitwise(rule: Callable[..., Any]) -> Callable[..., Any]:
    def on_conditions(*operands: Any) -> Any:
        if not are_truths(*operands):
            raise refusal("& | ^ ~ take conditions. Put each comparison in brackets, and write x**2 for x^2.")
        return rule(*operands)

    return on_conditions


def _logical(rule: Callable[[Any, Any], Any], plain: np.ufunc) -> Callable[[Any, Any], Any]:
    def on_truths(a: Any, b: Any) -> Any:
        if deciding := decider():
            a, b = deciding.without_faults(a), deciding.without_faults(b)
        return rule(a, b) if isinstance(a, Term) or isinstance(b, Term) else plain(a, b)

    return on_truths


def _exactly_one(a: Any, b: Any) -> Condition:
    return both(either(a, b), ~both(a, b))


_AND, _OR = _logical(both, np.logical_and), _logical(either, np.logical_or)
_XOR = _logical(_exactly_one, np.logical_xor)


RULES: dict[str, Callable[..., Any]] = {
    **{function.ufunc: partial(apply, name) for name, function in FUNCTIONS.items() if function.ufunc},
    "add": add,
    "multiply": multiply,
    "minimum": minimum,
    "maximum": maximum,
    "fmin": lambda a, b: minimum(never_nan(a), never_nan(b)),
    "fmax": lambda a, b: maximum(never_nan(a), never_nan(b)),
    "clip": lambda x, lower, upper: minimum(maximum(x, lower), upper),
    "positive": lambda x: x,
    "conjugate": lambda x: x,
    "fabs": abs,
    "square": lambda x: x**2,
    "power": power,
    "float_power": power,
    "reciprocal": lambda x: 1 / x,
    "cbrt": lambda x: maximum(x, 0) ** Fraction(1, 3) - maximum(-x, 0) ** Fraction(1, 3),
    "hypot": lambda a, b: apply("sqrt", apply("pow", a, 2) + apply("pow", b, 2)),
    "exp2": lambda x: _exp(x * _log(2)),
    "expm1": lambda x: _exp(x) - 1,
    "log2": lambda x: _log(x) / _log(2),
    "log10": lambda x: _log(x) / _log(10),
    "log1p": lambda x: _log(1 + x),
    "logaddexp": _log_add_exp,
    "deg2rad": lambda x: x * (PI / 180),
    "radians": lambda x: x * (PI / 180),
    "rad2deg": lambda x: x * (180 / PI),
    "degrees": lambda x: x * (180 / PI),
    "trunc": _truncate,
    "rint": _round_half_to_even,
    "floor_divide": lambda a, b: apply("floor", a / b),
    "remainder": lambda a, b: a - b * apply("floor", a / b),
    "fmod": lambda a, b: a - b * _truncate(a / b),
    "copysign": _copy_sign,
    "heaviside": lambda x, at_zero: where(x < 0, 0, where(x > 0, 1, at_zero)),
    "less": lambda a, b: compare(a, "<", b),
    "less_equal": lambda a, b: compare(a, "<=", b),
    "greater": lambda a, b: compare(b, "<", a),
    "greater_equal": lambda a, b: compare(b, "<=", a),
    "equal": lambda a, b: compare(a, "==", b),
    "not_equal": lambda a, b: compare(a, "!=", b),
    "logical_and": _AND,
    "logical_or": _OR,
    "logical_xor": _XOR,
    "logical_not": lambda x: ~truth(x),
    "bitwise_and": _bitwise(_AND),
    "bitwise_or": _bitwise(_OR),
    "bitwise_xor": _bitwise(_XOR),
    "invert": _bitwise(lambda x: ~x),
    "isfinite": _is_finite,
    "isnan": lambda x: ~_is_finite(x),
    "isinf": lambda x: ~_is_finite(x),
    # From scipy.special.
    "expit": lambda x: 1 / (1 + _exp(-x)),
    "log_expit": lambda x: -_log_add_exp(0, -x),
    "logit": lambda x: _log(x / (1 - x)),
    "xlogy": _x_log_y,
    "xlog1py": lambda a, b: _x_log_y(a, 1 + b),
    "log_ndtr": lambda x: _log(apply("ndtr", x)),
    "entr": lambda x: where(x == 0, 0, -x * _log(x)),
}
