"""Whether a function may be called natively on terms, which is faster than interpreting it.

This is judged from the code that it can reach by name. It decides how a trace is made, and never its graph.
"""

import dis
from collections import deque
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from types import BuiltinMethodType, CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from interval.model.tracing.branching.contents import ATOMS, LAZY_IMPORT, contents
from interval.model.tracing.interpreter.bytecode import translated
from interval.model.tracing.library.tables import is_of_pandas
from interval.model.tracing.places import is_interpreted, is_interpreted_class, is_interpreted_module

_CONTAINERS = (list, dict, set, deque)
_MUTATORS = {"append", "appendleft", "extend", "insert", "add", "update", "setdefault", "heappush", "insort"}
_REFLECTION = {"setattr", "__setattr__", "__dict__", "getattr", "vars", "globals"}
_CATCHING = {"suppress"}
_KEEPING_OR_CATCHING = {"STORE_ATTR", "STORE_GLOBAL", "CHECK_EXC_MATCH"}


class _Habits(NamedTuple):
    """Of a function, with those that it defines."""

    names: frozenset[str]
    keeps_or_catches: bool
    fills: bool  # a container, which may be one of its own


def is_self_contained(function: Any, args: Iterable[Any]) -> bool:
    """Whether a native call could leave no term in the user's objects, and catch no exception or NaN."""
    fills = has_containers = False
    for value in reached_by_name(function, args):
        if _is_interpreted_function(value):
            habits = _habits(value.__code__)
            if habits.keeps_or_catches:
                return False
            fills |= habits.fills
        elif _is_method_of_container(value) or is_of_pandas(value) or type(value) is LAZY_IMPORT:
            return False  # pandas skips NaN, and a lazy import may be anything
        else:
            has_containers |= isinstance(value, _CONTAINERS) or _is_for_objects(value)
    return not (fills and has_containers)


def reached_by_name(function: Any, args: Iterable[Any]) -> Iterator[Any]:
    """The functions and other objects that a call can get at."""
    names = {"__call__", "__init__"}
    holders: list[Any] = []  # objects, classes and modules, of which only what is named can be reached
    pending, seen = [function, *args], {}
    while pending:
        while pending:
            value = pending.pop()
            if type(value) in ATOMS or id(value) in seen:
                continue
            seen[id(value)] = value
            yield value
            if _is_interpreted_function(value):
                own = _habits(value.__code__).names
                names |= own
                pending += [value.__globals__[name] for name in own & value.__globals__.keys()]
                pending += [value.__defaults__, *(value.__kwdefaults__ or {}).values(), value.__closure__]
            else:
                holders += _namespaces(value)
                pending += _parts(value)
        found = [
            value for each in holders for name, value in each.items() if name in names or _is_operator(name)
        ]
        pending = [value for value in found if type(value) not in ATOMS and id(value) not in seen]


def _is_interpreted_function(value: Any) -> bool:
    return isinstance(value, FunctionType) and is_interpreted(value.__code__.co_filename)


def _is_method_of_container(value: Any) -> bool:
    return isinstance(value, BuiltinMethodType) and isinstance(value.__self__, _CONTAINERS)


def _is_for_objects(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype == object


@lru_cache(maxsize=4096)
def _is_operator(name: Any) -> bool:
    is_special = isinstance(name, str) and name.startswith("__") and name.endswith("__")
    return is_special and name not in (
        "__builtins__",
        "__annotations__",
        "__loader__",
        "__spec__",
        "__path__",
    )


def _namespaces(value: Any) -> list[Any]:
    if isinstance(value, ModuleType):
        return [vars(value)] if is_interpreted_module(value) else []
    kind = value if isinstance(value, type) else type(value)
    # An object that is at hand has been initialized, and a constructor's stores would only mislead.
    skipped = () if value is kind else ("__init__", "__post_init__", "__new__")
    classes = [vars(base) for base in kind.__mro__ if is_interpreted_class(base)]
    own = [] if value is kind or not (classes or kind.__name__ == "SimpleNamespace") else [_attributes(value)]
    return [*own, *({name: each[name] for name in each if name not in skipped} for each in classes)]


def _attributes(value: Any) -> dict[Any, Any]:
    return {getattr(key, "name", None): entry for key, entry in zip(*contents(value), strict=True)}


def _parts(value: Any) -> Iterable[Any]:
    if isinstance(value, (tuple, *_CONTAINERS)):
        return value.values() if isinstance(value, dict) else value
    if isinstance(value, CellType):
        return contents(value).entries  # type: ignore[no-any-return]
    if isinstance(value, MethodType):
        return value.__func__, value.__self__
    if _is_method_of_container(value):
        return (value.__self__,)
    if isinstance(value, partial):
        return value.func, *value.args, *value.keywords.values()
    if isinstance(value, property):
        return (value.fget,)
    if isinstance(value, classmethod | staticmethod):
        return (value.__func__,)
    return value.flat if _is_for_objects(value) else ()


@lru_cache(maxsize=1024)
def _habits(code: CodeType) -> _Habits:
    codes = list(_nested(code))
    names = frozenset(name for each in codes for name in each.co_names)
    steps = {step.name for each in codes for step in translated(each) or ()}
    keeps_or_catches = any(_keeps_or_catches(each, code.co_freevars) for each in codes)
    fills = "store_subscr" in steps or not all(map(translated, codes)) or not _MUTATORS.isdisjoint(names)
    return _Habits(names, keeps_or_catches or not names.isdisjoint(_REFLECTION | _CATCHING), fills)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _keeps_or_catches(code: CodeType, outer_names: tuple[str, ...]) -> bool:
    if (program := translated(code)) is None:
        return any(each.opname in _KEEPING_OR_CATCHING for each in dis.get_instructions(code))
    first_free = len({*code.co_varnames, *code.co_cellvars})
    for place, step in enumerate(program):
        is_free = step.name == "store_deref" and step.argument >= first_free
        is_outer = is_free and code.co_freevars[step.argument - first_free] in outer_names
        if step.is_guarded:
            return True
        if is_outer or step.name in ("store_attr", "store_global"):
            # A count of calls, as in `self.calls += 1`, is no more than any call on numbers does.
            before = [each for each in program[max(place - 3, 0) : place] if each.name != "swap"][-2:]
            if [(each.name, each.argument) for each in before] != [("load_const", 1), ("binary", "iadd")]:
                return True
    return False
