"""Interpreting a whole function, and joining its outcomes into one result with one domain."""

from collections.abc import Callable, Sequence
from functools import reduce
from math import isinf, isnan
from typing import Any

import numpy as np

from interval.model import build
from interval.model.branches import always_needed
from interval.model.expression import Expression, walk
from interval.model.model import Variable
from interval.model.tracing.arrays import flat, term_array
from interval.model.tracing.branching.conditions import and_then
from interval.model.tracing.branching.contents import reach
from interval.model.tracing.branching.explorer import Explorer, Outcome
from interval.model.tracing.branching.infinities import recovers_from_infinity
from interval.model.tracing.branching.stops import Assumptions, Cause, Restart, cause_of
from interval.model.tracing.interpreter.frames import interpret
from interval.model.tracing.interpreter.operations import Mode, Operations
from interval.model.tracing.recording import Recording, recorded, refusal
from interval.model.tracing.term import Condition, Term, apply, are_truths, node_of, truth, where


def interpreted(
    function: Callable[..., Any],
    args: Sequence[Any],
    variables: Sequence[Variable],
    x: Sequence[Term],
    mode: Mode,
    worst: float | None,
) -> list[Any]:
    """The entries of `function(x, *args)`. Where it returns `worst`, an infinity, it counts as undefined."""
    assumptions = Assumptions()
    while True:
        operations, count = Operations(mode, variables, assumptions, interpret), len(assumptions.withdrawn)
        is_basic = not operations.follows_branches
        explorer = operations.explorer
        recording = Recording(
            decider=None if is_basic else explorer, is_basic=is_basic, may_be_nan=explorer.may_be_nan
        )
        try:
            with recorded(recording), np.errstate(all="ignore"):
                entries = _entries(operations, function, args, x, worst)
        except Restart:
            continue
        if len(assumptions.withdrawn) == count:  # or else native code has swallowed a restart
            return entries


def _entries(
    operations: Operations, function: Any, args: Sequence[Any], x: Sequence[Term], worst: float | None
) -> list[Any]:
    explorer = operations.explorer
    function, args = (
        operations.private.copy(function),
        [term_array(list(x)), *map(operations.private.copy, args)],
    )
    if operations.can_interpret(function):
        outcomes = operations.interpret(function, args, {})
    else:
        outcomes = explorer.explore(lambda: operations.call(function, *args))
    outcomes = [each for outcome in outcomes for each in _flattened(explorer, outcome)]
    for outcome in outcomes:
        if cause_of(outcome.error) is Cause.DOUBTFUL:  # nothing catches it, and NumPy's floats would go on
            operations.assumptions.withdraw(Cause.DOUBTFUL)
        if outcome.error is not None and cause_of(outcome.error) is not Cause.DOMAIN:
            raise outcome.error
    valued = [each for each in outcomes if each.error is None and not _is_undefined(each.value, worst)]
    if not valued:
        if (error := outcomes[0].error) is not None:
            raise error
        return outcomes[0].value  # type: ignore[no-any-return]
    result = reduce(lambda a, b: _joined(operations, a, b), valued)
    nodes = walk(entry.node for entry in result.value if isinstance(entry, Term))
    if explorer.catches_numpy_errors and any(
        explorer.ranges.may_fail(node) or explorer.faults.may_overflow(node) for node in nodes
    ):
        raise refusal("this function catches NumPy's floating-point errors. Test the operands with `if`.")
    if not operations.follows_branches:
        return result.value  # type: ignore[no-any-return]
    roots = [entry.node for entry in result.value if isinstance(entry, Term)]
    if recovers_from_infinity(roots, result.world.path, explorer.faults):
        raise refusal(
            "this function may turn an infinity back into a number on a whole region, as exp(logpdf) does "
            "outside the support. Use the density itself, or give the value there with `if` or np.where."
        )
    return _within_domain(explorer, result)


def _flattened(explorer: Explorer, outcome: Outcome) -> list[Outcome]:
    def entries() -> list[Any]:
        for value in reach([outcome.value]):
            explorer.heap.read(value)
        return flat(outcome.value)

    explorer.enter(outcome.world)
    return [outcome] if outcome.error is not None else explorer.explore(entries)


def _is_undefined(entries: list[Any], worst: float | None) -> bool:
    return any(isinstance(entry, float) and (isnan(entry) or entry == worst) for entry in entries)


def _joined(operations: Operations, a: Outcome, b: Outcome) -> Outcome:
    merged = None
    if len(a.value) == len(b.value):
        b_world = b.world._replace(version=a.world.version)  # the objects matter no more
        merged = operations.merger.merge(None, a.world, b_world, list(zip(a.value, b.value, strict=True)), 0)
    if merged is not None:
        return Outcome(*merged)
    if any(entry is None for entry in a.value + b.value):
        raise refusal("this function returns None on one of its paths. End it with an `else` or a `raise`.")
    if any(isinstance(entry, float) and isinf(entry) for entry in a.value + b.value):
        raise refusal("this function returns an infinity on one of its paths. Rule that out by a constraint.")
    raise refusal("this function returns results of different kinds or sizes. Return the same on each path.")


def _within_domain(explorer: Explorer, result: Outcome) -> list[Any]:
    """The entries, made undefined where the function raises an exception."""
    if not all(isinstance(entry, Term | float | int | np.number | np.bool_) for entry in result.value):
        return result.value  # type: ignore[no-any-return]
    needed = always_needed([entry.node for entry in result.value if isinstance(entry, Term)])
    inside, paths = explorer.paths.condition(result.world.path), explorer.paths
    # Each of these is zero where it is defined.
    zeros: list[Expression] = [
        node_of(where(paths.condition(path), apply("mul", 0, Term(node)), 0))
        for path, node in dict.fromkeys(explorer.required)
        if node not in needed
    ]
    zero = Term(build.total(zeros))

    def restricted(entry: Any) -> Any:
        if are_truths(entry):
            holds = and_then(inside, entry if isinstance(entry, Condition) else bool(entry), explorer.ranges)
            return truth(holds) & (zero <= 0) if zeros else holds
        entry = entry + zero if zeros else entry
        return entry if inside is True else entry + 0 * apply("log", where(inside, 1, -1))

    return [restricted(entry) for entry in result.value]
