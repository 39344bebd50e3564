"""NumPy's other functions on terms. Most run as they are; these would compare or convert their entries."""

import math
from collections.abc import Callable
from functools import partial, reduce
from itertools import pairwise
from typing import Any

import numpy as np

import interval.model.tracing.term as term
from interval.model.tracing.arrays import (
    TermArray,
    decided,
    entrywise,
    holds_terms,
    like_operands,
    matrix_product,
    objects,
    term_array,
    total,
    wrapped,
)
from interval.model.tracing.complexes import COMPLEX, angle, as_complex, choice
from interval.model.tracing.linear_algebra import determinant, inverse, solve
from interval.model.tracing.recording import beyond_basics, decider, refusal
from interval.model.tracing.term import Term, apply, are_truths
from interval.model.tracing.ufuncs import PI, never_nan


def run_routine(_: Any, function: Any, types: Any, args: Any, options: dict[str, Any]) -> Any:
    if function in ROUTINES:
        result = ROUTINES[function](*args, **options)
        return like_operands(result, args) if function in _KEEP_MATRICES else result
    is_complex = function in _LIKE and len(args) == 1 and not options and _is_complex(args[0])
    if function in _LIKE and np.dtype(options.get("dtype") or float).kind == "f":
        options = options | {"dtype": object}
    args = tuple(term_array(arg) if isinstance(arg, Term) else arg for arg in args)
    result = _EMPTY.__array_function__(function, (np.ndarray,), args, options)
    if is_complex:
        result.fill(np.complex128(function is np.ones_like))
    return result if function in _LIKE else wrapped(result)  # even with no axes, it is there to be filled


def _where(condition: Any, *branches: Any) -> Any:
    if branches:
        return entrywise(choice, condition, *branches)
    if decider() is None:
        raise refusal("these indices depend on a variable. Write np.where(condition, a, b).")
    return np.nonzero(decided(term_array(condition) != 0))


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    cases = reversed(list(zip(condlist, choicelist, strict=True)))
    return reduce(lambda rest, case: _where(*case, rest), cases, default)


def _piecewise(x: Any, condlist: Any, funclist: Any, *args: Any, **options: Any) -> Any:
    """Where several conditions hold, the last one wins."""
    is_one = objects(condlist).ndim <= min(objects(x).ndim, 1)
    conditions = [condlist] if is_one else list(condlist)
    pieces = [piece(x, *args, **options) if callable(piece) else piece for piece in funclist]
    default = pieces.pop() if len(pieces) > len(conditions) else 0
    return _select(conditions[::-1], pieces[::-1], default)


def _interp(x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None) -> Any:
    knots, heights = np.asarray(xp, dtype=float).tolist(), [Term(term.node_of(y)) for y in objects(fp)]
    if any(a >= b for a, b in pairwise(knots)):
        raise refusal("np.interp needs increasing points. Sort them, and drop repeats.")

    def at(point: Any) -> Any:
        # A sum of ramps shows that the function is continuous, which a choice among pieces would hide.
        ramps = [
            (y1 - y0) / apply("sub", b, a) * (apply("min", apply("max", point, a), b) - a)
            for (a, y0), (b, y1) in pairwise(zip(knots, heights, strict=True))
        ]
        value = total([heights[0], *ramps])
        value = value if left is None else term.where(point < knots[0], left, value)
        return value if right is None else term.where(point > knots[-1], right, value)

    return entrywise(at, x)


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    x, over = _sizes_if_complex(term_array(x)), {"axis": axis, "keepdims": keepdims}
    is_vector = x.ndim == 1 or isinstance(axis, int)
    if ord in (None, "fro") or (is_vector and ord == 2):
        return np.sqrt(np.sum(x**2, **over))
    if is_vector and ord in (math.inf, -math.inf):
        return (np.max if ord > 0 else np.min)(abs(x), **over)
    if is_vector and ord == 1:
        return np.sum(abs(x), **over)
    if is_vector and ord > 0:
        return np.sum(abs(x) ** ord, **over) ** apply("div", 1, ord)
    raise refusal(f"the norm of order {ord!r} cannot be traced here. Write it out with np.sum and np.max.")


def _sizes_if_complex(a: Any) -> Any:
    return abs(a) if _is_complex(a) else a


def _is_complex(a: Any) -> bool:
    return any(isinstance(entry, COMPLEX) for entry in objects(a).flat)


def _place_of_extreme(is_better: Any, a: Any, axis: int | None = None) -> Any:
    """np.argmin and np.argmax. The first of equal entries wins."""
    beyond_basics()
    rows = term_array(a).ravel() if axis is None else np.moveaxis(term_array(a), axis, 0)
    best, place = entrywise(never_nan, rows[0]), np.zeros(rows.shape[1:], int)[()]
    for k, row in enumerate(rows[1:], 1):
        wins = is_better(entrywise(never_nan, row), best)
        best, place = _where(wins, row, best), _where(wins, k, place)
    return place


def _angle(z: Any, deg: bool = False) -> Any:
    radians = entrywise(lambda entry: angle(as_complex(entry)), z)
    return np.degrees(radians) if deg else radians


