"""What becomes of the infinity that floating point gives at a pole, after which a function may go on."""

import operator
from collections.abc import Sequence, Set
from functools import reduce

from interval.model.domains import is_partial
from interval.model.expression import Expression, walk
from interval.model.tracing.branching.conditions import Truth, chosen, negation
from interval.model.tracing.branching.faults import KEEP_INFINITY, Faults, Steps
from interval.model.tracing.branching.paths import Path
from interval.model.tracing.branching.ranges import Ranges
from interval.model.tracing.term import Condition, Term

# True for +inf and False for -inf. None if that is unknown, or if the value may be finite again.
Sign = Truth | None
# The sign of a zero is followed through this many steps.
DEEPEST = 8


def answer_at_poles(condition: Condition, poles: Steps, faults: Faults, ranges: Ranges) -> Truth | None:
    """What floating point answers where one of `poles` gives an infinity and nothing a NaN, if known."""
    test = condition.test
    if (sign := _sign(test, poles, faults, ranges)) is not None:
        return sign if condition.negated else negation(sign)
    # Two infinities may be equal, although their difference is NaN.
    sides = test.args[0].args if test.op == "abs" and test.args[0].op == "sub" else ()
    if sides and all(poles & faults.of(side).sources for side in sides):
        return None
    # A test such as abs(step) < tolerance answers for an infinity as it does for NaN.
    for side, node in enumerate(test.args if test.op == "sub" else [test]):
        if node.op == "abs" and condition.if_nan == (condition.negated != bool(side)):
            is_alone = node is test or not poles & faults.of(test.args[1 - side]).sources
            if is_alone and not poles & ~faults.steps(_never_finite_after(node)):
                return condition.if_nan
    return None


def _never_finite_after(root: Expression) -> set[Expression]:
    """Nodes that leave the root infinite or NaN, if they are so themselves."""
    found, pending = {root}, [root]
    while pending:
        node = pending.pop()
        keeps = node.op in KEEP_INFINITY or (node.op == "pown" and node.value > 0)
        new = set(node.args if keeps else node.args[:1] if node.op == "div" else ()) - found
        found |= new
        pending += new
    return found


def _sign(root: Expression, poles: Steps, faults: Faults, ranges: Ranges) -> Sign:
    signs: dict[Expression, Sign] = {}
    for node in walk([root]):
        if poles & faults.of(node).sources:
            is_passed_on = any(arg in signs for arg in node.args)
            if poles & faults.steps([node]):
                signs[node] = None if is_passed_on else _at_own_pole(node, ranges)
            else:
                signs[node] = _passed_on(node, signs, ranges) if is_passed_on else None
    return signs.get(root)


def recovers_from_infinity(roots: Sequence[Expression], path: Path, faults: Faults) -> bool:
    """Whether a root may be finite although a step is infinite on a whole region, as log(0) is."""
    zeros: set[Expression] = set()
    wide: set[Expression] = set()
    for node in walk(roots):
        if _is_zero_on_a_region(node, zeros):
            zeros.add(node)
        if is_partial(node) and node.args[-1 if node.op == "div" else 0] in zeros:
            wide.add(node)
    absorbed = reduce(operator.or_, (faults.of(root).absorbed for root in roots if wide), 0)
    return bool(faults.possible(absorbed & faults.steps(wide), path, poles_only=True))


def _is_zero_on_a_region(node: Expression, zeros: Set[Expression]) -> bool:
    match node.op:
        case "constant":
            return bool(node.value.lo == node.value.hi == 0)
        case "floor" | "ceil":
            return True
        case "add" | "sub":
            return all(arg in zeros for arg in node.args)
        case "select":
            return not zeros.isdisjoint(node.args[1:])
        case "mul" | "min" | "max":
            return not zeros.isdisjoint(node.args)
    return node.op in ("neg", "abs", "sqrt", "div", "pown", "powr", "pow") and node.args[0] in zeros


def _at_own_pole(node: Expression, ranges: Ranges) -> Sign:
    match node.op:
        case "log":
            return False
        case "gammaln" | "powr":
            return True
        case "atanh":
            return _is_positive(node.args[0], ranges)
        case "div" if _has_no_minus_zero(node.args[1], ranges):
            return _is_positive(node.args[0], ranges)
        case "pown" if node.value % 2 == 0:
            return True
        case "pown" | "pow" if _has_no_minus_zero(node.args[0], ranges):
            return True
    return None


def _passed_on(node: Expression, signs: dict[Expression, Sign], ranges: Ranges) -> Sign:
    infinite = [(k, sign) for k, arg in enumerate(node.args) if (sign := signs.get(arg)) is not None]
    if len(infinite) != sum(arg in signs for arg in node.args):
        return None
    if node.op == "sub":
        infinite = [(k, negation(sign) if k else sign) for k, sign in infinite]
    (place, first), *others = infinite
    match node.op:
        case "add" | "sub" if all(sign is first and isinstance(sign, bool) for _, sign in others):
            return first  # two infinities of opposite signs would give NaN
        case "select" if place > 0:
            return chosen(Condition(node.args[0], False), first, others[0][1], ranges) if others else first
        case "mul" | "div" if not others and (node.op == "mul" or place == 0):
            factor = ranges.of(node.args[1 - place])
            return first if factor.lo > 0 else negation(first) if factor.hi < 0 else None
        case "neg":
            return negation(first)
        case "abs" | "cosh":
            return True
        case "pown" if node.value > 0:
            return node.value % 2 == 0 or first
        case "sqrt" | "log" | "exp" if first is True:
            return True
    return None


def _is_positive(node: Expression, ranges: Ranges) -> Truth:
    """For a node that is not zero."""
    values = ranges.of(node)
    return values.lo >= 0 if values.lo >= 0 or values.hi <= 0 else Term(node) > 0


def _has_no_minus_zero(node: Expression, ranges: Ranges, depth: int = DEEPEST) -> bool:
    """1 / -0.0 is -inf. A variable's zero is +0.0, and so is a sum that cancels."""
    if node.op in ("variable", "abs") or (node.op == "pown" and node.value % 2 == 0):
        return True
    if 0.0 not in ranges.of(node):
        return True
    below = (depth > 0 and _has_no_minus_zero(arg, ranges, depth - 1) for arg in node.args)
    match node.op:
        case "add":
            return any(below)
        case "sub" | "sqrt" | "sin" | "pown":
            return next(below)
        case "mul" | "div":
            return all(ranges.of(arg).lo >= 0 for arg in node.args) and all(below)
    return node.op in ("log", "powr")
