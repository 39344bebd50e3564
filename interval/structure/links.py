"""The links of a tree, each with its own copies of its variables, which can only lower the optimum.

Where the links' minimizers agree, it is not lowered. That closes a chain whose minimizers form a curve,
which cells would have to cover from end to end.
"""

from functools import partial
from typing import Any

import numpy as np

from interval.presolve.flat import FlatModel
from interval.presolve.numbers import Number
from interval.search import Array
from interval.structure.blocks import Blocks
from interval.structure.method import Goal, Resources, Turn
from interval.structure.part import Part
from interval.structure.sums import Piece, with_fixed

AGREEMENT = 1e-6  # relative to a link's least value


class LinksApart(Blocks):
    saved_as = "LinksApart"
    is_exact = False

    def __init__(self, model: FlatModel, links: list[Piece], constant: Number, resources: Resources) -> None:
        super().__init__(model, links, constant, resources)
        self._unwalked = links[::-1]

    def is_useful(self, goal: Goal) -> bool:
        return bool(self._unwalked) or (self._parts.upper >= goal.cutoff and self._parts.can_advance())

    def turn(self, goal: Goal) -> Turn[list[Array]]:
        points = (yield from super().turn(goal)) if self._parts.can_advance() else []
        links, self._unwalked = self._unwalked, []
        return points + (yield from self._walk(links)) if links else points

    def statistics(self) -> dict[str, Any]:
        summary = f"{self._count} terms apart"
        return {"method": "terms", "summary": summary, "terms": self._count, "distinct": len(self._parts)}

    def _walk(self, links: list[Piece]) -> Turn[list[Array]]:
        """From the root down, gives each child its best value, for as long as each link is then least."""
        x = np.zeros(len(self.model.variables))
        for link in links:
            if (alone := self._parts.best_point_of(link)) is None:
                return []
            parent = alone.x[0] if link is links[0] else x[link.variables[0]]
            part = Part(partial(with_fixed, link.cut_from(self.model), 0, float(parent)))
            self.work += yield from part.turn(self.resources)
            if part.step.incumbent is None or part.upper > alone.value + AGREEMENT * (1 + abs(alone.value)):
                return []
            x[link.variables] = part.step.incumbent.x
        return [x]
