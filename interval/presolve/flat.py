"""A minimization problem on a numbered graph: what presolve works on, and the core compiles."""

import math
from collections.abc import Set
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from interval import _core
from interval._core import Interval
from interval.model.expression import Expression, walk
from interval.model.model import Constraint, Model, Relation, Variable
from interval.presolve.graph import Graph
from interval.presolve.numbers import enclosure, number
from interval.presolve.whole import whole_nodes


class Condition(NamedTuple):
    """A node must lie in a set, which is within `outer` and holds `inner`.

    An `equality` stands for root = 0, and its set is the band around 0.
    """

    root: int
    outer: Interval
    inner: Interval
    equality: bool = False


class RowData(Protocol):
    """The residuals whose squares the node "rows" adds up."""

    @property
    def core(self) -> _core.Block: ...


@dataclass(frozen=True, slots=True)
class FlatModel:
    """A point is feasible only where every node below the roots is defined. Other nodes do not count."""

    variables: tuple[Variable, ...]
    graph: Graph
    objective: int
    conditions: tuple[Condition, ...]
    rows: RowData | None = None

    @property
    def roots(self) -> list[int]:
        return [self.objective, *(condition.root for condition in self.conditions)]

    def compile(self) -> _core.Program:
        n = len(self.variables)
        used = sorted(index for index in self.graph.reach(self.roots) if index >= n)
        place = {index: position for position, index in enumerate([*range(n), *used])}
        nodes = [
            (op, [place[each] for each in operands], list(map(enclosure, factors)), enclosure(parameter))
            for op, operands, factors, parameter in map(self.graph.nodes.__getitem__, used)
        ]
        return _core.Program(
            [(variable.outer, variable.inner, variable.integer) for variable in self.variables],
            nodes,
            place[self.objective],
            [condition._replace(root=place[condition.root]) for condition in self.conditions],
            None if self.rows is None else self.rows.core,
        )


def as_written(model: Model, eps_eq: float, eps_ineq: float = 0.0) -> FlatModel:
    """The model, operation for operation. A maximized objective is negated, and a missing one is 0."""
    graph = Graph([variable.outer for variable in model.variables])
    index: dict[Expression, int] = {}
    for expression in walk(model.roots):
        index[expression] = _translate(expression, tuple([index[arg] for arg in expression.args]), graph)

    objective = graph.constant(0) if model.objective is None else index[model.objective]
    if model.maximize:
        objective = graph.add("linear", (objective,), (-1,))
    strict = [index[each.body] for each in model.constraints if each.relation is Relation.BELOW]
    whole = whole_nodes(graph, model.variables, strict)
    conditions = (_condition(each, index[each.body], whole, eps_eq, eps_ineq) for each in model.constraints)
    return FlatModel(model.variables, graph, objective, tuple(conditions))


def _condition(
    constraint: Constraint, root: int, whole: Set[int], eps_eq: float, eps_ineq: float
) -> Condition:
    if constraint.relation is Relation.EQUAL:
        band = Interval(-eps_eq, eps_eq)
        return Condition(root, band, band, equality=True)
    outer = inner = 0.0 if constraint.is_hard else eps_ineq
    if constraint.relation is Relation.BELOW:
        inner = math.nextafter(outer, -math.inf)
        # A whole number below the limit is at most the whole number before it. Up to 2^53, that is a double.
        if root in whole and outer <= 2**53:
            outer = inner = float(math.floor(inner))
    return Condition(root, Interval(-math.inf, outer), Interval(-math.inf, inner))


def _translate(expression: Expression, operands: tuple[int, ...], graph: Graph) -> int:
    match expression.op:
        case "variable":
            return int(expression.value)
        case "constant":
            return graph.constant(number(expression.value))
        case "add":
            return graph.add("linear", operands, (1,) * len(operands))
        case "sub":
            return graph.add("linear", operands, (1, -1))
        case "neg":
            return graph.add("linear", operands, (-1,))
        case "mul":
            for factor, other in (operands, operands[::-1]):
                if graph.nodes[factor].is_constant:
                    return graph.add("linear", (other,), (graph.nodes[factor].parameter,))
        case "pown" if expression.value == 2:
            return graph.add("sqr", operands)
        case "pown":
            return graph.add("pown", operands, parameter=expression.value)
        case "rows":
            return graph.add("rows", tuple(range(graph.dimension)))
        case "powr":
            return graph.add("powr", operands, parameter=number(expression.value))
    return graph.add(expression.op, operands)
