"""Running the states of one call in an order that lets them meet, and merging those that do."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from types import CodeType
from typing import Any, TypeVar

from interval.model.tracing.branching.explorer import Outcome, World
from interval.model.tracing.branching.stops import cause_of
from interval.model.tracing.interpreter.bytecode import Instruction
from interval.model.tracing.interpreter.merging import Merger
from interval.model.tracing.recording import refusal

# States that cannot be merged are each tried against all others, so their number is kept small.
MOST_STATES = 128


@dataclass(slots=True)
class State:
    """One way through a call. The order of `turn` bears on speed only: any two states may be merged."""

    place: int
    stack: list[Any]
    variables: list[Any]
    world: World
    turn: float = 0

    def copy(self, world: World) -> "State":
        return State(self.place, self.stack[:], self.variables[:], world)


class Scheduler:
    """The state that is furthest behind runs first, so that it catches up with the others."""

    def __init__(self, code: CodeType, program: list[Instruction], merger: Merger) -> None:
        self._code, self._program, self._merger = code, program, merger
        self.waiting: list[State] = []
        self.outcomes: list[Outcome] = []

    def wait(self, state: State, previous: int) -> None:
        instruction = self._program[state.place]
        if (
            instruction.is_cold
        ):  # a handler may lie at the end of the code, but it belongs where it was raised
            state.turn = -1 / (1 + state.place)
        elif (
            instruction.loop_end is not None and previous >= state.place
        ):  # the others finish this turn first
            state.turn = instruction.loop_end + 0.5
        else:
            state.turn = state.place
        self.waiting.append(state)

    def next_states(self) -> list[State]:
        first = min((state.turn, state.place) for state in self.waiting)
        due = [state for state in self.waiting if (state.turn, state.place) == first]
        self.waiting = [state for state in self.waiting if (state.turn, state.place) != first]
        return _merged(due, self._merge_states)

    def merged_outcomes(self) -> list[Outcome]:
        return _merged(self.outcomes, self._merge_outcomes)

    def _merge_states(self, a: State, b: State) -> State | None:
        pairs = list(zip(a.variables + a.stack, b.variables + b.stack, strict=True))
        count = len(a.variables)
        if (merged := self._merger.merge(self._at(a.place), a.world, b.world, pairs, count)) is None:
            return None
        world, values = merged
        return State(a.place, values[count:], values[:count], world)

    def _merge_outcomes(self, a: Outcome, b: Outcome) -> Outcome | None:
        if (type(a.error), cause_of(a.error)) != (type(b.error), cause_of(b.error)):
            return None
        if a.error is not None and b.error is not None and _essence(a.error) != _essence(b.error):
            return None
        merged = self._merger.merge(self._at(-1), a.world, b.world, [(a.value, b.value)], 0)
        return None if merged is None else Outcome(merged[0], merged[1][0], a.error)

    def _at(self, place: int) -> Hashable:
        return id(self._code), place


_Item = TypeVar("_Item", State, Outcome)


def _merged(items: list[_Item], merge: Callable[[_Item, _Item], _Item | None]) -> list[_Item]:
    """The deepest path goes first, and tries its siblings first, which keeps the conditions simple."""
    pending, apart = list(items), []
    while len(pending) > 1:
        pending.sort(key=lambda item: item.world.path.depth)
        item = pending.pop()
        parent = item.world.path.parent
        for k in sorted(range(len(pending)), key=lambda k: (pending[k].world.path.parent is not parent, -k)):
            if (both := merge(pending[k], item)) is not None:
                pending[k] = both
                break
        else:
            apart.append(item)
        if len(apart) > MOST_STATES:
            raise refusal(
                f"over {MOST_STATES} ways lead here, with values that cannot be merged, such as lists of "
                "different lengths. Write the choice with np.where."
            )
    return pending + apart


def _essence(error: Exception) -> Any:
    """Two exceptions are as good as each other if they hold the same strings and the same other objects."""
    held = [*error.args, *(value for name, value in vars(error).items() if not name.endswith("_in_trace"))]
    return [each if type(each) is str else id(each) for each in held]
