"""NumPy's and SciPy's functions that have no hook for terms, or that need to know the bounds."""

import math
from collections.abc import Callable
from functools import partial
from heapq import heappop, heappush
from typing import Any

import numpy as np

from interval._core import Interval
from interval.model.enclose import enclose
from interval.model.expression import walk
from interval.model.tracing import linear_algebra
from interval.model.tracing.arrays import (
    TermArray,
    TermMatrix,
    decided,
    dot,
    entrywise,
    holds_terms,
    like_operands,
    objects,
    term_array,
)
from interval.model.tracing.branching.contents import reach
from interval.model.tracing.branching.explorer import explorer
from interval.model.tracing.branching.masks import Masked
from interval.model.tracing.complexes import choice
from interval.model.tracing.library.scalars import atan2, fail_if, is_not_finite
from interval.model.tracing.library.tables import is_table, values
from interval.model.tracing.recording import may_be_nan, refusal
from interval.model.tracing.routines import SCIPY_SPECIAL
from interval.model.tracing.stand_ins import CONVERTERS, convert
from interval.model.tracing.term import Term, node_of

# The proof that a matrix has full rank may evaluate this many nodes, which takes about a second.
RANK_EFFORT = 500_000


def exposed(value: Any) -> Any:
    """NumPy calls a hook only for an array of terms, not for a list or a plain array that holds them."""
    if is_table(value):
        return values(value)
    if type(value) in (list, tuple) and not any(isinstance(each, Masked) for each in value):
        if not all(np.shape(each) == np.shape(value[0]) for each in value):
            return type(value)(map(exposed, value))
        return term_array(value) if holds_terms(objects(value).flat) else value
    if isinstance(value, np.ndarray) and value.dtype == object and not isinstance(value, TermArray):
        return value.view(TermMatrix if isinstance(value, np.matrix) else TermArray)
    return value


def with_exposed(function: Any, *args: Any, **options: Any) -> Any:
    return function(*map(exposed, args), **{name: exposed(value) for name, value in options.items()})


def _convert(converter: Any, value: Any, dtype: Any = None, **options: Any) -> Any:
    if isinstance(value, Masked) and dtype in (None, float):
        return +value if converter is np.array else value
    if dtype is not None and np.dtype(dtype).kind == "f" and np.dtype(dtype) != np.float64:
        raise refusal(f"numbers of the type {np.dtype(dtype)} are rounded. Use float.")
    array = convert(converter, values(value) if is_table(value) else value, dtype, **options)
    return like_operands(array, [value]) if converter is np.asanyarray else array


def _matrix(data: Any, dtype: Any = None, copy: bool = True) -> Any:
    return np.matrix(objects(data), object, copy).view(TermMatrix)


def _full(shape: Any, fill_value: Any, dtype: Any = None) -> Any:
    return convert(np.array, np.broadcast_to(objects(fill_value), decided(shape)), dtype)


def _linspace(start: Any, stop: Any, num: Any = 50, endpoint: bool = True) -> Any:
    return start + (stop - start) * term_array(np.linspace(0, 1, int(num), endpoint))


def _is_close(a: Any, b: Any, rtol: float = 1e-5, atol: float = 1e-8) -> Any:
    return entrywise(lambda u, v: abs(u - v) <= atol + rtol * abs(v), a, b)


def _where(condition: Any, *branches: Any) -> Any:
    """A comparison with NaN has an answer, and the branch that it selects has a value."""
    if not branches or any(isinstance(each, Masked) for each in (condition, *branches)):
        return with_exposed(np.where, condition, *branches)
    truths = entrywise(explorer().condition, exposed(condition))
    return entrywise(choice, truths, *map(exposed, branches))


def _modf(x: Any) -> tuple[Any, Any]:
    whole = np.trunc(x := exposed(x))
    return x - whole, whole


def _nan_to_num(x: Any, *, nan: Any = 0.0) -> Any:
    def replaced(entry: Any) -> Any:
        is_nan = is_not_finite(entry, "nan")
        if is_not_finite(entry, "inf") is not np.False_:
            raise refusal("this replaces an infinity. Write np.where(condition, a, b) for the value there.")
        return choice(is_nan, nan, entry)

    return entrywise(replaced, x)


