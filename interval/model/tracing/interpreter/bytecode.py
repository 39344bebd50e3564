"""The bytecode of each known version of CPython, translated into one small set of instructions.

This is the only module that knows of versions. On any other version, and for a function with an instruction
that is not listed here, there is no translation, and so nothing is interpreted.
"""

import dis
import operator
import platform
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from inspect import CO_ASYNC_GENERATOR, CO_COROUTINE
from types import CodeType
from typing import Any, NamedTuple

from interval.model.errors import TraceError

VERSION = sys.version_info[:2]
OLDEST, NEWEST = (3, 11), (3, 15)
IS_KNOWN = sys.implementation.name == "cpython" and OLDEST <= VERSION <= NEWEST
# From 3.15 on, a loop keeps an index beside its iterator, and a generator expression calls `iter` itself.
LOOP_SLOTS = 2 if VERSION >= (3, 15) else 1
PASSES_ITERABLES = VERSION >= (3, 15)
# Fills the slot beside a function on the stack, and a variable without a value.
NULL: Any = type("Null", (), {})()


class Handler(NamedTuple):
    target: int
    depth: int
    pushes_place: bool


@dataclass(slots=True)
class Instruction:
    """`name` is that of a method of `Frame`."""

    name: str
    argument: Any
    line: int
    target: int | None = None
    handler: Handler | None = None
    is_guarded: bool = False  # an `except` or `finally` clause would see an exception from here
    is_join: bool = False  # several paths may lead here
    is_cold: bool = False  # only an exception leads here
    loop_end: int | None = None  # of the loop that starts here


_IGNORED = {"NOP", "RESUME", "PRECALL", "EXTENDED_ARG", "COPY_FREE_VARS", "KW_NAMES", "NOT_TAKEN"}
_SYNONYMS = {
    "LOAD_FAST_CHECK": "LOAD_FAST",
    "LOAD_CLOSURE": "LOAD_FAST",
    "LOAD_FAST_BORROW": "LOAD_FAST",
    "LOAD_FAST_BORROW_LOAD_FAST_BORROW": "LOAD_FAST_LOAD_FAST",
    "LOAD_SMALL_INT": "LOAD_CONST",
    "JUMP_FORWARD": "JUMP",
    "JUMP_BACKWARD": "JUMP",
    "JUMP_BACKWARD_NO_INTERRUPT": "JUMP",
}
# These are taken over with their numeric argument, and the next with the name or constant that it stands for.
_WITH_NUMBER = re.findall(
    r"\w+",
    """
    LOAD_FAST STORE_FAST DELETE_FAST LOAD_FAST_AND_CLEAR MAKE_CELL LOAD_DEREF STORE_DEREF DELETE_DEREF COPY
    SWAP POP_TOP BUILD_TUPLE BUILD_LIST BUILD_SET BUILD_MAP BUILD_CONST_KEY_MAP BUILD_SLICE BUILD_STRING
    LIST_APPEND LIST_EXTEND SET_ADD SET_UPDATE MAP_ADD DICT_UPDATE DICT_MERGE UNPACK_SEQUENCE UNPACK_EX
    BINARY_SUBSCR STORE_SUBSCR DELETE_SUBSCR JUMP JUMP_IF_TRUE_OR_POP JUMP_IF_FALSE_OR_POP
    TO_BOOL UNARY_NOT SET_FUNCTION_ATTRIBUTE RETURN_VALUE YIELD_VALUE RAISE_VARARGS RERAISE PUSH_EXC_INFO
    POP_EXCEPT CHECK_EXC_MATCH WITH_EXCEPT_START
    """,
)
_WITH_VALUE = ["LOAD_CONST", "STORE_GLOBAL", "STORE_ATTR", "IMPORT_NAME", "IMPORT_FROM"]
_PUSHES = {
    "PUSH_NULL": NULL,
    "RETURN_GENERATOR": None,
    "LOAD_ASSERTION_ERROR": AssertionError,
}
_UNARY = {
    "UNARY_NEGATIVE": operator.neg,
    "UNARY_POSITIVE": operator.pos,
    "UNARY_INVERT": operator.invert,
    "LIST_TO_TUPLE": tuple,
}
_BINARY = {
    **{"+": "add", "-": "sub", "*": "mul", "/": "truediv", "//": "floordiv", "%": "mod", "**": "pow"},
    **{"@": "matmul", "&": "and", "|": "or", "^": "xor", "<<": "lshift", ">>": "rshift"},
}
_BINARY |= {f"{symbol}=": f"i{name}" for symbol, name in _BINARY.items()}
_BINARY |= {"<": "lt", "<=": "le", "==": "eq", "!=": "ne", ">": "gt", ">=": "ge"}
_CONVERSIONS = (None, str, repr, ascii)
# The five Nones stand for tuple, all, any, list and set. Code compares a function with one of those to choose
# between an inlined loop and a call, which do the same. So it always chooses the call.
_COMMON_CONSTANTS = (AssertionError, NotImplementedError, *[None] * 5, None, "", True, False, -1)
_MANAGER_METHODS = ("__enter__", "__exit__")
_LAST = ("jump", "return_value", "raise_varargs", "reraise")


