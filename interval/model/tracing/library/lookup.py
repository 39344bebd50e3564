"""Which stand-in takes the place of a function."""

import logging
import sys
import warnings
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from functools import partial
from typing import Any

import numpy as np

from interval.model.tracing.library import distributions, prelude, tables
from interval.model.tracing.library.arrays import ARRAY_METHODS, ARRAYS, SCIPY, exposed, with_exposed
from interval.model.tracing.library.scalars import SCALARS
from interval.model.tracing.library.sequences import ITERATORS, SEQUENCES
from interval.model.tracing.recording import refusal

LOGGING = ("debug", "info", "warning", "error", "exception", "critical", "log")


def _silent(*args: Any, **options: Any) -> None:
    """A message about terms, or from a branch that may never be taken, would mislead."""


def makes_numpy_raise(function: Any, operands: Iterable[Any]) -> bool:
    is_setting = any(function is each for each in _SETTINGS)
    return is_setting and any(isinstance(each, str) and each in ("raise", "error") for each in operands)


# The handling of floating-point errors belongs to the whole process, and is left as it is.
_SETTINGS: dict[Any, Any] = {
    **dict.fromkeys([warnings.simplefilter, warnings.filterwarnings], _silent),
    **dict.fromkeys([np.errstate, warnings.catch_warnings], lambda **_: nullcontext()),
    np.seterr: lambda **_: np.geterr(),
}
_ALWAYS: dict[Any, Any] = {
    **ITERATORS,
    **dict.fromkeys([print, warnings.warn, *(getattr(logging, name) for name in LOGGING)], _silent),
    **_SETTINGS,
    logging.getLogger: logging.getLogger,  # so that it counts as harmless in a branch
}
_ON_TERMS = {
    **SCALARS,
    **SEQUENCES,
    **ARRAYS,
    min: prelude.least,
    max: prelude.greatest,
    sorted: prelude.ordered,
}
# By identity, since not all that can be called can be hashed.
_ALWAYS_BY_ID, _ON_TERMS_BY_ID = (
    {id(key): value for key, value in each.items()} for each in (_ALWAYS, _ON_TERMS)
)


def stand_in_for(function: Any, has_terms: Callable[[], bool]) -> Any:
    """None if the function is to run as it is. `has_terms` tells whether the operands call for a stand-in."""
    receiver, name = getattr(function, "__self__", None), getattr(function, "__name__", "")
    if isinstance(receiver, logging.Logger) and name in LOGGING:
        return _silent
    if id(function) in _ALWAYS_BY_ID:
        return _ALWAYS_BY_ID[id(function)]
    found = _ON_TERMS_BY_ID.get(id(function)) or _for_method(receiver, name) or _for_library(function, name)
    return found if found is not None and has_terms() else None


def _for_method(receiver: Any, name: str) -> Any:
    if type(receiver) is list and name == "sort":
        return prelude.sort.__get__(receiver)
    if isinstance(receiver, np.ndarray) and receiver.dtype == object and name in ARRAY_METHODS:
        return partial(ARRAY_METHODS[name], receiver)
    if tables.is_table(receiver) and name in tables.REDUCTIONS:
        return partial(tables.reduction, name, receiver)
    if _is_family(receiver):
        return partial(distributions.evaluate, receiver.name, name)
    if _is_family(family := getattr(receiver, "dist", None) if "frozen" in type(receiver).__name__ else None):
        return getattr(distributions.Frozen(family.name, *receiver.args, **receiver.kwds), name)  # type: ignore[union-attr]
    return None


def _for_library(function: Any, name: str) -> Any:
    if _is_family(function):
        return partial(distributions.Frozen, function.name)
    if type(function) is np.vectorize:
        return prelude.vectorized.__get__(function)
    if isinstance(function, np.ufunc):
        return partial(_ufunc, function)
    package, _, rest = str(getattr(function, "__module__", "")).partition(".")
    if package == "scipy":
        return SCIPY.get(f"{rest.partition('.')[0]}.{name}")
    return partial(_routine, function) if package == "numpy" and not isinstance(function, type) else None


def _is_family(value: Any) -> bool:
    """Whether it is one of SciPy's own, and not of a subclass with the same name."""
    if not type(value).__module__.startswith("scipy.stats"):
        return False
    return type(getattr(sys.modules["scipy.stats"], str(getattr(value, "name", "")), None)) is type(value)


def _ufunc(ufunc: np.ufunc, *args: Any, **options: Any) -> Any:
    if any(map(tables.is_table, args)):
        return tables.on_tables(ufunc, *args, **options)
    return with_exposed(ufunc, *args, **options)


def _routine(function: Any, *args: Any, **options: Any) -> Any:
    if args and tables.is_table(args[0]) and function.__name__ in tables.REDUCTIONS:
        if not tables.is_series(args[0]):
            raise refusal(
                "pandas and NumPy differ on the axes of this reduction. Use the table's own method."
            )
        tables.never_skipped(exposed(args[0]))
    return with_exposed(function, *args, **options)
