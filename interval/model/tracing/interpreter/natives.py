"""Running code that is not interpreted, so that the heap sees what it changes and no error is misread."""

import io
import itertools
import operator
import random
import re
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from enum import Enum
from types import MappingProxyType, ModuleType
from typing import Any

import numpy as np

from interval.model.tracing.arrays import SYMBOLS, TermArray, spread_complex
from interval.model.tracing.branching.contents import ATOMS, Tracked, is_mutable, owner, reach
from interval.model.tracing.branching.explorer import Explorer
from interval.model.tracing.branching.iterators import Buffer, Cursor, is_rewindable
from interval.model.tracing.branching.stops import Cause, Stop, cause_of, caused
from interval.model.tracing.branching.storage import Storage
from interval.model.tracing.library.lookup import LOGGING
from interval.model.tracing.library.tables import changes_table, holds_objects, is_table
from interval.model.tracing.recording import refusal

# What these do shows in their results and their operands, and nowhere else. Only they may run in a branch.
_CONTAINED = {
    *("builtins", "math", "cmath", "operator", "itertools", "functools", "collections", "copy", "bisect"),
    *("heapq", "fractions", "decimal", "statistics", "types", "typing", "dataclasses", "contextlib", "re"),
    *("numpy", "scipy", "pandas", "interval"),
}
_WITH_EFFECTS = {"open", "input", "exec", "eval", "save", "savez", "savetxt", "tofile", "to_csv", "seterr"}
_WITH_STATE = (random.Random, np.random.RandomState, np.random.Generator, io.IOBase)
# These methods of a container, and these functions, do not look into its entries.
_SHALLOW_METHODS = {"append", "appendleft", "insert", "pop", "get", "setdefault", "keys", "values", "items"}
_SHALLOW = (len, operator.setitem, operator.delitem, setattr, object.__setattr__)
_PLACEHOLDER = re.compile(r"<(Term|Condition)\b")
_FOR_MESSAGES = {"add", "iadd", "format", "str", "append", "setattr", "print", "warn", "write", *LOGGING}
_READERS = {"add", "sub", "mul", "truediv", "pow", "matmul", "neg", "lt", "le", "gt", "ge", "getitem"}
_WRITERS = {"setitem", "delitem", "pop", "popitem", "setdefault"}
_IN_PLACE = {"iadd", "isub", "imul", "itruediv", "ior", "iand"}
_WITHOUT_STATE = (*SYMBOLS, tuple, np.number, nullcontext, super, re.Pattern, MappingProxyType)
# These have read all of their operands by the time that they are made.
_EAGER = (itertools.product, itertools.combinations, itertools.permutations)


def receiver_of(function: Any) -> list[Any]:
    """The object that a method is bound to, or that is itself being called."""
    if isinstance(function, type | np.ufunc):
        return []
    receiver = getattr(function, "__self__", function)
    return [] if receiver is None or isinstance(receiver, ModuleType) else [receiver]


def library_of(function: Any) -> str:
    if isinstance(function, np.ufunc):
        return "numpy"
    module = getattr(function, "__module__", None) or type(getattr(function, "__self__", function)).__module__
    return str(module).partition(".")[0].lstrip("_")


def is_symbolic(values: Sequence[Any]) -> bool:
    """Whether a term may be among these, however deep. An array that is made for terms counts too."""
    return any(
        isinstance(each, (*SYMBOLS, TermArray, Tracked, Iterator)) or holds_objects(each)
        for each in reach(values)
    )


def refuse_printed_terms(operands: Sequence[Any]) -> None:
    """A term prints as a placeholder. That will do for a message, but nothing may be computed from it."""
    if any(type(each) is str and _PLACEHOLDER.search(each) for each in operands):
        raise refusal("this computes with the text of a value that depends on a variable. Use the value.")


