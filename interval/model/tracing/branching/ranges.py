"""What the bounds of the variables prove of each node, and which nodes are the same formula."""

from collections.abc import Sequence
from math import inf
from typing import Any

from interval._core import Interval
from interval.model.enclose import image_if_defined, image_where_defined
from interval.model.expression import Expression
from interval.model.model import Variable
from interval.model.tracing.powers import is_whole

ENTIRE = Interval(-inf, inf)


class Ranges:
    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables = variables
        self._values: dict[Expression, Interval] = {}
        self._numbers: dict[Expression, int] = {}
        self._formulas: dict[Any, int] = {}
        self._whole: set[Expression] = set()
        self._stepwise: set[Expression] = set()
        self._may_fail: set[Expression] = set()
        self._doubtful: set[Expression] = set()
        self._partial: set[Expression] = set()

    def of(self, node: Expression) -> Interval:
        """Holds the node's value wherever it is defined."""
        self._visit(node)
        return self._values[node]

    def number(self, node: Expression) -> int:
        """Nodes with the same number are the same formula."""
        self._visit(node)
        return self._numbers[node]

    def is_whole(self, node: Expression) -> bool:
        self._visit(node)
        return node in self._whole

    def is_stepwise(self, node: Expression) -> bool:
        """Whether it may be constant on a whole region, by its form."""
        self._visit(node)
        return node in self._stepwise

    def may_fail(self, node: Expression) -> bool:
        """Whether the node may be undefined where its operands are defined."""
        self._visit(node)
        return node in self._may_fail

    def is_total(self, node: Expression) -> bool:
        """Whether it is defined all over the bounds."""
        self._visit(node)
        return node not in self._partial

    def is_defined(self, node: Expression) -> bool:
        """Whether it is defined on the path that made it, as far as that lies in the domain."""
        self._visit(node)
        return node not in self._doubtful

    def require(self, node: Expression) -> None:
        """Points where this new node is undefined are being ruled out."""
        self._visit(node)
        self._may_fail.discard(node)
        self._doubtful.discard(node)

    def _visit(self, root: Expression) -> None:
        pending = [root]
        while pending:
            if (node := pending[-1]) in self._values:
                pending.pop()
            elif waiting := [arg for arg in node.args if arg not in self._values]:
                pending += waiting
            else:
                self._note(node)

    def _note(self, node: Expression) -> None:
        self._values[node] = self._value(node)
        if node in self._may_fail or not self._doubtful.isdisjoint(node.args):
            self._doubtful.add(node)
        if node in self._may_fail or not self._partial.isdisjoint(node.args):
            self._partial.add(node)
        if is_whole(node, self._whole, self.variables):
            self._whole.add(node)
        if node in self._whole or self._has_steps(node):
            self._stepwise.add(node)
        value = node.value
        if isinstance(value, Interval):  # two enclosures with the same ends may stand for different numbers
            value = value.lo if value.lo == value.hi else (id(value),)
        formula = (node.op, value, *(self._numbers[arg] for arg in node.args))
        self._numbers[node] = self._formulas.setdefault(formula, len(self._formulas))

    def _has_steps(self, node: Expression) -> bool:
        if node.op in ("select", "min", "max"):
            return not self._stepwise.isdisjoint(node.args[-2:])
        return node.op != "variable" and self._stepwise.issuperset(node.args)

    def _value(self, node: Expression) -> Interval:
        if not node.args:
            return node.value if node.op == "constant" else self.variables[node.value].outer  # type: ignore[no-any-return]
        args = [self._values[arg] for arg in node.args]
        if (value := image_if_defined(node, args)) is not None:
            return value
        self._may_fail.add(node)
        if node.op == "pow":  # a negative base may have whole powers, which its image leaves out
            return ENTIRE
        value = image_where_defined(node, args)
        return ENTIRE if value.is_empty else value