def _ignoring_nan(rule: Any, a: Any, b: Any) -> Any:
    def extreme(u: Any, v: Any) -> Any:
        return choice(is_not_finite(u, "nan"), v, choice(is_not_finite(v, "nan"), u, rule(u, v)))

    return entrywise(extreme, a, b)


def _inverse(a: Any) -> Any:
    """NumPy raises an exception at a singular matrix, even if the result is only compared, or never used."""
    known, inverse = explorer(), linear_algebra.inverse(a)
    if known.guards or not all(known.ranges.is_defined(part.node) for part in _real_terms(a)):
        singular = linear_algebra.determinant(a) == 0
        fail_if(
            known.truth(singular, checks_domain=not known.guards), np.linalg.LinAlgError("Singular matrix")
        )
    else:  # nothing can catch the error, so no branch is needed
        first, *others = _real_terms(inverse)
        known.require(first)
        for part in others:  # they have the same divisor
            known.ranges.require(part.node)
    return like_operands(inverse, [a])


def _solve(a: Any, b: Any) -> Any:
    is_constant = not holds_terms(objects(a).flat)
    return like_operands(
        linear_algebra.solve(a, b) if is_constant else _inverse(objects(a)) @ term_array(b), [a, b]
    )


def _real_terms(array: Any) -> list[Term]:
    pairs = ((each.real, each.imag) for each in objects(array).flat)
    return [part for pair in pairs for part in pair if isinstance(part, Term)]


def _least_squares(a: Any, b: Any, rcond: float | None = None) -> tuple[Any, Any, int, None]:
    """NumPy answers for any rank, so the rank must be proven full. There are no singular values."""
    a, b = objects(exposed(a)), objects(exposed(b))
    if not holds_terms(a.flat):
        numbers = np.array(a.tolist())
        solution = np.linalg.lstsq(numbers, np.eye(len(a)), rcond)[0] @ term_array(b)
        rank = int(np.linalg.lstsq(numbers, np.zeros(len(a)), rcond)[2])
        squares = np.sum((numbers @ solution - b) ** 2, axis=0)
        return solution, np.atleast_1d(squares) if rank == a.shape[1] < len(a) else np.empty(0), rank, None
    fits = [linear_algebra.least_squares(a, column) for column in b.reshape(len(b), -1).T]
    cutoff = np.finfo(float).eps * max(a.shape) if rcond is None or rcond < 0 else rcond
    _require_full_rank(fits[0][2], dot(a.flat, a.flat), cutoff)
    solution = term_array([fit[0] for fit in fits]).T.reshape(a.shape[1:] + b.shape[1:])
    squares = term_array([dot(fit[1], fit[1]) for fit in fits]) if len(a) > a.shape[1] else np.empty(0)
    return solution, squares, a.shape[1], None


