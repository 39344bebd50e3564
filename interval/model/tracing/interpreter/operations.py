"""What calls, operators and subscripts do to values: interpret them, stand in for them, or run them."""

import builtins
import inspect
import operator
import sys
from collections.abc import Callable, Hashable, Sequence
from enum import Enum, auto
from functools import cache, partial, reduce
from types import FunctionType, MethodType
from typing import Any

import numpy as np

from interval.model.model import Variable
from interval.model.tracing.arrays import SYMBOLS, TermArray, decided, holds_terms, term_array
from interval.model.tracing.branching import masks
from interval.model.tracing.branching.explorer import Explorer, Outcome
from interval.model.tracing.branching.iterators import Cursor, iterate
from interval.model.tracing.branching.stops import Assumptions, Cause, Stop, caused
from interval.model.tracing.branching.storage import Storage
from interval.model.tracing.interpreter.attributes import Attributes
from interval.model.tracing.interpreter.bytecode import translated
from interval.model.tracing.interpreter.merging import Merger
from interval.model.tracing.interpreter.natives import (
    Natives,
    is_symbolic,
    library_of,
    receiver_of,
    refuse_printed_terms,
)
from interval.model.tracing.interpreter.private import Private
from interval.model.tracing.library import scalars, tables
from interval.model.tracing.library.arrays import exposed
from interval.model.tracing.library.lookup import makes_numpy_raise, stand_in_for
from interval.model.tracing.places import is_interpreted, is_interpreted_class
from interval.model.tracing.recording import beyond_basics, refusal
from interval.model.tracing.term import Term

# These read the frame of their caller, which an interpreted function does not have.
_NEED_A_FRAME = (locals, globals, eval, exec, sys._getframe, inspect.currentframe, inspect.stack)
_TAKE_FUNCTIONS = (map, filter, sorted, min, max, reduce)
_GIVE_PYTHON_NUMBERS = ("float", "bool", "item", "tolist", "fsum", "count_nonzero")
_CACHED = type(cache(abs))


class Mode(Enum):
    """The first two give the graph that a native call gives, without and with `stand_ins`."""

    PLAIN = auto()
    STAND_INS = auto()
    BRANCHES = auto()


