"""A path is the set of points that take the same way through a function, and what is known on it."""

from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil, floor, inf, isfinite

from interval._core import Interval
from interval.model.enclose import image_if_defined
from interval.model.expression import Expression
from interval.model.tracing.branching.conditions import Truth, all_of, conjuncts, or_else
from interval.model.tracing.branching.ranges import Ranges
from interval.model.tracing.term import Condition

# An end is a number and a side: (2, 1) is just above 2, and (2, -1) just below.
End = tuple[float, int]
Span = tuple[End, End]
# The difference of two formulas, by their numbers. None stands for zero.
Subject = tuple[int, int | None]
Facts = dict[Subject, Span]
_ALL: Span = ((-inf, 0), (inf, 0))
# Facts about operands are followed this far, which is enough for an index that is clipped and rounded.
DEEPEST = 7


@dataclass(frozen=True, slots=True, eq=False)
class Path:
    """The points of `parent` at which `condition` holds.

    A branch halves the `share`, and a union adds shares up. So a union whose share is that of a common
    ancestor is that very ancestor.
    """

    parent: "Path | None" = None
    condition: Truth = True
    share: Fraction = Fraction(1)
    depth: int = 0
    facts: Facts = field(default_factory=dict)


class Paths:
    def __init__(self, ranges: Ranges) -> None:
        self._ranges = ranges

    def split(self, path: Path, condition: Condition) -> tuple[Path, Path]:
        """Where the condition holds, and where it does not."""
        holds, fails = (
            Path(path, each, path.share / 2, path.depth + 1, self._facts_given(path.facts, each))
            for each in (condition, ~condition)
        )
        return holds, fails

    def union(self, a: Path, b: Path) -> Path:
        top = _common_ancestor(a, b)
        if a.share + b.share == top.share:
            return top
        either = or_else(self.condition(a, top), self.condition(b, top), self._ranges)
        facts = {
            subject: (min(lo, b.facts[subject][0]), max(hi, b.facts[subject][1]))
            for subject, (lo, hi) in a.facts.items()
            if subject in b.facts
        }
        return Path(top, either, a.share + b.share, top.depth + 1, facts)

    def distinction(self, a: Path, b: Path) -> Condition:
        """A condition that holds on a, and not on b."""
        top = _common_ancestor(a, b)
        condition = self.condition(a if a.depth <= b.depth else b, top)
        assert isinstance(condition, Condition)
        return condition if a.depth <= b.depth else ~condition

    def condition(self, path: Path, top: Path | None = None) -> Truth:
        """What sets the points of a path apart among those of an ancestor."""
        steps = []
        while path is not top and path.parent is not None:
            steps.append(path.condition)
            path = path.parent
        return all_of(reversed(steps), self._ranges)

    def known(self, path: Path, truth: object) -> Truth:
        """A plain truth value, if the path settles it."""
        if not isinstance(truth, Condition):
            return bool(truth)
        verdict = self.verdict(path, truth.test, truth.negated)
        return truth if verdict is None else verdict

    def verdict(self, path: Path, test: Expression, negated: bool) -> bool | None:
        """A condition's value on all of the path where its test is defined, if that is known."""
        for subject, span, (lo, hi) in self._claims(test):
            least, most = _both(span, path.facts.get(subject, _ALL))
            if lo <= least and most <= hi:
                return not negated
            if most < lo or hi < least:
                return negated
        if test.op == "abs" and self._ranges.is_whole(difference := test.args[0]):
            first, last = whole_ends(self.span(path.facts, difference))
            if first == last == 0 or not first <= 0 <= last:
                return (first == last == 0) != negated
        return None

    def span(self, facts: Facts, node: Expression, depth: int = DEEPEST) -> Span:
        """Holds the node's values where the facts hold. It may be empty if they hold nowhere."""
        subject, span = self._subject(node, None)
        span = _both(span, facts.get(subject, _ALL))
        if not depth or not 1 <= len(node.args) <= 3 or self._ranges.may_fail(node):
            return span
        if node.op == "select":
            test = Condition(node.args[0], False)
            sides = zip((test, ~test), node.args[1:], strict=True)
            spans = [self.span(self._facts_given(facts, side), arg, depth - 1) for side, arg in sides]
            spans = [(lo, hi) for lo, hi in spans if lo <= hi] or spans
            return _both(span, (min(lo for lo, _ in spans), max(hi for _, hi in spans)))
        spans = [self.span(facts, arg, depth - 1) for arg in node.args]
        return _both(span, _image(node, spans)) if all(lo <= hi for lo, hi in spans) else span

    def _facts_given(self, known: Facts, condition: Condition) -> Facts:
        facts = dict(known)
        for test, negated in conjuncts(condition):
            for subject, span, (lo, hi) in self._claims(test):
                least, most = _both(span, facts.get(subject, _ALL))
                if not negated:
                    facts[subject] = _both((least, most), (lo, hi))
                elif lo <= least:
                    facts[subject] = max(least, (hi[0], 1)), most
                elif most <= hi:
                    facts[subject] = least, min(most, (lo[0], -1))
        return facts

    def _claims(self, test: Expression) -> list[tuple[Subject, Span, Span]]:
        """Ways to say `test <= 0`: a subject, where the bounds put it, and where the test wants it."""
        claims = [(*self._subject(test, None), ((-inf, 0), (0.0, 0)))]
        is_equation = test.op == "abs"
        inner = test.args[0] if is_equation else test
        left, right = inner.args if inner.op == "sub" else (inner, None)
        is_reversed, level = False, 0.0
        if right is not None and _is_number(right):
            level, right = right.value.lo, None
        elif right is not None and _is_number(left):
            left, right, level, is_reversed = right, None, left.value.lo, True
        elif right is not None and self._ranges.number(right) < self._ranges.number(left):
            left, right, is_reversed = right, left, True
        lo = (level, 0) if is_equation or is_reversed else (-inf, 0)
        hi = (level, 0) if is_equation or not is_reversed else (inf, 0)
        return [*claims, (*self._subject(left, right), (lo, hi))]

    def _subject(self, left: Expression, right: Expression | None) -> tuple[Subject, Span]:
        ranges = self._ranges
        values = ranges.of(left) if right is None else ranges.of(left) - ranges.of(right)
        subject = ranges.number(left), None if right is None else ranges.number(right)
        return subject, ((0, 0), (0, 0)) if subject[0] == subject[1] else ((values.lo, 0), (values.hi, 0))