class Natives:
    def __init__(self, explorer: Explorer, storage: Storage, follows_branches: bool) -> None:
        self._explorer, self._storage, self._follows_branches = explorer, storage, follows_branches

    def run(
        self,
        function: Any,
        args: Sequence[Any],
        options: Mapping[str, Any],
        origin: Any = None,
        stand_in: Any = None,
    ) -> Any:
        """`origin` names the place, if the function's arrays are either new or views of its operands."""
        operands = [*receiver_of(function), *args, *options.values()]
        if self._follows_branches:
            self._prepare(function, operands, options, stand_in is not None)
        try:
            result = (stand_in or function)(*args, **options)
        except Exception as error:
            self._judge(error, function, operands)
            raise
        if not self._follows_branches:
            return result
        if stand_in is None and operands and _has_changed(operands[0], function, result):
            self._note_lasting_effect()
        return self._adopted(result, operands, origin)

    def _prepare(self, function: Any, operands: list[Any], options: Mapping[str, Any], is_ours: bool) -> None:
        name, heap = getattr(function, "__name__", ""), self._explorer.heap
        if name not in _FOR_MESSAGES and not (isinstance(function, type) and issubclass(function, Exception)):
            refuse_printed_terms(operands)
        is_container = bool(operands) and type(operands[0]) in (list, dict, deque)
        if (is_container and name in _SHALLOW_METHODS and receiver_of(function)) or _is_among(
            function, _SHALLOW
        ):
            operands = operands[:1] if is_container or name != "setitem" else operands
            heap.read(operands[0]) if name in ("len", "get") else heap.touch(operands[0])
            for value in reach(operands[1:]):
                heap.read(value)
        else:
            # An operator, or a ufunc without a place for its result, changes nothing.
            is_ufunc = isinstance(function, np.ufunc) and len(operands) == function.nin
            only_reads = is_ufunc or (library_of(function) == "operator" and name in _READERS)
            for value in reach(operands):
                # But a class may have operators of its own, and a defaultdict grows when it is read.
                is_plain = type(value) in (list, dict) or isinstance(value, np.ndarray | Tracked)
                heap.read(value) if only_reads and is_plain else heap.touch(value)
        is_contained = (is_ours or _is_contained(function)) and name not in _WITH_EFFECTS
        if (
            not is_contained
            or any(map(_has_hidden_state, operands))
            or changes_table(name, operands, options)
        ):
            self._note_lasting_effect()

    def _note_lasting_effect(self) -> None:
        if self._explorer.is_in_branch:
            raise refusal(
                "this may have an effect that cannot be undone, in a branch that depends on a variable. "
                "Move it out of the branch."
            )
        self._explorer.lasting_effects += 1

    def _judge(self, error: Exception, function: Any, operands: list[Any]) -> None:
        """Give an error its cause, if numbers would raise it too."""
        if cause_of(error) is not None:
            return
        if isinstance(error, RecursionError | MemoryError):
            raise Stop(error, is_unsupported=True)
        if not is_symbolic(operands):
            is_domain = isinstance(error, ZeroDivisionError | OverflowError) or library_of(function) == "math"
            caused(error, Cause.DOMAIN if is_domain and not isinstance(error, TypeError) else Cause.ORDINARY)
        elif isinstance(error, StopIteration):
            caused(error, Cause.ORDINARY)
        elif self._follows_branches:
            for operand in operands:
                self._storage.require_terms(operand)

    def _adopted(self, result: Any, operands: list[Any], origin: Any) -> Any:
        if isinstance(result, TermArray) and result.flags.writeable:
            spread_complex(result)
        if origin is not None and isinstance(result, np.ndarray):
            is_new = not any(owner(each) is owner(result) or is_table(each) for each in reach(operands))
            return self._storage.made(result, origin) if is_new else result
        if type(result).__module__ == "itertools" and isinstance(result, Iterator):
            # The paths share what it gives, so it must give the same on each.
            lazy = type(result) not in _EAGER
            if not (lazy and any(isinstance(each, Iterator) or callable(each) for each in reach(operands))):
                for each in reach(operands) if lazy else ():
                    self._explorer.heap.assume_never_changed(each, "iterated")
                return Cursor(Buffer(result))
        return result


def _is_among(function: Any, functions: Sequence[Any]) -> bool:
    return any(function is each for each in functions)


def _is_contained(function: Any) -> bool:
    kind: Any = function
    if isinstance(function, type) and issubclass(kind, BaseException | tuple | Enum):
        return True
    if isinstance(function, type) and (kind.__init__, kind.__new__) == (object.__init__, object.__new__):
        return True
    return library_of(function) in _CONTAINED


def _has_changed(first: Any, function: Any, result: Any) -> bool:
    """Whether a call seems to have changed an object that the heap does not know, such as a sparse matrix."""
    if type(first) in ATOMS or isinstance(first, _WITHOUT_STATE) or is_mutable(first):
        return False
    name = getattr(function, "__name__", "").strip("_")
    is_method = getattr(function, "__self__", None) is first
    return name in _WRITERS or (name in _IN_PLACE and result is first) or (is_method and result is None)


def _has_hidden_state(value: Any) -> bool:
    return isinstance(value, _WITH_STATE) or (isinstance(value, Iterator) and not is_rewindable(value))
