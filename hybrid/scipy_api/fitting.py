"""What `curve_fit` and `least_squares` share: the global search, and SciPy's account of its answer."""

import inspect
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import optimize

from hybrid.result import Result, Status
from hybrid.scipy_api.differences import differences
from hybrid.scipy_api.losses import total_loss
from hybrid.scipy_api.minimize import on_each_better_point
from hybrid.solve import solve_hybrid
from interval.model.errors import ModelError, TraceError
from interval.model.limits import NODES
from interval.model.tracing.arrays import wrapped
from interval.search import Array

# In seconds. With a bound missing, a proof mostly comes at once or never.
TIME_LIMIT, UNBOUNDED_TIME_LIMIT = 60.0, 5.0
# The absolute gap, as a share of the data's sum of squares. It is far above what rounding leaves open where
# the residuals are so small that the relative gap is out of reach.
FLOOR = 1e-18
# Some losses round 1 + z, which leaves a gap of up to this for each residual, in units of f_scale squared.
# The floor rises to cover that, but not beyond this share of the data's sum of squares.
LOSS_ROUNDING, MOST_FLOOR = 1e-14, 1e-12
# Data with a large offset, such as times since 1970, can have all their signal below that floor. So the
# search runs again while the gap is far above each of these: a share of the value, a multiple of the rounding
# error at the best point, and a least share of the data's sum of squares.
VALUE_SHARE, ROUNDING_MARGIN, LEAST_FLOOR, FAR_ABOVE = 1e-4, 100, 1e-24, 10
# These only steer SciPy's own methods.
LOCAL_OPTIONS = {
    *("method", "ftol", "xtol", "gtol", "x_scale", "diff_step", "tr_solver", "tr_options", "jac_sparsity"),
    *("max_nfev", "workers", "maxfev", "epsfcn", "factor", "diag", "col_deriv"),
}

# The square of each weighted datum, as far as that can be told at a point, or else before the search.
DataSquares = Callable[[Array | None], Array]


