"""`hybrid.minimize`, a method for `scipy.optimize.minimize`."""

import inspect
import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

from scipy.optimize import OptimizeResult, OptimizeWarning

from hybrid.progress import Progress
from hybrid.result import Status
from hybrid.solve import solve_hybrid

# The numbers of scipy.optimize.milp.
_CODES = {
    Status.OPTIMAL: 0,
    Status.CONVERGED: 0,
    Status.TIME_LIMIT: 1,
    Status.NODE_LIMIT: 1,
    Status.MEMORY_LIMIT: 1,
    Status.INFEASIBLE: 2,
    Status.UNBOUNDED: 3,
    Status.PRECISION_LIMIT: 4,
    Status.INTERRUPTED: 4,
}
_SYNONYMS = {"tol": "eps_obj", "disp": "progress"}


def minimize(
    fun: Callable[..., Any],
    x0: Any = None,
    args: Any = (),
    *,
    jac: Any = None,
    hess: Any = None,
    hessp: Any = None,
    callback: Callable[..., object] | None = None,
    **options: Any,
) -> Any:
    """Prove a global minimum: `scipy.optimize.minimize(fun, x0, bounds=bounds, method=hybrid.minimize)`.

    Args:
        fun: a NumPy function of `x`.
        x0: a first point, which need not be feasible.
        args: further arguments of `fun`.
        jac: not used, except that True says that `fun` returns its value and then its gradient.
        hess: not used.
        hessp: not used.
        callback: called at each better point, in any of SciPy's forms. `StopIteration` stops the solve.
        **options: the keywords of `solve_hybrid`, such as `bounds`, `constraints` and `time_limit`. SciPy's
            `tol` is `eps_obj`, and `disp` is `progress`. Any other gets a warning.

    Returns:
        SciPy's `OptimizeResult`, which also has `lower_bound`, `upper_bound`, `gap`, and as `outcome` the
            status in words.
    """
    if jac is True:
        fun = partial(_value_only, fun)
    elif getattr(jac, "__self__", None) is fun and type(fun).__name__ == "MemoizeJac":
        fun = partial(_value_only, fun.fun)  # SciPy's wrapper for jac=True
    watcher = None if callback is None else on_each_better_point(callback)
    result = solve_hybrid(fun, args=args, x0=x0, callback=watcher, **_keywords(options))
    return OptimizeResult(
        x=result.x,
        fun=result.fun,
        success=result.success,
        status=_CODES[result.status],
        outcome=result.status.value,
        message=result.message,
        lower_bound=result.lower_bound,
        upper_bound=result.upper_bound,
        gap=result.gap,
        nfev=result.nfev,
        nit=result.nodes,
    )


def _value_only(fun: Callable[..., Any], *args: Any) -> Any:
    return fun(*args)[0]


def _keywords(options: dict[str, Any]) -> dict[str, Any]:
    """Like SciPy's own methods, this warns of the options of another method, and goes on."""
    known = inspect.signature(solve_hybrid).parameters
    if unknown := [name for name in options if name not in known and name not in _SYNONYMS]:
        warnings.warn(f"Unknown solver options: {', '.join(unknown)}", OptimizeWarning, stacklevel=4)
    renamed = {ours: options[theirs] for theirs, ours in _SYNONYMS.items() if options.get(theirs) is not None}
    if options.get("tol") == 0:  # it asks SciPy for the most digits, but no gap closes that far
        del renamed["eps_obj"]
    return renamed | {name: value for name, value in options.items() if name in known}


def on_each_better_point(callback: Callable[..., object], value: str = "fun") -> Callable[[Progress], None]:
    """The objective is passed under the name `value`. StopIteration stops the solve."""
    notify = _scipy_callback(callback)
    reported = math.nan

    def watch(now: Progress) -> None:
        nonlocal reported
        if now.x is None or now.fun == reported:
            return
        reported = now.fun
        bounds = {"lower_bound": now.lower_bound, "upper_bound": now.upper_bound}
        notify(OptimizeResult({value: now.fun}, x=now.x, nit=now.nodes, **bounds))

    return watch


def _scipy_callback(callback: Callable[..., object]) -> Callable[[Any], object]:
    """SciPy has three kinds of callback, and their parameters tell them apart."""
    try:
        signature = inspect.signature(callback)
    except ValueError:  # a builtin without a signature
        return lambda state: callback(state.x)
    if set(signature.parameters) == {"intermediate_result"}:
        return lambda state: callback(intermediate_result=state)

    def as_in_trust_constr(state: Any) -> None:
        if callback(state.x, state):
            raise StopIteration

    try:
        signature.bind(None)
    except TypeError:
        return as_in_trust_constr
    return lambda state: callback(state.x)
