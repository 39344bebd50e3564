"""What presolve learns about the objective."""

import math
from dataclasses import dataclass, replace

from interval._core import Interval
from interval.presolve.flat import Condition, FlatModel
from interval.presolve.graph import Graph
from interval.presolve.numbers import Number, enclosure, may_be_zero, plus, power, times
from interval.presolve.whole import whole_nodes


@dataclass(frozen=True, slots=True)
class Elimination:
    """A model without its objective variable. The true optimum is the greater of its optimum and `floor`.

    The variable keeps its place, fixed. Its best value is scale * objective + offset.
    """

    model: FlatModel
    floor: float
    floor_above: float  # the same, rounded up
    variable: int
    scale: float
    offset: float


def eliminate_objective_variable(model: FlatModel) -> Elimination | None:
    """For min c z + k, where z occurs elsewhere only in one condition, that a z + g(x) lies in a set S.

    At x, the objective can then be any member of h(x) + (c / a) S, with h = k - (c / a) g, as far as the
    bounds of z allow. Its least is h(x) plus an end of that set, which keeps the slack of a thick equality.
    """
    graph = model.graph
    terms, k = _terms(graph, model.objective)
    if len(terms) != 1:
        return None
    ((z, c),) = terms.items()
    if z >= graph.dimension or model.variables[z].integer or model.variables[z].inner.is_empty:
        return None
    owner = _only_condition_on(z, model)
    if owner is None:
        return None
    others, constant = _terms(graph, owner.root)
    a = others.pop(z)
    if may_be_zero(a) or may_be_zero(c):
        return None
    ratio = times(c, power(a, -1))
    end = owner.outer.lo if enclosure(ratio).lo >= 0 else owner.outer.hi
    if not math.isfinite(end) or not math.isfinite((slack := enclosure(ratio) * end).lo):
        return None

    def combination(factor: Number, offset: Number) -> int:
        coefficients = tuple(times(factor, each) for each in others.values())
        return graph.add("linear", tuple(others), coefficients, plus(offset, times(factor, constant)))

    objective = combination(times(-1, ratio), plus(k, slack))
    conditions = [each for each in model.conditions if each is not owner]
    bounds = model.variables[z].outer
    reachable = owner.outer - enclosure(a) * bounds
    if graph.range(g := combination(1, 0)) not in reachable:
        conditions.append(Condition(g, reachable, reachable))

    rest = Interval(min(max(0.0, bounds.lo), bounds.hi))
    variables = list(model.variables)
    variables[z] = replace(variables[z], outer=rest, inner=rest)
    scale = enclosure(power(c, -1))
    best = bounds.lo if enclosure(c).lo >= 0 else bounds.hi
    return Elimination(
        FlatModel(tuple(variables), graph, objective, tuple(conditions), model.rows),
        (enclosure(c) * bounds + k).lo,
        (enclosure(c) * best + k).hi if math.isfinite(best) else -math.inf,
        z,
        scale.hi,
        (-scale * k).hi,
    )


def has_whole_objective(model: FlatModel) -> bool:
    """Whether the objective is a whole number wherever the integer variables are."""
    return model.objective in whole_nodes(model.graph, model.variables, [model.objective])


def _terms(graph: Graph, index: int) -> tuple[dict[int, Number], Number]:
    node = graph.nodes[index]
    if node.op != "linear" or len(set(node.operands)) < len(node.operands):
        return {index: 1}, 0
    return dict(zip(node.operands, node.coefficients, strict=True)), node.parameter


def _only_condition_on(z: int, model: FlatModel) -> Condition | None:
    """The one condition that uses z, if it does so only as a term of its own."""
    graph = model.graph
    owners = [each for each in model.conditions if z in _terms(graph, each.root)[0]]
    if len(owners) != 1:
        return None
    roots = [each.root for each in model.conditions if each is not owners[0]]
    roots += [node for node in _terms(graph, owners[0].root)[0] if node != z]
    return None if z in graph.reach(roots) else owners[0]
