"""Where floating point gives a term the value NaN or infinity. A branch may depend on that, and go on."""

import operator
from collections.abc import Callable, Iterable
from functools import partial, reduce
from math import inf
from typing import NamedTuple

from interval.model.expression import Expression
from interval.model.tracing.branching.conditions import Truth, and_then, chosen, conjuncts, negation, or_else
from interval.model.tracing.branching.paths import Path, Paths
from interval.model.tracing.branching.ranges import Ranges
from interval.model.tracing.term import Condition, Term, apply

# An infinite operand makes these infinite or NaN, and in the first place of "div" too.
KEEP_INFINITY = {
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
# These may give a finite value for an infinite operand, and so may a divisor and a negative power.
_FINITE_AT_INFINITY = {"exp", "min", "max", "pow", "atan", "atan2", "tanh", "sign", "erf", "erfc", "ndtr"}
# A set of steps that may fail, with a bit for each. Every partial sum of a long sum has its own.
Steps = int


class Fault(NamedTuple):
    """`nan` is true only where the value is NaN, and `pole` where a step has given an infinity.

    After a pole, the value may be infinite, NaN or even finite. Hence the two flags.
    """

    nan: Truth = False
    pole: Truth = False
    is_all_nan: bool = True  # the value is NaN nowhere else
    stays_infinite: bool = True  # the value is not finite where `pole` is true
    sources: Steps = 0  # the steps whose NaN or infinity may get here
    compared: Steps = 0  # those that a selection has tested on the way
    absorbed: Steps = 0  # those whose infinity may have become finite


class Faults:
    def __init__(self, ranges: Ranges, paths: Paths) -> None:
        self._ranges, self._paths, self._everywhere = ranges, paths, Path()
        self._sides: dict[Expression, tuple[Path, Path]] = {}
        self._places: dict[Expression, int] = {}
        self._own_faults: list[tuple[Truth, Truth]] = []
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

    def note_sides(self, selection: Expression, first: Path, second: Path) -> None:
        """The paths that a new selection merges. More is known on them than its test shows."""
        self._sides[selection] = first, second

    def steps(self, nodes: Iterable[Expression]) -> Steps:
        """Those of the nodes that `of` has found to be sources."""
        return _union(1 << self._places[node] for node in nodes if node in self._places)

    def possible(self, sources: Steps, path: Path, poles_only: bool = False) -> Steps:
        """Those of the sources that may fail on a path."""
        places = (place for place, bit in enumerate(f"{sources:b}"[::-1]) if bit == "1")
        return _union(
            1 << place
            for place in places
            if any(self._may_hold(fault, path) for fault in self._own_faults[place][poles_only:])
        )

    def _may_hold(self, truth: Truth, path: Path) -> bool:
        if not isinstance(truth, Condition):
            return truth
        return all(self._paths.verdict(path, *part) is not False for part in conjuncts(truth))

    def _fault(self, node: Expression, below: list[Fault]) -> Fault:
        if node.op == "select":
            return self._of_selection(node, *below)
        sources = _union(each.sources for each in below)
        compared = _union(each.compared for each in below)
        absorbed = _union(each.absorbed for each in below) | _absorbed(node, below)
        if node.op == "pown" and node.value == 0:  # even NaN has the power zero, but no node says so
            return Fault(False, False, False, False, sources, sources, absorbed)
        nan = reduce(self._or, [each.nan for each in below])
        pole = reduce(self._or, [each.pole for each in below])
        has_pole = [each.pole is not False for each in below]
        keeps = node.op in KEEP_INFINITY or (node.op == "div" and not has_pole[1])
        keeps |= node.op == "pown" and node.value > 0
        stays_infinite = all(each.stays_infinite for each in below) and (keeps or not any(has_pole))
        is_all_nan = all(each.is_all_nan for each in below) and (
            node.op in ("neg", "abs") or not any(has_pole)
        )
        if self._ranges.may_fail(node):
            # The operands have values only where none of them has failed.
            sound = negation(self._or(nan, pole))
            own = self._own(node)
            own_nan, own_pole = (self._and(sound, each) for each in own)
            if any(each is not False for each in own):
                self._places[node] = len(self._own_faults)
                self._own_faults.append(own)
                sources |= self.steps([node])
            nan, pole = self._or(nan, own_nan), self._or(pole, own_pole)
            is_known = node.op not in ("tan", "atan2", "pow")
            is_all_nan &= is_known and node.op != "gamma"
            stays_infinite &= is_known
        return Fault(nan, pole, is_all_nan, stays_infinite, sources, compared, absorbed)

    def _of_selection(self, node: Expression, test: Fault, a: Fault, b: Fault) -> Fault:
        condition = Condition(node.args[0], False)
        if a.sources or b.sources:
            sides = self._sides.get(node) or self._paths.split(self._everywhere, condition)
            a, b = map(self._on_path, (a, b), sides)
        origins = (
            test.sources | a.sources | b.sources,
            test.sources | a.compared | b.compared,
            test.sources | a.absorbed | b.absorbed,
        )
        nan = False if a.nan is b.nan is False else chosen(condition, a.nan, b.nan, self._ranges)
        pole = False if a.pole is b.pole is False else chosen(condition, a.pole, b.pole, self._ranges)
        if test.nan is not False or test.pole is not False:  # NumPy compares NaN without a complaint
            sound = negation(self._or(test.nan, test.pole))
            return Fault(self._and(sound, nan), self._and(sound, pole), False, False, *origins)
        is_all_nan, stays_infinite = a.is_all_nan and b.is_all_nan, a.stays_infinite and b.stays_infinite
        return Fault(nan, pole, is_all_nan, stays_infinite, *origins)

    def _on_path(self, fault: Fault, path: Path) -> Fault:
        """A guard such as `a / b if b != 0 else 0` keeps a fault from getting any further."""
        left = self.possible(fault.sources, path)
        return fault._replace(
            sources=fault.sources & left, compared=fault.compared & left, absorbed=fault.absorbed & left
        )

    def _own(self, node: Expression) -> tuple[Truth, Truth]:
        """Where the node gives NaN, and where an infinity, for finite operands."""
        a, b = Term(node.args[0]), Term(node.args[-1])
        holds: Callable[[object], Truth] = partial(self._paths.known, self._everywhere)
        match node.op:
            case "sqrt":
                return holds(a < 0), False
            case "log":
                return holds(a < 0), holds(_is_zero(a))
            case "div":
                return self._and(holds(_is_zero(b)), holds(_is_zero(a))), holds(_is_zero(b))
            case "pown":
                return False, holds(_is_zero(a))
            case "powr":
                return holds(a < 0), node.value.lo < 0 and holds(_is_zero(a))
            case "pow":
                is_broken = not self._ranges.is_whole(b.node) and holds(b != apply("floor", b))
                return self._and(holds(a < 0), is_broken), self._and(holds(_is_zero(a)), holds(b < 0))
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


def _is_zero(term: Term) -> object:
    """Asked of the innermost operand with the same zeros, since `if u != 0` guards log(abs(u)) too."""
    node = term.node
    while node.op in ("abs", "neg") or (node.op == "pown" and node.value > 0):
        node = node.args[0]
    return Term(node) == 0


def _union(sets: Iterable[Steps]) -> Steps:
    return reduce(operator.or_, sets, 0)


def _absorbed(node: Expression, below: list[Fault]) -> Steps:
    is_reciprocal = (node.op == "pown" and node.value <= 0) or (node.op == "powr" and node.value.lo < 0)
    if node.op in _FINITE_AT_INFINITY or is_reciprocal:
        return _union(each.sources for each in below)
    return below[1].sources if node.op == "div" else 0
