"""Builtins that go through a sequence."""

import math
import operator
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from interval.model.tracing.arrays import holds_terms, term_array, total
from interval.model.tracing.branching.contents import reach
from interval.model.tracing.branching.explorer import explorer
from interval.model.tracing.branching.iterators import Cursor, iterate
from interval.model.tracing.branching.masks import Masked
from interval.model.tracing.recording import may_be_nan, refusal
from interval.model.tracing.term import Term, where
from interval.model.tracing.ufuncs import maximum, minimum


def folded(fold: Callable[[Any, Any], Any], values: Any, start: Any) -> Any:
    """A generator folds its own values, so that one with a filter does not split at each of them."""
    return values.folded(fold, start) if hasattr(type(values), "folded") else reduce(fold, values, start)


def as_tuple(values: Any = ()) -> tuple[Any, ...]:
    if isinstance(values, Iterator):
        return folded(lambda earlier, value: (*earlier, value), values, ())  # type: ignore[no-any-return]
    return tuple(values)


def are_real(items: Sequence[Any]) -> bool:
    return all(isinstance(item, Term) or _is_finite(item) for item in items)


def are_plain_numbers(items: Sequence[Any]) -> bool:
    """Whether these are real and never NaN, at which Python's comparisons and NumPy's part ways."""
    return are_real(items) and not any(isinstance(item, Term) and may_be_nan(item) for item in items)


def require_order(keys: Sequence[Any]) -> None:
    """With NaN among three keys or more, the result of a sort depends on which pairs it compares."""
    if len(keys) > 2 and any(isinstance(key, Term) and may_be_nan(key) for key in reach(keys)):
        raise refusal("this sorts by values that may be NaN within the bounds. Guard them with `if`.")


def extreme_number(name: str, items: Sequence[Any]) -> Any:
    builtin, rule = (min, minimum) if name == "min" else (max, maximum)
    known = explorer()
    known.has_python_numbers = True
    known.note_kinds(items)

    def better(best: Any, item: Any) -> Any:
        if not holds_terms((best, item)):
            return builtin(best, item)
        # Python passes over a NaN, unless it comes first.
        is_nan = known.where_nan(item) if isinstance(item, Term) else False
        return where(is_nan, best, rule(best, item))

    return reduce(better, items)


def in_order(items: Sequence[Any], reverse: bool) -> list[Any]:
    explorer().has_python_numbers = True
    return (
        list(np.sort(term_array(items)))[:: -1 if reverse else 1]
        if holds_terms(items)
        else sorted(items, reverse=reverse)
    )


class _Range:
    """`range` with an end that depends on a variable. Each turn of a loop over it is a branch."""

    def __init__(self, *args: Any) -> None:
        if not all(explorer().is_whole(each) for each in args if isinstance(each, Term)):
            raise refusal("`range` needs whole numbers. Put int() around them.")
        self._start, self._stop = (0, args[0]) if len(args) == 1 else args[:2]
        self._step = operator.index(args[2]) if len(args) > 2 else 1

    def __iter__(self) -> Cursor:
        return Cursor(_Steps(self._start, self._stop, self._step))


class _Steps:
    def __init__(self, start: Any, stop: Any, step: int) -> None:
        self._start, self._stop, self._step = start, stop, step

    def __getitem__(self, index: int) -> Any:
        value = self._start + index * self._step
        if not (value < self._stop if self._step > 0 else value > self._stop):
            raise IndexError(index)
        return value


def _is_finite(item: Any) -> bool:
    return isinstance(item, float | int | np.integer | np.floating) and math.isfinite(item)


def _sum(values: Any, /, start: Any = 0) -> Any:
    return start + values.sum() if isinstance(values, Masked) else folded(operator.add, values, start)


def _exact_sum(values: Any) -> Any:
    items = as_tuple(values)
    return total(items) if holds_terms(items) else math.fsum(items)


def _reversed(values: Any) -> Any:
    if not isinstance(values, list | np.ndarray):
        return Cursor(list(reversed(values)))
    return map(partial(_entry, values), Cursor(range(len(values))[::-1]))


def _entry(values: Any, index: int) -> Any:
    explorer().heap.read(values)
    return values[index]


def _zip(*values: Any, strict: bool = False) -> Any:
    return zip(*map(iterate, values), strict=strict)


def _enumerate(iterable: Any, start: int = 0) -> Any:
    return zip(Cursor(range(start, sys.maxsize)), iterate(iterable), strict=False)


# The iterators that these make must be on the heap, even if they go through plain numbers.
ITERATORS: dict[Any, Callable[..., Any]] = {
    iter: iterate,
    zip: _zip,
    enumerate: _enumerate,
    reversed: _reversed,
    map: lambda function, *values: map(function, *map(iterate, values)),
    filter: lambda function, values: filter(function, iterate(values)),
}
SEQUENCES: dict[Any, Callable[..., Any]] = {
    sum: _sum,
    math.fsum: _exact_sum,
    math.prod: lambda values, *, start=1: folded(operator.mul, values, start),
    tuple: as_tuple,
    list: lambda values: list(as_tuple(values)),
    range: _Range,
    len: lambda values: values.size if isinstance(values, Masked) else len(values),
}
