"""SciPy's differential evolution, on the same compiled evaluation as our population. It gives no bounds."""

import math
from time import perf_counter, process_time

import numpy as np
from scipy.optimize import NonlinearConstraint, differential_evolution

from evolution.landscape import LARGEST_GENE, Landscape
from hybrid.campaign.jobs import Job
from hybrid.campaign.record import UNSUPPORTED, Answer
from hybrid.campaign.spec import Clock
from hybrid.options import Settings
from hybrid.result import HistoryRow
from hybrid.runtime.limits import Limits
from hybrid.runtime.request import Request
from interval.search import Array

# SciPy cannot rank NaN, so an undefined value becomes this one.
UNDEFINED = 1e100


def solve(job: Job, settings: Settings) -> Answer:
    task = job.subject.task()
    landscape, sign = Request(task, settings, Limits(settings)).landscape, -1.0 if task.maximize else 1.0
    if need := _unmet_need(landscape):
        return Answer(status=UNSUPPORTED, message=f"SciPy's DE needs {need}", proven=False)
    clock = process_time if job.clock is Clock.CPU else perf_counter
    started, cpu_started, deadline = (
        perf_counter(),
        process_time(),
        clock() + (settings.time_limit or math.inf),
    )
    history: list[HistoryRow] = []

    def values(x: Array) -> Array:
        return np.nan_to_num(landscape.values(x), nan=UNDEFINED, posinf=UNDEFINED, neginf=-UNDEFINED)

    def is_feasible(x: Array) -> bool:
        at_x, (low, high) = values(x), landscape.ranges.T
        return bool((at_x < UNDEFINED).all() and ((low <= at_x[1:]) & (at_x[1:] <= high)).all())

    def note(x: Array, convergence: float = 0.0) -> bool:
        """SciPy 1.11 knows only this form of callback."""
        if is_feasible(x):
            best = sign * float(values(x)[0])
            bounds = (best, math.inf) if task.maximize else (-math.inf, best)
            if not history or history[-1][2:] != bounds:
                history.append(HistoryRow(perf_counter() - started, 0, *bounds))
        return clock() >= deadline

    found = differential_evolution(
        lambda x: values(x)[0],
        landscape.domain,
        constraints=[NonlinearConstraint(lambda x: values(x)[1:], *landscape.ranges.T)]
        if len(landscape.ranges)
        else (),
        integrality=landscape.integer,
        maxiter=10**9 if settings.time_limit else 1000,
        tol=settings.eps_obj,
        atol=settings.eps_obj,
        polish=not len(landscape.ranges),  # with constraints, it takes no notice of the clock
        callback=note,
        seed=np.random.default_rng(job.seed),
    )
    feasible = is_feasible(found.x)
    return Answer(
        status="time_limit" if note(found.x) else "converged",
        message=str(found.message),
        proven=False,
        fun=sign * float(found.fun) if feasible else None,
        x=found.x.tolist() if feasible else None,
        nfev=int(found.nfev),
        seconds=perf_counter() - started,
        cpu_seconds=process_time() - cpu_started,
        history=tuple(history),
    )


def _unmet_need(landscape: Landscape) -> str | None:
    if not (np.abs(landscape.domain) <= LARGEST_GENE).all():  # it adds and subtracts them
        return "finite bounds"
    low, high = landscape.domain.T
    if (np.where(landscape.integer, np.ceil(low), low) > high).any():
        return "a value within the bounds of each variable"
    return None
