"""A model given as SciPy takes it: a function of x, with bounds and constraints."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from interval import Interval
from interval.model import build
from interval.model.bounds import bounded_variable
from interval.model.domains import require_defined
from interval.model.errors import ModelError
from interval.model.expression import walk
from interval.model.limits import VARIABLES
from interval.model.model import Constraint, Model, Variable
from interval.model.problem import constraints_of, finished, objective_of
from interval.model.tracing.arrays import dot, objects
from interval.model.tracing.places import place_of_function
from interval.model.tracing.term import Condition, Term, node_of
from interval.model.tracing.trace import trace


@dataclass(frozen=True, slots=True)
class Requirement:
    """`lower <= function(x, *args) <= upper`; or without `sides`, a function that returns comparisons."""

    function: Callable[..., Any]
    args: tuple[Any, ...] = ()
    sides: tuple[Any, Any] | None = None

    def ranges(self, count: int) -> list[tuple[Any, Any]]:
        """The sides of each of the function's `count` values."""
        assert self.sides is not None
        try:
            lower, upper = (np.broadcast_to(objects(side).ravel(), count) for side in self.sides)
        except ValueError:
            raise ModelError(f"it has {count} values, but another number of bounds.") from None
        pairs = [
            (-math.inf if a is None else a, math.inf if b is None else b)
            for a, b in zip(lower, upper, strict=True)
        ]
        for a, b in pairs:
            if not a <= b or a == math.inf or b == -math.inf:
                raise ModelError(
                    f"no number lies from {a} to {b}. Put the lower bound first, and use no NaN."
                )
        return pairs

    def traced(self, variables: Sequence[Variable], x: Sequence[Term]) -> list[Constraint]:
        if isinstance(self.function, _Linear):
            entries = self.function(x)
        else:
            entries = trace(self.function, self.args, variables, x)
        try:
            return constraints_of(entries) if self.sides is None else self._between(entries)
        except ModelError as error:
            raise placed(error, self.function) from None

    def _between(self, entries: list[Any]) -> list[Constraint]:
        constraints = []
        for entry, (lower, upper) in zip(entries, self.ranges(len(entries)), strict=True):
            if isinstance(entry, Condition) and lower <= 0 <= upper:
                raise ModelError(
                    "it returns a comparison, which would pass where it is false, as 0. In SciPy's forms, "
                    "return the number to bound. A function that returns a comparison needs no such form."
                )
            sides = [("==", lower)] if lower == upper else [(">=", lower), ("<=", upper)]
            body = node_of(entry)
            stated = [build.relate(body, symbol, node_of(b)) for symbol, b in sides if abs(b) != math.inf]
            constraints += stated or require_defined(body)
        return constraints


@dataclass(frozen=True, slots=True)
class Functions:
    variables: tuple[Variable, ...]
    objective: Callable[..., Any] | None
    args: tuple[Any, ...]
    requirements: tuple[Requirement, ...]
    maximize: bool = False
    start: tuple[float, ...] | None = None
    keeps_arrays: bool = False  # a fit to long arrays then becomes an `ArrayModel`

    def traced(self) -> Model:
        if self.keeps_arrays:
            # It brings in presolve, which the check of a certificate must not load.
            from interval.least_squares.array_model import traced_with_arrays

            plain = replace(self, keeps_arrays=False)
            return traced_with_arrays(plain.traced, self.variables, bool(self.requirements))
        x = [Term(build.variable(index)) for index in range(len(self.variables))]
        objective = None
        if self.objective is not None:
            worst = -math.inf if self.maximize else math.inf
            entries = trace(self.objective, self.args, self.variables, x, worst)
            try:
                objective = objective_of(entries)
            except ModelError as error:
                raise placed(error, self.objective) from None
        constraints = tuple(each for needed in self.requirements for each in needed.traced(self.variables, x))
        draft = Model(self.variables, objective, constraints, self.maximize, self.start)
        return finished(draft, {term.node for term in x})


def read_functions(
    objective: Callable[..., Any] | None,
    bounds: Any = None,
    args: Any = (),
    constraints: Any = (),
    integrality: Any = None,
    maximize: bool = False,
    x0: Any = None,
) -> Functions:
    start = read_start(x0)
    pairs = _pairs(bounds, None if start is None else len(start))
    whole = _integrality(integrality, len(pairs))
    variables = tuple(bounded_variable(f"x[{i}]", *pair, whole[i]) for i, pair in enumerate(pairs))
    requirements = read_requirements(constraints, len(variables))
    if objective is None and not requirements:
        raise ModelError("there is nothing to solve. Give an objective, or constraints.")
    return Functions(variables, objective, _arguments(args), requirements, bool(maximize), start)


def read_requirements(constraints: Any, dimension: int) -> tuple[Requirement, ...]:
    if isinstance(constraints, Mapping) or not isinstance(constraints, Iterable):
        constraints = [] if constraints is None else [constraints]
    requirements = []
    for index, constraint in enumerate(constraints):
        try:
            requirements.append(_requirement(constraint, dimension))
        except ModelError as error:
            raise ModelError(f"constraints[{index}]: {error}") from None
    return tuple(requirements)


def constrained(model: Model, requirements: Sequence[Requirement]) -> Model:
    """The model with more constraints, as functions of its variables in order."""
    used = {node.value: node for node in walk(model.roots) if node.op == "variable"}
    x = [Term(used.get(index) or build.variable(index)) for index in range(len(model.variables))]
    added = tuple(each for needed in requirements for each in needed.traced(model.variables, x))
    added = finished(Model(model.variables, None, added), {term.node for term in x}).constraints
    return replace(model, constraints=model.constraints + added)