def _require_full_rank(lengths: list[Any], size: Any, cutoff: float) -> None:
    """The product of `lengths` is that of the squared singular values, and `size` is their sum."""
    # So the squared ratio of the least singular value to the greatest is at least this.
    ratio = node_of(math.prod(length / size for length in lengths))
    nodes = list(walk([ratio]))
    used = {node.value for node in nodes if node.op == "variable"}
    whole = [variable.outer for variable in explorer().ranges.variables]
    pending = [(0, 0, whole)]
    for count in range(1, RANK_EFFORT // len(nodes) + 2):
        if not pending:
            return
        depth, _, box = heappop(pending)
        if (found := enclose(nodes, box).get(ratio)) is not None and found.lo > cutoff**2:
            continue
        k = sorted(used)[depth % len(used)] if used else 0
        if not box[k].lo <= (middle := box[k].lo / 2 + box[k].hi / 2) <= box[k].hi or np.isinf(middle):
            break
        for side, half in enumerate((Interval(box[k].lo, middle), Interval(middle, box[k].hi))):
            heappush(pending, (depth + 1, 2 * count + side, [*box[:k], half, *box[k + 1 :]]))
    raise refusal(
        "within the bounds, the matrix of this least-squares problem may lose rank, and then its solution "
        "has no formula. Narrow the bounds, or make the coefficients variables."
    )


def rows_for(vectorizer: Any, args: Any) -> tuple[tuple[int, ...], list[Any]]:
    """The shape of a result of np.vectorize, and the operands of each call."""
    if (
        vectorizer.excluded
        or vectorizer.signature
        or any(np.dtype(each) != float for each in vectorizer.otypes or ())
    ):
        raise refusal("np.vectorize can be traced for floats only, without `excluded` or `signature`.")
    broadcast = np.broadcast(*(objects(exposed(each)) for each in args))
    return broadcast.shape, list(broadcast)


def mixed_integers() -> int:
    return explorer().mixed_integers


def require_one_type(vectorizer: Any, results: list[Any], is_first_mixed: bool) -> None:
    """Without `otypes`, np.vectorize gives all results the type of the first."""
    known = explorer()
    may_truncate = not vectorizer.otypes and (is_first_mixed or known.may_be_integer(results[0]))
    if may_truncate and not all(known.is_whole(Term(node_of(each))) for each in results[1:]):
        raise refusal(
            "np.vectorize cuts all results to integers if the first is one. Give it otypes=[float]."
        )


def _in_order(routine: Any, *args: Any, **options: Any) -> Any:
    """NumPy puts NaN after all numbers, but only in an array of floats."""
    if any(isinstance(each, Term) and may_be_nan(each) for each in reach([*args, *options.values()])):
        raise refusal("this sorts by values that may be NaN within the bounds. Guard them with `if`.")
    return with_exposed(routine, *args, **options)


def _piecewise(*args: Any, **options: Any) -> Any:
    """Each piece is traced on all entries, and NumPy runs it on its own only."""
    known = explorer()
    path, count = known.path, len(known.required)
    try:
        return with_exposed(np.piecewise, *args, **options)
    finally:
        if known.path is not path or len(known.required) > count:
            raise refusal("a piece of np.piecewise may raise an error. Use NumPy's functions in it, or `if`.")


def _sort_in_place(array: Any, *args: Any, **options: Any) -> None:
    array[...] = _in_order(np.sort, array, *args, **options)


_ORDERING: list[Any] = [np.sort, np.argsort, np.lexsort, np.partition, np.argpartition, np.searchsorted]
_ORDERING += [np.unique, np.percentile, np.quantile]
ARRAYS: dict[Any, Callable[..., Any]] = {
    **{converter: partial(_convert, converter) for converter in CONVERTERS},
    np.matrix: _matrix,
    np.asmatrix: partial(_matrix, copy=False),
    np.full: _full,
    **{routine: partial(_in_order, routine) for routine in _ORDERING},
    np.where: _where,
    np.piecewise: _piecewise,
    np.modf: _modf,
    math.modf: _modf,
    np.divmod: lambda a, b: (with_exposed(np.floor_divide, a, b), with_exposed(np.remainder, a, b)),
    np.linspace: _linspace,
    np.isclose: _is_close,
    np.allclose: lambda *args, **options: np.all(_is_close(*args, **options)),
    np.isnan: partial(entrywise, partial(is_not_finite, asks_for="nan")),
    np.isinf: partial(entrywise, partial(is_not_finite, asks_for="inf")),
    np.isfinite: partial(entrywise, lambda entry: ~is_not_finite(entry)),
    np.nan_to_num: _nan_to_num,
    np.fmin: partial(_ignoring_nan, np.minimum),
    np.fmax: partial(_ignoring_nan, np.maximum),
    np.arctan2: partial(entrywise, atan2),
    np.linalg.inv: _inverse,
    np.linalg.solve: _solve,
    np.linalg.lstsq: _least_squares,
}
ARRAY_METHODS: dict[str, Callable[..., Any]] = {
    "argmin": np.argmin,
    "argmax": np.argmax,
    "sort": _sort_in_place,
    **{name: partial(_in_order, getattr(np, name)) for name in ("argsort", "argpartition", "searchsorted")},
}
# By name, so that SciPy need not be imported.
SCIPY: dict[str, Callable[..., Any]] = {
    **{f"special.{name}": routine for name, routine in SCIPY_SPECIAL.items()},
    "linalg.inv": ARRAYS[np.linalg.inv],
    "linalg.solve": ARRAYS[np.linalg.solve],
    "spatial.euclidean": lambda u, v: np.linalg.norm(term_array(exposed(u)) - exposed(v)),
    "linalg.det": linear_algebra.determinant,
    "linalg.norm": partial(with_exposed, np.linalg.norm),
    "linalg.lstsq": lambda a, b, cond=None: _least_squares(a, b, cond),
}
