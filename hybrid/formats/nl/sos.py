"""Special ordered sets, stated exactly with binary variables.

In a set of type 1, at most one member is not zero. In a set of type 2, two neighbours may be.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from interval.model import build
from interval.model.bounds import bounded_variable
from interval.model.errors import ModelError
from interval.model.expression import Expression
from interval.model.model import Constraint, Model, Variable


class OrderedSet(NamedTuple):
    """`width` is the type, and so the number of neighbours that may differ from zero."""

    number: int
    width: int
    members: list[int]


def ordered_sets(numbers: Mapping[int, float], weights: Mapping[int, float]) -> list[OrderedSet]:
    """From the suffixes `sosno` and `ref`, in which zero goes unwritten. A negative number means type 2."""
    groups = defaultdict(list)
    for index, number in sorted(numbers.items()):
        if number != 0:
            groups[number].append(index)
    sets = []
    for count, (number, members) in enumerate(groups.items(), start=1):
        width = 1 if number > 0 else 2
        if len(members) <= width:
            continue
        if width == 2 and len({weights.get(index, 0) for index in members}) < len(members):
            raise ModelError(
                f"the special ordered set {number:g} has no order, as two members have the same weight. "
                "Give each its own value of the suffix `ref`."
            )
        sets.append(OrderedSet(count, width, sorted(members, key=lambda index: weights.get(index, 0))))
    return sets


def with_sets(model: Model, sets: Sequence[OrderedSet], nodes: Sequence[Expression]) -> Model:
    """A new binary for each window of neighbours chooses it, and members outside that window are zero.

    A point satisfies a set just if some window holds all its nonzero members. So the model's own variables
    have the same feasible values as under the set. The new variables come last.
    """
    variables, constraints = list(model.variables), list(model.constraints)
    for number, width, members in sets:
        count = len(members) - width + 1
        windows = [build.variable(len(variables) + at) for at in range(count)]
        variables += (bounded_variable(f"sos{number}[{at + 1}]", 0, 1, integer=True) for at in range(count))
        constraints += (_hard(build.total(windows), symbol, build.constant(1.0)) for symbol in ("<=", ">="))
        for at, index in enumerate(members):
            chosen = build.total(windows[max(0, at - width + 1) : at + 1])
            constraints += _zero_unless(chosen, nodes[index], variables[index])
    start = None if model.start is None else model.start + (0.0,) * (len(variables) - len(model.start))
    return replace(model, variables=tuple(variables), constraints=tuple(constraints), start=start)


def _zero_unless(chosen: Expression, x: Expression, variable: Variable) -> list[Constraint]:
    """Where x has no bound, it stands in for one itself."""
    constraints = []
    for symbol, bound, is_needed in (
        ("<=", variable.outer.hi, variable.outer.hi > 0),
        (">=", variable.outer.lo, variable.outer.lo < 0),
    ):
        if is_needed and math.isfinite(bound):
            constraints.append(_hard(x, symbol, build.apply("mul", build.constant(bound), chosen)))
        elif is_needed:
            unchosen = build.apply("sub", build.constant(1.0), chosen)
            constraints.append(_hard(build.apply("mul", unchosen, x), symbol, build.constant(0.0)))
    return constraints


def _hard(left: Expression, symbol: str, right: Expression) -> Constraint:
    """A set holds exactly, as integrality does."""
    return replace(build.relate(left, symbol, right), is_hard=True)
