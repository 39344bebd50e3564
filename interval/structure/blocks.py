"""Independent blocks, each searched alone."""

from typing import Any

from interval.presolve.flat import FlatModel
from interval.presolve.numbers import Number, enclosure
from interval.search import Array
from interval.structure.method import Goal, Method, Notes, Resources, Turn
from interval.structure.sum_of_parts import SumOfParts
from interval.structure.sums import Piece


class Blocks(Method):
    """The pieces share no variable, so the optimum is the sum of theirs."""

    saved_as = "Blocks"
    is_exact = True

    def __init__(self, model: FlatModel, pieces: list[Piece], constant: Number, resources: Resources) -> None:
        super().__init__(model, resources)
        self._parts = SumOfParts(model, pieces, enclosure(constant), resources)
        self._count = len(pieces)

    def is_useful(self, goal: Goal) -> bool:
        return self._parts.can_advance()

    def turn(self, goal: Goal) -> Turn[list[Array]]:
        self.work += yield from self._parts.turn(goal)
        self.lower_bound = max(self.lower_bound, self._parts.lower)
        return [] if (x := self._parts.better_point()) is None else [x]

    def save(self) -> Notes:
        return self._parts.save()

    def restore(self, notes: Notes) -> None:
        self._parts.restore(notes)

    def statistics(self) -> dict[str, Any]:
        summary = f"{self._count} independent blocks"
        return {"method": "blocks", "summary": summary, "blocks": self._count, "distinct": len(self._parts)}
