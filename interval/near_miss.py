"""Looks for a point that only rounding keeps from being feasible. It is for a message, and proves nothing.

Doubles rarely add up as decimals do: 0.4 + 0.1 exceeds 0.5 by 3e-17. The search discards such a point
without ever looking at it, so a short second search runs with the inequalities a few roundings wider.
"""

import math
from collections.abc import Set
from dataclasses import replace

from interval._core import Interval
from interval.options import AUTO
from interval.presolve.flat import Condition, FlatModel
from interval.presolve.numbers import enclosure
from interval.program import Program, ProvenPoint
from interval.search import BranchAndBound, Setup

# How far the inequalities are widened, relative to the largest number in them: some tens of roundings.
WIDENING = 1e-14
# A double with more significant bits than this is taken to be a rounded decimal.
EXACT_BITS = 40


def find_near_miss(
    program: Program, rows: Set[int], incumbent: ProvenPoint | None, setup: Setup, seconds: float, nodes: int
) -> ProvenPoint | None:
    """A point that is clearly better than the incumbent once those rows are widened, if one is in reach."""
    model = program.written
    numbers = _numbers(model, rows)
    if not any(map(_is_rounded, numbers)):
        return None
    slack = WIDENING * max(map(abs, numbers))
    conditions = tuple(
        _widened(each, slack) if j in rows else each for j, each in enumerate(model.conditions)
    )
    search = BranchAndBound(Program(replace(model, conditions=conditions)), AUTO, replace(setup, threads=1))
    search.tighten(incumbent)
    found = search.advance(seconds, nodes).incumbent
    if found is None or incumbent is None:
        return found
    return found if found.value < incumbent.value - 2 * setup.tolerance.at(incumbent.value) else None


def inequalities(model: FlatModel, *, of_integers: bool) -> set[int]:
    """Their places among the conditions. With `of_integers`, only those without any continuous variable."""
    continuous = {i for i, variable in enumerate(model.variables) if of_integers and not variable.integer}
    for index, node in enumerate(model.graph.nodes if continuous else ()):
        if not continuous.isdisjoint(node.operands):
            continuous.add(index)
    return {j for j, each in enumerate(model.conditions) if not each.equality and each.root not in continuous}


def _numbers(model: FlatModel, rows: Set[int]) -> set[float]:
    """The constants of those conditions, and the finite bounds of their variables."""
    reached = model.graph.reach(model.conditions[j].root for j in rows)
    nodes = [model.graph.nodes[index] for index in reached]
    intervals = [enclosure(each) for node in nodes for each in (*node.coefficients, node.parameter)]
    intervals += [model.variables[index].outer for index in reached if index < len(model.variables)]
    return {end for each in intervals for end in (each.lo, each.hi) if math.isfinite(end)}


def _is_rounded(number: float) -> bool:
    return not math.ldexp(math.frexp(number)[0], EXACT_BITS).is_integer()


def _widened(condition: Condition, slack: float) -> Condition:
    allowed = Interval(-math.inf, condition.outer.hi + slack)
    return condition._replace(outer=allowed, inner=allowed)
