"""A negative number has whole powers, as in (-1)**n, whereas the node "pow" is the real power."""

from collections.abc import Sequence

from interval._core import Interval
from interval.model.enclose import enclose
from interval.model.expression import Expression, walk
from interval.model.limits import NODES
from interval.model.model import Variable
from interval.model.tracing.term import Term, apply, where

_KEEP_WHOLE = frozenset(("add", "sub", "neg", "mul", "abs", "min", "max"))


def has_plain_domain(nodes: Sequence[Expression]) -> bool:
    """Whether `allow_whole_powers` and `guard_branches` would change nothing, which saves their passes."""
    NODES.check(len(nodes))
    return {"pow", "select"}.isdisjoint([node.op for node in nodes])


def allow_whole_powers(roots: Sequence[Expression], variables: Sequence[Variable]) -> list[Expression]:
    """The same values, also defined at a base of zero or less where the exponent is whole by its form."""
    nodes = list(walk(roots))
    if not any(node.op == "pow" for node in nodes):
        return list(roots)
    ranges = enclose(nodes, [variable.outer for variable in variables])
    whole: set[Expression] = set()
    new: dict[Expression, Expression] = {}
    for node in nodes:
        if is_whole(node, whole, variables):
            whole.add(node)
        args = tuple(new[arg] for arg in node.args)
        new[node] = node if args == node.args else Expression(node.op, args, node.value)
        if node.op == "pow" and node.args[1] in whole:
            base = ranges.get(node.args[0])
            if base is None or base.lo <= 0:
                new[node] = _whole_power(*map(Term, args)).node
    return [new[root] for root in roots]


def is_whole(node: Expression, whole: set[Expression], variables: Sequence[Variable]) -> bool:
    """Whether the node is whole by its form, given which of its operands are."""
    match node.op:
        case "variable":
            return variables[node.value].integer or _is_whole_number(variables[node.value].outer)
        case "constant":
            return _is_whole_number(node.value)
        case "floor" | "ceil" | "sign":
            return True
        case "select":
            return whole.issuperset(node.args[1:])
        case "pown":
            return node.value >= 0 and node.args[0] in whole
    return node.op in _KEEP_WHOLE and whole.issuperset(node.args)


def _is_whole_number(value: Interval) -> bool:
    return value.lo == value.hi and value.lo.is_integer()


def _whole_power(base: Term, n: Term) -> Term:
    magnitude = where(n == 0, 1, abs(base)) ** n  # even zero has the power zero
    return apply("mul", where(base < 0, 1 - 2 * (n % 2), 1), magnitude)
