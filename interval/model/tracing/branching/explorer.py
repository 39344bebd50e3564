"""Giving a term a truth value, by running the step that asks for it once for each answer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, NamedTuple, NoReturn

import numpy as np

from interval._core import Interval
from interval.model.expression import Expression
from interval.model.model import Variable
from interval.model.tracing.branching.conditions import Truth, chosen
from interval.model.tracing.branching.faults import Faults
from interval.model.tracing.branching.heap import Heap, Version
from interval.model.tracing.branching.infinities import answer_at_poles
from interval.model.tracing.branching.paths import Path, Paths, whole_ends
from interval.model.tracing.branching.ranges import Ranges
from interval.model.tracing.branching.stops import Assumptions, Cause
from interval.model.tracing.recording import decider, refusal
from interval.model.tracing.term import Condition, Term, node_of, truth, where

# Each turn of a loop whose length depends on a variable adds an open branch, so this limits such loops.
MOST_OPEN_BRANCHES = 1000
# These keep a refusal within seconds, where the cases would double with each step.
MOST_BRANCHES, MOST_CASES = 50_000, 1024


class World(NamedTuple):
    """A path, and the mutable objects as they are on it."""

    path: Path
    version: Version


class Outcome(NamedTuple):
    world: World
    value: Any
    error: Exception | None = None


@dataclass(slots=True)
class _Choice:
    options: Sequence[Any]
    taken: int = 0


@dataclass(slots=True)
class _Script:
    """The choices that a step has met so far. Its next run repeats them, and changes the last."""

    choices: list[_Choice] = field(default_factory=list)
    place: int = 0


class Explorer:
    """Knows the current world. It is the `Decider` of a recording."""

    def __init__(self, variables: Sequence[Variable], assumptions: Assumptions) -> None:
        self.path = self._root = Path()
        self.heap = Heap(assumptions)
        self.ranges = Ranges(variables)
        self.paths = Paths(self.ranges)
        self.faults = Faults(self.ranges, self.paths)
        # Nodes that must be defined on a path, even if the result does not depend on them.
        self.required: list[tuple[Path, Expression]] = []
        # How many `try` statements are waiting for an exception, and what could raise one in arithmetic.
        self.guards = 0
        self.follows_doubtful_errors = assumptions.holds(Cause.DOUBTFUL)
        # How often a term has come to stand for an int on some of its paths.
        self.mixed_integers = 0
        self.has_python_numbers = self.catches_numpy_errors = False
        self.numpy_may_raise = "raise" in np.geterr().values()
        # How often something was done that a version of the heap cannot undo.
        self.lasting_effects = 0
        self._script = _Script()
        self._branches = 0

    @property
    def is_in_branch(self) -> bool:
        return self.path is not self._root

    def world(self) -> World:
        return World(self.path, self.heap.save())

    def enter(self, world: World) -> None:
        self.path = world.path
        self.heap.load(world.version)

    def explore(self, step: Callable[[], Any]) -> list[Outcome]:
        """Run a step once for each way in which it can go."""
        outer, self._script = self._script, _Script()
        start, effects, choices = self.world(), self.lasting_effects, self._script.choices
        outcomes = []
        while True:
            try:
                value = step()
                outcomes.append(Outcome(self.world(), value))
            except Exception as error:
                outcomes.append(Outcome(self.world(), None, error))
            while choices and choices[-1].taken == len(choices[-1].options) - 1:
                choices.pop()
            if not choices:
                break
            if len(outcomes) >= MOST_CASES:
                _give_up(f"this one step has over {MOST_CASES:,} cases")
            if self.lasting_effects != effects:
                _give_up("this step has several cases, and an effect that cannot be undone")
            choices[-1].taken += 1
            self._script.place = 0
            self.enter(start)
        self._script = outer
        if len(outcomes) > 1 and sum(each.world.path.share for each in outcomes) != start.path.share:
            _give_up("this step does something else each time that it runs")
        return outcomes

    def follow(self, outcomes: Sequence[Outcome]) -> Any:
        """Go on with each outcome in turn: return its value, or raise its error."""
        taken = 0 if len(outcomes) == 1 else self._choice(lambda: range(len(outcomes))).taken
        self.enter(outcomes[taken].world)
        if (error := outcomes[taken].error) is not None:
            raise error
        return outcomes[taken].value

    def condition(self, value: Any, checks_domain: bool = False) -> Truth:
        """The truth of a value as Python finds it, even for NaN and infinity. Plain if the path settles it.

        If it only `checks_domain` of a function, a point where the operand is undefined may be left so.
        """
        if not isinstance(value, Term):
            return bool(value)
        condition = truth(value)
        known = self.paths.known(self.path, condition)
        if self.ranges.is_defined(condition.test):
            return known
        fault = self.faults.of(condition.test)
        if not self.faults.possible(fault.sources, self.path):
            return known
        nan, pole = (self.paths.known(self.path, each) for each in (fault.nan, fault.pole))
        if nan is not False and condition.if_nan is None:
            raise refusal("this tests a value that may be NaN. Guard it with an `if` of its own.")
        if not checks_domain and self.faults.possible(fault.compared, self.path):
            raise refusal(
                "this tests what was chosen by a value that may be NaN or infinite. Guard that value."
            )
        if pole is not False and (poles := self.faults.possible(fault.sources, self.path, poles_only=True)):
            if (answer := answer_at_poles(condition, poles, self.faults, self.ranges)) is not None:
                known = self._either(pole, answer, known)
            elif not checks_domain:
                raise refusal(
                    "this tests a value that may come from a division by zero or from log(0) within the "
                    "bounds. Test that operand first with an `if` of its own, or narrow the bounds."
                )
            elif known is not condition:  # what settles it does not hold at a pole
                self.required.append((self.path, node_of(where(nan, 0, Term(condition.test)))))
        return self._either(nan, bool(condition.if_nan), known)

    def without_faults(self, truth: Any) -> Any:
        """An operand of `&` or `|`, which has its answer for NaN and infinity before it meets the other."""
        is_doubtful = isinstance(truth, Condition) and not self.ranges.is_defined(truth.test)
        return self.condition(truth) if is_doubtful else truth

    def _either(self, fails: Truth, at_fault: Truth, elsewhere: Truth) -> Truth:
        if not isinstance(fails, Condition):
            return at_fault if fails else elsewhere
        return self.never_nan(chosen(fails, at_fault, elsewhere, self.ranges))

    def may_be_nan(self, term: Term) -> bool:
        fault = self.faults.of(term.node)
        return fault.nan is not False and bool(self.faults.possible(fault.sources, self.path))

    def where_nan(self, term: Term) -> Truth:
        """Where on this path the term is NaN before any step has given an infinity, or by 0 / 0."""
        if not self.may_be_nan(term):
            return False
        return self.paths.known(self.path, self.never_nan(self.faults.of(term.node).nan))

    def never_nan(self, combined: Truth) -> Truth:
        """For a combination of answers of `condition`, which have dealt with NaN already."""
        if isinstance(combined, Condition) and combined.if_nan is None:
            self.faults.rule_out(combined.test)
        return combined

    def truth(self, term: Any, checks_domain: bool = False) -> bool:
        condition = self.condition(term, checks_domain)
        if not isinstance(condition, Condition):
            return condition
        self._branches += 1
        if self._branches > MOST_BRANCHES:
            _give_up(f"its cases take over {MOST_BRANCHES:,} branches")
        choice = self._choice(lambda: self._split(condition))
        self.path = choice.options[choice.taken]
        return choice.taken == 0

    def is_whole(self, term: Any) -> bool:
        return self.ranges.is_whole(term.node)

    def is_whole_in_places(self, term: Any) -> bool:
        """Whether it may be whole on one region and not on another, as `2 if a else 1.5` is."""
        if term.node.op == "constant" or self.is_whole(term) or not self.ranges.is_stepwise(term.node):
            return False
        least, most = whole_ends(self.paths.span({}, term.node, depth=0))
        return least <= most

    def note_kinds(self, numbers: Sequence[Any]) -> None:
        """For numbers of which a term will stand for any one."""
        self.mixed_integers += any(map(self.may_be_integer, numbers))

    def may_be_integer(self, number: Any) -> bool:
        return self.is_whole(number) if isinstance(number, Term) else isinstance(number, Integral | np.bool_)

    def values(self, term: Any) -> Interval:
        return self.ranges.of(term.node)

    def integer(self, term: Any) -> int:
        least, most = whole_ends(self.paths.span(self.path.facts, term.node))
        if not most - least < MOST_CASES:
            _give_up(f"this needs a plain integer, which may have over {MOST_CASES:,} values")
        least, most = int(least), int(most)
        while least < most:
            middle = (least + most) // 2
            least, most = (least, middle) if self.truth(term < middle + 0.5) else (middle + 1, most)
        return least

    def require(self, term: Any) -> None:
        """The points of this path where the new term is undefined are outside the domain."""
        if isinstance(term, Term) and not self.ranges.is_defined(term.node):
            self.required.append((self.path, term.node))
            self.ranges.require(term.node)

    def _split(self, condition: Condition) -> tuple[Path, Path]:
        if self.path.depth >= MOST_OPEN_BRANCHES:
            _give_up(
                f"the bounds do not show that this loop ends within {MOST_OPEN_BRANCHES:,} turns",
                "Give it a fixed length, as in `for _ in range(50)` with a `break`.",
            )
        return self.paths.split(self.path, condition)

    def _choice(self, options: Callable[[], Sequence[Any]]) -> _Choice:
        script = self._script
        if script.place == len(script.choices):
            script.choices.append(_Choice(options()))
        script.place += 1
        return script.choices[script.place - 1]


def explorer() -> Explorer:
    """For the stand-ins, which run only while one is at work."""
    found = decider()
    assert isinstance(found, Explorer)
    return found


def _give_up(cause: str, advice: str = "Write it with np.where, np.minimum and np.maximum.") -> NoReturn:
    raise refusal(f"{cause}. {advice}")