@lru_cache(maxsize=1024)
def _translated(code: CodeType, _identity: int) -> list[Instruction] | None:
    program: list[Instruction] = []
    starts: dict[int, int] = {}
    keywords, line = (), code.co_firstlineno
    bytecode = dis.Bytecode(code)
    for each in bytecode:
        starts[each.offset] = len(program)
        line = (each.positions and each.positions.lineno) or line
        target = each.argval if each.opcode in dis.hasjrel else None
        try:
            program += [Instruction(name, value, line, target) for name, value in _steps(each, keywords)]
        except NotImplementedError:
            return None
        if each.opname in ("KW_NAMES", "CALL"):
            keywords = code.co_consts[each.arg or 0] if each.opname == "KW_NAMES" else ()
    for instruction in program:
        if instruction.target is not None:
            instruction.target = starts[instruction.target]
            program[instruction.target].is_join = True
    for entry in bytecode.exception_entries:  # type: ignore[attr-defined]
        for instruction in program[starts[entry.start] : starts.get(entry.end, len(program))]:
            instruction.handler = Handler(starts[entry.target], entry.depth, entry.lasti)
    _mark_guarded(program)
    _mark_cold(program)
    _mark_loops(program)
    return program


def unknown_python() -> TraceError:
    oldest, newest, this = (f"{major}.{minor}" for major, minor in (OLDEST, NEWEST, VERSION))
    return TraceError(
        f"this needs its bytecode read, which is known for CPython {oldest} to {newest}, and this is "
        f"{platform.python_implementation()} {this}. Use one of those, or write it with NumPy's functions "
        "alone: np.where for `if`, and no `try` or assignment to an attribute."
    )


def translated(code: CodeType) -> list[Instruction] | None:
    if not IS_KNOWN or code.co_flags & (CO_COROUTINE | CO_ASYNC_GENERATOR):
        return None
    return _translated(code, id(code))  # equal code objects may still differ in their files


