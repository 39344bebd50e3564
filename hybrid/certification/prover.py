"""The second pass as a whole: one search of the model, and where the objective has parts, one of each."""

import math
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any

import numpy as np

from hybrid.certification.decomposition import Decomposition
from hybrid.certification.estimates import Array, evaluate
from hybrid.certification.propagation import LoggedBox, users_of
from hybrid.certification.search import Search
from hybrid.certification.tree import Branch, Spool, encode, proven
from hybrid.verification.lifting import Lifted

# The whole model has so many boxes to itself, within this share of the time, before parts are looked for.
FIRST_BOXES, FIRST_SHARE = 10, 0.2
# Parts take turns of so many boxes. They leave this share of the time to the whole model, in case they fail.
TURN, LAST_SHARE = 50, 0.1


class Prover:
    """`bound` and `text` give a whole proof after `run`, however that has ended."""

    def __init__(self, lifted: Lifted, x: Array | None, target: float, spool: Spool, memory: int) -> None:
        self.lifted, self._x, self._target, self._spool, self._memory = lifted, x, target, spool, memory
        self._whole = Branch(-math.inf)
        self._searches: dict[int, Search] = {}
        # The steps that come before the lemmas, the box that they leave, and the proof of each part.
        self._parted: tuple[list[Any], LoggedBox, dict[int, Branch]] | None = None

    @property
    def boxes(self) -> int:
        return sum(search.boxes for search in self._searches.values())

    def run(self, seconds_left: Callable[[], float]) -> None:
        lifted, budget = self.lifted, seconds_left()
        if self._target == -math.inf:
            return
        best, box = self._best(), LoggedBox(lifted)
        whole = Search(
            lifted, lifted.objective, lifted.constraints, self._target, best, self._spool, self._memory
        )
        self._searches[lifted.objective], self._whole = whole, whole.start(box)
        whole.advance(lambda: seconds_left() - (1 - FIRST_SHARE) * budget, FIRST_BOXES)
        if not whole.is_over and self._x is not None and seconds_left() > 0:
            self._prove_parts(box, best, lambda: seconds_left() - LAST_SHARE * budget)
        if self._by_parts()[0] < self._target:
            whole.advance(seconds_left)

    def bound(self) -> float:
        return max(proven(self._whole), self._by_parts()[0])

    def text(self) -> Iterator[bytes]:
        bound, ending = self._by_parts()
        if self._parted is None or bound <= proven(self._whole):
            yield from self._spool.text(self._whole)
            return
        beginning, _, lemmas = self._parted
        yield encode(beginning)
        for k, root in lemmas.items():
            if (least := proven(root)) > -math.inf:
                yield encode([["lemma", k, least]])
                yield from self._spool.text(root)
        yield encode([*ending, ["close"]])

    def _best(self) -> Array:
        """Each node's value at the best point."""
        lifted = self.lifted
        places = {k: int(line[3][0]) for k, line in enumerate(lifted.lines) if line[1] == "variable"}
        leaves = {k: np.float64(0 if self._x is None else self._x[i]) for k, i in places.items()}
        values = evaluate(lifted, lifted.nodes, leaves)
        best = np.array([values[k] for k in lifted.nodes], dtype=float)
        return np.where(np.isfinite(best), best, 0.0)

    def _prove_parts(self, box: LoggedBox, best: Array, seconds_left: Callable[[], float]) -> None:
        lifted = self.lifted
        found = Decomposition(
            lifted, box, best, best[lifted.objective] - self._target, lambda: seconds_left() <= 0
        )
        if not (parts := found.parts):
            return
        best, box = self._best(), LoggedBox(lifted)
        box.moved.update(lifted.nodes)
        box.contract(users_of(lifted, list(lifted.nodes)), 1, lambda: False)
        lemmas = {part.node: Branch(box.lo[part.node]) for part in parts}
        self._parted = [*found.steps, *box.steps], box, lemmas
        # A hundredth of the slack is kept for the rounding of the sum.
        slack = 0.99 * (best[lifted.objective] - self._target) / len(parts)
        searches, memory = self._searches, self._memory // len(parts)
        for boxes in count(TURN, TURN):
            for k, rows in parts:
                if seconds_left() <= 0:
                    return
                if k not in searches:
                    searches[k] = Search(lifted, k, rows, float(best[k] - slack), best, self._spool, memory)
                    lemmas[k] = searches[k].start(box)
                searches[k].advance(seconds_left, boxes)
            if all(searches[k].is_over for k in lemmas) or self._by_parts()[0] >= self._target:
                return

    def _by_parts(self) -> tuple[float, list[Any]]:
        """The bound that the lemmas give, and the step that adds them up."""
        if self._parted is None:
            return -math.inf, []
        _, box, lemmas = self._parted
        goal = self.lifted.objective
        box = box.part(goal, -math.inf, math.inf)
        for k, root in lemmas.items():
            box.narrow(k, proven(root), math.inf)
        box.take(["combine", [[goal, -1.0], *([k, 1.0] for k in lemmas)]])
        return math.inf if box.empty else box.lo[goal], box.steps
