"""A copy of a function that sees stand-ins for NumPy and a few builtins. The originals are never touched.

NumPy offers no hook in np.zeros or np.asarray, so an array from them cannot hold terms, or compare them.
"""

from collections.abc import Callable, Sized
from functools import partial, reduce
from types import CellType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from interval.model.tracing.arrays import TermArray, holds_terms, objects, term_array, wrapped
from interval.model.tracing.places import is_users
from interval.model.tracing.recording import may_be_nan, refusal
from interval.model.tracing.routines import SCIPY_SPECIAL, or_on_numbers
from interval.model.tracing.term import Term
from interval.model.tracing.ufuncs import maximum, minimum

CONVERTERS = (np.array, np.asarray, np.asanyarray, np.ascontiguousarray, np.asarray_chkfinite)
_MAKERS = (np.zeros, np.ones, np.empty, np.full, np.eye, np.zeros_like, np.ones_like, np.empty_like)


def with_stand_ins(value: Any) -> Any:
    """What the copy sees in place of `value`. The user's other functions are copied as they are reached."""
    if isinstance(value, ModuleType):
        is_library = value.__name__ in ("numpy", "numpy.linalg", "scipy", "scipy.special")
        return _View(value) if is_library or is_users(getattr(value, "__file__", None)) else value
    if isinstance(value, MethodType):
        return MethodType(with_stand_ins(value.__func__), _self(value))
    if isinstance(value, partial):
        return partial(with_stand_ins(value.func), *map(with_stand_ins, value.args), **value.keywords)
    if isinstance(value, FunctionType) and is_users(value.__code__.co_filename):
        return lambda *args, **options: _copy(value)(*args, **options)
    if isinstance(value, FunctionType) and str(value.__module__).startswith("scipy.special"):
        routine = SCIPY_SPECIAL.get(value.__name__)
        return value if routine is None else or_on_numbers(value, routine)
    if not callable(value) or isinstance(value, type):
        return value
    if any(value is converter for converter in CONVERTERS):
        return partial(convert, value)
    if any(value is maker for maker in _MAKERS):
        return partial(_make, value)
    if isinstance(value, np.ufunc | type(np.sum)):
        return _Routine(value)
    return value


def callable_with_stand_ins(function: Callable[..., Any]) -> Any:
    """The function to be traced may also be an object with a `__call__` of the user's."""
    call = function.__call__  # type: ignore[operator]
    return with_stand_ins(call if isinstance(call, MethodType) else function)


class _View:
    """A module or an object, whose functions and methods see the stand-ins too."""

    def __init__(self, original: object) -> None:
        object.__setattr__(self, "original", original)

    def __getattribute__(self, name: str) -> Any:
        return with_stand_ins(getattr(object.__getattribute__(self, "original"), name))

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(object.__getattribute__(self, "original"), name, value)

    def __call__(self, *args: Any, **options: Any) -> Any:
        return self.__call__(*args, **options)  # the original's, by way of `__getattribute__`


def _self(method: MethodType) -> object:
    owner = method.__self__
    is_own = isinstance(method.__func__, FunctionType) and is_users(method.__func__.__code__.co_filename)
    # A view has no operators, so a container must stay as it is.
    return _View(owner) if is_own and not isinstance(owner, type | Sized) else owner


class _FloatType(type):
    """`float`, except that it lets a term pass."""

    dtype = np.dtype(float)

    def __call__(cls, value: Any = 0.0) -> Any:
        value = value.item() if isinstance(value, TermArray) else value
        return Term(value.node) if isinstance(value, Term) else float(value)

    def __instancecheck__(cls, value: Any) -> bool:
        return isinstance(value, float)


class _Routine:
    """A NumPy function, which now finds the terms in a list or in a plain array too."""

    def __init__(self, function: Any) -> None:
        self.__function = function

    def __call__(self, *args: Any, **options: Any) -> Any:
        return wrapped(self.__function(*map(_exposed, args), **options))

    def __getattr__(self, name: str) -> Any:
        return getattr(self.__function, name)


class _Globals(dict[str, Any]):
    def __missing__(self, name: str) -> Any:
        return BUILTINS[name]

    def __getitem__(self, name: str) -> Any:
        return with_stand_ins(super().__getitem__(name))


def _copy(function: FunctionType) -> FunctionType:
    cells = tuple(map(_cell, function.__closure__ or ()))
    copy = FunctionType(function.__code__, _Globals(function.__globals__), None, function.__defaults__, cells)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


def _cell(cell: CellType) -> CellType:
    try:
        stand_in = with_stand_ins(cell.cell_contents)
    except ValueError:  # the cell is still empty
        return cell
    return cell if stand_in is cell.cell_contents else CellType(stand_in)


def _exposed(value: Any) -> Any:
    if (
        isinstance(value, list | tuple)
        and value
        and all(isinstance(item, Term | float | int) for item in value)
    ):
        return term_array(value) if holds_terms(value) else value
    return wrapped(value)


def convert(converter: Any, value: Any, dtype: Any = None, **options: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype != object:
        return converter(value, dtype, **options)
    if not holds_terms(objects(value).flat) and not isinstance(value, TermArray):
        return converter(value, dtype, **options)
    array = (np.array if converter is np.array else np.asarray)(value, object, **options).view(TermArray)
    return array if dtype is None or np.dtype(dtype).kind in "fO" else array.astype(dtype)


def _make(maker: Any, *args: Any, **options: Any) -> Any:
    array = maker(*args, **options)
    return term_array(array) if array.dtype == float else wrapped(array)


def _extreme(builtin: Any, rule: Callable[[Any, Any], Any], *args: Any, **options: Any) -> Any:
    items = list(args[0] if len(args) == 1 else args)
    if options or not holds_terms(items):
        return builtin(items, **options)
    # Python passes over a NaN unless it comes first, whereas the node is undefined there.
    if any(isinstance(item, Term) and may_be_nan(item) for item in items[1:]):
        raise refusal(f"`{builtin.__name__}` passes over NaN, which this may be. Guard it with np.where.")
    return reduce(lambda a, b: rule(a, b) if holds_terms((a, b)) else builtin(a, b), items)


BUILTINS = {
    "min": partial(_extreme, min, minimum),
    "max": partial(_extreme, max, maximum),
    "float": _FloatType("float", (float,), {}),
}
