"""Interval evaluation of the graph in Python, for constants and spot checks. The search has its own."""

import operator
from collections.abc import Callable, Sequence

from interval import _core
from interval._core import Interval
from interval.model.expression import Expression
from interval.model.functions import PARTIAL

_ARITHMETIC: dict[str, Callable[..., Interval]] = {
    "add": lambda first, *rest: sum(rest, first),
    "sub": operator.sub,
    "neg": operator.neg,
    "mul": operator.mul,
}


def image_if_defined(node: Expression, args: Sequence[Interval]) -> Interval | None:
    """The node's range when its operands lie in `args`, or None unless it is proven defined there."""
    op = node.op
    if op in _ARITHMETIC:
        return _ARITHMETIC[op](*args)
    if op == "div":
        return None if 0.0 in args[1] else args[0] / args[1]
    if op == "select":
        test, a, b = args
        return a if test.hi <= 0 else b if test.lo > 0 else a | b
    if op == "rows":
        total: Interval | None = node.value.enclose_squares(
            {a.value: x for a, x in zip(node.args, args, strict=True)}
        )
        return total
    if node.value is not None:
        args = [*args, Interval(node.value)]
    if op in PARTIAL and _core.regularity(op, *args) < _core.Regularity.defined:
        return None
    return _core.image(op, *args)


def image_where_defined(node: Expression, args: Sequence[Interval]) -> Interval:
    """For a partial function. It is empty if the node is proven undefined."""
    if node.op == "div":
        return args[0] / args[1]
    return _core.image(node.op, *args, *([] if node.value is None else [Interval(node.value)]))


def enclose(nodes: Sequence[Expression], point: Sequence[float | Interval]) -> dict[Expression, Interval]:
    """The value of each node that is proven defined at the point. Operands must come first, as in `walk`."""
    values: dict[Expression, Interval] = {}
    for node in nodes:
        if not node.args:
            values[node] = node.value if node.op == "constant" else Interval(point[node.value])
            continue
        try:
            args = [values[arg] for arg in node.args]
        except KeyError:
            continue
        if (value := image_if_defined(node, args)) is not None:
            values[node] = value
    return values
