"""One call of a function: binding its arguments, and what each instruction does to a state."""

import inspect
import operator
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from functools import partial
from io import IOBase
from itertools import islice
from types import CellType, FunctionType, MethodType, ModuleType
from typing import Any, Self

import numpy as np

from interval.model.tracing.branching.conditions import negation
from interval.model.tracing.branching.contents import NUMBERS, Tracked
from interval.model.tracing.branching.explorer import Outcome
from interval.model.tracing.branching.stops import Cause, Stop, cause_of, caused
from interval.model.tracing.interpreter.bytecode import NULL, PASSES_ITERABLES, Instruction, translated
from interval.model.tracing.interpreter.merging import Unmerged
from interval.model.tracing.interpreter.operations import Mode, Operations
from interval.model.tracing.interpreter.scheduler import Scheduler, State
from interval.model.tracing.places import is_users, note_line
from interval.model.tracing.recording import ACTIVE, refusal
from interval.model.tracing.stand_ins import BUILTINS, with_stand_ins
from interval.model.tracing.term import Condition, Term
from interval.polling import poll

# All loops together. This keeps the attempt at a long simulation within seconds.
MOST_TURNS = 1_000_000
# After a function's own variables come the exception being handled, and a generator's running total.
HANDLED, TOTAL = -2, -1
_SCALARS = NUMBERS | {Term, Condition}
_PLAIN_ITERATORS = {type(iter([0])), type(iter((0,))), type(iter(range(0)))}
_WITHOUT_EFFECT = ("errstate", "catch_warnings", "lock", "RLock")
_ARITHMETIC_ERRORS = (FloatingPointError, ZeroDivisionError, RuntimeWarning, np.linalg.LinAlgError)
_END = object()
Then = Callable[[State, Any], None]


def interpret(
    operations: Operations, function: Any, args: Sequence[Any], options: dict[str, Any]
) -> list[Outcome]:
    poll()  # a recursion need have no loop
    if type(function) is MethodType:
        function, args = function.__func__, (function.__self__, *args)

    def start(args: Sequence[Any]) -> State:
        return State(0, [], _variables(operations, function, args, options), operations.explorer.world())

    if not function.__code__.co_flags & inspect.CO_GENERATOR:
        return Frame(operations, function).run(start(args))
    if PASSES_ITERABLES and function.__code__.co_name == "<genexpr>":  # its `iter` cannot wait for `next`
        return operations.explorer.explore(
            lambda: Generator(operations, function, start([operations.iterate(args[0])]))
        )
    return [Outcome(operations.explorer.world(), Generator(operations, function, start(args)))]


def _variables(
    operations: Operations, function: Any, args: Sequence[Any], options: dict[str, Any]
) -> list[Any]:
    code, copy = function.__code__, operations.private.copy
    has_more = code.co_flags & (inspect.CO_VARARGS | inspect.CO_VARKEYWORDS) or code.co_kwonlyargcount
    if options or has_more or len(args) != code.co_argcount:
        bare = FunctionType(code, {}, None, function.__defaults__, function.__closure__)
        bare.__kwdefaults__ = function.__kwdefaults__
        bound = inspect.signature(bare).bind(*args, **options)
        given = set(bound.arguments)
        bound.apply_defaults()
        values = {name: value if name in given else copy(value) for name, value in bound.arguments.items()}
        args = [values[name] for name in code.co_varnames[: len(values)]]
    unbound = [NULL] * (len({*code.co_varnames, *code.co_cellvars}) - len(args))
    return [*args, *unbound, *map(copy, function.__closure__ or ()), None, None]


class Generator(Tracked):
    """A suspended frame. With a `fold`, it adds up its values and goes on, so its paths can merge."""

    def __init__(self, operations: Operations, function: Any, state: State) -> None:
        self.start = lambda fold: Frame(operations, function, self, fold)
        self.suspend(state)

    def suspend(self, state: State | None) -> None:
        # A range, since two different numbers would merge into a term.
        self.saved = None if state is None else (range(state.place), tuple(state.stack), (*state.variables,))

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Any:
        if (value := self.folded(None, _END)) is _END:
            raise StopIteration
        return value

    def folded(self, fold: Callable[[Any, Any], Any] | None, total: Any) -> Any:
        frame = self.start(fold)  # type: ignore[no-untyped-call]
        frame.explorer.heap.read(self)
        if self.saved is None:
            return total
        place, stack, variables = self.saved
        state = State(len(place), list(stack), [*variables[:TOTAL], total], frame.explorer.world())
        return frame.explorer.follow(frame.run(state))


