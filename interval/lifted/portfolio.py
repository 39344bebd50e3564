"""The general search and the sparse one in turns. Each is a whole proof, and they share the best point.

Turns are measured in counted work, so the clock has no part in their order.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter
from typing import Any

import numpy as np

from interval.lifted.sparse_search import SparseSearch
from interval.search import (
    Array,
    BranchAndBound,
    Frontier,
    Minimizer,
    Outcome,
    Program,
    ProvenPoint,
    Setup,
    Step,
)
from interval.structure.scheduler import STALLED
from interval.structure.structured_search import StructuredSearch

GeneralSearch = BranchAndBound | StructuredSearch

# Work is in units of about 3 ns. One search is the favourite, and has this much before the other begins.
HEAD_START = 15_000_000
TURN = 4_000_000
NODE_WORK = 500  # what a box of the general search costs beyond the operations that it counts
# The sparse search is the favourite on a constrained model with more variables, or more integer ones.
MANY_VARIABLES, MANY_INTEGERS = 50, 10
# The share of the work that the other search gets: while it trails, and while it leads. It leads when it has
# left at most this part of the favourite's gap.
TRAILING, LEADING, CLEAR_LEAD = 0.1, 0.6, 0.7


class Portfolio:
    """The methods are those of `BranchAndBound`."""

    def __init__(
        self, program: Program, general: GeneralSearch, sparse: Callable[[], SparseSearch], setup: Setup
    ) -> None:
        self._general, self._make_sparse = general, sparse
        self._sparse: SparseSearch | None = None
        self._frontier: Frontier | None = None
        self._incumbent: ProvenPoint | None = None
        self._memory_limit, self._box_bytes = setup.memory_limit, 16 * (len(program.domain) + 4)
        is_large = len(program.domain) > MANY_VARIABLES or program.integer.sum() > MANY_INTEGERS
        self._favours_sparse = bool(is_large and program.written.conditions)
        self._general_step = self._sparse_step = Step(None, -math.inf, None, 0, 1, 0.0)
        # The work that the sparse search is owed; if negative, the general one is.
        self._credit = TRAILING * (HEAD_START if self._favours_sparse else -HEAD_START)
        # The current turn ends at so many nodes of the general search, or so much work of the sparse one.
        self._is_sparse_turn, self._turn_start, self._turn_end = False, 0, 0
        self._begin_turn()

    def tighten(self, point: ProvenPoint | None) -> None:
        """The point may close the gap of a search that is waiting for its turn, or that has given up."""
        if point is None or (self._incumbent is not None and point.value >= self._incumbent.value):
            return
        self._incumbent = point
        self._general.tighten(point)
        if (step := self._general.advance(0.0, 0)).outcome:
            self._general_step = step
        if self._sparse is not None:
            self._sparse.tighten(point)
            if (step := self._sparse.advance(0.0, 0)).outcome:
                self._sparse_step = step

    def advance(self, seconds: float, nodes: int) -> Step:
        deadline, last_node, busy = perf_counter() + seconds, self._nodes + nodes, 0.0
        while self._outcome() is None:
            busy += self._take_turn(max(0.0, deadline - perf_counter()), last_node - self._nodes).seconds
            if self._nodes >= last_node or perf_counter() >= deadline:
                break
        points = (self._incumbent, self._general_step.incumbent, self._sparse_step.incumbent)
        best = min(filter(None, points), key=lambda point: point.value, default=None)
        open_boxes = (self._sparse_step if self._sparse_leads() else self._general_step).open_boxes
        return Step(self._outcome(), self._lower_bound, best, self._nodes, open_boxes, busy)

    def open_hull(self) -> Array | None:
        return self._leader().open_hull()

    def promising_boxes(self, count: int) -> Array:
        return self._leader().promising_boxes(count)

    def minimizers(self, seconds: float = math.inf) -> tuple[Minimizer, ...]:
        return self._general.minimizers(seconds)

    def frontier(self) -> Frontier:
        """The boxes of the search that leads, with the other's bound."""
        left, bound = self._general.frontier(), self._sparse_step.lower_bound
        if self._sparse is not None and self._sparse_leads():
            left, bound = replace(self._sparse.frontier(), notes=left.notes), self._general_step.lower_bound
        if bound >= self._general.cutoff:
            return Frontier(left.boxes[:0], left.bounds[:0], bound)
        return replace(left, bounds=np.maximum(left.bounds, bound), floor=max(left.floor, bound))

    def resume(self, frontier: Frontier) -> None:
        self._general.resume(frontier)
        self._frontier, self._general_step = frontier, self._general.advance(0.0, 0)

    def statistics(self) -> dict[str, Any]:
        found = self._general.statistics()
        if self._sparse is None:
            return found
        more = self._sparse.statistics()
        sparse = more["sparse"] | {"leads": self._sparse_share() > 0.5}
        return found | {"sparse": sparse, "peak_boxes": found["peak_boxes"] + more["peak_boxes"]}

    @property
    def _nodes(self) -> int:
        return self._general_step.nodes + self._sparse_step.nodes

    @property
    def _lower_bound(self) -> float:
        return max(self._general_step.lower_bound, self._sparse_step.lower_bound)

    def _leader(self) -> GeneralSearch | SparseSearch:
        return self._sparse if self._sparse is not None and self._sparse_leads() else self._general

    def _sparse_leads(self) -> bool:
        ours, theirs = self._sparse_step.lower_bound, self._general_step.lower_bound
        return ours > theirs or (ours == theirs and self._favours_sparse)

    def _outcome(self) -> Outcome | None:
        general, sparse = self._general_step.outcome, self._sparse_step.outcome
        for outcome in (general, sparse):
            if outcome and outcome not in STALLED:
                return outcome
        # Where the general search has given up, the sparse one goes on for as long as it is ahead.
        is_ahead = self._sparse_step.lower_bound > self._general_step.lower_bound or self._favours_sparse
        has_tried = self._sparse is not None and self._sparse.work >= max(HEAD_START, self._general.work // 4)
        return general if sparse or (has_tried and not is_ahead) else None

    def _take_turn(self, seconds: float, nodes: int) -> Step:
        """Goes on with the current turn, as far as the allowance reaches."""
        if self._is_sparse_turn:
            if self._sparse is None and not nodes:  # An empty slice, as after Ctrl-C, must return at once.
                return self._sparse_step
            sparse = self._sparse = self._sparse or self._start_sparse()
            step = self._sparse_step = sparse.advance(seconds, nodes, self._turn_end - sparse.work)
            is_over, work = sparse.work >= self._turn_end, sparse.work
        else:
            nodes = min(nodes, self._turn_end - self._general_step.nodes)
            step = self._general_step = self._general.advance(seconds, nodes)
            is_over, work = step.nodes >= self._turn_end, self._general_work()
        if is_over or step.outcome:
            self.tighten(step.incumbent)
            self._credit += (work - self._turn_start) * (self._sparse_share() - self._is_sparse_turn)
            self._keep_within_memory()
            self._begin_turn()
        return step

    def _general_work(self) -> int:
        return self._general.work + NODE_WORK * self._general_step.nodes

    def _begin_turn(self) -> None:
        general, sparse = self._general_step, self._sparse_step
        self._is_sparse_turn = not sparse.outcome and (self._credit > 0 or general.outcome is not None)
        if not self._is_sparse_turn:
            self._turn_start = self._general_work()
            affordable = TURN * general.nodes // (1 + self._turn_start)
            self._turn_end = general.nodes + 1 + min(affordable, 4 * general.nodes)
            return
        self._turn_start = 0 if self._sparse is None else self._sparse.work
        self._turn_end = self._turn_start + (TURN if self._favours_sparse else TURN // 4)

    def _start_sparse(self) -> SparseSearch:
        sparse = self._make_sparse()
        if self._frontier is not None:
            sparse.resume(self._frontier)
        sparse.tighten(self._incumbent)
        self._frontier = None
        return sparse

    def _sparse_share(self) -> float:
        bounds = self._general_step.lower_bound, self._sparse_step.lower_bound
        favourite, other = bounds[::-1] if self._favours_sparse else bounds
        leads = other > favourite
        if leads and self._incumbent is not None:
            leads = self._incumbent.value - other < CLEAR_LEAD * (self._incumbent.value - favourite)
        share = LEADING if leads else TRAILING
        return 1 - share if self._favours_sparse else share

    def _keep_within_memory(self) -> None:
        """If the two together need too much, the one that trails stops growing. Its bound still holds."""
        general, sparse = self._general_step, self._sparse_step
        if self._sparse is None or general.outcome or sparse.outcome:
            return
        if general.open_boxes * self._box_bytes + self._sparse.bytes > self._memory_limit:
            if self._sparse_leads():
                self._general_step = replace(general, outcome=Outcome.MEMORY_LIMIT)
            else:
                self._sparse_step = replace(sparse, outcome=Outcome.MEMORY_LIMIT)
