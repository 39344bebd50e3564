"""The mutable objects whose contents can be read out and put back, and what can be reached from a value."""

import types
from collections import deque
from collections.abc import Iterable, Iterator
from enum import Enum
from functools import lru_cache, partial
from operator import is_
from types import CellType, MemberDescriptorType, MethodType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from interval.model.tracing.places import is_interpreted_class

NUMBERS = frozenset((float, int, bool, complex, np.float64, np.int64, np.bool_))
ATOMS = NUMBERS | {str, bytes, range, type(None)}
# What a `lazy import` binds, from Python 3.15 on, until its name is first read.
LAZY_IMPORT: Any = getattr(types, "LazyImportType", None)
_VIEWS: Any = (type({}.keys()), type({}.values()), type({}.items()))


class Tracked:
    """One of the interpreter's own objects. All its state is in its attributes."""


class Attribute(NamedTuple):
    """A key that cannot be taken for one of a dictionary."""

    name: str


class Contents(NamedTuple):
    """Two objects of a type are alike if their keys are equal. An array's entries are a copy of it."""

    keys: Any
    entries: Any

    def is_same(self, other: "Contents") -> bool:
        if isinstance(self.entries, np.ndarray):  # of objects, these are the addresses
            return bool(self.keys == other.keys and self.entries.tobytes() == other.entries.tobytes())
        is_alike = len(self.entries) == len(other.entries) and self.keys == other.keys
        return is_alike and all(map(is_, self.entries, other.entries))


@lru_cache(maxsize=1024)
def has_attributes_only(kind: Any) -> bool:
    """Whether its instances are no more than their attributes, so that a copy of those is as good."""
    if kind is SimpleNamespace or issubclass(kind, Tracked):
        return True
    if not is_interpreted_class(kind) or issubclass(kind, Enum | type) or hasattr(kind, "__del__"):
        return False
    try:
        object.__new__(kind)
    except TypeError:  # it has a compiled part
        return False
    return True


def is_mutable(value: Any) -> bool:
    """Whether `contents` knows the value."""
    kind: Any = type(value)
    return issubclass(kind, (list, dict, set, deque, np.ndarray, CellType)) or has_attributes_only(kind)


def owner(value: Any) -> Any:
    """An array may be a view of another. Anything else owns its contents."""
    base = value if isinstance(value, np.ndarray) else None
    while (base := getattr(base, "base", None)) is not None:
        value = base if isinstance(base, np.ndarray) else value
    return value


def contents(value: Any) -> Contents:
    if isinstance(value, np.ndarray):
        return Contents((value.shape, value.dtype), np.array(value))
    if type(value) is list:
        return Contents(None, value[:])
    if isinstance(value, CellType):
        try:
            return Contents(None, [value.cell_contents])
        except ValueError:
            return Contents(None, [])
    items = {Attribute(name): entry for name, entry in _attributes(value).items()}
    if isinstance(value, dict | set):
        items |= value.items() if isinstance(value, dict) else dict.fromkeys(value)
    elif isinstance(value, list | deque):
        items |= enumerate(value)  # type: ignore[arg-type]
    return Contents(list(items), list(items.values()))


def put_back(value: Any, saved: Contents) -> None:
    if isinstance(value, np.ndarray):
        np.asarray(value)[...] = saved.entries
    elif type(value) is list:
        value[:] = saved.entries
    elif isinstance(value, CellType):
        value.cell_contents = saved.entries[0] if saved.entries else None
        if not saved.entries:
            del value.cell_contents
    else:
        for name in _attributes(value):
            object.__delattr__(value, name)
        if isinstance(value, dict | set | list | deque):
            value.clear()
        for key, entry in zip(saved.keys, saved.entries, strict=True):
            if type(key) is Attribute:
                object.__setattr__(value, key.name, entry)
            elif isinstance(value, dict):
                value[key] = entry
            else:
                value.add(key) if isinstance(value, set) else value.append(entry)


def reach(values: Iterable[Any]) -> Iterator[Any]:
    """Each object that native code could get at from these, except for plain numbers and strings."""
    seen: dict[int, Any] = {}
    pending = list(values)
    while pending:
        value = pending.pop()
        if type(value) not in ATOMS and id(value) not in seen:
            seen[id(value)] = value
            yield value
            pending += _parts(value)


def _parts(value: Any) -> Iterable[Any]:
    if isinstance(value, np.ndarray):
        return value.flat if value.dtype == object else ()
    if isinstance(value, tuple | frozenset):
        return value
    if isinstance(value, MethodType | super):
        return [value.__self__]  # type: ignore[union-attr]
    if isinstance(value, slice):
        return value.start, value.stop, value.step
    if isinstance(value, partial):
        return [value.func, *value.args, *value.keywords.values()]
    if isinstance(value, _VIEWS):
        return list(value.mapping.values())
    if isinstance(value, Iterator):  # the interpreter's own see to what they read
        return ()
    return contents(value).entries if is_mutable(value) else ()


def _attributes(value: Any) -> dict[str, Any]:
    try:
        found = dict(object.__getattribute__(value, "__dict__"))
    except AttributeError:
        found = {}
    for name, slot in _slots(type(value)):  # type: ignore[arg-type]
        try:
            found[name] = slot.__get__(value)
        except AttributeError:
            continue
    return found


@lru_cache(maxsize=1024)
def _slots(kind: type) -> list[tuple[str, Any]]:
    members = [item for base in kind.__mro__ if "__slots__" in vars(base) for item in vars(base).items()]
    return [(name, member) for name, member in members if isinstance(member, MemberDescriptorType)]
