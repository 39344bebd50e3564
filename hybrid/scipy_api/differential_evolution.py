"""`hybrid.differential_evolution`: SciPy's signature and result, with a proof."""

import inspect
import math
import os
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
from scipy.optimize import NonlinearConstraint, OptimizeResult, OptimizeWarning

from hybrid.inputs.functions import read_functions
from hybrid.progress import Progress
from hybrid.result import Result, Status
from hybrid.solve import solve_hybrid
from interval.model.errors import TraceError
from interval.model.tracing.checks import call

# In seconds. People expect this call to return.
TIME_LIMIT = 60.0
# SciPy's `tol` tightens the gap within this range. It is often set near zero, where no gap closes.
TIGHTEST, LOOSEST = 1e-10, 1e-8
_MUTATIONS = {
    f"{start}{crossover}": mutation
    for mutation, starts in {
        "best": ("best1", "best2"),
        "rand": ("rand1", "rand2"),
        "current-to-pbest": ("randtobest1", "currenttobest1"),
    }.items()
    for start in starts
    for crossover in ("bin", "exp")
}
_INITIALIZATIONS = {"latinhypercube": "latin", "sobol": "halton", "halton": "halton", "random": "uniform"}


def differential_evolution(
    func: Callable[..., Any],
    bounds: Any,
    args: Any = (),
    strategy: Any = "best1bin",
    maxiter: int | None = 1000,
    popsize: int = 15,
    tol: float = 0.01,
    mutation: Any = (0.5, 1),
    recombination: float = 0.7,
    rng: Any = None,
    callback: Callable[..., object] | None = None,
    disp: bool = False,
    polish: Any = True,
    init: Any = "latinhypercube",
    atol: float = 0,
    updating: str = "immediate",
    workers: Any = 1,
    constraints: Any = (),
    x0: Any = None,
    *,
    integrality: Any = None,
    vectorized: bool = False,
    seed: Any = None,
    **options: Any,
) -> Any:
    """Prove a global minimum, in place of `scipy.optimize.differential_evolution`.

    The arguments are SciPy's. Of those that are not listed here, `strategy`, `popsize`, `mutation`,
    `recombination`, `init`, `polish` and `workers` steer the population, and `atol` and `updating` have no
    effect. An answer that is not proven comes with an `OptimizeWarning` that says why.

    Args:
        func: a NumPy function of `x`.
        bounds: a pair (low, high) for each variable, or SciPy's `Bounds`.
        args: further arguments of `func`.
        maxiter: limits the generations only if the population runs without the search.
        tol: tightens `eps_obj` from 1e-8 down to 1e-10, and never loosens it.
        rng: the seed of all random choices, or a generator from which to draw it.
        callback: called at each better point, in either of SciPy's forms. It stops the solve by returning
            True.
        disp: show a progress line on standard error.
        constraints: in any form that `solve_hybrid` takes.
        x0: a first point, which need not be feasible.
        integrality: for each variable, whether it is an integer.
        vectorized: whether `func` takes many points at once, one in each column.
        seed: the older name of `rng`.
        **options: the keywords of `solve_hybrid`. Here `time_limit` is 60 seconds by default.

    Returns:
        SciPy's `OptimizeResult`, which also has `lower_bound`, `upper_bound`, `gap`, and as `outcome` the
            status in words.
    """
    if rng is not None and seed is not None:
        raise TypeError("differential_evolution() takes `rng` or `seed`, not both.")
    args = tuple(args) if isinstance(args, list | np.ndarray) else () if args is None else args
    if vectorized and workers == 1:  # as in SciPy, `workers` overrides it
        func, constraints = partial(_on_one_column, func), _for_columns(constraints)
    if x0 is None and not isinstance(init, str):
        x0 = np.asarray(init, dtype=float)[0]
    problem = {"args": args, "constraints": constraints, "integrality": integrality, "x0": x0}
    functions = read_functions(func, bounds, **problem)
    size = len(functions.variables)
    evolution = _population_options(strategy, popsize, mutation, recombination, init, size)
    evolution |= {"polish": bool(polish), "workers": _worker_count(workers)}
    keywords: dict[str, Any] = {
        "eps_obj": min(max(tol, TIGHTEST), LOOSEST) if tol > 0 else LOOSEST,
        "time_limit": TIME_LIMIT,
        "seed": _seed(seed if rng is None else rng),
        "progress": bool(disp),
        "callback": callback and _on_each_better_point(callback),
    } | options

    def solve(mode: str) -> Result:
        # The search decides when a proof is done, so `maxiter` limits only a population that is on its own.
        own = evolution | (
            {"generations": max(maxiter, 1)} if mode == "evolution" and maxiter is not None else {}
        )
        given = keywords.get("evolution") or {}
        chosen = own | dict(given) if isinstance(given, Mapping) else given
        every: dict[str, Any] = problem | keywords | {"mode": mode, "evolution": chosen}
        return solve_hybrid(func, bounds, **every)

    doubt = None
    try:
        result = solve(keywords.get("mode", "hybrid"))
    except TraceError as error:
        doubt, result = str(error), solve("evolution")
    if doubt or result.status not in (Status.OPTIMAL, Status.INFEASIBLE, Status.INTERRUPTED):
        warnings.warn(f"This is not proven to be the minimum: {doubt or result.message}", OptimizeWarning, 2)
    return _as_in_scipy(result, functions.requirements)


