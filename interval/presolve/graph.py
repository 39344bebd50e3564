"""A numbered expression graph in which equal subexpressions are one node."""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from interval import _core
from interval._core import Interval
from interval.model.functions import PARTIAL
from interval.polling import poll
from interval.presolve.numbers import Number, enclosure, identity

ENTIRE = Interval(-math.inf, math.inf)


class Node(NamedTuple):
    """`op` is "variable", "linear", "mul", "div", "select", or a function in the core's tables.

    A linear node is its parameter plus the sum of coefficient * operand; without operands, a constant.
    The parameter of "pown" and "powr" is the exponent.
    """

    op: str
    operands: tuple[int, ...] = ()
    coefficients: tuple[Number, ...] = ()
    parameter: Number = 0

    @property
    def is_constant(self) -> bool:
        return self.op == "linear" and not self.operands


class Graph:
    """Node i is variable i, as far as there are variables. Operands come before the nodes that use them."""

    def __init__(self, domain: Sequence[Interval]) -> None:
        self.dimension = len(domain)
        self.nodes = [Node("variable")] * len(domain)
        self._ranges = [ENTIRE if side.is_empty else side for side in domain]
        self._numbers: dict[Hashable, int] = {}

    def add(
        self,
        op: str,
        operands: tuple[int, ...] = (),
        coefficients: tuple[Number, ...] = (),
        parameter: Number = 0,
    ) -> int:
        poll()
        key = op, operands, tuple(map(identity, coefficients)), identity(parameter)
        index = self._numbers.setdefault(key, len(self.nodes))
        if index == len(self.nodes):
            self.nodes.append(Node(op, operands, coefficients, parameter))
        return index

    def over(self, domain: Sequence[Interval]) -> "Graph":
        """A copy whose ranges are those over another domain."""
        graph = Graph(domain)
        graph.nodes, graph._numbers = self.nodes.copy(), self._numbers.copy()
        return graph

    def copy(self) -> "Graph":
        return self.over(self._ranges[: self.dimension])

    def constant(self, value: Number) -> int:
        return self.add("linear", parameter=value)

    def range(self, index: int) -> Interval:
        """Holds the node's values over the domain, where it is defined. It is never empty."""
        while len(self._ranges) <= index:
            poll()
            image = self._image(self.nodes[len(self._ranges)])
            self._ranges.append(ENTIRE if image.is_empty else image)
        return self._ranges[index]

    def is_total(self, index: int) -> bool:
        """Whether the node's own operation is proven defined on the ranges of its operands."""
        node = self.nodes[index]
        if node.op not in PARTIAL and node.op != "xlogx":
            return True
        self.range(index)
        if node.op == "div":
            return 0.0 not in self._ranges[node.operands[1]]
        return _core.regularity(node.op, *self._arguments(node)) >= _core.Regularity.defined

    def reach(self, roots: Iterable[int]) -> set[int]:
        """The roots, and every node below them."""
        reached = set(roots)
        pending = list(reached)
        while pending:
            poll()
            for operand in self.nodes[pending.pop()].operands:
                if operand not in reached:
                    reached.add(operand)
                    pending.append(operand)
        return reached

    def _arguments(self, node: Node) -> list[Interval]:
        ranges = [self._ranges[operand] for operand in node.operands]
        return [*ranges, enclosure(node.parameter)] if node.op in ("pown", "powr") else ranges

    def _image(self, node: Node) -> Interval:
        x = self._arguments(node)
        match node.op:
            case "linear":
                terms = (enclosure(c) * each for c, each in zip(node.coefficients, x, strict=True))
                return sum(terms, enclosure(node.parameter))
            case "mul":
                return x[0] * x[1]
            case "div":
                return x[0] / x[1]
            case "select":
                return x[1] | x[2]
            case "rows":
                return ENTIRE
        return _core.image(node.op, *x)