def _steps(each: dis.Instruction, keywords: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    name = _SYNONYMS.get(each.opname, each.opname).replace("_FORWARD_", "_").replace("_BACKWARD_", "_")
    number, value = each.arg or 0, each.argval
    if name == "CALL_INTRINSIC_1":
        name = each.argrepr.removeprefix("INTRINSIC_")
    match name:
        case _ if name in _IGNORED or name == "STOPITERATION_ERROR":
            pass
        case _ if name in _WITH_NUMBER or name in _WITH_VALUE:
            yield name.lower(), number if name in _WITH_NUMBER else value
        case _ if name in _PUSHES:
            yield "load_const", _PUSHES[name]
        case _ if name in _UNARY:
            yield "unary", _UNARY[name]
        case "LOAD_COMMON_CONSTANT" if number < len(_COMMON_CONSTANTS):
            yield "load_const", _COMMON_CONSTANTS[number]
        case "BINARY_OP" if each.argrepr == "[]":
            yield "binary_subscr", None
        case "BINARY_OP":
            yield "binary", _BINARY[each.argrepr]
        case "COMPARE_OP":
            yield "binary", _BINARY[value]
            if VERSION >= (3, 13) and number & 16:
                yield "to_bool", None
        case "IS_OP" | "CONTAINS_OP":
            yield name.lower(), None
            if number:
                yield "unary_not", None
        case "POP_JUMP_IF_TRUE" | "POP_JUMP_IF_FALSE":
            yield "jump_if", name.endswith("TRUE")
        case "POP_JUMP_IF_NONE" | "POP_JUMP_IF_NOT_NONE":
            yield "jump_if_none", "NOT" not in name
        case "GET_ITER" if not number:  # or else it is for `yield from`
            yield "get_iter", None
            yield from [("load_const", NULL)] * (LOOP_SLOTS - 1)
        case "FOR_ITER":
            yield "for_iter", LOOP_SLOTS
        case "END_FOR":  # `for_iter` has dropped the iterator, which from 3.13 on is done after this
            yield from [("load_const", NULL)] * (LOOP_SLOTS if VERSION >= (3, 13) else 0)
        case "POP_ITER":
            yield from [("pop_top", None)] * LOOP_SLOTS
        case "LOAD_FAST_LOAD_FAST" | "STORE_FAST_LOAD_FAST" | "STORE_FAST_STORE_FAST":
            first, second = name.lower().split("_fast_")
            yield from ((f"{first}_fast", number >> 4), (second, number & 15))
        case "LOAD_GLOBAL":
            if number & 1:
                yield "load_const", NULL
            yield "load_global", value
        case "LOAD_ATTR" | "LOAD_METHOD" | "LOAD_SUPER_ATTR":
            if name == "LOAD_SUPER_ATTR":
                yield "make_super", None
            yield "load_attr", value
            if name == "LOAD_METHOD" or (VERSION >= (3, 12) and number & 1):
                yield "load_const", NULL
        case "BINARY_SLICE" | "STORE_SLICE":
            yield from (("build_slice", 2), (name.lower().replace("slice", "subscr"), None))
        case "CALL" | "CALL_KW":
            yield "call", (number, keywords if name == "CALL" else None)
        case "CALL_FUNCTION_EX":  # from 3.14 on, the keywords always have a slot
            yield "call_function_ex", 4 if VERSION >= (3, 14) else 3 + (number & 1)
        case "BEFORE_WITH":
            yield from (("copy", 1), ("load_special", "__exit__"), ("swap", 2), ("load_special", "__enter__"))
            yield from (("load_const", NULL), ("call", (0, ())))
        case "LOAD_SPECIAL" if each.argrepr in _MANAGER_METHODS:
            yield from (("load_special", each.argrepr), ("load_const", NULL))
        case "RETURN_CONST":
            yield from (("load_const", value), ("return_value", None))
        case "MAKE_FUNCTION":
            yield "make_function", None
            yield from (("set_function_attribute", flag) for flag in (8, 4, 2, 1) if number & flag)
        case "FORMAT_VALUE":
            yield "format_value", (_CONVERSIONS[number & 3], bool(number & 4))
        case "FORMAT_SIMPLE" | "FORMAT_WITH_SPEC":
            yield "format_value", (None, name == "FORMAT_WITH_SPEC")
        case "CONVERT_VALUE":
            yield "unary", _CONVERSIONS[number]
        case _:
            raise NotImplementedError(name)


def _mark_guarded(program: list[Instruction]) -> None:
    for instruction in program:
        handler = instruction.handler
        while handler is not None and not instruction.is_guarded:
            first, second = program[handler.target], program[min(handler.target + 1, len(program) - 1)]
            instruction.is_guarded = first.name == "push_exc_info" and second.name != "with_except_start"
            handler = first.handler


def _mark_cold(program: list[Instruction]) -> None:
    reached, pending = set(), [0]
    while pending:
        if (place := pending.pop()) not in reached:
            reached.add(place)
            pending += [] if program[place].name in _LAST else [place + 1]
            pending += [] if (target := program[place].target) is None else [target]
    for place, instruction in enumerate(program):
        instruction.is_cold = place not in reached


def _mark_loops(program: list[Instruction]) -> None:
    """A `while` loop may have two starts, since its test is written twice. Both get the same end."""
    ends = {
        each.target: place
        for place, each in enumerate(program)
        if each.target is not None and each.target <= place and not each.is_cold
    }
    for start, end in ends.items():
        program[start].loop_end = max([end, *(last for first, last in ends.items() if start < first <= end)])