def _population_options(
    strategy: Any, popsize: int, mutation: Any, recombination: float, init: Any, size: int
) -> dict[str, Any]:
    """What is left at SciPy's default is left to this population's own, which adapts itself."""
    for name, value, known in (("strategy", strategy, _MUTATIONS), ("init", init, _INITIALIZATIONS)):
        if isinstance(value, str) and value not in known:
            raise ValueError(f"{name} must be one of {', '.join(known)}, not {value!r}.")
    options: dict[str, Any] = {}
    if isinstance(strategy, str) and strategy != "best1bin":
        options["mutation"] = _MUTATIONS[strategy]
    if popsize != 15 or not isinstance(init, str):
        options["population"] = max(5, popsize * size if isinstance(init, str) else len(init))
    if np.ndim(mutation) == 0 and mutation > 0:
        options["weight"] = float(mutation)
    if recombination != 0.7:
        options["crossover_rate"] = float(recombination)
    if isinstance(init, str) and init != "latinhypercube":
        options["initialization"] = _INITIALIZATIONS[init]
    return options


def _worker_count(workers: Any) -> int:
    """A map of the caller's own has no counterpart."""
    return 1 if callable(workers) else (os.cpu_count() or 1) if workers == -1 else int(workers)


def _seed(source: Any) -> int | None:
    if source is None or isinstance(source, Integral):
        return None if source is None else int(source)
    if isinstance(source, np.random.RandomState):
        return int(source.randint(2**31))
    return int(np.random.default_rng(source).integers(2**31))


def _on_one_column(function: Callable[..., Any], x: Any, *args: Any) -> Any:
    return function(x[:, None], *args)


def _for_columns(constraints: Any) -> list[Any]:
    return [
        NonlinearConstraint(partial(_on_one_column, each.fun), each.lb, each.ub)
        if isinstance(each, NonlinearConstraint)
        else each
        for each in (constraints if isinstance(constraints, list | tuple) else [constraints])
    ]


def _on_each_better_point(callback: Callable[..., object]) -> Callable[[Progress], object]:
    """Returning True stops the solve, and so does StopIteration."""
    takes_result = set(inspect.signature(callback).parameters) == {"intermediate_result"}
    reported = math.nan

    def watch(now: Progress) -> bool:
        nonlocal reported
        if now.x is None or now.fun == reported:
            return False
        reported = now.fun
        # As in SciPy, this passes 1 when the solve is about to end.
        convergence = LOOSEST * max(1.0, abs(now.fun)) / max(now.gap, np.finfo(float).tiny)
        if not takes_result:
            return bool(callback(now.x, convergence))
        state = OptimizeResult(_point_and_bounds(now), convergence=convergence, nit=now.nodes)
        return bool(callback(intermediate_result=state))

    return watch


def _point_and_bounds(state: Progress | Result) -> dict[str, Any]:
    """Only the best point is kept, so it stands for the population."""
    fields = {
        name: getattr(state, name) for name in ("x", "fun", "nfev", "lower_bound", "upper_bound", "gap")
    }
    found = [] if state.x is None else [state]
    return fields | {
        "population": np.array([each.x for each in found]),
        "population_energies": np.array([each.fun for each in found]),
    }


def _as_in_scipy(result: Result, requirements: Any) -> Any:
    answer = OptimizeResult(
        _point_and_bounds(result),
        success=result.success,
        message=result.message,
        outcome=result.status.value,
        nit=result.statistics.get("generations", 0),
    )
    if requirements and result.x is not None:
        answer.constr = [_violations(each, result.x) for each in requirements]
        answer.maxcv = answer.constr_violation = float(np.concatenate(answer.constr).max(initial=0.0))
    return answer


def _violations(requirement: Any, x: Any) -> Any:
    values = np.array(call(requirement.function, requirement.args, x), dtype=float)
    if requirement.sides is None:
        return 1 - values
    lower, upper = np.array(requirement.ranges(len(values)), dtype=float).reshape(-1, 2).T
    return np.maximum(lower - values, 0) + np.maximum(values - upper, 0)
