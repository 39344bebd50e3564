"""What the interpreter cannot read is called natively, and so may leave terms in the user's objects."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from interval.model.tracing.arrays import holds_terms
from interval.model.tracing.branching.contents import Contents, contents, is_mutable, put_back, reach
from interval.model.tracing.interpreter.glance import reached_by_name
from interval.model.tracing.places import is_interpreted, is_interpreted_class, is_interpreted_module


@contextmanager
def terms_removed(function: Any, args: Iterable[Any]) -> Iterator[None]:
    """At the end, whatever has taken in a term gets its earlier contents back. All else is left alone."""
    with ExitStack() as cleanups:
        for value in reached_by_name(function, args):
            if isinstance(value, FunctionType) and is_interpreted(value.__code__.co_filename):
                names = value.__globals__
                cleanups.callback(_reset, names, dict(names), names.__setitem__, names.__delitem__)
            for holder in _with_variables(value):
                names = vars(holder)
                cleanups.callback(
                    _reset, names, dict(names), partial(setattr, holder), partial(delattr, holder)
                )
            if is_mutable(value) and not (isinstance(value, np.ndarray) and value.dtype != object):
                cleanups.callback(_refill, value, contents(value))
        yield


def _with_variables(value: Any) -> list[Any]:
    if isinstance(value, FunctionType):
        return [value]
    if isinstance(value, ModuleType):
        return [value] if is_interpreted_module(value) else []
    return list(filter(is_interpreted_class, (value if isinstance(value, type) else type(value)).__mro__))


def _reset(
    names: Mapping[str, Any],
    saved: Mapping[str, Any],
    store: Callable[..., None],
    delete: Callable[..., None],
) -> None:
    for name, value in list(names.items()):
        if value is not saved.get(name) and holds_terms(reach([value])):
            store(name, saved[name]) if name in saved else delete(name)


def _refill(value: Any, saved: Contents) -> None:
    if not saved.is_same(contents(value)) and holds_terms(reach([value])):
        put_back(value, saved)
