"""Whose code a file holds, and finding the user's own line for a message."""

import linecache
import os
import sys
import sysconfig
from functools import cache, lru_cache, partial
from importlib.util import find_spec
from pathlib import Path
from traceback import walk_tb
from types import ModuleType
from typing import Any

_CALL_BACK = ("tracing/library/prelude.py", "hybrid/scipy_api/*.py")
_IMMUTABLE_TYPE, _HEAP_TYPE = 1 << 8, 1 << 9


@cache
def is_users(filename: str | None) -> bool:
    """Whether a source file is no part of Python, of NumPy and its kin, or of this project."""
    return filename is not None and not filename.startswith(("<frozen ", *_library_folders()))


@cache
def is_interpreted(filename: str | None) -> bool:
    """The user's code and installed packages are, but not Python, NumPy and its kin, or this project.

    The exceptions are this project's files that call the user's functions in the course of a trace.
    """
    if filename is None or filename.startswith(_native_packages()):
        return filename is not None and any(map(Path(filename).match, _CALL_BACK))
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(Path(filename).parts)
    return is_installed or not filename.startswith(("<frozen ", sysconfig.get_path("stdlib") + os.sep))


def is_interpreted_module(module: ModuleType | None) -> bool:
    """A module without a file is the prompt's, or made by a program, unless it is built in."""
    names = {} if module is None else vars(module)
    if (filename := names.get("__file__")) is None:
        return names.get("__name__") not in sys.stdlib_module_names
    return filename.endswith((".py", ".pyc")) and is_interpreted(filename)


@lru_cache(maxsize=1024)
def is_interpreted_class(kind: Any) -> bool:
    is_written_in_python = kind.__flags__ & _HEAP_TYPE and not kind.__flags__ & _IMMUTABLE_TYPE
    # A class that `exec` has made counts itself among the builtins.
    module = None if kind.__module__ == "builtins" else sys.modules.get(kind.__module__)
    return bool(is_written_in_python) and is_interpreted_module(module)


def note_line(error: BaseException, filename: str, line: int) -> None:
    """An interpreted function leaves no traceback, so its lines are noted, from the innermost outward."""
    vars(error).setdefault("_lines_in_trace", []).append((filename, line))


def place_of_error(error: BaseException, function: Any = None) -> tuple[str, str]:
    """The innermost of the user's lines that led to the error: "file:line", and its text for a message."""
    lines = [(frame.f_code.co_filename, line) for frame, line in walk_tb(error.__traceback__)]
    lines = [*reversed(vars(error).get("_lines_in_trace", [])), *lines]
    own = [line for line in lines if is_users(line[0])]
    own = own or [
        line for line in lines if is_interpreted(line[0]) and not line[0].startswith(_native_packages())
    ]
    return _place(*own[-1]) if own else place_of_function(function)


def place_of_function(function: Any) -> tuple[str, str]:
    while isinstance(function, partial):
        function = function.func
    code = getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)
    return _place(code.co_filename, code.co_firstlineno) if code else (f"{function!r:.60}", "")


def _place(filename: str, line: int) -> tuple[str, str]:
    linecache.checkcache(filename)
    text = linecache.getline(filename, line).strip()
    return f"{filename.removeprefix(os.getcwd() + os.sep)}:{line}", text and f"\n    {text:.200}"


@cache
def _native_packages() -> tuple[str, ...]:
    folders = [Path(__file__).parents[3] / package for package in ("hybrid", "evolution", "interval")]
    specs = [find_spec(name) for name in ("numpy", "scipy", "pandas")]
    folders += [Path(spec.origin).parent for spec in specs if spec and spec.origin]
    return tuple(f"{folder}{os.sep}" for folder in folders)


@cache
def _library_folders() -> tuple[str, ...]:
    root = Path(__file__).parents[3]
    folders = [root / package for package in ("hybrid", "evolution", "interval")]
    folders += [Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib")]
    folders.append(Path(str(sys.modules["numpy"].__file__)).parent)
    return tuple(f"{folder}{os.sep}" for folder in folders)
