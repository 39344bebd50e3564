"""Where floating point gives a term the value NaN or infinity. A branch may depend on that, and go on."""

from collections.abc import Callable
from functools import partial, reduce
from math import inf
from typing import Any, NamedTuple

from interval.model.expression import Expression
from interval.model.tracing.branching.conditions import Truth, and_then, chosen, negation, or_else
from interval.model.tracing.branching.ranges import Ranges
from interval.model.tracing.term import Condition, Term, apply

# An infinite operand makes these infinite or NaN, and in the first place of "div" too.
_KEEP_INFINITY = {
    "add",
    "sub",
    "neg",
    "mul",
    "abs",
    "sqrt",
    "log",
    "floor",
    "ceil",
    "sin",
    "cos",
    "sinh",
    "cosh",
}


class Fault(NamedTuple):
    """`nan` is true only where the value is NaN, and `pole` where a step has given an infinity.

    After a pole, the value may be infinite, NaN or even finite. Hence the two flags.
    """

    nan: Truth = False
    pole: Truth = False
    is_all_nan: bool = True  # the value is NaN nowhere else
    stays_infinite: bool = True  # the value is not finite where `pole` is true


class Faults:
    def __init__(self, ranges: Ranges, settled: Callable[[Any], Truth]) -> None:
        self._ranges = ranges
        self._settled = settled
        self._known: dict[Expression, Fault] = {}
        self._or = partial(or_else, ranges=ranges)
        self._and = partial(and_then, ranges=ranges)

    def of(self, root: Expression) -> Fault:
        pending = [root]
        while pending:
            if (node := pending[-1]) in self._known:
                pending.pop()
            elif self._ranges.is_defined(node):
                self._known[node] = Fault()
            elif waiting := [arg for arg in node.args if arg not in self._known]:
                pending += waiting
            else:
                self._known[node] = self._fault(node, [self._known[arg] for arg in node.args])
        return self._known[root]

    def rule_out(self, node: Expression) -> None:
        self._known[node] = Fault()

    def _fault(self, node: Expression, below: list[Fault]) -> Fault:
        if node.op == "select":
            return self._of_selection(node, *below)
        if node.op == "pown" and node.value == 0:  # even NaN has the power zero, but no node says so
            return Fault(is_all_nan=False, stays_infinite=False)
        nan = reduce(self._or, [each.nan for each in below])
        pole = reduce(self._or, [each.pole for each in below])
        has_pole = [each.pole is not False for each in below]
        keeps = node.op in _KEEP_INFINITY or (node.op == "div" and not has_pole[1])
        keeps |= node.op == "pown" and node.value > 0
        stays_infinite = all(each.stays_infinite for each in below) and (keeps or not any(has_pole))
        is_all_nan = all(each.is_all_nan for each in below) and (
            node.op in ("neg", "abs") or not any(has_pole)
        )
        if self._ranges.may_fail(node):
            # The operands have values only where none of them has failed.
            sound = negation(self._or(nan, pole))
            own_nan, own_pole = (self._and(sound, each) for each in self._own(node))
            nan, pole = self._or(nan, own_nan), self._or(pole, own_pole)
            is_known = node.op not in ("tan", "atan2", "pow")
            is_all_nan &= is_known and node.op != "gamma"
            stays_infinite &= is_known
        return Fault(nan, pole, is_all_nan, stays_infinite)

    def _of_selection(self, node: Expression, test: Fault, a: Fault, b: Fault) -> Fault:
        condition = Condition(node.args[0], False)
        nan = False if a.nan is b.nan is False else chosen(condition, a.nan, b.nan, self._ranges)
        pole = False if a.pole is b.pole is False else chosen(condition, a.pole, b.pole, self._ranges)
        if test.nan is not False or test.pole is not False:  # NumPy compares NaN without a complaint
            sound = negation(self._or(test.nan, test.pole))
            return Fault(self._and(sound, nan), self._and(sound, pole), False, False)
        return Fault(nan, pole, a.is_all_nan and b.is_all_nan, a.stays_infinite and b.stays_infinite)

    def _own(self, node: Expression) -> tuple[Truth, Truth]:
        """Where the node gives NaN, and where an infinity, for finite operands."""
        a, b, holds = Term(node.args[0]), Term(node.args[-1]), self._settled
        match node.op:
            case "sqrt":
                return holds(a < 0), False
            case "log":
                return holds(a < 0), holds(a == 0)
            case "div":
                return self._and(holds(b == 0), holds(a == 0)), holds(b == 0)
            case "pown":
                return False, holds(a == 0)
            case "powr":
                return holds(a < 0), node.value.lo < 0 and holds(a == 0)
            case "pow":
                is_broken = not self._ranges.is_whole(b.node) and holds(b != apply("floor", b))
                return self._and(holds(a < 0), is_broken), self._and(holds(a == 0), holds(b < 0))
            case "asin" | "acos":
                return holds(abs(a) > 1), False
            case "acosh":
                return holds(a < 1), False
            case "atanh":
                return holds(abs(a) > 1), holds(abs(a) == 1)
            case "gamma" | "gammaln":
                return False, self._and(holds(a <= 0), holds(a == apply("floor", a)))
        return False, False

    def may_overflow(self, node: Expression) -> bool:
        """Whether this one step may exceed the doubles, as its operands do not."""
        is_steep = node.op in ("exp", "sinh", "cosh", "gamma", "pow", "powr", "pown")
        values = self._ranges.of(node)
        return is_steep and not self._ranges.may_fail(node) and max(-values.lo, values.hi) == inf
