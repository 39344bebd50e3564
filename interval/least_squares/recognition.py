"""Finds a model's largest sum of squares, wherever in the objective or the constraints it stands."""

import math
from dataclasses import dataclass

from interval._core import Interval, image
from interval.model.model import Variable
from interval.presolve.flat import FlatModel
from interval.presolve.graph import Graph
from interval.presolve.numbers import Number, enclosure, identity, times

LEAST_SQUARES = 3
# A term is taken apart through this many products, which is deeper than any way to write a weight.
DEEPEST_PRODUCT = 6


@dataclass(frozen=True, slots=True)
class Sum:
    """The model's node is `sign` times the sum of the residuals' squares, plus the `others` of its terms.

    The residuals are nodes of `graph`, and each is defined wherever the model is.
    """

    node: int
    sign: int
    graph: Graph
    residuals: list[int]
    others: list[tuple[int, Number]]


def largest_sum(model: FlatModel) -> Sum | None:
    graph = model.graph
    best: tuple[int, int, list[int]] = (0, 0, [])
    for index in sorted(graph.reach(model.roots)):
        op, operands, coefficients, _ = graph.nodes[index]
        if op != "linear" or len(operands) < max(LEAST_SQUARES, len(best[2]) + 1):
            continue
        squares = [k for k, operand in enumerate(operands) if has_square(graph, operand)]
        for sign in (1, -1):
            chosen = [k for k in squares if enclosure(times(sign, coefficients[k])).lo > 0]
            best = max(best, (index, sign, chosen), key=lambda each: len(each[2]))
    index, sign, chosen = best
    if len(chosen) < LEAST_SQUARES:
        return None

    own = graph.copy()  # The model's graph must not grow: checkpoints number its nodes.
    node = graph.nodes[index]
    weights: dict[object, Number] = {1: 1}
    residuals, others = [], dict(enumerate(zip(node.operands, node.coefficients, strict=True)))
    for k in chosen:
        if (root := root_of(own, node.operands[k])) is not None:
            weight = times(sign, others.pop(k)[1])
            key = identity(weight if sign > 0 or not isinstance(weight, Interval) else node.coefficients[k])
            factor = weights.setdefault(key, image("sqrt", enclosure(weight)))
            residuals.append(root if key == 1 else own.add("linear", (root,), (factor,)))
    return Sum(index, sign, own, residuals, list(others.values())) if residuals else None


def sum_over_rows(model: FlatModel) -> Sum:
    """Of a model that has its residuals as a block already."""
    (node,) = (index for index in model.graph.reach(model.roots) if model.graph.nodes[index].op == "rows")
    return Sum(node, 1, model.graph, [], [])


def outer_model(model: FlatModel, found: Sum) -> FlatModel:
    """The model with one more variable in place of the sum."""
    source, count = model.graph, len(model.variables)
    nonnegative = Interval(0, math.inf)
    variables = (*model.variables, Variable("squares", nonnegative, nonnegative))
    graph = Graph([variable.outer for variable in variables])

    def operands_of(index: int) -> list[int]:
        return [each for each, _ in found.others] if index == found.node else [*source.nodes[index].operands]

    used, pending = set(model.roots), model.roots
    while pending:
        new = set(operands_of(pending.pop())) - used
        used |= new
        pending += new
    place = {index: index for index in range(count)}
    for index in sorted(used - place.keys()):
        op, _, coefficients, parameter = source.nodes[index]
        operands = tuple(place[each] for each in operands_of(index))
        if index == found.node:
            op, operands = "linear", (count, *operands)
            coefficients = found.sign, *(c for _, c in found.others)
        place[index] = graph.add(op, operands, coefficients, parameter)
    conditions = tuple(each._replace(root=place[each.root]) for each in model.conditions)
    return FlatModel(variables, graph, place[model.objective], conditions)


def _is_even_power(graph: Graph, index: int) -> bool:
    op, _, _, exponent = graph.nodes[index]
    return op == "sqr" or (op == "pown" and isinstance(exponent, int) and exponent % 2 == 0)


def has_square(graph: Graph, index: int, depth: int = DEEPEST_PRODUCT) -> bool:
    op, operands, _, _ = graph.nodes[index]
    if op == "mul" and operands[0] == operands[1]:
        return True
    if depth and (op in ("mul", "div") or (op == "linear" and len(operands) == 1)):
        return any(has_square(graph, each, depth - 1) for each in operands[: 1 if op == "div" else 2])
    return _is_even_power(graph, index)


def root_of(graph: Graph, index: int, depth: int = DEEPEST_PRODUCT) -> int | None:
    """A node whose square is this one. Presolve writes the square of a product as a product of squares."""
    op, operands, coefficients, exponent = graph.nodes[index]
    if op == "mul" and operands[0] == operands[1]:
        return operands[0]
    is_multiple = op == "linear" and len(operands) == 1 and identity(exponent) == 0
    if is_multiple and depth and (weight := enclosure(coefficients[0])).lo > 0:
        root = root_of(graph, operands[0], depth - 1)
        return None if root is None else graph.add("linear", (root,), (image("sqrt", weight),))
    if _is_even_power(graph, index):
        base = graph.nodes[operands[0]].operands[0] if graph.nodes[operands[0]].op == "abs" else operands[0]
        if op == "sqr":
            return base
        assert isinstance(exponent, int)
        return graph.add("pown", (base,), parameter=exponent // 2)
    if op in ("mul", "div") and depth:
        left, right = (root_of(graph, each, depth - 1) for each in operands)
        return None if left is None or right is None else graph.add(op, (left, right))
    return graph.add("sqrt", (index,)) if graph.range(index).lo >= 0 else None