def whole_ends(span: Span) -> tuple[float, float]:
    """The least and the greatest whole number in a span."""
    (lo, lo_side), (hi, hi_side) = span
    least = (floor(lo) + 1 if lo_side else ceil(lo)) if isfinite(lo) else lo
    return least, (ceil(hi) - 1 if hi_side else floor(hi)) if isfinite(hi) else hi


def _image(node: Expression, spans: list[Span]) -> Span:
    """Rounding and extremes keep track of open ends, so that x < 5 gives int(x) <= 4."""
    los, his = zip(*spans, strict=True)
    if node.op in ("min", "max"):
        return (min(los), min(his)) if node.op == "min" else (max(los), max(his))
    values = image_if_defined(node, [Interval(lo[0], hi[0]) for lo, hi in spans])
    if values is None:
        return _ALL
    least, most = whole_ends(spans[0])
    lo = least if node.op == "ceil" else values.lo
    return (lo, 0), (most if node.op == "floor" else values.hi, 0)


def _both(a: Span, b: Span) -> Span:
    return max(a[0], b[0]), min(a[1], b[1])


def _is_number(node: Expression) -> bool:
    return bool(node.op == "constant" and node.value.lo == node.value.hi)


def _common_ancestor(a: Path, b: Path) -> Path:
    while a is not b:
        a, b = (a, b) if a.depth >= b.depth else (b, a)
        assert a.parent is not None
        a = a.parent
    return a
