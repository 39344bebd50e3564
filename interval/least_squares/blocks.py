"""Residuals that differ only in their numbers share one graph, and those numbers become columns of data."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from interval import _core
from interval._core import Interval
from interval.model.model import Variable
from interval.presolve.flat import Condition, FlatModel
from interval.presolve.graph import ENTIRE, Graph
from interval.presolve.numbers import Number, enclosure, identity
from interval.program import Array

# A node of a shape: its operation, its operands' places in the shape, and its exponent's identity. A variable
# has its index there.
Shape = tuple[tuple[str, tuple[int, ...], Hashable], ...]


@dataclass(frozen=True, eq=False)
class Block:
    """A residual for each row. The graph's variables are the model's, and then the columns."""

    graph: Graph
    root: int
    lower: Array
    upper: Array

    @property
    def parameters(self) -> int:
        return self.graph.dimension - int(self.lower.shape[1])

    @cached_property
    def core(self) -> _core.Block:
        return _core.Block(compile_functions(self.graph, [self.root]), self.lower, self.upper)

    def enclose_squares(self, sides: Mapping[int, Interval]) -> Interval | None:
        """Given the range of each variable that it uses. None unless every residual is proven defined."""
        box = np.zeros((self.parameters, 2))
        for index, side in sides.items():
            box[index] = side.lo, side.hi
        return self.core.enclose_squares(box)


def compile_functions(graph: Graph, roots: Sequence[int]) -> _core.Program:
    variables = (Variable("", ENTIRE, ENTIRE),) * graph.dimension
    conditions = tuple(Condition(root, ENTIRE, ENTIRE) for root in roots[1:])
    return FlatModel(variables, graph, roots[0], conditions).compile()


def gather_blocks(graph: Graph, residuals: Sequence[int], most_nodes: int) -> list[Block] | None:
    """None if the residuals, each written out alone, have more nodes than that."""
    groups: dict[Shape, list[list[int]]] = {}
    for residual in residuals:
        shape, nodes = _shape_of(graph, residual)
        groups.setdefault(shape, []).append(nodes)
        if (most_nodes := most_nodes - len(nodes)) < 0:
            return None
    return [_block(graph, shape, rows) for shape, rows in groups.items()]


def _shape_of(graph: Graph, root: int) -> tuple[Shape, list[int]]:
    place: dict[int, int] = {}
    shape: list[tuple[str, tuple[int, ...], Hashable]] = []
    pending = [root]
    while pending:
        index = pending[-1]
        op, operands, _, parameter = graph.nodes[index]
        if waiting := [each for each in operands if each not in place]:
            pending += waiting
        elif pending.pop() not in place:
            place[index] = len(shape)
            detail = index if op == "variable" else None if op == "linear" else identity(parameter)
            shape.append((op, tuple([place[each] for each in operands]), detail))
    return tuple(shape), list(place)


def _block(source: Graph, shape: Shape, rows: list[list[int]]) -> Block:
    columns: dict[Hashable, tuple[int, Sequence[Number]]] = {}

    def column_of(numbers: Sequence[Number]) -> int | None:
        """Its variable, or None if it is one number throughout."""
        key = tuple(map(identity, numbers))
        if len(set(key)) == 1:
            return None
        return columns.setdefault(key, (source.dimension + len(columns), numbers))[0]

    # For each linear node, the column of each coefficient, and last that of the constant.
    data: dict[int, list[int | None]] = {}
    for k, (op, _, _) in enumerate(shape):
        if op == "linear":
            nodes = [source.nodes[row[k]] for row in rows]
            table = [(*node.coefficients, node.parameter) for node in nodes]
            data[k] = [column_of(numbers) for numbers in zip(*table, strict=True)]

    graph = Graph([ENTIRE] * (source.dimension + len(columns)))
    new: list[int] = []
    for k, (op, places, _) in enumerate(shape):
        first, operands = source.nodes[rows[0][k]], [new[place] for place in places]
        if op == "variable":
            new.append(rows[0][k])
        elif op != "linear":
            new.append(graph.add(op, tuple(operands), parameter=first.parameter))
        else:
            terms = [
                (operand, c) if column is None else (graph.add("mul", (column, operand)), 1)
                for operand, c, column in zip(operands, first.coefficients, data[k], strict=False)
            ]
            if (constant := data[k][-1]) is not None:
                terms.append((constant, 1))
            new.append(add_sum(graph, terms, first.parameter if constant is None else 0))

    enclosures: list[list[Interval]] = [list(map(enclosure, numbers)) for _, numbers in columns.values()]
    ends = np.array([[(x.lo, x.hi) for x in column] for column in enclosures]).reshape(-1, len(rows), 2)
    return Block(graph, new[-1], ends[..., 0].T, ends[..., 1].T)


def add_sum(graph: Graph, terms: Sequence[tuple[int, Number]], constant: Number = 0) -> int:
    if len(terms) == 1 and (identity(terms[0][1]), identity(constant)) == (1, 0):
        return terms[0][0]
    return graph.add("linear", tuple(node for node, _ in terms), tuple(c for _, c in terms), constant)


def add_product(graph: Graph, a: int, b: int) -> int:
    for factor, other in ((a, b), (b, a)):
        if graph.nodes[factor].is_constant:
            return add_sum(graph, [(other, graph.nodes[factor].parameter)])
    return graph.add("mul", (a, b))
