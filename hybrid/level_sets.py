"""`hybrid.ranges`: the least box around the points whose value is at most a level."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hybrid.formats.printing import enclosure
from hybrid.inputs.task import STATEMENT, Task, read_task
from hybrid.observers.reading import read_within
from hybrid.options import Mode, Settings
from hybrid.progress import Progress
from hybrid.result import Result, Status
from hybrid.runtime.limits import Limits
from hybrid.solve import run
from interval.least_squares.array_model import ArrayModel
from interval.model import build
from interval.model.errors import ModelError
from interval.model.model import Model
from interval.search import Array
from option_checks import number, whole

# The shares of the time limit for the best point: where the level rests on it, and where it is only a start.
FIT_SHARE, START_SHARE = 0.3, 0.1
# A face is refined beyond eps_x for a variable that is small: relative to its value at the best point, or to
# this share of its domain.
LEAST_SCALE = 1e-3
# More time changes nothing about a face that has ended in one of these ways.
_FINAL = frozenset(Status) - {Status.TIME_LIMIT}


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Ranges:
    """What `ranges` returns: a box around all feasible points whose value is within a level.

    Attributes:
        box: a row (low, high) for each variable. It holds every such point, whatever the status. If there is
            none, each row is (inf, -inf).
        reached: the box around those such points that were found. Each true end lies between the two boxes.
        status: "optimal" if the two boxes agree to `eps_x * max(1, abs(end))`, "infeasible" if there is no
            such point, and otherwise the limit that was met.
        level: the one that was given, or that came from `confidence`.
        variables: the variables' names, in the order of the rows.
        nodes: how many boxes were processed in all.
        seconds: the wall time.
    """

    box: Array
    reached: Array
    status: Status
    level: float
    variables: tuple[str, ...]
    nodes: int
    seconds: float

    def __repr__(self) -> str:
        rows = [("status", str(self.status)), ("level", repr(self.level))]
        for name, (low, high) in zip(self.variables, self.box.tolist(), strict=True):
            rows.append((name, enclosure(low, high, 6) if low <= high else "empty"))
        width = max(len(label) for label, _ in rows)
        return "\n".join(f"{label:<{width}}  {text}" for label, text in rows)


def ranges(
    problem: Any,
    bounds: Any = None,
    *,
    level: float | None = None,
    confidence: float | None = None,
    observations: int | None = None,
    callback: Callable[[Progress], object] | None = None,
    progress: bool = False,
    **options: Any,
) -> Ranges:
    """Enclose every feasible point whose value is at most `level`; if the model maximizes, at least.

    Args:
        problem: a model with an objective, in any form that `solve_hybrid` takes.
        bounds: for a function, a pair (low, high) for each variable.
        level: the worst value that still counts. Give either this, or the next two.
        confidence: for a sum of squared residuals, a probability such as 0.95. The level then comes from the
            F-test, and each range is the profile-likelihood interval of its parameter.
        observations: the number of residuals in that sum.
        callback: called with the `Progress` of each solve, of which there are two for each variable and one
            for the best point. It stops them all by returning True.
        progress: show a progress line on standard error.
        **options: the keywords of `solve_hybrid`, except `checkpoint`, `certificate` and `all_minimizers`.
            The limits cover all the solves together, and `eps_x` is the precision of the ranges.
    """
    statement = {name: options.pop(name) for name in STATEMENT if name in options}
    settings = Settings.from_mapping(options)
    _check(level, confidence, observations, settings)
    limits = Limits(settings)
    task = read_within(
        limits,
        lambda: read_task(problem, settings, bounds=bounds, **statement),
        maximize=False,
        progress=progress,
    )
    if task.stopped:
        raise ModelError(f"the model was not read to its end ({task.stopped}), so it has no ranges yet.")
    if task.is_system:
        raise ModelError("ranges needs an objective, and this model has none.")
    budget = _Budget(settings, limits, callback, progress)

    if level is None:
        assert confidence is not None
        assert observations is not None
        factor = _f_test_factor(task, confidence, observations)
        best = budget.solve(task, FIT_SHARE, eps_abs=settings.eps_abs or 0.0)
        if not 0 <= best.upper_bound < math.inf:
            raise ModelError(f"confidence needs a fit with a sum of squares, but its value is {best.fun}.")
        # A fit that is not yet the best gives a higher level, and so ranges that still hold the right ones.
        level = best.upper_bound * factor
    else:
        best = budget.solve(task, START_SHARE, until=_decides(level))

    faces = _Faces(task, float(level), best.x)
    faces.search(budget)
    status = faces.status(settings.eps_x, budget)
    if confidence is not None and status is Status.OPTIMAL:
        status = best.status
    return Ranges(
        faces.box, faces.reached, status, float(level), task.variables, budget.nodes, limits.seconds()
    )


class _Budget:
    """Shares the limits among several solves. `stop` is why no more may start."""

    def __init__(
        self,
        settings: Settings,
        limits: Limits,
        callback: Callable[[Progress], object] | None,
        progress: bool,
    ) -> None:
        self.settings, self._limits, self._callback, self._progress = settings, limits, callback, progress
        self.nodes = 0
        self.stop: Status | None = None

    def solve(
        self, task: Task, share: float, until: Callable[[Progress], bool] | None = None, **tolerances: Any
    ) -> Result:
        has_decided = False

        def watch(now: Progress) -> bool:
            nonlocal has_decided
            if self._callback is not None and self._callback(now) is True:
                return True
            has_decided = until is not None and until(now)
            return has_decided

        seconds, nodes = max(share * self._limits.seconds_left(), 1e-3), self.settings.node_limit
        changes: dict[str, Any] = {"time_limit": seconds, "node_limit": nodes and nodes - self.nodes}
        result = run(
            task, replace(self.settings, **changes, **tolerances), callback=watch, progress=self._progress
        )
        self.nodes += result.nodes
        is_interrupted = result.status is Status.INTERRUPTED and not has_decided
        self.stop = Status.INTERRUPTED if is_interrupted else self._limits.reached(self.nodes)
        return result


class _Faces:
    """Each face is the optimum of one variable, under the constraint that the value is within the level."""

    def __init__(self, task: Task, level: float, start: Array | None) -> None:
        assert isinstance(task.source, Model)
        self._model, self._level, self._start = task.source, level, start
        self.box = np.array([(each.outer.lo, each.outer.hi) for each in self._model.variables])
        self.reached = np.tile([math.inf, -math.inf], (len(self.box), 1))
        self._ends: dict[tuple[int, int], Status] = {}
        self._points: dict[tuple[int, int], Array] = {}

    def search(self, budget: _Budget) -> None:
        """Each face has an equal share of the time left, and those that ran out of it then share the rest."""
        pending = [(index, side) for index in range(len(self.box)) for side in (0, 1)]
        for _ in range(2):
            for done, face in enumerate(pending):
                if budget.stop or Status.INFEASIBLE in self._ends.values():
                    return
                self._search_face(*face, budget, 1 / (len(pending) - done))
            pending = [face for face in pending if self._ends[face] not in _FINAL]

    def status(self, eps_x: float, budget: _Budget) -> Status:
        ends = list(self._ends.values())
        if Status.INFEASIBLE in ends:
            return Status.INFEASIBLE
        with np.errstate(invalid="ignore"):
            gaps = np.abs(self.box - self.reached) / np.maximum(1, np.abs(self.box))
        if (gaps <= eps_x).all():
            return Status.OPTIMAL
        return budget.stop or next((end for end in ends if end is not Status.OPTIMAL), Status.PRECISION_LIMIT)

    def _search_face(self, index: int, side: int, budget: _Budget, share: float) -> None:
        eps_x = budget.settings.eps_x
        scale = 0.0 if self._start is None else abs(self._start[index])
        domain = self._model.variables[index].outer
        scale = min(1.0, max(scale, LEAST_SCALE * (domain.hi - domain.lo)))
        model = _face_model(self._model, self._level, index, maximize=bool(side))
        task = Task(model, self._points.get((index, side), self._start))
        result = budget.solve(task, share, eps_obj=eps_x, eps_abs=eps_x * scale)

        self._ends[index, side] = result.status
        if result.status is Status.INFEASIBLE:
            self.box[:] = math.inf, -math.inf
        elif side:
            self.box[index, 1] = min(self.box[index, 1], result.upper_bound)
        else:
            self.box[index, 0] = max(self.box[index, 0], result.lower_bound)
        if (x := result.x) is not None:
            self._points[index, side] = x
            self.reached = np.column_stack(
                [np.minimum(self.reached[:, 0], x), np.maximum(self.reached[:, 1], x)]
            )


def _face_model(model: Model, level: float, index: int, maximize: bool) -> Model:
    if isinstance(model, ArrayModel):
        compact = _face_model(model.compact, level, index, maximize)
        return ArrayModel.of(compact, lambda: _face_model(replace(model), level, index, maximize))
    assert model.objective is not None
    within = build.relate(model.objective, ">=" if model.maximize else "<=", build.constant(level))
    within = replace(within, is_hard=True)  # eps_ineq widens the user's constraints, and not the level
    return Model(model.variables, build.variable(index), (*model.constraints, within), maximize)


def _check(
    level: float | None, confidence: float | None, observations: int | None, settings: Settings
) -> None:
    if (level is None) == (confidence is None) or (confidence is None) != (observations is None):
        raise ValueError("Give either a level, or a confidence and the number of observations.")
    if level is not None:
        number("level", level, "a finite number", math.isfinite)
    else:
        number("confidence", confidence, "between 0 and 1, such as 0.95", lambda x: 0 < x < 1)
        whole("observations", observations)
    if settings.mode is Mode.EVOLUTION or settings.all_minimizers or settings.certificate:
        raise ValueError("ranges needs the mode hybrid or interval, without all_minimizers or a certificate.")


def _decides(level: float) -> Callable[[Progress], bool]:
    """True once the optimum is known to be on one side of the level."""
    return lambda now: not now.lower_bound < level < now.upper_bound


def _f_test_factor(task: Task, confidence: float, observations: int) -> float:
    """One parameter's profile interval ends where the sum of squares is this many times its least."""
    from scipy.special import fdtri

    parameters = sum(each.inner.lo < each.inner.hi for each in task.source.variables)
    if task.maximize or observations <= parameters:
        raise ModelError(
            f"confidence needs a minimized fit with more observations than its {parameters} parameters."
        )
    freedom = observations - parameters
    return 1 + float(fdtri(1, freedom, confidence)) / freedom
