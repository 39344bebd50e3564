"""Tracing one function, and checking the trace against the function's own values."""

import math
import random
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from interval._core import Interval
from interval.model.branches import guard_branches
from interval.model.enclose import enclose
from interval.model.errors import ModelError, TraceError
from interval.model.expression import Expression, walk
from interval.model.model import Variable
from interval.model.tracing.arrays import objects, term_array
from interval.model.tracing.places import place_of_error, place_of_function
from interval.model.tracing.recording import ACTIVE, Recording
from interval.model.tracing.stand_ins import callable_with_stand_ins
from interval.model.tracing.term import Term, node_of

# How a function may say that it is undefined at a point.
UNDEFINED = (ArithmeticError, ValueError)
WAY_OUT = 'Or pass mode="evolution" for an answer without proof.'
SAMPLES = 3
# A graph of more nodes than this is checked at one point only.
LARGE = 20_000


def trace(
    function: Callable[..., Any], args: Sequence[Any], variables: Sequence[Variable], x: Sequence[Term]
) -> list[Any]:
    """The entries of `function(x, *args)`: terms, conditions and numbers."""
    try:
        try:
            entries = _record(function, args, x)
        except Exception as first:
            if type(first) is ModelError:  # such as a limit, which stand-ins would meet again
                raise
            entries = _record(callable_with_stand_ins(function), args, x)
    except Exception as error:
        raise _explained(error, function, args, variables) from error
    try:
        _check(entries, function, args, variables)
    except ModelError as error:
        place, line = place_of_function(function)
        raise type(error)(f"{place}: {error}{line}") from None
    return entries


def flat(result: Any) -> list[Any]:
    """The scalars in a result of any shape."""
    if isinstance(result, Term | float):
        return [result]
    if isinstance(result, list | tuple) or hasattr(result, "__next__"):
        return [entry for part in result for entry in flat(part)]
    return list(objects(result).flat)


def call(function: Callable[..., Any], args: Sequence[Any], point: Any) -> list[Any]:
    """The entries of the function's value at a point, which it is free to overwrite."""
    with np.errstate(all="ignore"):
        return flat(function(np.array(point, dtype=float), *args))


def sample(variables: Sequence[Variable], seed: int) -> list[float]:
    """A point within the bounds, with no special coordinates."""
    uniform = random.Random(seed).uniform
    point = []
    for variable in variables:
        lower, upper = variable.outer.lo, variable.outer.hi
        centre = min(max(0.0, lower), upper)
        reach = 1e4 if upper - lower <= 2e4 else 3.0
        value = uniform(max(lower, centre - reach), min(upper, centre + reach))
        point.append(min(max(float(round(value)), lower), upper) if variable.integer else value)
    return point


def failure(error: BaseException, function: Any = None) -> ModelError:
    """For an error that the user's code raises by itself."""
    place, line = place_of_error(error, function)
    cause = str(error) if isinstance(error, ModelError) else f"{type(error).__name__}: {error}"
    if isinstance(error, IndexError) or "values to unpack" in cause:
        cause += ". Is there one pair of bounds for each variable?"
    return ModelError(f"{place}: {cause}{line}")


def _record(function: Callable[..., Any], args: Sequence[Any], x: Sequence[Term]) -> list[Any]:
    recording = Recording()
    token = ACTIVE.set(recording)
    try:
        entries = flat(function(term_array(list(x)), *args))
    except Exception:
        if not recording.refusals:
            raise
    finally:
        ACTIVE.reset(token)
    if recording.refusals:
        raise recording.refusals[0]
    return entries


def _explained(
    error: Exception, function: Callable[..., Any], args: Sequence[Any], variables: Sequence[Variable]
) -> ModelError:
    if not isinstance(error, ModelError):
        failures = []
        for seed in range(SAMPLES):
            try:
                call(function, args, sample(variables, seed))
                break
            except Exception as on_numbers:
                failures.append(on_numbers)
        else:
            return failure(failures[0], function)
    place, line = place_of_error(error, function)
    if isinstance(error, ModelError):
        return (TraceError if isinstance(error, TraceError) else ModelError)(
            f"{place}: {error}{f' {WAY_OUT}' if isinstance(error, TraceError) else ''}{line}"
        )
    return TraceError(
        f"{place}: this runs on numbers, but cannot be traced ({type(error).__name__}: {error}). "
        f"Write it with the functions in docs/models.md. {WAY_OUT}{line}"
    )


def _check(
    entries: list[Any], function: Callable[..., Any], args: Sequence[Any], variables: Sequence[Variable]
) -> None:
    """The proof is of the trace, so it must be the function. Chance, state or types may part them."""
    if any(entry is None for entry in entries):
        raise ModelError("this function returns None. Is a `return` missing?")
    try:
        roots = guard_branches([node_of(entry) for entry in entries])
    except TraceError as error:
        raise ModelError(f"in this function's result, {error}") from None
    nodes: list[Expression] = list(walk(roots))
    for seed in range(1 if len(nodes) > LARGE else SAMPLES):
        point = sample(variables, seed)
        try:
            with warnings.catch_warnings(action="ignore"):
                values = [float(value) for value in call(function, args, point)]
        except Exception:  # undefined here, or written for terms alone, as with an Interval constant
            continue
        enclosures = enclose(nodes, point)
        traced = [enclosures.get(root) for root in roots]
        if len(values) != len(traced) or not all(map(_agrees, values, traced)):
            shown = [None if each is None else each.lo for each in traced]
            raise TraceError(
                f"at x = {_spec(point)} this function returns {_spec(values)}, but its trace gives "
                f"{_spec(shown)}. Make it depend on x alone: not on chance, earlier calls or the type of x. "
                + WAY_OUT
            )


def _agrees(value: float, enclosure: Interval | None) -> bool:
    if enclosure is None or not math.isfinite(value):
        return True
    # The enclosure's width shows how much rounding matters at this point.
    slack = 64 * (enclosure.hi - enclosure.lo) + 1e-9 * abs(value) + 1e-13
    return not (value < enclosure.lo - slack or value > enclosure.hi + slack)


def _spec(numbers: Sequence[float | None]) -> str:
    shown = ["nan" if number is None else f"{number:.12g}" for number in numbers[:6]]
    return shown[0] if len(numbers) == 1 else f"[{', '.join(shown + ['...'] * (len(numbers) > 6))}]"
