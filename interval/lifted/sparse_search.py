"""The Python face of the core's branch and cut. The core bounds, and this side proves its points."""

import math
import sys
from time import perf_counter
from typing import Any

import numpy as np

from interval import _core
from interval.lifted.suggestions import SuggestionProver
from interval.options import SearchOptions
from interval.presolve.objective import has_whole_objective
from interval.search import UNBOUNDED, Array, Frontier, Minimizer, Outcome, Program, ProvenPoint, Setup, Step

NO_LIMIT = 2**62
# A box that cannot be split keeps the gap open. The search then ends after as many nodes again, and these.
PATIENCE = 20_000
COUNTS = ("nodes", "columns", "solves", "iterations", "cuts", "sum_splits")


class SparseSearch:
    """The methods are those of `BranchAndBound`. It keeps one minimizer, not all."""

    def __init__(
        self,
        program: Program,
        options: SearchOptions,
        setup: Setup,
        compiled: _core.Program | None = None,
        *,
        splits_sums: bool = True,
    ) -> None:
        """`compiled` saves compiling the model that the options call for once more.

        Splitting a sum is often far better than splitting its variables, but a frontier cannot record it.
        """
        self._program = program
        self._incumbent: ProvenPoint | None = None
        self._elimination = gone = program.elimination if options.presolve else None
        model = gone.model if gone else program.simplified if options.presolve else program.written
        self._floor = gone.floor if gone else -math.inf
        self._resumed_at = -math.inf
        self._stalled_at, self._gained_at = NO_LIMIT, 0

        settings = _core.Settings()
        settings.eps_obj, settings.eps_abs = setup.tolerance
        settings.whole_objective = has_whole_objective(model)
        settings.threads, settings.memory_limit = setup.threads, setup.memory_limit
        searched = compiled or (program.core if model is program.written else model.compile())
        self._core = _core.BranchAndCut(searched, settings, splits_sums)
        self._prover = SuggestionProver(program, searched, gone, self._core.columns)

    @property
    def work(self) -> int:
        """In units of a few nanoseconds, counted and not timed."""
        return self._core.work

    @property
    def bytes(self) -> int:
        return self._core.bytes

    def tighten(self, point: ProvenPoint | None) -> None:
        if point is not None and point.value < self._upper_bound:
            self._core.tighten(point.x, point.value)
            self._incumbent, self._stalled_at, self._gained_at = point, NO_LIMIT, self._core.nodes

    def accept_lower_bound(self, bound: float) -> None:
        self._floor = max(self._floor, bound)

    def advance(self, seconds: float, nodes: int, work: int = NO_LIMIT) -> Step:
        """A node may span many calls."""
        core, started = self._core, perf_counter()
        last_node, last_work, busy = core.nodes + nodes, core.work + work, 0.0
        while self._outcome() is None and core.nodes < last_node and core.work < last_work:
            left = max(0.0, started + seconds - perf_counter())
            core.advance(left, min(last_node, self._stalled_at) - core.nodes, last_work - core.work)
            paused = perf_counter()
            for x, is_feasible in core.take_suggestions():
                point, cost = self._prover.prove(x, is_feasible, self._upper_bound)
                core.charge(cost)
                self.tighten(point)
            busy += core.busy_seconds + perf_counter() - paused
            if core.given_up_at >= 0 and core.floor < core.cutoff:
                self._stalled_at = 2 * max(core.given_up_at, self._gained_at) + PATIENCE
            if perf_counter() >= started + seconds:
                break
        return Step(self._outcome(), self._lower_bound, self._incumbent, core.nodes, core.open_boxes, busy)

    def open_hull(self) -> Array | None:
        boxes = self._restored(self._core.boxes(sys.maxsize, 1)[0])
        return boxes[0] if len(boxes) else None

    def promising_boxes(self, count: int) -> Array:
        """The latest relaxed solutions, as boxes without width."""
        points = self._core.relaxed_points()[:count]
        if not len(points):
            return self._restored(self._core.boxes(count, count)[0])
        return self._restored(np.stack([points, points], axis=-1))

    def minimizers(self, seconds: float = math.inf) -> tuple[Minimizer, ...]:
        return ()

    def frontier(self) -> Frontier:
        """A box that was split along a sum comes whole, with the least bound of its parts."""
        boxes, bounds = self._core.boxes(sys.maxsize, sys.maxsize)
        return Frontier(self._restored(boxes), bounds, self._core.floor)

    def resume(self, frontier: Frontier) -> None:
        """It may come at any time. What has been learnt at the root stays."""
        boxes, bounds = np.array(frontier.boxes, dtype=float), np.array(frontier.bounds, dtype=float)
        self._resumed_at, self._stalled_at = float(bounds.min(initial=frontier.floor)), NO_LIMIT
        if self._elimination:
            # As in `BranchAndBound.resume`, a bound carries over only above the variable's floor.
            bounds = np.where(bounds > self._elimination.floor_above, bounds, -np.inf)
        self._core.restart(self._restored(boxes), bounds, frontier.floor)

    def statistics(self) -> dict[str, Any]:
        core = self._core
        counts = {name: getattr(core, name) for name in COUNTS}
        return {
            "peak_boxes": core.peak_boxes,
            "parts": {},
            "sparse": counts | {"lower_bound": self._lower_bound, "leads": True},
        }

    @property
    def _upper_bound(self) -> float:
        return math.inf if self._incumbent is None else self._incumbent.value

    @property
    def _lower_bound(self) -> float:
        return max(self._floor, self._resumed_at, self._core.lower_bound)

    def _outcome(self) -> Outcome | None:
        core = self._core
        if self._upper_bound < UNBOUNDED:
            return Outcome.UNBOUNDED
        if self._lower_bound >= core.cutoff:
            return Outcome.INFEASIBLE if self._incumbent is None else Outcome.OPTIMAL
        if core.is_out_of_memory:
            return Outcome.MEMORY_LIMIT
        return Outcome.PRECISION_LIMIT if not core.open_boxes or core.nodes >= self._stalled_at else None

    def _restored(self, boxes: Array) -> Array:
        """Gives an eliminated variable its whole domain back."""
        if self._elimination:
            side = self._program.written.variables[self._elimination.variable].outer
            boxes[..., self._elimination.variable, :] = side.lo, side.hi
        return boxes
