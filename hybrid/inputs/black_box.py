"""Functions that cannot be traced, run on numbers for the mode `evolution`. Nothing here is proven."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hybrid.inputs.functions import Functions, Requirement, placed
from interval.model.errors import ModelError, TraceError
from interval.model.estimate import estimate
from interval.model.model import Relation
from interval.model.tracing.checks import call, sample
from interval.model.tracing.trace import UNDEFINED, failure, kept_comparisons

Array = NDArray[np.float64]
# Points at which a function is tried, to learn how many values it has.
TRIALS = 100


class BlackBox:
    """The part of `interval.search.Program` that a population needs. A maximized objective is negated."""

    def __init__(self, functions: Functions, eps_eq: float) -> None:
        if functions.objective is None:
            raise ModelError('mode="evolution" needs an objective.')
        self.variables, self.maximize, self.start = functions.variables, functions.maximize, functions.start
        self.domain: Array = np.array([(each.outer.lo, each.outer.hi) for each in self.variables])
        self.integer: NDArray[np.bool_] = np.array([each.integer for each in self.variables])
        self._functions = functions
        self._objective = functions.objective
        if (count := len(self._first_value(self._objective, functions.args))) != 1:
            raise placed(ModelError(f"the objective must be one number, not {count}."), self._objective)
        self._bodies: list[Callable[[Array], Array]] = []
        equalities = [flag for requirement in functions.requirements for flag in self._add(requirement)]
        ranges = [(-eps_eq, eps_eq) if equality else (-math.inf, 0.0) for equality in equalities]
        self.ranges: Array = np.array(ranges).reshape(-1, 2)

    def estimate(self, points: Array) -> tuple[Array, Array]:
        """The objective (k) and the constraints' bodies (k × m) at k × n points, NaN where undefined."""
        values = _tabulate(self._objective, self._functions.args, 1, points)[:, 0]
        bodies = np.hstack([np.empty((len(points), 0)), *(body(points) for body in self._bodies)])
        return -values if self.maximize else values, bodies

    def _add(self, requirement: Requirement) -> list[bool]:
        """Take in a requirement's bodies, and tell which of them are equalities."""
        function, args = requirement.function, requirement.args
        if requirement.sides is None:
            return self._add_comparisons(requirement)
        count = len(self._first_value(function, args))
        try:
            ranges = requirement.ranges(count)
        except ModelError as error:
            raise placed(error, function) from None
        rows = [(i, 1.0, b, a == b) for i, (a, b) in enumerate(ranges) if b != math.inf]
        rows += [(i, -1.0, a, False) for i, (a, b) in enumerate(ranges) if a not in (-math.inf, b)]
        columns, signs, sides, equalities = np.array(rows, dtype=float).reshape(-1, 4).T
        self._bodies.append(
            lambda points: signs * (_tabulate(function, args, count, points)[:, columns.astype(int)] - sides)
        )
        return [bool(flag) for flag in equalities]

    def _add_comparisons(self, requirement: Requirement) -> list[bool]:
        """A trace tells by how much a comparison fails. On numbers, it only tells whether."""
        function, args = requirement.function, requirement.args
        try:
            with kept_comparisons() as comparisons:
                model = replace(self._functions, objective=None, requirements=(requirement,)).traced()
        except TraceError:
            model = None
        # With branches, a trace may have more rows than stored checkpoints of this black box allow for.
        if model is None or any(each.is_strict for each in comparisons):
            truths = self._first_value(function, args)
            if not all(isinstance(truth, bool | np.bool_) for truth in truths):
                raise placed(ModelError("a constraint must be a comparison, as g >= 0."), function) from None
            self._bodies.append(lambda points: 1 - _tabulate(function, args, len(truths), points))
            return [False] * len(truths)
        self._bodies.append(lambda points: estimate(model.roots, points))
        return [constraint.relation is Relation.EQUAL for constraint in model.constraints]

    def _first_value(self, function: Callable[..., Any], args: Sequence[Any]) -> list[Any]:
        for seed in range(TRIALS):
            try:
                return call(
                    function, args, self.start if self.start and not seed else sample(self.variables, seed)
                )
            except Exception as error:
                if not isinstance(error, UNDEFINED) or seed == TRIALS - 1:
                    raise failure(error, function) from error
        raise AssertionError


def _tabulate(function: Callable[..., Any], args: Sequence[Any], count: int, points: Array) -> Array:
    table = np.full((len(points), count), math.nan)
    for row, point in zip(table, points, strict=True):
        try:
            row[:] = [
                math.nan if isinstance(value, complex) else value for value in call(function, args, point)
            ]
        except UNDEFINED:
            continue
        except Exception as error:
            raise failure(error, function) from error
    return table