class Operations:
    def __init__(
        self,
        mode: Mode,
        variables: Sequence[Variable],
        assumptions: Assumptions,
        interpret: Callable[["Operations", Any, Sequence[Any], dict[str, Any]], list[Outcome]],
    ) -> None:
        self.mode, self.follows_branches = mode, mode is Mode.BRANCHES
        self.assumptions, self.interpret = assumptions, partial(interpret, self)
        self.explorer, storage = Explorer(variables, assumptions), Storage(assumptions)
        self.private, self.merger = Private(storage), Merger(self.explorer, storage, assumptions)
        self._natives = Natives(self.explorer, storage, self.follows_branches)
        self.attributes = Attributes(self.explorer.heap, self.private, self.call, self.native)
        # The place of the current instruction, and the number of turns that all loops have taken.
        self.place: Hashable = None
        self.turns = 0

    def can_interpret(self, function: Any) -> bool:
        function = function.__func__ if type(function) is MethodType else function
        is_python = type(function) is FunctionType and is_interpreted(function.__code__.co_filename)
        return is_python and translated(function.__code__) is not None

    def call(self, function: Any, /, *args: Any, **options: Any) -> Any:
        if self.can_interpret(function):
            return self.explorer.follow(self.interpret(function, args, options))
        if type(function) is partial:
            given = partial(lambda *all_args: all_args, *function.args)(*args)  # it fills any placeholders
            return self.call(function.func, *given, **(function.keywords | options))
        if isinstance(function, type) and self._is_plain_class(function):
            instance: Any = object.__new__(function)
            self.call(MethodType(function.__init__, instance), *args, **options)  # type: ignore[misc]
            return instance
        if self.can_interpret(method := self._special(function, "__call__")):
            return self.call(method, *args, **options)
        if function is getattr or function is hasattr:
            return self._optional_attribute(function, *args)
        if function is setattr:
            return self.attributes.set(*args)
        return self._call_native(function, args, options)

    def native(self, function: Any, /, *args: Any) -> Any:
        return self._natives.run(function, args, {})

    def unary(self, function: Callable[..., Any], a: Any) -> Any:
        return self._natives.run(function, [self._exposed(a)], {}, _if_array(a, self.place))

    def binary(self, name: str, a: Any, b: Any) -> Any:
        method = self._special(a, f"__{name}__")
        if self.can_interpret(method) and (result := self.call(method, b)) is not NotImplemented:
            return result
        if self.follows_branches and name == "mod" and isinstance(a, str) and is_symbolic([b]):
            return f"{a} % <Term>"  # a message, which `refuse_printed_terms` keeps from any other use
        if self.follows_branches and name in ("mul", "imul"):
            a, b = _as_count(a, b), _as_count(b, a)
        function = getattr(operator, f"__{name}__")
        if isinstance(a, SYMBOLS) or isinstance(b, SYMBOLS):
            scalars.check_operator(self.explorer, name.removeprefix("i"), a, b)
        if self.follows_branches and (tables.is_table(a) or tables.is_table(b)) and is_symbolic([a, b]):
            return self.native(tables.operate, function, a, b)
        origin = _if_array(a, self.place) or _if_array(b, self.place)
        return self._natives.run(function, [self._exposed(a), self._exposed(b)], {}, origin)

    def item(self, container: Any, key: Any) -> Any:
        if self.can_interpret(method := self._special(container, "__getitem__")):
            return self.call(method, key)
        if self.follows_branches:
            refuse_printed_terms([container, key])
            if isinstance(container, Term):  # one of NumPy's scalars, which takes a mask too
                container, key = term_array(container), term_array(key) if isinstance(key, Term) else key
        if self.follows_branches and is_symbolic([key]):
            array = tables.values(container) if tables.is_series(container) else container
            for operand in (array, key):
                self.explorer.heap.read(operand)
            if isinstance(array, np.ndarray) and masks.is_mask_of(key, array):
                return masks.select(array, key)
            key = decided(key) if _takes_indices(container) else key
        try:
            if type(container) in (list, tuple, dict):
                self.explorer.heap.read(container)
                return container[key]
            return self._natives.run(operator.getitem, [container, key], {}, _if_array(container, self.place))
        except LookupError as error:
            raise caused(error, Cause.ORDINARY) from None

    def set_item(self, container: Any, key: Any, value: Any) -> None:
        if self.can_interpret(method := self._special(container, "__setitem__")):
            self.call(method, key, value)
        elif self.follows_branches and isinstance(container, np.ndarray) and masks.is_mask_of(key, container):
            self.native(masks.store, container, key, value)
        else:
            is_index = self.follows_branches and _takes_indices(container) and is_symbolic([key])
            self.native(operator.setitem, container, decided(key) if is_index else key, value)

    def truth(self, value: Any) -> Any:
        """A condition for a term, which does not branch yet."""
        if isinstance(value, TermArray) and value.size == 1:
            value = self.native(value.item)
        if self.follows_branches and isinstance(value, Term):
            return self.explorer.condition(value)
        return self.native(bool, value)

    def iterate(self, value: Any) -> Any:
        if self.can_interpret(method := self._special(value, "__iter__")):
            return self.call(method)
        return self.native(iterate if self.follows_branches else iter, value)

    def next(self, iterator: Any, default: Any) -> Any:
        if type(iterator) is Cursor:  # the usual case, which sees to the heap itself
            return next(iterator, default)
        return self.native(next, iterator, default)

    def is_same(self, a: Any, b: Any) -> bool:
        """`is`. Neither a term nor a merged object is the object that it stands for."""
        for one, other in ((a, b), (b, a)) if self.follows_branches and a is not b else ():
            if isinstance(one, SYMBOLS) and isinstance(other, (*SYMBOLS, int, float, np.generic)):
                raise refusal("this asks with `is` for a value that depends on a variable. Use == or `if`.")
            if id(one) in self.merger.stand_ins and other is not None:
                self.assumptions.withdraw(self.merger.stand_ins[id(one)][1])
        return a is b

    def _special(self, value: Any, name: str) -> Any:
        kind: Any = type(value)
        method = getattr(kind, name, None) if is_interpreted_class(kind) else None
        return MethodType(method, value) if type(method) is FunctionType else None

    def _is_plain_class(self, kind: Any) -> bool:
        is_made_plainly = type(kind).__call__ is type.__call__ and kind.__new__ is object.__new__
        return is_made_plainly and self.can_interpret(kind.__init__)

    def _optional_attribute(self, function: Any, value: Any, name: str, *default: Any) -> Any:
        if function is hasattr and self.follows_branches and isinstance(value, Term):
            return hasattr(np.float64(0), name)
        try:
            found = self.attributes.get(value, name)
        except AttributeError:
            if function is getattr and not default:
                raise
            return default[0] if default else False
        return found if function is getattr else True

    def _exposed(self, value: Any) -> Any:
        is_hidden = self.follows_branches and type(value) in (np.ndarray, np.matrix) and value.dtype == object
        return exposed(value) if is_hidden and holds_terms(value.flat) else value

    def _call_native(self, function: Any, args: Sequence[Any], options: dict[str, Any]) -> Any:
        def has_terms() -> bool:
            return is_symbolic([*receiver_of(function), *args, *options.values()])

        self._note_ways_to_raise(function, [*args, *options.values()], has_terms)
        needs_frame = any(function is each for each in _NEED_A_FRAME) and len(args) < 2
        if needs_frame or (function is builtins.vars and not args):
            raise Stop(refusal(f"`{function.__name__}` cannot be followed. Name the variables."), True)
        plain = getattr(function, "__func__", function)
        if type(plain) is FunctionType and is_interpreted(plain.__code__.co_filename) and has_terms():
            raise Stop(unreadable(plain), True)
        if self.follows_branches and type(plain) is _CACHED and has_terms():
            return self.call(
                plain.__wrapped__, *receiver_of(function)[: plain is not function], *args, **options
            )
        stand_in = stand_in_for(function, has_terms) if self.follows_branches else None
        if self.can_interpret(stand_in):
            return self.call(stand_in, *args, **options)
        library = library_of(function)
        tables.check_call(library, getattr(function, "__name__", ""), [*receiver_of(function), *args])
        if library in ("numpy", "scipy", "pandas", "itertools") or any(
            function is f for f in _TAKE_FUNCTIONS
        ):
            args = [self._callback(each, function is map) for each in args]
            options = {name: self._callback(each, False) for name, each in options.items()}
        origin = self.place if library == "numpy" else None
        return self._natives.run(function, args, options, origin, stand_in)

    def _note_ways_to_raise(self, function: Any, operands: list[Any], has_terms: Callable[[], bool]) -> None:
        """An `except` clause may give a value where a formula has none."""
        name, explorer = getattr(function, "__name__", ""), self.explorer
        explorer.has_python_numbers |= name in _GIVE_PYTHON_NUMBERS and has_terms()
        explorer.numpy_may_raise |= makes_numpy_raise(function, operands)
        if explorer.guards and name in ("inv", "solve") and has_terms():
            beyond_basics()

    def _callback(self, value: Any, may_be_type: bool) -> Any:
        """A function that native code is to call comes back to the interpreter."""
        if type(value) is list and value and any(map(callable, value)):  # the pieces of np.piecewise
            return [self._callback(each, False) for each in value]
        is_function = inspect.isroutine(value) or type(value) is partial or (may_be_type and callable(value))
        is_function = is_function or self._special(value, "__call__") is not None
        if not is_function or (library_of(value) == "numpy" and not may_be_type):
            return value
        return lambda *args, **options: self.call(value, *args, **options)


def unreadable(function: Any) -> Exception:
    return refusal(
        f"`{getattr(function, '__name__', function)}` has a statement that cannot be followed: "
        "`class`, `async`, `yield from`, `except*`, `del` of an attribute, or `match` with a pattern."
    )


def _as_count(factor: Any, other: Any) -> Any:
    """A number repeats a list, whereas a term would multiply its entries."""
    return int(factor) if isinstance(factor, Term) and isinstance(other, list | tuple) else factor


def _takes_indices(container: Any) -> bool:
    """A dictionary takes keys, and np.c_ takes values."""
    is_of_pandas = type(container).__module__.startswith("pandas")
    return is_of_pandas or isinstance(container, Sequence | np.ndarray | masks.Masked)


def _if_array(value: Any, place: Hashable) -> Hashable:
    return place if isinstance(value, np.ndarray) and value.dtype != object else None
