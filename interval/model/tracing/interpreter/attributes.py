"""Global variables and attributes. Those of modules and classes live in private cells."""

from collections.abc import Callable
from types import CellType, FunctionType, MemberDescriptorType, ModuleType
from typing import Any

import numpy as np

from interval.model.tracing.arrays import TermArray, holds_terms, wrapped
from interval.model.tracing.branching.contents import has_attributes_only
from interval.model.tracing.branching.heap import Heap
from interval.model.tracing.branching.stops import Cause, Stop, caused
from interval.model.tracing.complexes import COMPLEX
from interval.model.tracing.interpreter.bytecode import NULL
from interval.model.tracing.interpreter.private import Private
from interval.model.tracing.library.tables import is_table
from interval.model.tracing.places import is_interpreted_class, is_interpreted_module
from interval.model.tracing.recording import decider, refusal
from interval.model.tracing.term import Term, are_truths

_PLAIN_DESCRIPTORS = (FunctionType, MemberDescriptorType, classmethod, staticmethod)


class Attributes:
    def __init__(
        self, heap: Heap, private: Private, call: Callable[..., Any], native: Callable[..., Any]
    ) -> None:
        self._heap, self._private, self._call, self._native = heap, private, call, native

    def load(self, cell: CellType) -> Any:
        self._heap.read(cell)
        try:
            return cell.cell_contents
        except ValueError:
            return NULL

    def store(self, cell: CellType, value: Any) -> None:
        self._heap.touch(cell)
        cell.cell_contents = value
        if value is NULL:
            del cell.cell_contents

    def global_cell(self, names: dict[str, Any], name: str) -> CellType:
        return self._private.variable(names, names, name)

    def get(self, value: Any, name: str) -> Any:
        if isinstance(value, ModuleType):
            found = self.load(self.global_cell(vars(value), name)) if is_interpreted_module(value) else NULL
            return self._plain(value, name) if found is NULL else found
        kind = value if isinstance(value, type) else type(value)
        if not is_interpreted_class(kind):
            return self._of_library_object(value, name)
        self._heap.read(value)
        found = self._of_class(kind, name)
        if value is not kind and type(found) is property and found.fget is not None:
            return self._call(found.fget, value)
        is_own = value is not kind and name in getattr(value, "__dict__", ())
        if found is not NULL and not is_own and not hasattr(type(found), "__get__"):
            return found
        is_plain = is_own or value is kind or isinstance(found, _PLAIN_DESCRIPTORS)
        if is_plain or (found is NULL and not hasattr(kind, "__getattr__")):
            return self._plain(value, name)
        return self._native(getattr, value, name)

    def set(self, value: Any, name: str, new: Any) -> None:
        kind: Any = type(value)
        if isinstance(value, ModuleType) and is_interpreted_module(value):
            self.store(self.global_cell(vars(value), name), new)
        elif (
            isinstance(value, type) and is_interpreted_class(value) and not hasattr(type(new), "__get__")
        ) or isinstance(value, FunctionType):
            self.store(self._private.variable(value, vars(value), name), new)
        elif not (has_attributes_only(kind) or isinstance(value, dict | BaseException) or is_table(value)):
            raise Stop(refusal("this sets an attribute of an object that cannot be copied."), True)
        elif type(found := self._of_class(kind, name)) is property and found.fset is not None:
            self._call(found.fset, value, new)
        elif isinstance(kind.__setattr__, FunctionType):
            self._call(kind.__setattr__, value, name, new)
        else:
            self._native(setattr, value, name, new)

    def _of_class(self, kind: type, name: str) -> Any:
        for base in kind.__mro__:
            if is_interpreted_class(base):
                found = self.load(self._private.variable(base, vars(base), name))
            else:
                found = vars(base).get(name, NULL)
            if found is not NULL:
                return found
        return NULL

    def _of_library_object(self, value: Any, name: str) -> Any:
        self._heap.read(value)
        if isinstance(value, FunctionType):
            found = self.load(self._private.variable(value, vars(value), name))
            return self._plain(value, name) if found is NULL else found
        if decider() and isinstance(value, np.ndarray) and value.dtype == object and holds_terms(value.flat):
            value = wrapped(value) if value.ndim and not isinstance(value, TermArray) else value
        if decider() and name == "dtype" and isinstance(value, Term | TermArray):
            entries = np.ravel(np.asarray(value, object))
            is_complex = any(isinstance(entry, COMPLEX) for entry in entries)
            return np.dtype(
                complex if is_complex else bool if len(entries) and are_truths(*entries) else float
            )
        return self._plain(value, name)

    def _plain(self, value: Any, name: str) -> Any:
        try:
            return getattr(value, name)
        except AttributeError as error:
            is_stand_in = type(value).__module__.startswith("interval.")
            raise error if is_stand_in else caused(error, Cause.ORDINARY) from None
