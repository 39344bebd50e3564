"""The Python face of the branch and bound. It advances in slices, between which its caller is free."""

import math
import sys
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from time import perf_counter
from typing import Any

import numpy as np

from interval import _core
from interval.least_squares.bound import squares_bound
from interval.local import LocalSolver
from interval.options import Contractor, Finder, SearchOptions
from interval.presolve.exact import decide
from interval.presolve.flat import FlatModel
from interval.presolve.objective import has_whole_objective
from interval.program import Array, Program, ProvenPoint
from interval.repair import Repair
from interval.tolerance import Tolerance

__all__ = ["Array", "Program", "ProvenPoint"]

# A proven point below this value ends a solve as unbounded. The core's search has the same constant.
UNBOUNDED = -1e300

# Up to this many variables, the core's dense repair is enough, and no library is loaded for another.
SMALL = 50

# A system with more boxes than this has a continuum of solutions, so further proofs would fail too.
MOST_UNIQUENESS_PROOFS = 10_000


class Outcome(StrEnum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    MEMORY_LIMIT = "memory_limit"
    PRECISION_LIMIT = "precision_limit"


@dataclass(frozen=True, slots=True)
class Setup:
    """What any kind of search is given: its tolerance, its part of the machine, and its seed.

    Without `eps_abs`, the absolute gap is `eps_obj` too.
    """

    eps_obj: float
    threads: int = 1
    memory_limit: int = sys.maxsize
    seed: int = 0
    eps_abs: float | None = None

    @property
    def tolerance(self) -> Tolerance:
        return Tolerance(self.eps_obj, self.eps_obj if self.eps_abs is None else self.eps_abs)

    def __post_init__(self) -> None:
        """Within what the core takes."""
        object.__setattr__(self, "threads", min(self.threads, 1024))
        object.__setattr__(self, "memory_limit", min(self.memory_limit, sys.maxsize))
        object.__setattr__(self, "seed", self.seed % 2**63)


@dataclass(frozen=True, slots=True)
class Step:
    """Where a search stands after a slice. `nodes` is its total, and `seconds` what the slice took.

    The lower bound is never clamped to the incumbent, since that would hide the one sign of a false proof.
    """

    outcome: Outcome | None
    lower_bound: float
    incumbent: ProvenPoint | None
    nodes: int
    open_boxes: int
    seconds: float


@dataclass(frozen=True, slots=True, eq=False)
class Minimizer:
    """A box, a (lo, hi) row for each variable. `unique`: proven to hold exactly one solution of a system."""

    box: Array
    unique: bool


@dataclass(frozen=True, slots=True, eq=False)
class Frontier:
    """What is left to search. The optimum is at least the least of `floor` and the optima over the boxes.

    `notes` are arrays in nested dictionaries. They let a search go on where it was, and may be ignored.
    """

    boxes: Array
    bounds: Array
    floor: float
    notes: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """A box whose bound is infinite holds no feasible point, and is left out."""
        if (is_empty := self.bounds == math.inf).any():
            object.__setattr__(self, "boxes", self.boxes[~is_empty])
            object.__setattr__(self, "bounds", self.bounds[~is_empty])


class BranchAndBound:
    """With `eps_x`, it keeps every minimizer, in boxes that narrow. One thread at a time may call it."""

    def __init__(
        self, program: Program, options: SearchOptions, setup: Setup, eps_x: float | None = None
    ) -> None:
        self._program = program
        self._incumbent: ProvenPoint | None = None
        self._local = LocalSolver(program) if Finder.SCIPY in (options.upper_bounding or ()) else None

        model = program.simplified if options.presolve else program.written
        # Every minimizer includes each value that the objective variable can take there.
        self._elimination = program.elimination if options.presolve and not eps_x else None
        if self._elimination:
            model = self._elimination.model

        settings = _core_settings(options, model)
        (settings.eps_obj, settings.eps_abs), settings.eps_x = setup.tolerance, eps_x or 0.0
        settings.has_objective, settings.whole_objective = program.has_objective, has_whole_objective(model)
        settings.threads, settings.memory_limit, settings.seed = setup.threads, setup.memory_limit, setup.seed
        self._squares = squares_bound(model) if options.least_squares or model.rows else None
        if self._squares:
            self._squares.join(settings)
        self.is_plain_fit = self._squares is not None and self._squares.is_alone
        self.model = model
        self.searched = searched = program.core if model is program.written else model.compile()
        gone = self._elimination
        definition = None if gone is None else (gone.variable, gone.scale, gone.offset)
        self._core = _core.Search(program.core, searched, definition, settings)
        if gone is not None:
            self._core.accept_lower_bound(gone.floor)

    @property
    def cutoff(self) -> float:
        """Points with a higher value are of no interest."""
        return self._core.cutoff

    @property
    def work(self) -> int:
        """In units of a few nanoseconds, counted and not timed."""
        return self._core.work

    def tighten(self, point: ProvenPoint | None) -> None:
        if point is not None and point.value < self._core.upper_bound:
            self._core.tighten(point.x, point.value, point.box)
            self._incumbent = point

    def suggest(self, x: Array) -> None:
        """Takes a point that has yet to be proven. An eliminated variable gets its best value."""
        if (gone := self._elimination) is not None:
            x, value = x.copy(), float(self.searched.estimate(x[None])[0, 0])
            # The model as written rounds differently, so this aims a little inside its constraint.
            x[gone.variable] = gone.scale * (value + min(1e-13 * (1 + abs(value)), 2e-9)) + gone.offset
        self.tighten(self._program.prove(x))

    def restrict(self, box: Array) -> None:
        """Searches only this box, which holds every feasible point. It comes before the first advance."""
        self._core.restart(np.ascontiguousarray(box[None]), np.array([-math.inf]), math.inf)

    def accept_lower_bound(self, bound: float) -> None:
        """Takes over a bound on the optimum that has been proven in another way."""
        self._core.accept_lower_bound(bound)

    def advance(self, seconds: float, nodes: int) -> Step:
        """Searches for about that long, and at most that many more boxes."""
        core = self._core
        if self._local and nodes and self._local.is_due(core.nodes):
            for box in self.promising_boxes(1):
                self.tighten(self._local.improve(box, core.upper_bound, core.nodes))
        nodes = self._local.nodes_until_due(core.nodes, nodes) if self._local else nodes
        deadline, last_node = perf_counter() + seconds, core.nodes + nodes
        outcome, busy = core.advance(seconds, nodes), core.busy_seconds
        while self._decide_exactly():
            left = deadline - perf_counter()
            outcome = core.advance(max(left, 0.0), last_node - core.nodes if left > 0 else 0)
            busy += core.busy_seconds
        if self._incumbent is None or core.upper_bound < self._incumbent.value:
            self._incumbent = None if (proof := core.incumbent()) is None else ProvenPoint(*proof)
        return Step(
            None if outcome is _core.Outcome.running else Outcome(outcome.name),
            core.lower_bound,
            self._incumbent,
            core.nodes,
            core.open_boxes,
            busy,
        )

    def open_hull(self) -> Array | None:
        """The least box around the open ones. It reads them all."""
        hull = self._core.hull()
        return None if hull is None else self._restored(hull)

    def promising_boxes(self, count: int) -> Array:
        """About the next boxes to be searched."""
        return self._restored(self._core.boxes(count)[0])

    def minimizers(self, seconds: float = math.inf) -> tuple[Minimizer, ...]:
        """The proofs of uniqueness end after so many seconds."""
        deadline, boxes = perf_counter() + seconds, self._core.minimizers()
        found: list[Minimizer] = []
        for box in boxes[np.lexsort(boxes[:, ::-1, 0].T)] if boxes.size else boxes:
            tries = not self._program.has_objective and len(found) < MOST_UNIQUENESS_PROOFS
            proven = self._program.core.prove_unique(box) if tries and perf_counter() < deadline else None
            found.append(Minimizer(box, False) if proven is None else Minimizer(proven, True))
        return tuple(found)

    def frontier(self) -> Frontier:
        boxes, bounds = self._core.boxes(sys.maxsize)
        return Frontier(self._restored(boxes), bounds, self._core.floor)

    def resume(self, frontier: Frontier) -> None:
        """Searches the frontier in place of the whole domain. It comes before the first advance."""
        boxes = np.ascontiguousarray(frontier.boxes, dtype=float)
        bounds = np.ascontiguousarray(frontier.bounds, dtype=float)
        if self._elimination:
            boxes = self._restored(boxes.copy())
            # A bound may come from a search that kept the variable. Only above the floor does it also hold
            # for the objective that is searched here, whose lower values it would otherwise cut off.
            bounds = np.where(bounds > self._elimination.floor_above, bounds, -np.inf)
        self._core.restart(boxes, bounds, frontier.floor)
        self._core.accept_lower_bound(float(bounds.min(initial=frontier.floor)))

    def statistics(self) -> dict[str, Any]:
        parts: dict[str, dict[str, float]] = {}
        for meter in self._core.meters():
            part = parts.setdefault(meter.name, dict.fromkeys(_METERED, 0))
            for name in _METERED:
                part[name] += getattr(meter, name)
        if self._local:
            parts[Finder.SCIPY.value] = dict(self._local.statistics)
        squares = {"least_squares": self._squares.statistics} if self._squares else {}
        return {"peak_boxes": self._core.peak_boxes, "parts": parts, **squares}

    @cached_property
    def _repair(self) -> Repair:
        return Repair(self._program)

    def _decide_exactly(self) -> bool:
        """Decides in fractions what the core has paused for. Returns whether there was anything."""
        core = self._core
        if (x := core.take_candidate()) is not None:
            self.tighten(
                self._program.prove_exactly(x) or (self._repair.prove(x) if len(x) > SMALL else None)
            )
        elif (box := core.undecided_point()) is not None:
            x = box[:, 0].copy()
            # A box of one point that breaks a condition holds no feasible point.
            is_infeasible = decide(self.model, x.tolist(), range(len(self.model.conditions))) is False
            if not is_infeasible:
                self.suggest(x)
            core.settle_point(is_infeasible)
        return x is not None

    def _restored(self, boxes: Array) -> Array:
        """Gives an eliminated variable its whole domain back."""
        if self._elimination:
            side = self._program.written.variables[self._elimination.variable].outer
            boxes[..., self._elimination.variable, :] = side.lo, side.hi
        return boxes


_JUMPING = frozenset({"floor", "ceil", "sign", "select"})
_METERED = ("calls", "seconds", "successes", "halvings")


def _core_settings(options: SearchOptions, model: FlatModel) -> _core.Settings:
    settings = _core.Settings()
    given = options.given()
    if Contractor.JUMPS in given["contractors"][1:] and _JUMPING.isdisjoint(
        node.op for node in model.graph.nodes
    ):
        given["contractors"] = [each for each in given["contractors"] if each is not Contractor.JUMPS]
    settings.finders = [each for each in given["upper_bounding"] if each is not Finder.SCIPY]
    for name in given.keys() - {"presolve", "route", "structure", "least_squares", "upper_bounding"}:
        setattr(settings, name, given[name])
    return settings