def _differences(a: Any, *args: Any, **options: Any) -> Any:
    if are_truths(*objects(a).flat):
        raise refusal("np.diff of conditions is no difference. Write c[1:] != c[:-1], or np.diff(1 * c).")
    return wrapped(_EMPTY.__array_function__(np.diff, (np.ndarray,), (term_array(a), *args), options))


def _dot(a: Any, b: Any) -> Any:
    a, b = objects(a), objects(b)
    return matrix_product(a, b) if {a.ndim, b.ndim} <= {1, 2} else wrapped(np.dot(a, b))


def _variance(a: Any, axis: Any = None, *, ddof: int = 0, keepdims: bool = False) -> Any:
    a = term_array(a)
    count = a.size // np.size(np.sum(a, axis=axis))
    deviations = a - np.sum(a, axis=axis, keepdims=True) / count
    return np.sum(_sizes_if_complex(deviations) ** 2, axis=axis, keepdims=keepdims) / max(count - ddof, 0)


def _average(a: Any, axis: Any = None, weights: Any = None) -> Any:
    a = term_array(a)
    if weights is None:
        return np.mean(a, axis=axis)
    weights = term_array(weights)
    if weights.shape != a.shape:
        a, axis = np.moveaxis(a, axis, -1), -1
    return np.sum(a * weights, axis=axis) / np.sum(weights, axis=axis)


def _sort_along(a: Any, axis: int | None = -1, kind: Any = None) -> Any:
    if axis == -1 and kind is None:
        return _sort(a)
    beyond_basics()
    if axis is None:
        return _sort(term_array(a).ravel())
    return np.moveaxis(_sort(np.moveaxis(term_array(a), axis, -1)), -1, axis)


def _sort(a: Any) -> Any:
    """Odd-even transposition, whose comparisons do not depend on the values."""
    a = term_array(a).copy()
    length = a.shape[-1]
    for turn in range(length):
        low, high = a[..., turn % 2 : length - 1 : 2], a[..., turn % 2 + 1 :: 2]
        low[...], high[...] = np.minimum(low, high), np.maximum(low, high)
    return a


def _median(a: Any) -> Any:
    ordered = _sort(term_array(a).ravel())
    return np.mean(ordered[(ordered.size - 1) // 2 : ordered.size // 2 + 1])


def _sinc(x: Any) -> Any:
    return entrywise(lambda u: term.where(u == 0, 1, apply("sin", PI * u) / (PI * u)), x)


def _nan_to_num(x: Any, copy: bool = True, nan: Any = 0.0, posinf: Any = None, neginf: Any = None) -> Any:
    replaced = partial(np.nan_to_num, nan=nan, posinf=posinf, neginf=neginf)
    result = entrywise(lambda entry: never_nan(entry) if isinstance(entry, Term) else replaced(entry), x)
    if not copy and isinstance(x, np.ndarray):
        x[...] = result
        return x
    return result


def _log_sum_exp(a: Any, axis: Any = None, b: Any = None, keepdims: bool = False) -> Any:
    powers = np.exp(term_array(a))
    return np.log(np.sum(powers if b is None else b * powers, axis=axis, keepdims=keepdims))


def _softmax(x: Any, axis: Any = None) -> Any:
    powers = np.exp(term_array(x))
    return powers / np.sum(powers, axis=axis, keepdims=True)


def or_on_numbers(function: Any, routine: Callable[..., Any]) -> Callable[..., Any]:
    """An array of terms may hold nothing but numbers."""

    def run(*args: Any, **options: Any) -> Any:
        if any(holds_terms(objects(arg).flat) for arg in (*args, *options.values())):
            return routine(*args, **options)
        return function(*(np.array(a.tolist()) if isinstance(a, TermArray) else a for a in args), **options)

    return run


_EMPTY = np.empty(0)
_LIKE = (np.zeros_like, np.ones_like, np.empty_like, np.full_like)
_KEEP_MATRICES = (np.dot, np.sort, np.linalg.inv, np.linalg.solve)
_ON_TERMS: dict[Any, Callable[..., Any]] = {
    np.where: _where,
    np.interp: _interp,
    np.dot: _dot,
    np.diff: _differences,
    np.var: _variance,
    np.std: lambda *args, **options: np.sqrt(_variance(*args, **options)),
    np.average: _average,
    np.sort: _sort_along,
    np.median: _median,
    np.sinc: _sinc,
    np.nan_to_num: _nan_to_num,
    np.count_nonzero: lambda a, axis=None: np.sum(term_array(a) != 0, axis=axis),
    np.linalg.norm: _norm,
    np.argmin: partial(_place_of_extreme, np.less),
    np.argmax: partial(_place_of_extreme, np.greater),
    np.angle: _angle,
    np.linalg.det: determinant,
    np.linalg.inv: inverse,
    np.linalg.solve: solve,
}
ROUTINES = {function: or_on_numbers(function, routine) for function, routine in _ON_TERMS.items()}
ROUTINES |= {np.select: _select, np.piecewise: _piecewise}
# By name, so that SciPy need not be imported.
SCIPY_SPECIAL: dict[str, Callable[..., Any]] = {"logsumexp": _log_sum_exp, "softmax": _softmax}
