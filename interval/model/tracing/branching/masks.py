"""`a[mask]` for a mask that depends on a variable, which has a length only once the mask is decided.

Until then it is all of `a` with the mask beside it. That is enough to compute entry by entry, to reduce, and
to store under the same mask. Any other use goes through the cases of the mask, one by one.
"""

from functools import reduce
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from interval.model.tracing.arrays import decided, entrywise, objects, term_array, total
from interval.model.tracing.branching.conditions import Truth, any_of
from interval.model.tracing.branching.contents import Tracked
from interval.model.tracing.branching.explorer import explorer
from interval.model.tracing.complexes import choice
from interval.model.tracing.term import Condition, are_truths

_REDUCTIONS = {
    **{getattr(np, name): name for name in ("sum", "mean", "prod", "min", "max", "any", "all")},
    **{np.amin: "min", np.amax: "max"},
}


class Masked(Tracked, NDArrayOperatorsMixin):
    """`values` has an entry for each entry of the flat `mask` that may be true."""

    takes_over_ufuncs = True
    ndim = 1

    def __init__(self, values: Any, mask: tuple[Truth, ...]) -> None:
        self.values, self.mask = values, mask

    @property
    def size(self) -> Any:
        explorer().has_python_numbers = True
        return self._count()

    @property
    def shape(self) -> tuple[Any]:
        return (self.size,)

    def sum(self) -> Any:
        return total(self._filled(0))

    def prod(self) -> Any:
        return np.prod(term_array(self._filled(1)))

    def mean(self) -> Any:
        return self.sum() / self._count()

    def any(self) -> Any:
        return np.any(term_array(self._filled(False)))

    def all(self) -> Any:
        return np.all(term_array(self._filled(True)))

    def min(self) -> Any:
        return np.min(term_array(self._filled(self._some_entry())))

    def max(self) -> Any:
        return np.max(term_array(self._filled(self._some_entry())))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        (out,) = options.get("out", (None,))
        is_simple = method == "__call__" and ufunc.signature is None and options.keys() <= {"out"}
        if not (is_simple and all(map(self._fits, inputs)) and (out is None or out is self)):
            return getattr(ufunc, method)(*map(_plain, inputs), **{k: _plain(v) for k, v in options.items()})
        values = ufunc(*(term_array(each.values) if isinstance(each, Masked) else each for each in inputs))
        if out is None:
            return Masked(values, self.mask)
        self.values = values
        return self

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function in _REDUCTIONS and len(args) == 1 and not options:
            return getattr(self, _REDUCTIONS[function])()
        if function is np.dot and all(isinstance(each, Masked) and self._fits(each) for each in args):
            return (args[0] * args[1]).sum()
        return function(*_plain(args), **{name: _plain(value) for name, value in options.items()})

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        return np.asarray(_plain(self), dtype)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name in ("values", "mask"):
            raise AttributeError(name)
        return getattr(_plain(self), name)

    def __getitem__(self, key: Any) -> Any:
        return _plain(self)[key]

    def __len__(self) -> int:
        return int(self.size)

    def __iter__(self) -> Any:
        return iter(_plain(self))

    def __bool__(self) -> bool:
        return bool(_plain(self))

    def conditions(self) -> list[Truth]:
        return [each for each in self.mask if each is not False]

    def _count(self) -> Any:
        return total([1 * each for each in self.mask])

    def _filled(self, filler: Any) -> list[Any]:
        return [choice(*pair, filler) for pair in zip(self.conditions(), self.values, strict=True)]

    def _some_entry(self) -> Any:
        if not any_of(self.mask, explorer().ranges):
            raise ValueError("an empty selection has no extreme")
        *pairs, (_, last) = zip(self.conditions(), self.values, strict=True)
        return reduce(lambda rest, pair: choice(pair[0], pair[1], rest), pairs, last)

    def _fits(self, operand: Any) -> bool:
        if isinstance(operand, Masked):
            return _formulas(operand.mask) == _formulas(self.mask)
        return np.ndim(operand) == 0


def is_mask_of(key: Any, array: Any) -> bool:
    is_symbolic = isinstance(key, np.ndarray) and key.dtype == object and are_truths(*key.flat)
    return is_symbolic and key.shape == array.shape and not isinstance(array, np.matrix)


def select(array: Any, key: Any) -> Any:
    mask = _mask(key)
    values = np.asarray(array).ravel()[[each is not False for each in mask]]
    if not any(isinstance(each, Condition) for each in mask):
        return values.view(type(array))
    return Masked(term_array(values), mask)


def store(array: Any, key: Any, value: Any) -> None:
    selection = select(array, key)
    if not (isinstance(selection, Masked) and selection._fits(value)):
        array[decided(key)] = _plain(value)
        return
    new = value.values if isinstance(value, Masked) else value
    places = np.reshape([each is not False for each in selection.mask], array.shape)
    array[places] = entrywise(choice, term_array(selection.conditions()), new, selection.values)


def _mask(key: Any) -> tuple[Truth, ...]:
    return tuple(explorer().condition(entry) for entry in key.flat)


def _formulas(mask: tuple[Truth, ...]) -> list[Any]:
    number = explorer().ranges.number
    return [(number(each.test), each.negated) if isinstance(each, Condition) else each for each in mask]


def _plain(value: Any) -> Any:
    if type(value) in (list, tuple):
        return type(value)(map(_plain, value))
    if not isinstance(value, Masked):
        return value
    entries = objects(value.values)[[bool(each) for each in value.conditions()]]
    array = term_array(entries)
    array.flags.writeable = False  # a write would be lost
    return array