def placed(error: ModelError, function: Callable[..., Any]) -> ModelError:
    place, line = place_of_function(function)
    return ModelError(f"{place}: {error}{line}")


class _Linear:
    """x ↦ Ax, for a dense or a sparse matrix."""

    def __init__(self, matrix: Any, dimension: int) -> None:
        if matrix.shape[1] != dimension:
            raise ModelError(
                f"its matrix has {matrix.shape[1]} columns, but there are {dimension} variables."
            )
        self._matrix = matrix.tocsr() if hasattr(matrix, "tocsr") else np.asarray(matrix)
        if not np.isfinite(self._matrix.data if hasattr(matrix, "tocsr") else self._matrix).all():
            raise ModelError("its matrix holds a NaN or an infinity. Check the data.")

    def __call__(self, x: Any) -> Any:
        matrix = self._matrix
        if isinstance(x, np.ndarray):
            return matrix @ x
        if isinstance(matrix, np.ndarray):
            return [dot(row, x) for row in matrix.tolist()]
        rows = map(slice, matrix.indptr[:-1], matrix.indptr[1:])
        return [dot(matrix.data[row].tolist(), [x[j] for j in matrix.indices[row]]) for row in rows]

    def __repr__(self) -> str:
        return "a LinearConstraint"


def _requirement(constraint: Any, dimension: int) -> Requirement:
    """SciPy's classes are known by their attributes, so that SciPy need not be imported."""
    if isinstance(constraint, Mapping):
        kind = str(constraint.get("type")).lower()
        if kind not in ("eq", "ineq") or not callable(constraint.get("fun")):
            raise ModelError('a dictionary needs a "type" of "eq" or "ineq", and a function as "fun".')
        args = _constraint_arguments(constraint["fun"], constraint.get("args", ()))
        return Requirement(constraint["fun"], args, (0.0, 0.0 if kind == "eq" else math.inf))
    if hasattr(constraint, "lb") and hasattr(constraint, "ub"):
        sides = constraint.lb, constraint.ub
        if hasattr(constraint, "A"):
            return Requirement(_Linear(constraint.A, dimension), (), sides)
        return Requirement(getattr(constraint, "fun", lambda x: x), (), sides)
    if callable(constraint):
        return Requirement(constraint)
    raise ModelError(
        f"{constraint!r:.60} is no constraint. Give a function such as lambda x: x[0] * x[1] >= 1, "
        "or one of SciPy's forms."
    )


def _arguments(args: Any) -> tuple[Any, ...]:
    return args if isinstance(args, tuple) else (args,)


def _constraint_arguments(function: Callable[..., Any], args: Any) -> tuple[Any, ...]:
    """SciPy unpacks any collection here. One that the function cannot take so is a single argument."""
    if isinstance(args, list | tuple):
        return tuple(args)
    if isinstance(args, str | Mapping):
        return (args,)
    try:
        unpacked = tuple(args)
        with suppress(ValueError):  # a builtin without a signature
            inspect.signature(function).bind(None, *unpacked)
    except TypeError:
        return (args,)
    return unpacked


def read_start(x0: Any, dimension: int | None = None) -> tuple[float, ...] | None:
    try:
        start = None if x0 is None else tuple(np.asarray(x0, dtype=float).ravel().tolist())
    except (TypeError, ValueError):
        start = (math.nan,)
    if start is not None and not (all(map(math.isfinite, start)) and dimension in (None, len(start))):
        count = "" if dimension is None else f"{dimension} "
        raise ModelError(f"x0 must be {count}finite numbers, one for each variable, not {x0!r:.60}.")
    return start


def _pairs(bounds: Any, dimension: int | None) -> list[tuple[Any, Any]]:
    example = "Give a (lower, upper) pair for each variable, such as [(-5, 5)] * 3."
    if bounds is None and dimension is None:
        raise ModelError(f"a function needs bounds. {example} None is no bound.")
    if bounds is None:
        bounds = [(None, None)] * (dimension or 0)
    elif hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        lower, upper = np.broadcast_arrays(np.ravel(bounds.lb), np.ravel(bounds.ub))
        bounds = zip(lower, upper, strict=True)
    elif not isinstance(bounds, Iterable) or isinstance(bounds, str | Mapping):
        raise ModelError(f"bounds is {bounds!r:.60}. {example}")
    pairs = []
    for index, pair in enumerate(bounds):
        VARIABLES.check(index + 1)
        try:
            low, high = (pair.lo, pair.hi) if isinstance(pair, Interval) else pair
        except (TypeError, ValueError):
            raise ModelError(f"bounds[{index}] is {pair!r:.60}, not a pair. {example}") from None
        pairs.append((_unwrapped(low), _unwrapped(high)))
    if not pairs:
        raise ModelError(f"there are no variables. {example}")
    if len(pairs) == 1 and dimension:
        VARIABLES.check(dimension)
        return pairs * dimension
    if dimension not in (None, len(pairs)):
        raise ModelError(f"x0 has {dimension} values, but there are bounds for {len(pairs)} variables.")
    return pairs


def _unwrapped(bound: Any) -> Any:
    """SciPy takes an array of one number for that number."""
    return bound.flat[0] if isinstance(bound, np.ndarray) and bound.size == 1 else bound


def _integrality(integrality: Any, dimension: int) -> list[bool]:
    flags = objects(False if integrality is None else integrality).ravel().tolist()
    if len(flags) not in (1, dimension) or any(flag not in (0, 1) for flag in flags):
        raise ModelError(
            f"integrality must be True or False for each of {dimension} variables, not {integrality!r:.60}."
        )
    return [bool(flag) for flag in flags] * (dimension // len(flags))
