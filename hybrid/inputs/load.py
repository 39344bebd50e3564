"""From whatever names a model (a function, a Problem, a file or a catalogue name) to the model."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from hybrid.formats.minibex import read_minibex
from hybrid.formats.nl import read_nl
from hybrid.inputs.black_box import BlackBox
from hybrid.inputs.catalogue import from_catalogue
from hybrid.inputs.functions import Functions, constrained, read_functions, read_requirements
from hybrid.inputs.python_file import read_python
from interval.model.errors import ModelError, TraceError
from interval.model.model import Model
from interval.model.problem import Problem

Source = Callable[..., Any] | Problem | Model | str | os.PathLike[str] | None

READERS: dict[str, Callable[[Path], Model | Problem | Functions]] = {
    ".bch": read_minibex,
    ".mbx": read_minibex,
    ".nl": read_nl,
    ".py": read_python,
}


def load(path: str | os.PathLike[str]) -> Problem:
    """Read a model as a `Problem`, to which constraints can then be added.

    Args:
        path: a Minibex, .nl or .py file, or a catalogue name such as "eggholder:5". A .py file is run.

    Raises:
        ModelError: the model cannot be read.
    """
    found = _read(path)
    if isinstance(found, Problem):
        return found
    return Problem.from_model(found.traced() if isinstance(found, Functions) else found)


def build_model(problem: Source, *statement: Any, **more: Any) -> Model:
    """The arguments are those of `gather`. Raises TraceError for a function that cannot be traced."""
    found = gather(problem, *statement, **more)
    return found.traced() if isinstance(found, Functions) else found


def model_or_black_box(found: Model | Functions, eps_eq: float) -> Model | BlackBox:
    """For the mode `evolution`, which can do without a trace."""
    if not isinstance(found, Functions):
        return found
    try:
        return found.traced()
    except TraceError:
        return BlackBox(found, eps_eq)


def gather(
    problem: Source,
    bounds: Any = None,
    args: Any = (),
    *,
    constraints: Any = (),
    integrality: Any = None,
    maximize: bool = False,
    x0: Any = None,
    keeps_arrays: bool = False,
) -> Model | Functions:
    """`x0` gives a function's dimension and start."""
    if maximize not in (False, True):
        raise ModelError(f"maximize must be True or False, not {maximize!r:.60}.")
    if problem is None or callable(problem):
        functions = read_functions(problem, bounds, args, constraints, integrality, maximize, x0)
        return replace(functions, keeps_arrays=keeps_arrays)
    if not isinstance(problem, Problem | Model | str | os.PathLike):
        raise ModelError(
            f"{problem!r:.60} is no model. Give a function of x, a Problem, a path or a catalogue name."
        )
    has_args = not isinstance(args, tuple) or bool(args)
    if bounds is not None or integrality is not None or has_args:
        raise ModelError("bounds, args and integrality go with a function. This model has its own variables.")
    found = problem if isinstance(problem, Problem | Model) else _read(problem)
    if isinstance(found, Problem):
        found = found.model()
    if maximize:
        if found.objective is None:
            raise ModelError("maximize needs an objective, and this model has none.")
        found = replace(found, maximize=True)
    added = read_requirements(constraints, len(found.variables))
    if isinstance(found, Functions):
        return replace(found, requirements=found.requirements + added, keeps_arrays=keeps_arrays)
    return constrained(found, added) if added else found


def is_minibex(name: str) -> bool:
    """Whether a model that goes by this name is read as Minibex."""
    return (
        not _is_catalogue_name(name) and READERS.get(Path(name).suffix.lower(), read_minibex) is read_minibex
    )


def _is_catalogue_name(text: str) -> bool:
    path = Path(os.path.expanduser(text))
    if path.name != text or path.suffix.lower() in READERS:
        return False
    if path.suffix:  # rana:2.5 is a wrong size, unless a file has that name
        return ":" in text and not os.path.exists(path)
    return ":" in text or not os.path.exists(path)


def _read(name: str | os.PathLike[str]) -> Model | Problem | Functions:
    text = os.fspath(name)
    path = Path(os.path.expanduser(text))
    if reader := READERS.get(path.suffix.lower()):
        return reader(path)
    if _is_catalogue_name(text):
        return from_catalogue(text)
    if os.path.isdir(path):
        raise ModelError(f"{text}: this is a folder. Name a model's file.")
    try:
        return read_minibex(path)
    except ModelError as error:
        if not os.path.exists(path):
            raise
        raise ModelError(
            f"{error}\nA model's name ends in one of {' '.join(READERS)}, and any other is read as Minibex."
        ) from None
