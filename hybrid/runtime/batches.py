"""A black box may be slow, so it is evaluated in batches: on several workers, and only while time is left."""

from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from dataclasses import replace
from pickle import PicklingError
from time import perf_counter
from typing import Any

import numpy as np

from evolution import Landscape
from hybrid.runtime.limits import Limits
from hybrid.runtime.request import Request
from interval.model.errors import ModelError
from interval.search import Array

# A batch grows until it takes this many seconds.
BATCH_SECONDS = 0.1


@contextmanager
def in_batches(request: Request) -> Iterator[Landscape]:
    """The points of a black box that the time limit leaves out count as undefined."""
    landscape, workers, limits = request.landscape, request.settings.evolution.workers, request.limits
    box = request.task.former if workers != 1 else None
    if not request.task.is_black_box and box is None:
        yield landscape
        return
    if workers == 1:
        yield replace(landscape, evaluate=_Batches(landscape, limits, 1, None).evaluate)
        return
    from joblib import Parallel

    try:
        with Parallel(n_jobs=workers, batch_size=1) as parallel:
            called = (
                landscape if box is None else Landscape(box.estimate, box.domain, box.ranges, box.integer)
            )
            evaluate = _Batches(called, limits, workers, parallel).evaluate
            if box is None:
                yield replace(landscape, evaluate=evaluate)
            else:  # the function is called where its author has asked, and the trace gives the constraints
                yield replace(landscape, evaluate=lambda x: (evaluate(x)[0], landscape.evaluate(x)[1]))
    except (PicklingError, BrokenExecutor) as error:
        raise ModelError(
            f"The function cannot run in a worker process ({error}). Leave out evolution.workers, or choose "
            "joblib's threading backend."
        ) from error


class _Batches:
    def __init__(self, landscape: Landscape, limits: Limits, workers: int, parallel: Any) -> None:
        self._landscape = landscape
        self._limits = limits
        self._workers = self._size = workers
        self._parallel = parallel

    def evaluate(self, points: Array) -> tuple[Array, Array]:
        values = np.full(len(points), np.nan)
        bodies = np.full((len(points), len(self._landscape.ranges)), np.nan)
        done = 0
        while done < len(points) and self._limits.seconds_left():
            rows, started = slice(done, done + self._size), perf_counter()
            values[rows], bodies[rows] = self._evaluate_batch(points[rows])
            done = rows.stop
            if done < len(points) and perf_counter() - started < BATCH_SECONDS:
                self._size *= 2
        return values, bodies

    def _evaluate_batch(self, points: Array) -> tuple[Array, Array]:
        if self._parallel is None or len(points) == 1:
            return self._landscape.evaluate(points)
        from joblib import delayed

        shares = np.array_split(points, min(self._workers, len(points)))
        values, bodies = zip(*self._parallel(map(delayed(self._landscape.evaluate), shares)), strict=True)
        return np.concatenate(values), np.vstack(bodies)
