"""`hybrid.least_squares`, which takes the place of `scipy.optimize.least_squares`."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from hybrid.scipy_api.fitting import (
    Fit,
    best_fit,
    check_finite_at_start,
    check_start,
    read_bounds,
    read_start,
)
from interval.model.errors import ModelError
from interval.search import Array

# A few local steps tell the size of the data well enough.
SIZING_STEPS = 10


def least_squares(
    fun: Callable[..., Any],
    x0: Any,
    jac: Any = "2-point",
    bounds: Any = (-np.inf, np.inf),
    method: str = "trf",
    ftol: float | None = 1e-8,
    xtol: float | None = 1e-8,
    gtol: float | None = 1e-8,
    x_scale: Any = None,
    loss: Any = "linear",
    f_scale: float = 1.0,
    diff_step: Any = None,
    tr_solver: Any = None,
    tr_options: Any = None,
    jac_sparsity: Any = None,
    max_nfev: int | None = None,
    verbose: int = 0,
    args: Any = (),
    kwargs: Mapping[str, Any] | None = None,
    callback: Callable[..., object] | None = None,
    workers: Any = None,
    **options: Any,
) -> Any:
    """Find the global minimum of the cost of `scipy.optimize.least_squares`, and prove it.

    The arguments are SciPy's. Those that are not listed here only steer its own methods, and have no effect.
    A fit that is not proven best comes with an `OptimizeWarning` that says why.

    Args:
        fun: a NumPy function from the parameters to the residuals.
        x0: a first guess.
        jac: if it is a function, it gives the reported Jacobian. The proof never uses it.
        bounds: `(lower, upper)`, each with a value for every parameter. The proof covers all that lies
            between them.
        loss: any of SciPy's. All but "linear" are far slower on many points.
        f_scale: the size of residual at which a robust loss sets in.
        verbose: how much to print.
        args: further arguments of `fun`.
        kwargs: further keywords of `fun`.
        callback: called at each better point, in either of SciPy's forms.
        **options: the keywords of `solve_hybrid`. Here `time_limit` is 60 seconds by default, or 5 if a bound
            is missing.

    Returns:
        SciPy's `OptimizeResult`, which also has `lower_bound`, `upper_bound` and `gap` of the cost, and as
            `outcome` the status in words. The fit is proven best if that is "optimal".
    """
    named = dict(kwargs or {})

    def residuals(x: Any) -> Any:
        return fun(x, *args, **named)

    start = read_start("x0", x0)
    sides = read_bounds(bounds, len(start))
    check_start("x0", start, sides)
    slopes = (lambda x: jac(x, *args, **named)) if callable(jac) else None
    fit = Fit(residuals, start, sides, slopes, loss, f_scale)
    _check_residuals(fit)
    options |= {"verbose": verbose, "callback": callback}
    result, best = best_fit(fit, 0.5, partial(_data_squares, fit), options)
    best.update(
        lower_bound=result.lower_bound,
        upper_bound=result.upper_bound,
        gap=result.gap,
        outcome=result.status.value,
    )
    return best


def _check_residuals(fit: Fit) -> None:
    with np.errstate(all="ignore"):
        first = np.asarray(fit.residuals(fit.start.copy()))
    if first.ndim > 1:
        raise ModelError(f"fun must return a 1-D array of residuals, not one of the shape {first.shape}.")
    if np.iscomplexobj(first):
        raise ModelError("fun returns complex residuals. Return their real and imaginary parts in one array.")
    check_finite_at_start(fit)


def _data_squares(fit: Fit, best: Array | None) -> Array:
    """The data are hidden in the function. What the parameters add to a good fit is about their size."""
    local = Fit(fit.residuals, fit.start, fit.bounds)
    if (x := best) is None:
        x = fit.start if (found := local.descend(fit.start, max_nfev=SIZING_STEPS)) is None else found.x
    sizes = np.maximum(np.abs(x), np.abs(fit.start)) if best is None or _has_no_data(fit) else x
    return np.asarray(np.sum((local.jacobian(x) * sizes) ** 2, axis=1))


def _has_no_data(fit: Fit) -> bool:
    """Where 0 fits exactly, only the start gives the parameters a size."""
    try:
        return not fit.at(np.clip(0.0, *fit.bounds.T)).any()
    except (ValueError, ArithmeticError):
        return False
