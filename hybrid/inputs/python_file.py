"""A Python file as a model. Reading one runs it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from threading import RLock
from types import ModuleType
from typing import Any

from hybrid.formats.text import plain, reading
from hybrid.inputs.functions import Functions, read_functions
from interval.model.errors import ModelError
from interval.model.model import Model
from interval.model.problem import Problem
from interval.model.tracing.trace import failure

_OBJECTIVES = ("objective", "fun", "func", "f")
_KEYWORDS = ("bounds", "args", "constraints", "integrality", "maximize", "x0")
_NEAR_MISSES = ("constraint", "cons")
_SERIALS = count()
_IMPORTING = RLock()
_NEIGHBOURS: set[str] = set()  # the modules and packages that the latest file has imported from beside itself


def read_python(path: Path) -> Problem | Functions:
    names = _run(path)
    try:
        return _find_model(names)
    except ModelError as error:
        raise ModelError(f"{path}: {error}") from None


def forget_neighbours() -> list[ModuleType]:
    """Takes the latest file's neighbours out of `sys.modules`, as the next may have others of those names."""
    with _IMPORTING:
        names = sorted(name for name in list(sys.modules) if name.partition(".")[0] in _NEIGHBOURS)
        _NEIGHBOURS.clear()
        return [sys.modules.pop(name) for name in names]


def _find_model(names: dict[str, Any]) -> Problem | Functions:
    problems = {id(value): value for value in names.values() if isinstance(value, Problem)}
    if isinstance(names.get("problem"), Problem) or len(problems) == 1:
        problem: Problem = problems.get(id(names.get("problem"))) or problems.popitem()[1]
        _refuse_ignored(names, problem.model())
        return problem
    if problems:
        raise ModelError("it defines several problems. Name the one to solve `problem`.")
    objectives = [name for name in _OBJECTIVES if callable(names.get(name))]
    if len(objectives) > 1 and "objective" not in objectives:
        raise ModelError(f"it defines both {' and '.join(objectives)}. Name the one to optimize `objective`.")
    if not objectives or not ("bounds" in names or "x0" in names):
        raise ModelError(
            "it defines no model. Define a hybrid.Problem, or a function `objective` and `bounds`."
        )
    if not isinstance(names.get("maximize", False), bool):
        raise ModelError("`maximize` must be True or False.")
    if "constraints" not in names and (misnamed := [name for name in _NEAR_MISSES if name in names]):
        raise ModelError(
            f"it defines `{misnamed[0]}`, but only `constraints` is read. Define that, if only as []."
        )
    return read_functions(names[objectives[0]], **{key: names[key] for key in _KEYWORDS if key in names})


def _refuse_ignored(names: dict[str, Any], model: Model) -> None:
    """Beside a Problem, these names look as if they counted."""
    if names.get("maximize") is True and not model.maximize:
        raise ModelError("`maximize = True` does not apply to a Problem. Call its method `maximize`.")
    stated = names.get("constraints")
    if isinstance(stated, list | tuple | dict) and stated and not model.constraints:
        raise ModelError("`constraints` does not apply to a Problem. Pass them to its method `subject_to`.")


def _run(path: Path) -> dict[str, Any]:
    module = ModuleType(f"hybrid_model_{next(_SERIALS)}")
    module.__file__ = str(path)
    with reading(path) as text:
        code = _compiled(text, path)
    try:
        with _importable(module, path.resolve().parent):
            exec(code, vars(module))
    except (Exception, SystemExit) as error:
        raise failure(error) from error
    return vars(module)


def _compiled(text: str, path: Path) -> Any:
    """Pasted signs and spaces are replaced only if Python rejects them, since a string may hold one."""
    try:
        try:
            return compile(text, str(path), "exec", dont_inherit=True)
        except SyntaxError:
            return compile(plain(text), str(path), "exec", dont_inherit=True)
    except SyntaxError as error:
        raise ModelError(
            f"{path}:{error.lineno}: {error.msg}.\n    {(error.text or '').strip():.200}"
        ) from None
    except (RecursionError, MemoryError):
        raise ModelError(f"{path}: too deeply nested for Python. Split the longest expression.") from None


@contextmanager
def _importable(module: ModuleType, folder: Path) -> Iterator[None]:
    """As for a script, the files beside it can be imported. They stay, since its functions may need them."""
    with _IMPORTING:
        forget_neighbours()
        sys.modules[module.__name__] = module
        sys.path.insert(0, str(folder))
        before = set(sys.modules)
        try:
            yield
        finally:
            _NEIGHBOURS.update(name for name in set(sys.modules) - before if _lies_in(folder, name))
            sys.path.remove(str(folder))
            del sys.modules[module.__name__]


def _lies_in(folder: Path, name: str) -> bool:
    if "." in name or (spec := getattr(sys.modules.get(name), "__spec__", None)) is None:
        return False
    places = spec.submodule_search_locations or [spec.origin]
    return any(place and Path(place).parent == folder for place in places)
