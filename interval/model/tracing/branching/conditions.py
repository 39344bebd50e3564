"""Logic as Python does it: the second operand need be defined only where the first leaves the answer open."""

from collections.abc import Iterable
from typing import Any

from interval.model import build
from interval.model.expression import Expression
from interval.model.tracing.branching.ranges import Ranges
from interval.model.tracing.term import ONE, ZERO, Condition, both

Truth = Condition | bool
# A conjunction is taken apart into at most this many tests, which is enough for one written by hand.
MOST_CONJUNCTS = 16


def negation(a: Truth) -> Truth:
    return ~a if isinstance(a, Condition) else not a


def and_then(a: Truth, b: Truth, ranges: Ranges) -> Truth:
    if not isinstance(a, Condition):
        return b if a else False
    if not isinstance(b, Condition):
        return a if b else False
    if ranges.is_total(b.test):
        return both(a, b)
    return Condition(a.select(b.at_most_zero(), ONE), False, a.constraints + b.constraints)


def or_else(a: Truth, b: Truth, ranges: Ranges) -> Truth:
    return negation(and_then(negation(a), negation(b), ranges))


def all_of(truths: Iterable[Truth], ranges: Ranges) -> Truth:
    combined: Truth = True
    for each in truths:
        combined = and_then(combined, each, ranges)
    return combined


def any_of(truths: Iterable[Truth], ranges: Ranges) -> Truth:
    return negation(all_of(map(negation, truths), ranges))


def conjuncts(condition: Condition) -> list[tuple[Expression, bool]]:
    """Tests that hold where the condition does, itself first. Each is at most zero, or if negated, above."""
    found = [(condition.test, condition.negated)]
    for test, negated in found:
        if len(found) >= MOST_CONJUNCTS:
            break
        if test.op == ("min" if negated else "max"):
            found += [(arg, negated) for arg in test.args]
        elif test.op == "select" and test.args[1:] == (ONE, ZERO):
            found.append((test.args[0], not negated))
        elif test.op == "select" and not negated and ONE in test.args[1:]:  # as `and_then` makes it
            is_first = test.args[1] is ONE
            found += [(test.args[0], is_first), (test.args[2 if is_first else 1], False)]
    return found


def chosen(condition: Condition, a: Truth, b: Truth, ranges: Ranges) -> Truth:
    if not isinstance(a, Condition):
        return or_else(condition, b, ranges) if a else and_then(~condition, b, ranges)
    if not isinstance(b, Condition):
        return chosen(~condition, b, a, ranges)
    return Condition(condition.select(a.at_most_zero(), b.at_most_zero()), False)


def selection(condition: Condition, a: Expression, b: Expression) -> Any:
    """A sum that both sides continue stays outside the selection, so that it remains a sum."""
    (start_a, step_a), (start_b, step_b) = _continued(a), _continued(b)
    zero = build.constant(0.0)
    if start_a is b:
        return build.apply("add", b, condition.select(step_a, zero))
    if start_b is a:
        return build.apply("add", a, condition.select(zero, step_b))
    if start_a is start_b is not None:
        return build.apply("add", start_a, condition.select(step_a, step_b))
    return condition.select(a, b)


def _continued(node: Expression) -> tuple[Any, Any]:
    if node.op in ("add", "sub") and len(node.args) == 2:
        return node.args[0], node.args[1] if node.op == "add" else build.apply("neg", node.args[1])
    return None, None
