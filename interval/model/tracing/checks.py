"""The proof is of the trace, so it must be the function. Chance, state or types may part them."""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from interval._core import Interval
from interval.model.branches import guard_branches
from interval.model.enclose import enclose, image_where_defined
from interval.model.errors import ModelError, TraceError
from interval.model.estimate import estimate
from interval.model.expression import Expression, walk
from interval.model.model import Variable
from interval.model.tracing.arrays import flat
from interval.model.tracing.powers import allow_whole_powers, has_plain_domain
from interval.model.tracing.term import node_of
from interval.polling import poll

SAMPLES = 3
# A graph of more nodes than this is checked at one point only, besides those for its branches.
LARGE = 20_000
# Points for the branches are picked among this many, until their check has cost this many nodes.
CANDIDATES, BRANCH_EFFORT, MOST_BRANCH_SAMPLES = 256, 400_000, 64
# At a jump, rounding may put the function on the other side. So a point also counts as this much wider.
NEARBY = 1e-12
# Relative. An optimum often lies where terms cancel, and a false alarm there would cost a finished solve.
ANSWER_TOLERANCE = 1e-6


def call(function: Callable[..., Any], args: Sequence[Any], point: Any) -> list[Any]:
    """The entries of the function's value at a point, which it is free to overwrite."""
    with np.errstate(all="ignore"):
        return flat(function(np.array(point, dtype=float), *args))


def sample(variables: Sequence[Variable], seed: int) -> list[float]:
    """A point within the bounds, with no special coordinates."""
    uniform = random.Random(seed).uniform
    point = []
    for variable in variables:
        lower, upper = variable.outer.lo, variable.outer.hi
        centre = min(max(0.0, lower), upper)
        reach = 1e4 if upper - lower <= 2e4 else 3.0
        value = uniform(max(lower, centre - reach), min(upper, centre + reach))
        point.append(min(max(float(round(value)), lower), upper) if variable.integer else value)
    return point


