"""A DataFrame or a Series. pandas aligns the labels, and arrays of terms do the rest."""

import operator
import sys
from collections.abc import Callable, Mapping, Sequence
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from interval.model.tracing.arrays import TermArray, objects, term_array
from interval.model.tracing.recording import may_be_nan, refusal
from interval.model.tracing.term import Term

_COMPARISONS = (operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne)
_CHANGES = {
    "setitem",
    "delitem",
    "setattr",
    "insert",
    "pop",
    "update",
    "iadd",
    "isub",
    "imul",
    "itruediv",
    "ipow",
}
REDUCTIONS = ("sum", "prod", "mean", "min", "max", "var", "std", "median")
# These treat NaN as any other number. Much else in pandas skips it or fills it in.
_KEEP_NAN = {"to_numpy", "to_list", "tolist", "to_frame", "copy", "abs", "apply", "dot", "pow", "assign"}
_KEEP_NAN |= {"items", "iterrows", "itertuples", "Series", "DataFrame", "concat", "astype", "reset_index"}
_LEFT_TO_PANDAS = {*REDUCTIONS, "amin", "amax", "argmin", "argmax", "cumsum", "cumprod"} - {"median"}


def is_table(value: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return isinstance(value, (getattr(pandas, "Series", ()), getattr(pandas, "DataFrame", ())))


def is_of_pandas(value: Any) -> bool:
    """A table, or what could make one."""
    kind = value if isinstance(value, type | FunctionType) else type(value)
    name = value.__name__ if isinstance(value, ModuleType) else kind.__module__
    return isinstance(name, str) and name.partition(".")[0] == "pandas"


def is_series(value: Any) -> bool:
    return is_table(value) and bool(value.ndim == 1)


def holds_objects(value: Any) -> bool:
    return is_table(value) and any(
        kind == np.dtype(object) for kind in ([value.dtype] if value.ndim == 1 else value.dtypes)
    )


def changes_table(name: str, operands: Sequence[Any], options: Mapping[str, Any]) -> bool:
    """The heap has no versions of a table."""
    is_ours = bool(operands) and type(operands[0]).__module__.startswith("pandas")
    return is_ours and (name in _CHANGES or bool(options.get("inplace")))


def values(table: Any) -> Any:
    return term_array(table.to_numpy(object)) if holds_objects(table) else table.to_numpy()


def operate(function: Callable[..., Any], a: Any, b: Any) -> Any:
    if function in _COMPARISONS:  # pandas would make plain truth values of the results
        return function(*_aligned([a, b]))
    if function.__name__ in _CHANGES and is_table(a):
        raise refusal("this changes a table in place. Write a = a + b for a += b.")
    return function(*(objects(each) if isinstance(each, TermArray) else each for each in (a, b)))


def on_tables(ufunc: np.ufunc, *operands: Any) -> Any:
    table = next(each for each in operands if is_table(each))
    return type(table)(objects(ufunc(*_aligned(operands))), *table.axes, dtype=object)


def reduction(name: str, table: Any, axis: Any = 0, **options: Any) -> Any:
    entries = never_skipped(values(table))
    if name in ("var", "std"):
        options = {"ddof": 1} | options
    if table.ndim == 1 or axis is None:
        return getattr(np, name)(entries, **options)
    axis = {"index": 0, "columns": 1}.get(axis, axis)
    result = objects(getattr(np, name)(entries, axis=axis, **options))
    return sys.modules["pandas"].Series(result, table.axes[1 - axis], dtype=object)


def never_skipped(entries: Any) -> Any:
    if any(isinstance(each, Term) and may_be_nan(each) for each in entries.flat):
        raise refusal("pandas skips NaN, which this may hold within the bounds. Use `.to_numpy()` first.")
    return entries


def check_call(library: str, name: str, operands: Sequence[Any]) -> None:
    """For a function that runs as it is. pandas takes no term for a missing value, and NumPy asks pandas."""
    may_skip = (
        name not in _KEEP_NAN if library == "pandas" else library != "builtins" and name in _LEFT_TO_PANDAS
    )
    for operand in operands if may_skip else ():
        if holds_objects(operand):
            never_skipped(values(operand))


def _aligned(operands: Sequence[Any]) -> list[Any]:
    first, *others = (each for each in operands if is_table(each))
    if not all(each.ndim == first.ndim and all(map(_same_labels, each.axes, first.axes)) for each in others):
        raise refusal("these tables have different labels. Align them first, or use `.to_numpy()`.")
    return [values(each) if is_table(each) else each for each in operands]


def _same_labels(a: Any, b: Any) -> bool:
    return bool(a.equals(b))
