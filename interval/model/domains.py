"""Where a node is defined. An operand whose value does not matter still has a domain."""

from interval.model import build
from interval.model.expression import Expression, walk
from interval.model.functions import PARTIAL
from interval.model.model import Constraint, Relation


def is_partial(node: Expression) -> bool:
    """Whether the node may be undefined although its operands are defined."""
    if node.op == "pown":
        return bool(node.value < 0)
    if node.op == "div" and node.args[1].op == "constant":
        return 0.0 in node.args[1].value
    return node.op in PARTIAL or node.op == "rows"


def may_be_undefined(node: Expression) -> bool:
    return any(map(is_partial, walk([node])))


def zero_where_defined(node: Expression) -> Expression:
    zero = build.constant(0.0)
    return build.apply("mul", zero, node) if may_be_undefined(node) else zero


def require_defined(node: Expression) -> list[Constraint]:
    """What is left of a constraint whose sides are both infinite."""
    return [Constraint(zero_where_defined(node), Relation.AT_MOST)] if may_be_undefined(node) else []
