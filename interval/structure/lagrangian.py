"""The Lagrangian bound, for blocks that only a few constraints tie together."""

import math
from typing import Any

import numpy as np

from interval import _core
from interval._core import Interval
from interval.presolve.flat import FlatModel
from interval.presolve.numbers import Number, enclosure, number, plus
from interval.search import Array
from interval.structure.method import Goal, Method, Notes, Resources, Turn, node_cost
from interval.structure.partition import split_into_blocks
from interval.structure.sum_of_parts import SumOfParts
from interval.structure.sums import Piece, expand

DESCENT_COST = 20  # in nodes
# Multipliers that cannot close the gap are followed until their own gap is this share of what they leave.
SETTLED = 0.1


def relax(model: FlatModel, multipliers: dict[int, float]) -> tuple[list[Piece], Interval]:
    """The blocks of the Lagrangian, and what to add to their sum for a bound on the objective.

    At a feasible point each g lies in its set S, so f >= f + sum(y g) - sum(sup y S), whatever the y. For an
    equality that subtracts the band. A y of the wrong sign for its inequality counts as 0.
    """
    weights: dict[int, Number] = {model.objective: 1}
    offset = Interval(0)
    for j, y in multipliers.items():
        root, allowed = model.conditions[j][:2]
        weights.setdefault(root, 0)  # its variables make a block, which can hold the terms that have none
        if math.isfinite(y) and math.isfinite(most := (y * allowed).hi):
            weights[root] = plus(weights[root], number(Interval(y)))
            offset -= most
    terms, constant = expand(model.graph, weights)
    kept = [each for j, each in enumerate(model.conditions) if j not in multipliers]
    return split_into_blocks(model, terms, kept), offset + enclosure(constant)


class Lagrangian(Method):
    """The multipliers come from the incumbent. They are renewed once they fall short and it has improved."""

    saved_as = "Lagrangian"

    def __init__(self, model: FlatModel, ties: list[int], resources: Resources) -> None:
        super().__init__(model, resources)
        self._ties = ties
        self._core = model.compile()
        self._parts: SumOfParts | None = None
        self._multipliers = np.zeros(len(ties))
        self._source = math.inf  # the cutoff at the incumbent that gave them
        self._blocks = len(relax(model, dict.fromkeys(ties, 0.0))[0])

    def may_close(self, goal: Goal) -> bool:
        return self._parts is not None and self._parts.upper >= goal.cutoff

    def is_useful(self, goal: Goal) -> bool:
        if self._is_outdated(goal):
            return True
        parts = self._parts
        if parts is None or not parts.can_advance():
            return False
        return self.may_close(goal) or parts.upper - parts.lower > SETTLED * (goal.upper_bound - parts.upper)

    def turn(self, goal: Goal) -> Turn[list[Array]]:
        if goal.x is not None and self._is_outdated(goal):
            points = self._renew(goal.x)
            self._source = goal.cutoff
            return points
        assert self._parts is not None
        self.work += yield from self._parts.turn(goal)
        self.lower_bound = max(self.lower_bound, self._parts.lower)
        if self.may_close(goal) or (x := self._parts.better_point()) is None:
            return []
        # The blocks have points that beat the incumbent's Lagrangian, and a better optimum may lie that way.
        return [x] if (found := self._descend(x)) is None else [x, found[0]]

    def save(self) -> Notes:
        if self._parts is None:
            return {}
        return self._parts.save() | {"multipliers": self._multipliers, "source": self._source}

    def restore(self, notes: Notes) -> None:
        if "multipliers" in notes:
            self._source = float(notes["source"])
            self._relax(notes["multipliers"]).restore(notes)

    def statistics(self) -> dict[str, Any]:
        count = len(self._ties)
        tied = f"{self._blocks} blocks" if self._blocks > 1 else "terms"
        return {
            "method": "lagrangian",
            "summary": f"{tied} tied by {count} constraint{'s' * (count > 1)}",
            "blocks": self._blocks,
            "constraints": count,
            "multipliers": self._multipliers.tolist(),
        }

    def _is_outdated(self, goal: Goal) -> bool:
        return goal.upper_bound < self._source and not self.may_close(goal)

    def _descend(self, x: Array) -> tuple[Array, Array] | None:
        self.work += DESCENT_COST * node_cost(self.model)
        return _core.descend(self._core, np.ascontiguousarray(x))

    def _renew(self, x: Array) -> list[Array]:
        if (found := self._descend(x)) is None:
            if self._parts is None:  # without multipliers, it can still close where the ties are inactive
                self._relax(self._multipliers)
            return []
        x, multipliers = found
        self._relax(multipliers[self._ties])
        return [x]

    def _relax(self, multipliers: Array) -> SumOfParts:
        blocks, offset = relax(self.model, dict(zip(self._ties, multipliers.tolist(), strict=True)))
        # Both or neither, if Ctrl-C comes: saved bounds of the parts hold only with their own multipliers.
        self._multipliers, self._parts = multipliers, SumOfParts(self.model, blocks, offset, self.resources)
        return self._parts