class Frame:
    """Each instruction is a method. It returns True if the state is done with: it has ended, or has split."""

    def __init__(
        self,
        operations: Operations,
        function: Any,
        generator: Generator | None = None,
        fold: Callable[[Any, Any], Any] | None = None,
    ) -> None:
        self.operations, self.explorer, self.attributes = (
            operations,
            operations.explorer,
            operations.attributes,
        )
        self._function, self._code = function, function.__code__
        self._generator, self._fold = generator, fold
        self._program = translated(self._code) or []
        self._scheduler = Scheduler(self._code, self._program, operations.merger)
        self._sees_stand_ins = operations.mode is Mode.STAND_INS and is_users(self._code.co_filename)
        self._place = 0

    def run(self, state: State) -> list[Outcome]:
        scheduler = self._scheduler
        try:
            try:
                self._advance(state, is_alone=True)
                while scheduler.waiting:
                    due = scheduler.next_states()
                    for state in due:
                        self.explorer.enter(state.world)
                        self._advance(state, len(due) == 1 and not scheduler.waiting)
                return scheduler.merged_outcomes()
            except Exception as error:  # those that the function may see have become outcomes
                is_unsupported = not _first_refusal() and (
                    self._is_guarded() or type(error) is RecursionError
                )
                raise Stop(_first_refusal() or error, is_unsupported) from None
        except Stop as stop:
            note_line(stop.error, self._code.co_filename, self._program[self._place].line)
            raise

    def _advance(self, state: State, is_alone: bool) -> None:
        program = self._program
        while True:
            self._place = state.place
            instruction = program[state.place]
            state.place += 1
            if _METHODS[instruction.name](self, state, instruction):
                return
            if not is_alone and program[state.place].is_join:
                state.world = self.explorer.world()
                return self._scheduler.wait(state, self._place)

    def _is_guarded(self) -> bool:
        return self.explorer.guards > 0 or self._program[self._place].is_guarded

    # Steps that may raise an exception, or go several ways.

    def _step(self, state: State, step: Callable[[], Any], then: Then | None = None) -> bool:
        return self._go_on(state, partial(self.explorer.explore, step), then)

    def _go_on(self, state: State, run: Callable[[], list[Outcome]], then: Then | None = None) -> bool:
        is_guarded, then = self._program[self._place].is_guarded, then or _push
        self.operations.place = id(self._code), self._place
        self.explorer.guards += is_guarded
        outcomes = run()
        self.explorer.catches_numpy_errors |= self.explorer.numpy_may_raise and self.explorer.guards > 0
        self.explorer.guards -= is_guarded
        if len(outcomes) == 1 and outcomes[0].error is None:
            self.explorer.enter(outcomes[0].world)
            then(state, outcomes[0].value)
            return False
        for world, value, error in outcomes:
            successor = state.copy(world)
            if error is None:
                then(successor, value)
                self._scheduler.wait(successor, self._place)
            else:
                self._throw(successor, error)
        return True

    def _throw(self, state: State, error: Exception) -> bool:
        if cause_of(error) is None or _first_refusal():
            raise error
        instruction = self._program[self._place]
        note_line(error, self._code.co_filename, instruction.line)
        if (handler := instruction.handler) is not None:
            state.place, state.stack[handler.depth :] = (
                handler.target,
                [None] * handler.pushes_place + [error],
            )
            self._scheduler.wait(state, self._place)
        elif self._generator is not None and isinstance(error, StopIteration):
            raise RuntimeError("generator raised StopIteration")
        else:
            self.explorer.enter(state.world)
            self._leave(None, None, error)
        return True

    def _raise(self, state: State, error: Exception) -> bool:
        state.world = self.explorer.world()
        return self._throw(state, error)

    def _leave(self, suspended: State | None, value: Any, error: Exception | None = None) -> bool:
        if self._generator is not None:
            self.explorer.heap.touch(self._generator)
            self._generator.suspend(suspended)
        self._scheduler.outcomes.append(Outcome(self.explorer.world(), value, error))
        return True

    # The stack and the variables.

    def load_const(self, state: State, instruction: Instruction) -> None:
        state.stack.append(instruction.argument)

    def pop_top(self, state: State, instruction: Instruction) -> None:
        _check_caught(state.stack.pop())

    def copy(self, state: State, instruction: Instruction) -> None:
        state.stack.append(state.stack[-instruction.argument])

    def swap(self, state: State, instruction: Instruction) -> None:
        stack, k = state.stack, -instruction.argument
        stack[k], stack[-1] = stack[-1], stack[k]

    def load_fast(self, state: State, instruction: Instruction) -> bool:
        return self._push_bound(state, self._variable(state, instruction.argument))

    def load_fast_and_clear(self, state: State, instruction: Instruction) -> None:
        state.stack.append(state.variables[instruction.argument])
        state.variables[instruction.argument] = NULL

    def store_fast(self, state: State, instruction: Instruction) -> None:
        state.variables[instruction.argument] = state.stack.pop()

    def delete_fast(self, state: State, instruction: Instruction) -> None:
        state.variables[instruction.argument] = NULL

    def make_cell(self, state: State, instruction: Instruction) -> None:
        value = state.variables[instruction.argument]
        state.variables[instruction.argument] = self.operations.private.own(
            CellType() if value is NULL else CellType(value)
        )

    def load_deref(self, state: State, instruction: Instruction) -> bool:
        value = self.attributes.load(self._variable(state, instruction.argument))
        return self._push_bound(state, self._as_seen(value))

    def store_deref(self, state: State, instruction: Instruction) -> None:
        self.attributes.store(self._variable(state, instruction.argument), state.stack.pop())

    def delete_deref(self, state: State, instruction: Instruction) -> None:
        self.attributes.store(self._variable(state, instruction.argument), NULL)

    def load_global(self, state: State, instruction: Instruction) -> bool:
        name = instruction.argument
        value = self.attributes.load(self.attributes.global_cell(self._function.__globals__, name))
        if value is NULL and self._sees_stand_ins and name in BUILTINS:
            return self._push_bound(state, BUILTINS[name])
        value = self._function.__builtins__.get(name, NULL) if value is NULL else self._as_seen(value)
        if value is NULL:
            return self._raise(state, caused(NameError(f"name {name!r} is not defined"), Cause.ORDINARY))
        return self._push_bound(state, value)

    def store_global(self, state: State, instruction: Instruction) -> None:
        cell = self.attributes.global_cell(self._function.__globals__, instruction.argument)
        self.attributes.store(cell, state.stack.pop())

    def _variable(self, state: State, index: int) -> Any:
        if type(value := state.variables[index]) is Unmerged:
            self.operations.assumptions.withdraw(value.assumption)
        return value

    def _push_bound(self, state: State, value: Any) -> bool:
        if value is NULL:
            return self._raise(
                state, caused(UnboundLocalError("a variable has no value yet"), Cause.ORDINARY)
            )
        state.stack.append(value)
        return False

    def _as_seen(self, value: Any) -> Any:
        if (
            not self._sees_stand_ins
            or isinstance(value, MethodType | partial)
            or self.operations.can_interpret(value)
        ):
            return value
        is_own = isinstance(value, ModuleType) and is_users(getattr(value, "__file__", None))
        return value if is_own else with_stand_ins(value)

    # Operators, attributes and subscripts.

    def unary(self, state: State, instruction: Instruction) -> bool:
        return self._step(state, partial(self.operations.unary, instruction.argument, state.stack.pop()))

    def binary(self, state: State, instruction: Instruction) -> bool:
        b, a = state.stack.pop(), state.stack.pop()
        if (
            type(a) in _SCALARS
            and type(b) in _SCALARS
            and not (self.explorer.guards or instruction.is_guarded)
        ):
            try:
                state.stack.append(_OPERATORS[instruction.argument](a, b))
                return False
            except Exception:  # the long way below raises it again, and finds its cause
                pass
        return self._step(state, partial(self.operations.binary, instruction.argument, a, b))

    def is_op(self, state: State, instruction: Instruction) -> None:
        state.stack.append(self.operations.is_same(state.stack.pop(), state.stack.pop()))

    def contains_op(self, state: State, instruction: Instruction) -> bool:
        container, value = state.stack.pop(), state.stack.pop()
        return self._step(state, partial(self.operations.call, operator.contains, container, value))

    def to_bool(self, state: State, instruction: Instruction) -> bool:
        if type(state.stack[-1]) is bool:
            return False
        return self._step(state, partial(self.operations.truth, state.stack.pop()))

    def unary_not(self, state: State, instruction: Instruction) -> bool:
        value = state.stack.pop()
        return self._step(state, lambda: negation(self.operations.truth(value)))

    def load_attr(self, state: State, instruction: Instruction) -> bool:
        return self._step(state, partial(self.attributes.get, state.stack.pop(), instruction.argument))

    def store_attr(self, state: State, instruction: Instruction) -> bool:
        value, holder = _take(state, 2)
        return self._step(state, partial(self.attributes.set, holder, instruction.argument, value), _drop)

    def make_super(self, state: State, instruction: Instruction) -> None:
        function, *args = _take(state, 3)
        state.stack.append(function(*args))

    def binary_subscr(self, state: State, instruction: Instruction) -> bool:
        key, container = state.stack.pop(), state.stack.pop()
        if (
            type(key) is int
            and isinstance(container, np.ndarray)
            and container.ndim == 1
            and 0 <= key < len(container)
        ):
            self.explorer.heap.read(container)
            state.stack.append(container[key])
            return False
        return self._step(state, partial(self.operations.item, container, key))

    def store_subscr(self, state: State, instruction: Instruction) -> bool:
        value, container, key = _take(state, 3)
        return self._step(state, partial(self.operations.set_item, container, key, value), _drop)

    def delete_subscr(self, state: State, instruction: Instruction) -> bool:
        return self._step(state, partial(self.operations.native, operator.delitem, *_take(state, 2)), _drop)

    # Building and unpacking containers.

    def build_tuple(self, state: State, instruction: Instruction) -> None:
        state.stack.append(tuple(_take(state, instruction.argument)))

    def build_list(self, state: State, instruction: Instruction) -> None:
        state.stack.append(_take(state, instruction.argument))

    def build_slice(self, state: State, instruction: Instruction) -> None:
        state.stack.append(slice(*_take(state, instruction.argument)))

    def build_string(self, state: State, instruction: Instruction) -> None:
        state.stack.append("".join(_take(state, instruction.argument)))

    def build_set(self, state: State, instruction: Instruction) -> bool:
        return self._step(state, partial(set, _take(state, instruction.argument)))

    def build_map(self, state: State, instruction: Instruction) -> bool:
        parts = _take(state, 2 * instruction.argument)
        return self._step(state, lambda: dict(zip(parts[::2], parts[1::2], strict=True)))

    def build_const_key_map(self, state: State, instruction: Instruction) -> None:
        *values, keys = _take(state, instruction.argument + 1)
        state.stack.append(dict(zip(keys, values, strict=True)))

    def format_value(self, state: State, instruction: Instruction) -> bool:
        conversion, has_specification = instruction.argument
        value, *specification = _take(state, 1 + has_specification)
        return self._step(
            state,
            partial(
                self.operations.native, format, conversion(value) if conversion else value, *specification
            ),
        )

    def _add_to(self, state: State, instruction: Instruction, method: str, count: int = 1) -> bool:
        args = _take(state, count)
        add = getattr(state.stack[-instruction.argument], method)
        return self._step(state, partial(self.operations.native, add, *args), _drop)

    def list_append(self, state: State, instruction: Instruction) -> bool:
        return self._add_to(state, instruction, "append")

    def list_extend(self, state: State, instruction: Instruction) -> bool:
        return self._add_to(state, instruction, "extend")

    def set_add(self, state: State, instruction: Instruction) -> bool:
        return self._add_to(state, instruction, "add")

    def map_add(self, state: State, instruction: Instruction) -> bool:
        return self._add_to(state, instruction, "__setitem__", 2)

    def dict_update(self, state: State, instruction: Instruction) -> bool:
        return self._add_to(state, instruction, "update")

    set_update = dict_merge = dict_update

    def unpack_sequence(self, state: State, instruction: Instruction) -> bool:
        return self._unpack(state, instruction.argument, None)

    def unpack_ex(self, state: State, instruction: Instruction) -> bool:
        return self._unpack(state, instruction.argument & 255, instruction.argument >> 8)

    def _unpack(self, state: State, before: int, after: int | None) -> bool:
        def unpacked(value: Any) -> list[Any]:
            iterator = iter(value) if type(value) is tuple else self.operations.iterate(value)
            items = list(islice(iterator, before + 1 if after is None else None))
            if len(items) < before + (after or 0) or (after is None and len(items) > before):
                raise caused(ValueError(f"there are not {before} values to unpack"), Cause.ORDINARY)
            end = len(items) - (after or 0)
            return items if after is None else [*items[:before], items[before:end], *items[end:]]

        return self._step(
            state, partial(unpacked, state.stack.pop()), lambda s, items: s.stack.extend(items[::-1])
        )

    # Jumps and loops.

    def jump(self, state: State, instruction: Instruction) -> None:
        assert instruction.target is not None
        if instruction.target < state.place:
            poll()
            self.operations.turns += 1
            if self.operations.turns > MOST_TURNS:
                raise Stop(refusal(f"its loops take over {MOST_TURNS:,} turns. Use NumPy's arrays."), True)
        state.place = instruction.target

    def jump_if_none(self, state: State, instruction: Instruction) -> None:
        if (state.stack.pop() is None) == instruction.argument:
            self.jump(state, instruction)

    def jump_if(self, state: State, instruction: Instruction) -> bool:
        return self._branch(state, instruction, instruction.argument, keeps_value=False)

    def jump_if_true_or_pop(self, state: State, instruction: Instruction) -> bool:
        return self._branch(state, instruction, True, keeps_value=True)

    def jump_if_false_or_pop(self, state: State, instruction: Instruction) -> bool:
        return self._branch(state, instruction, False, keeps_value=True)

    def _branch(self, state: State, instruction: Instruction, wanted: bool, keeps_value: bool) -> bool:
        value = state.stack.pop()

        def then(state: State, answer: Any) -> None:
            if answer == wanted:
                state.stack += [value] * keeps_value
                self.jump(state, instruction)

        if type(value) in NUMBERS:
            then(state, bool(value))
            return False
        return self._step(state, lambda: bool(self.operations.truth(value)), then)

    def get_iter(self, state: State, instruction: Instruction) -> bool:
        return self._step(state, partial(self.operations.iterate, state.stack.pop()))

    def for_iter(self, state: State, instruction: Instruction) -> bool:
        def then(state: State, item: Any) -> None:
            if item is _END:
                _take(state, instruction.argument)
                self.jump(state, instruction)
            else:
                state.stack.append(item)

        iterator = state.stack[-instruction.argument]
        if type(iterator) in _PLAIN_ITERATORS and not self.operations.follows_branches:
            then(state, next(iterator, _END))
            return False
        return self._step(state, partial(self.operations.next, iterator, _END), then)

    # Functions.

    def call(self, state: State, instruction: Instruction) -> bool:
        count, names = instruction.argument
        names = state.stack.pop() if names is None else names
        function, *args = (each for each in _take(state, count + 2) if each is not NULL)
        positional = len(args) - len(names)
        return self._call(
            state, function, args[:positional], dict(zip(names, args[positional:], strict=True))
        )

    def call_function_ex(self, state: State, instruction: Instruction) -> bool:
        function, args, *more = (each for each in _take(state, instruction.argument) if each is not NULL)
        operations, options = self.operations, more[0] if more else {}
        if type(args) is tuple:
            return self._call(state, function, args, options)
        return self._step(state, lambda: operations.call(function, *operations.iterate(args), **options))

    def _call(self, state: State, function: Any, args: Sequence[Any], options: dict[str, Any]) -> bool:
        if function is super and not args:
            first = self._variable(state, 0)
            cell = self._function.__closure__[self._code.co_freevars.index("__class__")]
            args = [cell.cell_contents, self.attributes.load(first) if type(first) is CellType else first]
        if self.operations.can_interpret(function):
            return self._go_on(state, partial(self.operations.interpret, function, args, options))
        return self._step(state, partial(self.operations.call, function, *args, **options))

    def make_function(self, state: State, instruction: Instruction) -> None:
        code = state.stack.pop()
        cells = tuple(CellType() for _ in code.co_freevars)
        state.stack.append(FunctionType(code, self._function.__globals__, None, None, cells))

    def set_function_attribute(self, state: State, instruction: Instruction) -> None:
        value, function = _take(state, 2)
        if instruction.argument == 8:  # it comes first, and a closure cannot be set afterwards
            function = FunctionType(function.__code__, function.__globals__, None, None, value)
        elif instruction.argument in (1, 2):  # the rest are annotations, which have no effect
            for default in value if instruction.argument == 1 else value.values():
                self.operations.private.own(default)
            setattr(function, "__defaults__" if instruction.argument == 1 else "__kwdefaults__", value)
        state.stack.append(function)

    def return_value(self, state: State, instruction: Instruction) -> bool:
        return self._leave(None, self._variable(state, TOTAL) if self._generator else state.stack.pop())

    def yield_value(self, state: State, instruction: Instruction) -> bool:
        value, state.stack[-1] = state.stack[-1], None
        if self._fold is None:
            return self._leave(state, value)

        def then(state: State, total: Any) -> None:
            state.variables[TOTAL] = total

        return self._step(
            state, partial(self.operations.native, self._fold, self._variable(state, TOTAL), value), then
        )

    def import_name(self, state: State, instruction: Instruction) -> bool:
        level, names = _take(state, 2)
        package = {name: self._function.__globals__.get(name) for name in ("__name__", "__package__")}
        return self._step(
            state,
            partial(self.operations.native, __import__, instruction.argument, package, None, names, level),
        )

    def import_from(self, state: State, instruction: Instruction) -> bool:
        module, name = state.stack[-1], instruction.argument
        submodule = sys.modules.get(f"{module.__name__}.{name}")
        if submodule is not None and not hasattr(module, name):
            return self._push_bound(state, submodule)
        if not hasattr(module, name):
            return self._raise(state, caused(ImportError(f"cannot import name {name!r}"), Cause.ORDINARY))
        return self._step(state, partial(self.attributes.get, module, name))

    # Exceptions.

    def raise_varargs(self, state: State, instruction: Instruction) -> bool:
        if not instruction.argument:
            return self._raise(state, self._variable(state, HANDLED))
        error = _take(state, instruction.argument)[0]
        error = error() if isinstance(error, type) else error
        if not isinstance(error, Exception):
            raise refusal(f"this raises {error!r}. Raise a ValueError where the function has no value.")
        return self._raise(state, error if cause_of(error) else caused(error, Cause.DOMAIN))

    def reraise(self, state: State, instruction: Instruction) -> bool:
        return self._raise(state, state.stack.pop())

    def push_exc_info(self, state: State, instruction: Instruction) -> None:
        state.stack.insert(-1, state.variables[HANDLED])
        state.variables[HANDLED] = state.stack[-1]

    def pop_except(self, state: State, instruction: Instruction) -> None:
        state.variables[HANDLED] = state.stack.pop()

    def check_exc_match(self, state: State, instruction: Instruction) -> None:
        kind = state.stack.pop()
        state.stack.append(matches := isinstance(state.stack[-1], kind))
        if matches:
            _check_caught(state.stack[-2])

    def with_except_start(self, state: State, instruction: Instruction) -> None:
        state.stack.append(False)  # the only managers that are accepted let exceptions pass

    def load_special(self, state: State, instruction: Instruction) -> None:
        """A method of the manager of a `with`."""
        manager = state.stack.pop()
        if isinstance(manager, suppress) and any(map(_is_from_arithmetic, vars(manager)["_exceptions"])):
            raise refusal("this suppresses an error that arithmetic may raise. Test the operands with `if`.")
        if type(manager).__name__ in _WITHOUT_EFFECT:
            manager = nullcontext()
        if not isinstance(manager, nullcontext | IOBase):
            raise Stop(refusal("this `with` cannot be followed. Move it out of the function."), True)
        state.stack.append(getattr(manager, instruction.argument))


_METHODS = {name: method for name, method in vars(Frame).items() if not name.startswith("_")}
_OPERATORS = {name.strip("_"): function for name, function in vars(operator).items() if name.startswith("__")}


def _take(state: State, count: int) -> list[Any]:
    start = len(state.stack) - count
    taken, state.stack[start:] = state.stack[start:], []
    return taken


def _push(state: State, value: Any) -> None:
    state.stack.append(value)


def _drop(state: State, value: Any) -> None:
    pass


def _first_refusal() -> Exception | None:
    recording = ACTIVE.get()
    return recording.refusals[0] if recording and recording.refusals else None


def _is_from_arithmetic(kind: Any) -> bool:
    return any(issubclass(each, kind) for each in _ARITHMETIC_ERRORS)


def _check_caught(value: Any) -> None:
    if cause_of(value) is Cause.DOUBTFUL:
        raise refusal(
            f"this catches {type(value).__name__}, which Python's floats raise and NumPy's do not. "
            "Test the operand with `if`."
        )
