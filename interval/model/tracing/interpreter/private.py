"""Private copies of what a function reaches, so that no term and no change gets into the user's objects."""

import copy
from collections import deque
from collections.abc import Mapping
from functools import partial
from types import BuiltinMethodType, CellType, MethodType, SimpleNamespace
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided

from interval.model.tracing.branching.contents import (
    ATOMS,
    LAZY_IMPORT,
    Contents,
    contents,
    is_mutable,
    owner,
    put_back,
)
from interval.model.tracing.branching.stops import Stop
from interval.model.tracing.branching.storage import Storage
from interval.model.tracing.library.tables import is_table


class Private:
    """Each object is copied once, when it is first reached. What cannot be copied is shared."""

    def __init__(self, storage: Storage) -> None:
        self._storage = storage
        self._copies: dict[int, tuple[Any, Any]] = {}
        self._variables: dict[tuple[int, str], tuple[Any, CellType]] = {}

    def own(self, value: Any) -> Any:
        """Note a value that the interpretation has made, which needs no copy."""
        self._copies[id(value)] = value, value
        return value

    def variable(self, holder: Any, names: Mapping[str, Any], name: str) -> CellType:
        """A variable of a module or a class, as a private cell. It is empty if there is no such variable."""
        if (id(holder), name) not in self._variables:
            cell = CellType(self.copy(names[name])) if name in names else CellType()
            self._variables[id(holder), name] = holder, cell
        return self._variables[id(holder), name][1]

    def copy(self, value: Any) -> Any:
        if type(value) in ATOMS:
            return value
        if id(value) not in self._copies:
            try:
                self._copies[id(value)] = value, self._new(value)
            except Exception as error:
                raise Stop(error, is_unsupported=True) from None
        return self._copies[id(value)][1]

    def _new(self, value: Any) -> Any:
        if type(value) is LAZY_IMPORT:
            return self.copy(value.resolve())
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, tuple) and (type(value) is tuple or hasattr(value, "_make")):
            return tuple.__new__(type(value), map(self.copy, value))
        if isinstance(value, MethodType):
            return MethodType(value.__func__, self.copy(value.__self__))
        if isinstance(value, BuiltinMethodType) and is_mutable(value.__self__):
            return getattr(self.copy(value.__self__), value.__name__)
        if type(value) is partial:
            return partial(self.copy(value.func), *self.copy(value.args), **self.copy(value.keywords))
        if is_table(value):
            return value.copy()
        if not is_mutable(value):
            return value
        self._copies[id(value)] = value, (shell := shell_of(value))
        keys, entries = contents(value)
        keys = keys and [self.copy(key) if is_mutable(key) else key for key in keys]
        put_back(shell, Contents(keys, [self.copy(entry) for entry in entries]))
        return shell

    def _array(self, array: Any) -> Any:
        base = owner(array)
        if not base.flags.writeable or isinstance(array, np.memmap):
            return array
        is_view = base is not array and {type(array), type(base)} <= {np.ndarray, np.matrix}
        if is_view and base.flags.forc and base.dtype == array.dtype and array.size:
            # A view stays a view, so that a write through one name shows through the other.
            flat = np.asarray(self.copy(base)).ravel("K")
            start = (array.ctypes.data - base.ctypes.data) // array.itemsize
            strides = [stride // array.itemsize * flat.itemsize for stride in array.strides]
            return as_strided(flat[start:], array.shape, strides).view(type(array))
        new = array.copy("K")
        if new.dtype == object:
            self._copies[id(array)] = array, new
            for place in np.ndindex(new.shape):
                new[place] = self.copy(new[place])
        return self._storage.made(new, id(array))


def shell_of(value: Any) -> Any:
    """An object of the same type, for `put_back` to fill."""
    if isinstance(value, CellType):
        return CellType()
    is_builtin = isinstance(value, list | dict | set | deque | SimpleNamespace)
    return copy.copy(value) if is_builtin else object.__new__(type(value))
