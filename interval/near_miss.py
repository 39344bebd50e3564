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
from interval.program import Array, Program, ProvenPoint
from interval.search import BranchAndBound, Setup

# How far an inequality is widened, relative to the largest number in it: some tens of roundings.
WIDENING = 1e-14
# A point may use all of that, so it may miss by this much, relative to the largest value in the inequality.
LARGEST_MISS = 100 * WIDENING
# A double with more significant bits than this is taken to be a rounded decimal.
EXACT_BITS = 40


def find_near_miss(
    program: Program, rows: Set[int], incumbent: ProvenPoint | None, setup: Setup, seconds: float, nodes: int
) -> ProvenPoint | None:
    """A point that is clearly better than the incumbent once those rows are widened, if one is in reach."""
    model = program.written
    numbers = _numbers(model, rows)
    if not any(_is_rounded(number) for each in numbers.values() for number in each):
        return None
    largest = _largest_below(model, {i: max(map(abs, each), default=0.0) for i, each in numbers.items()})
    conditions = tuple(
        _widened(each, WIDENING * largest[each.root]) if j in rows else each
        for j, each in enumerate(model.conditions)
    )
    search = BranchAndBound(Program(replace(model, conditions=conditions)), AUTO, replace(setup, threads=1))
    search.tighten(incumbent)
    found = search.advance(seconds, nodes).incumbent
    needed = math.inf if incumbent is None else incumbent.value - 2 * setup.tolerance.at(incumbent.value)
    if found is None or found.value >= needed:
        return None
    return found if _misses_by_rounding(model, rows, found.x) else None


def inequalities(model: FlatModel, *, of_integers: bool) -> set[int]:
    """Their places among the conditions. With `of_integers`, only those without any continuous variable.

    A strict one is left out, as it is not rounding that keeps 4 from meeting n < 4.
    """
    continuous = {i for i, variable in enumerate(model.variables) if of_integers and not variable.integer}
    for index, node in enumerate(model.graph.nodes if continuous else ()):
        if not continuous.isdisjoint(node.operands):
            continuous.add(index)
    return {
        j
        for j, each in enumerate(model.conditions)
        if not each.equality and each.inner.hi == each.outer.hi and each.root not in continuous
    }


def _numbers(model: FlatModel, rows: Set[int]) -> dict[int, list[float]]:
    """For each node of those conditions: its constants, or for a continuous variable its finite bounds."""
    numbers = {}
    for index in model.graph.reach(model.conditions[j].root for j in rows):
        node = model.graph.nodes[index]
        factors = [each for each in node.coefficients if each not in (1, -1)]  # These only add and subtract.
        intervals = [enclosure(each) for each in (*factors, node.parameter)]
        if index < len(model.variables) and not model.variables[index].integer:
            intervals.append(model.variables[index].outer)
        numbers[index] = [end for each in intervals for end in (each.lo, each.hi) if math.isfinite(end)]
    return numbers


def _largest_below(model: FlatModel, sizes: dict[int, float]) -> dict[int, float]:
    """For each node, the greatest size of it and of all the nodes below it."""
    largest: dict[int, float] = {}
    for index in sorted(sizes):
        largest[index] = max([sizes[index], *(largest[each] for each in model.graph.nodes[index].operands)])
    return largest


def _misses_by_rounding(model: FlatModel, rows: Set[int], x: Array) -> bool:
    """A huge bound or factor widens a row by far more than the roundings of the values that it has at x."""
    at_x = model.graph.over([Interval(each) for each in x.tolist()])
    chosen = [model.conditions[j] for j in rows]
    values = {index: at_x.range(index) for index in model.graph.reach(each.root for each in chosen)}
    # A constant counts through the terms that it is part of, since a factor may multiply zero.
    sizes = {i: 0.0 if at_x.nodes[i].is_constant else max(-v.lo, v.hi) for i, v in values.items()}
    largest = _largest_below(model, sizes)
    misses = [(values[each.root] - each.outer.hi, LARGEST_MISS * largest[each.root]) for each in chosen]
    return any(miss.hi > 0 for miss, _ in misses) and all(miss.lo <= allowed for miss, allowed in misses)


def _is_rounded(number: float) -> bool:
    return not math.ldexp(math.frexp(number)[0], EXACT_BITS).is_integer()


def _widened(condition: Condition, slack: float) -> Condition:
    allowed = Interval(-math.inf, condition.outer.hi + slack)
    return condition._replace(outer=allowed, inner=allowed)