class Comparison:
    """A function and its trace. If `is_strict`, they must also agree on where there is a value."""

    def __init__(
        self,
        function: Callable[..., Any],
        args: Sequence[Any],
        variables: Sequence[Variable],
        entries: list[Any],
        is_strict: bool,
    ) -> None:
        if any(entry is None for entry in entries):
            raise ModelError("this function returns None. Is a `return` missing?")
        try:
            roots = [node_of(entry) for entry in entries]
        except TraceError as error:
            raise ModelError(f"in this function's result, {error}") from None
        self.function, self._args, self._variables, self.is_strict = function, args, variables, is_strict
        self._roots, self._nodes = roots, list(walk(roots))
        if not has_plain_domain(self._nodes):
            self._roots = guard_branches(allow_whole_powers(roots, variables) if is_strict else roots)
            self._nodes = list(walk(self._roots))

    def check_samples(self) -> None:
        for seed in range(1 if len(self._nodes) > LARGE else SAMPLES):
            self.check(sample(self._variables, seed))
        for point in self._points_in_branches() if self.is_strict else ():
            self.check(point)

    def check_answer(self, point: Sequence[float]) -> None:
        self.check(point, ANSWER_TOLERANCE, is_answer=True)

    def check(self, point: Sequence[float], tolerance: float = 1e-9, is_answer: bool = False) -> None:
        poll()
        try:
            entries = call(self.function, self._args, point)
        except MemoryError:
            raise
        except Exception as error:  # undefined here, or written for terms alone, as with an Interval constant
            # A trace divides by zero as NumPy does. Python's floats raise, so that point is no answer.
            near = point if is_answer and isinstance(error, ZeroDivisionError) else _around(point)
            if self.is_strict and not isinstance(error, Warning) and None not in self._enclosures(near):
                raise self._mismatch(point, f"raises {type(error).__name__}") from None
            return
        try:
            values = [
                math.nan if np.iscomplexobj(entry) and entry.imag else float(entry.real) for entry in entries
            ]
        except (AttributeError, TypeError, ValueError):
            return
        traced = self._enclosures(point)
        if len(values) != len(traced):
            raise self._mismatch(point, f"returns {_brief(values)}")
        if not all(_agrees(*pair, tolerance) for pair in zip(values, traced, strict=True)):
            nearby = self._enclosures(_around(point))
            if not all(_agrees(*pair, tolerance) for pair in zip(values, nearby, strict=True)):
                raise self._mismatch(point, f"returns {_brief(values)}")
        if (
            self.is_strict
            and None in traced
            and all(map(math.isfinite, values))
            and self._is_undefined(point)
        ):
            raise self._mismatch(point, f"returns {_brief(values)}", "Give that value with `if` or np.where.")

    def _enclosures(self, point: Sequence[float | Interval]) -> list[Interval | None]:
        enclosures = enclose(self._nodes, point)
        return [enclosures.get(root) for root in self._roots]

    def _is_undefined(self, point: Sequence[float]) -> bool:
        """A missing enclosure proves nothing, so this looks for a node that is proven undefined."""
        enclosures = enclose(self._nodes, point)
        first = [n for n in self._nodes if n not in enclosures and all(arg in enclosures for arg in n.args)]
        return any(
            image_where_defined(node, [enclosures[arg] for arg in node.args]).is_empty for node in first
        )

    def _mismatch(self, point: Sequence[float], behaviour: str, advice: str | None = None) -> TraceError:
        shown = [None if each is None else each.lo for each in self._enclosures(point)]
        advice = advice or "Make it depend on x alone: not on chance, earlier calls or the type of x."
        return TraceError(
            f"at x = {_brief(point)} this function {behaviour}, but its trace gives {_brief(shown)}. {advice}"
        )

    def _points_in_branches(self) -> Iterator[list[float]]:
        """Few points that between them take each side of each selection that any candidate takes."""
        selections = [node for node in self._nodes if node.op == "select"]
        if not selections:
            return
        count = max(8, min(CANDIDATES, 10 * BRANCH_EFFORT // len(self._nodes)))
        points = [_candidate(self._variables, seed) for seed in range(count)]
        tests = dict(
            zip(selections, estimate([node.args[0] for node in selections], np.array(points)).T, strict=True)
        )
        reached: dict[Expression, Any] = dict.fromkeys(self._roots, np.ones(count, bool))
        sides = []
        for node in reversed(self._nodes):
            masks = [reached[node]] * len(node.args)
            if node.op == "select":
                masks[1:] = reached[node] & (tests[node] <= 0), reached[node] & (tests[node] > 0)
                sides += masks[1:]
            for arg, mask in zip(node.args, masks, strict=True):
                reached[arg] = reached[arg] | mask if arg in reached else mask
        unchecked = np.array(sides)
        for _ in range(min(MOST_BRANCH_SAMPLES, 1 + BRANCH_EFFORT // len(self._nodes))):
            if not unchecked.any():
                return
            best = int(unchecked.sum(axis=0).argmax())
            unchecked = unchecked[~unchecked[:, best]]
            yield points[best]


def _candidate(variables: Sequence[Variable], seed: int) -> list[float]:
    """Every fourth has coordinates that are whole or at a bound, where a test for equality may hold."""
    point, choice = sample(variables, SAMPLES + seed), random.Random(-seed).choice
    for k, variable in enumerate(variables if seed % 4 == 3 else ()):
        special = choice([point[k], float(round(point[k])), 0.0, variable.inner.lo, variable.inner.hi])
        if (
            math.isfinite(special)
            and special in variable.inner
            and (special.is_integer() or not variable.integer)
        ):
            point[k] = special
    return point


def _around(point: Sequence[float]) -> list[Interval]:
    return [Interval(value) + Interval(-NEARBY, NEARBY) * max(abs(value), 1e-3) for value in point]


def _agrees(value: float, enclosure: Interval | None, tolerance: float) -> bool:
    if enclosure is None or not math.isfinite(value):
        return True
    # The enclosure's width shows how much rounding matters at this point.
    slack = 64 * (enclosure.hi - enclosure.lo) + tolerance * (abs(value) + 1e-4)
    return not (value < enclosure.lo - slack or value > enclosure.hi + slack)


def _brief(numbers: Sequence[float | None]) -> str:
    shown = ["nan" if number is None else f"{number:.12g}" for number in numbers[:6]]
    return shown[0] if len(numbers) == 1 else f"[{', '.join(shown + ['...'] * (len(numbers) > 6))}]"
