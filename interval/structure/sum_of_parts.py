"""Pieces that are each searched alone. The sum of their least values bounds the least of their sum."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from interval._core import Interval
from interval.presolve.flat import FlatModel
from interval.search import Array, Outcome, ProvenPoint
from interval.structure.method import Goal, Notes, Resources, Turn
from interval.structure.part import Part, restore_parts, save_parts
from interval.structure.sums import Piece, group_copies

FINEST_TOLERANCE = 1e-16  # Doubles resolve no finer one.


class SumOfParts:
    """The offset plus the sum of the pieces' minima is at least `lower`, and at most about `upper`.

    One part stands for all the copies of a piece.
    """

    def __init__(self, model: FlatModel, pieces: list[Piece], offset: Interval, resources: Resources) -> None:
        self._dimension = len(model.variables)
        self._offset = offset
        self._copies = {Part(partial(each[0].cut_from, model)): each for each in group_copies(model, pieces)}
        self._parts = {piece: part for part, copies in self._copies.items() for piece in copies}
        # Effort goes to the widest gaps and stops when the sum closes, so a fine tolerance costs little.
        tolerance = resources.eps_obj / (4 * len(pieces) or 1)
        memory = resources.memory_limit // (len(self) or 1)
        self._resources = replace(resources, eps_obj=tolerance, memory_limit=memory)
        self._hinted = self._offered = math.inf
        self.lower, self.upper = -math.inf, math.inf

    def __len__(self) -> int:
        return len(self._copies)

    def can_advance(self) -> bool:
        outcomes = {part.step.outcome for part in self._copies}
        may_refine = outcomes == {Outcome.OPTIMAL} and self._resources.eps_obj > FINEST_TOLERANCE
        return None in outcomes or may_refine

    def turn(self, goal: Goal) -> Turn[float]:
        """Advances the parts with the widest gaps, and returns the work that this took."""
        if all(part.step.outcome for part in self._copies):
            self._refine_tolerance(goal.cutoff)
        if goal.x is not None and goal.upper_bound < self._hinted:
            self._hinted = goal.upper_bound
            for part, copies in self._copies.items():
                part.hint = goal.x[copies[0].variables]
        gaps = {
            part: len(copies) * (part.upper - part.lower)
            for part, copies in self._copies.items()
            if part.step.outcome is None
        }
        wide, work = max(gaps.values()) / 4, 0.0
        for part in (part for part, gap in gaps.items() if gap >= wide):
            work += yield from part.turn(self._resources)
            if part.step.outcome is Outcome.INFEASIBLE:
                self.lower = math.inf
                return work
        self._add_up()
        return work

    def best_point_of(self, piece: Piece) -> ProvenPoint | None:
        return self._parts[piece].step.incumbent

    def better_point(self) -> Array | None:
        """Each piece at its best point, if that is news. It means little where pieces share a variable."""
        if self.upper >= self._offered:
            return None
        self._offered, x = self.upper, np.zeros(self._dimension)
        for piece, part in self._parts.items():
            assert part.step.incumbent is not None
            x[piece.variables] = part.step.incumbent.x
        return x

    def save(self) -> Notes:
        return {"parts": save_parts(self._copies), "tolerance": self._resources.eps_obj}

    def restore(self, notes: Notes) -> None:
        restore_parts(self._copies, notes["parts"])
        self._resources = replace(self._resources, eps_obj=float(notes["tolerance"]))
        self._add_up()

    def _add_up(self) -> None:
        counts = [(len(copies), part) for part, copies in self._copies.items()]
        upper = sum(count * part.upper for count, part in counts) + self._offset.hi
        # Parts whose sum overflows to -inf make up for no part that lacks a point.
        self.upper = math.inf if math.isnan(upper) else upper
        if all(math.isfinite(part.lower) for part in self._copies):
            total = sum((count * Interval(part.lower) for count, part in counts), self._offset)
            self.lower = max(self.lower, total.lo)

    def _refine_tolerance(self, cutoff: float) -> None:
        """Where large minima cancel in the sum, each part can close its own gap and the sum stay open."""
        needed, reached = self.upper - cutoff, self.upper - self.lower
        factor = min(needed / reached / 4, 0.1) if 0 < needed < reached else 1e-3
        self._resources = replace(self._resources, eps_obj=factor * self._resources.eps_obj)
        for part in self._copies:
            part.reopen()