@dataclass(frozen=True)
class Fit:
    """`residuals` takes the parameters, as numbers or as terms. `bounds` is n × 2."""

    residuals: Callable[[Any], Any]
    start: Array
    bounds: Array
    jac: Any = None
    loss: Any = "linear"
    f_scale: float = 1.0

    def at(self, x: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.atleast_1d(np.asarray(self.residuals(x.copy()), dtype=float))

    def jacobian(self, x: Array) -> Any:
        if callable(self.jac):
            return self.jac(x)
        return differences(self.at, x, self.bounds)

    def describe(self, x: Array) -> Any:
        """SciPy's result for this very point."""
        return self._by_scipy(x, method="dogbox", max_nfev=1)

    def descend(self, x: Array, **options: Any) -> Any:
        """SciPy's result from this start, or None if the residuals or their slopes are not finite there."""
        try:
            return self._by_scipy(x, x_scale="jac", ftol=1e-14, xtol=1e-14, gtol=None, **options)
        except (ValueError, ArithmeticError):
            return None

    def _by_scipy(self, x: Array, **options: Any) -> Any:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            return optimize.least_squares(
                self.at,
                x,
                self.jacobian,
                tuple(self.bounds.T),
                loss=self.loss,
                f_scale=self.f_scale,
                **options,
            )


def best_fit(
    fit: Fit, factor: float, data_squares: DataSquares, options: dict[str, Any]
) -> tuple[Result, Any]:
    """Minimizes `factor` times the total loss. Returns that solve, and SciPy's result for the best point."""
    loss = total_loss(fit.loss, fit.f_scale)
    residuals = fit.residuals

    def objective(x: Any) -> Any:
        values = residuals(x)
        # A sum by pandas would skip each NaN.
        is_sequence = isinstance(values, list | tuple | np.ndarray) or hasattr(type(values), "to_numpy")
        total = loss(wrapped(np.asarray(values)) if is_sequence else values)
        return total if factor == 1 else factor * total

    def size(x: Array | None) -> float:
        """A robust loss is chosen where some data are wild, and those must not set the tolerance."""
        with np.errstate(all="ignore"):
            squares = data_squares(x)
            total = (
                np.sum(squares) if x is None or fit.loss == "linear" else len(squares) * np.median(squares)
            )
        return factor * float(total) if np.isfinite(total) else 0.0

    has_bounds = np.isfinite(fit.bounds).all()
    defaults: dict[str, Any] = {"time_limit": TIME_LIMIT if has_bounds else UNBOUNDED_TIME_LIMIT}
    keywords: dict[str, Any] = defaults | _keywords(options) | {"bounds": fit.bounds, "x0": fit.start}
    if has_floor := keywords.get("eps_abs") is None:
        keywords["eps_abs"] = _first_floor(fit, factor, size(None))
    refusal = None
    try:
        result = solve_hybrid(objective, **keywords)
    except ModelError as error:
        if not isinstance(error, TraceError) and NODES.what not in str(error):
            raise
        if "is no real number" in str(error):
            check_finite_at_start(fit)
        refusal, keywords["mode"] = error, "evolution"
        result = solve_hybrid(lambda x: objective(np.asarray(x, dtype=float)), **keywords)
    if has_floor:
        result = _below_the_floor(objective, size, result, keywords)

    is_proven = result.status is Status.OPTIMAL
    # SciPy knows neither constraints nor integers. Otherwise no unproven fit is worse than its own.
    is_plain = not keywords.get("constraints") and not np.any(keywords.get("integrality"))
    found = [] if result.x is None else [fit.describe(result.x)]
    if not is_proven and is_plain and result.status is not Status.INTERRUPTED:
        local = [fit.descend(x) for x in (result.x, fit.start) if x is not None]
        found = [each for each in local if each is not None] + found
    if not found:
        raise RuntimeError(f"Optimal parameters not found: {result.message}")
    best = min(found, key=lambda each: each.cost * (1 - 1e-12 * each.success))
    best.update(nfev=result.nfev + best.nfev, message=result.message)
    if is_proven:
        best.update(status=2, success=True)
    else:
        why = _why_unproven(fit, result, refusal)
        best.message = f"This fit is not proven to be the best: {why}"
        warnings.warn(best.message, optimize.OptimizeWarning, stacklevel=3)
    return result, best


def _first_floor(fit: Fit, factor: float, size: float) -> float:
    if fit.loss == "linear":
        return FLOOR * size
    rounding = factor * LOSS_ROUNDING * len(fit.at(fit.start)) * fit.f_scale**2
    return float(np.clip(rounding, FLOOR * size, MOST_FLOOR * size))


def _below_the_floor(
    objective: Callable[[Any], Any], size: Callable[[Array], float], result: Result, keywords: dict[str, Any]
) -> Result:
    """Solves again with a lower `eps_abs`, for as long as that alone has closed the gap.

    The first rests on a guess at the data's size, which may be far too large. The best point tells better.
    """
    seconds = keywords["time_limit"]
    while result.status is Status.OPTIMAL and result.x is not None:
        if result.gap <= FAR_ABOVE * result.settings.eps_obj * abs(result.fun):
            break
        with np.errstate(all="ignore"):
            rounding = abs(result.upper_bound - float(objective(result.x.copy())))
        squares = size(result.x)
        wanted = np.clip(VALUE_SHARE * abs(result.fun), LEAST_FLOOR * squares, FLOOR * squares)
        floor = max(float(wanted), ROUNDING_MARGIN * rounding)
        if not min(result.gap, result.upper_bound) > FAR_ABOVE * floor:
            break
        seconds = seconds and max(seconds - result.seconds, 1e-3)
        # A checkpoint belongs to one tolerance.
        keywords = dict(keywords, eps_abs=floor, x0=result.x, time_limit=seconds, checkpoint=None)
        if (again := solve_hybrid(objective, **keywords)).x is None:
            return replace(result, status=again.status, success=False, message=again.message)
        result = again
    return result


def read_bounds(bounds: Any, count: int) -> Array:
    """From SciPy's `Bounds`, or its pair of all the lower and all the upper bounds."""
    form = "bounds must be (lower, upper), each a number or one for each parameter"
    try:
        sides = (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else tuple(bounds)
        lower, upper = (np.broadcast_to(np.asarray(side, dtype=float), count) for side in sides)
    except (TypeError, ValueError):
        raise ModelError(f"{form}, of which there are {count}. It is {bounds!r:.80}.") from None
    if wrong := np.flatnonzero(~(lower < upper)).tolist():
        k = wrong[0]
        raise ModelError(
            f"parameter {k} has the bounds {lower[k]} and {upper[k]}. {form}, with lower < upper."
        )
    return np.column_stack([lower, upper])


def read_start(name: str, start: Any) -> Array:
    x = np.atleast_1d(np.asarray(start, dtype=float))
    if x.ndim != 1 or not x.size or not np.isfinite(x).all():
        raise ModelError(f"{name} must be one finite number for each parameter, not {start!r:.60}.")
    return x


def check_start(name: str, start: Array, bounds: Array) -> None:
    if outside := np.flatnonzero((start < bounds[:, 0]) | (start > bounds[:, 1])).tolist():
        k = outside[0]
        raise ModelError(f"{name}[{k}] is {start[k]}, which is outside its bounds {bounds[k].tolist()}.")


def check_finite_at_start(fit: Fit) -> None:
    first = fit.at(fit.start)
    if wrong := np.flatnonzero(~np.isfinite(first)).tolist():
        raise ModelError(
            f"residual {wrong[0]} is {first[wrong[0]]} at x0, so the residuals are not finite in the initial "
            "point. Look for a NaN or an infinity in the data, or choose another start."
        )


def _keywords(options: dict[str, Any]) -> dict[str, Any]:
    """The options of `solve_hybrid` that SciPy's stand for."""
    known = inspect.signature(solve_hybrid).parameters.keys() - {"problem", "args", "maximize", "x0"}
    if unknown := options.keys() - known - LOCAL_OPTIONS - {"verbose"}:
        raise TypeError(
            f"unexpected keyword argument {min(unknown)!r}: neither SciPy nor a fit has that option."
        )
    keywords = {name: value for name, value in options.items() if name in known}
    if keywords.get("callback") is not None:
        keywords["callback"] = on_each_better_point(keywords["callback"], "cost")
    return {"progress": bool(options.get("verbose"))} | keywords


def _why_unproven(fit: Fit, result: Result, refusal: ModelError | None) -> str:
    if refusal is not None:
        return f"the function cannot be traced. {refusal}"
    if free := np.flatnonzero(~np.isfinite(fit.bounds).all(axis=1)).tolist():
        which = f"parameter {free[0]} lacks" if len(free) == 1 else f"the parameters {free} lack"
        return (
            f"{which} finite bounds, so the search could not cover every value. Give bounds=(lower, upper)."
        )
    return f"the gap is still open, with a lower bound of {result.lower_bound:.6g}: {result.message}"
