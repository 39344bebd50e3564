"""`hybrid.curve_fit`, which takes the place of `scipy.optimize.curve_fit`."""

import inspect
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import linalg, optimize

from hybrid.scipy_api.fitting import Fit, best_fit, check_start, read_bounds, read_start
from interval.model.errors import ModelError
from interval.search import Array


def curve_fit(
    f: Callable[..., Any],
    xdata: Any,
    ydata: Any,
    p0: Any = None,
    sigma: Any = None,
    absolute_sigma: bool = False,
    check_finite: bool | None = None,
    bounds: Any = (-np.inf, np.inf),
    method: str | None = None,
    jac: Any = None,
    *,
    full_output: bool = False,
    nan_policy: str | None = None,
    **options: Any,
) -> Any:
    """Find the best fit of `f(xdata, *parameters)` to `ydata`, and prove it.

    It takes and returns what `scipy.optimize.curve_fit` does. A fit that is not proven best comes with an
    `OptimizeWarning` that says why.

    Args:
        f: the model, written with NumPy.
        xdata: where the measurements were taken.
        ydata: the measurements.
        p0: a first guess, which is needed only if the signature of `f` does not tell how many parameters it
            has.
        sigma: the standard deviations of `ydata`, or their covariance matrix.
        absolute_sigma: take `sigma` as it is for the covariance, and do not scale it to the residuals.
        check_finite: refuse data that hold a NaN or an infinity.
        bounds: `(lower, upper)`, each with a value for every parameter. The proof covers all that lies
            between them.
        method: has no effect.
        jac: a function for the Jacobian, which is used for the covariance and never for the proof.
        full_output: also return `infodict`, a message and a status. `infodict["result"]` is the `Result` for
            the sum of the squared weighted residuals.
        nan_policy: "raise", or "omit" to leave out the points with a NaN.
        **options: SciPy's `loss` and `f_scale`, and the keywords of `solve_hybrid`. Here `time_limit` is 60
            seconds by default, or 5 if a bound is missing.

    Returns:
        The best parameters and their estimated covariance matrix, and more with `full_output`.
    """
    count = _parameter_count(f) if p0 is None else len(read_start("p0", p0))
    sides = read_bounds(bounds, count)
    start = _default_start(sides) if p0 is None else read_start("p0", p0)
    check_start("p0", start, sides)
    xdata = _column_as_array(f, xdata, start, sides)
    x, y, sigma = _read_data(xdata, ydata, sigma, check_finite, nan_policy)
    _check_shape(f, x, y, start)
    weigh = _weighing(sigma, len(y))

    def residuals(parameters: Any) -> Any:
        return weigh(f(x, *parameters) - y)

    def jacobian(parameters: Array) -> Any:
        given = np.asarray(jac(x, *parameters), dtype=float)
        return weigh(given if options.get("col_deriv") else given.T).T

    slopes = jacobian if callable(jac) else None
    fit = Fit(residuals, start, sides, slopes, options.pop("loss", "linear"), options.pop("f_scale", 1.0))
    result, best = best_fit(fit, 1.0, lambda _: weigh(y) ** 2, options)
    covariance = _covariance(best, absolute_sigma, has_bounds=bool(np.isfinite(sides).any()))
    if not full_output:
        return best.x, covariance
    return (
        best.x,
        covariance,
        {"nfev": best.nfev, "fvec": best.fun, "result": result},
        best.message,
        best.status,
    )


def _parameter_count(f: Callable[..., Any]) -> int:
    kinds = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
    count = sum(each.kind in kinds for each in inspect.signature(f).parameters.values()) - 1
    if count < 1:
        raise ModelError("Unable to determine number of fit parameters. Give p0, with a value for each.")
    return count


def _default_start(bounds: Array) -> Array:
    """The middle of a range, or 1 away from its only end, or else 1."""

    def choose(low: float, high: float) -> float:
        if np.isfinite(low):
            return low / 2 + high / 2 if np.isfinite(high) else low + 1
        return high - 1 if np.isfinite(high) else 1.0

    return np.array([choose(*pair) for pair in bounds])


def _column_as_array(f: Callable[..., Any], xdata: Any, start: Array, bounds: Array) -> Any:
    """An array is traced far faster than a column of pandas. But the model may need the column's methods."""
    if isinstance(xdata, np.ndarray) or getattr(xdata, "ndim", None) != 1:
        return xdata
    points = [start, *(np.clip(start + step * (1 + np.abs(start)), *bounds.T) for step in (0.1, -0.1))]
    with suppress(Exception), np.errstate(all="ignore"):  # whatever the model raises for an array
        array = np.asarray(xdata, dtype=float)
        if all(np.allclose(f(array, *p), f(xdata, *p), 1e-12, 0, equal_nan=True) for p in points):
            return array
    return xdata


def _read_data(
    xdata: Any, ydata: Any, sigma: Any, check_finite: bool | None, nan_policy: str | None
) -> tuple[Any, Array, Array | None]:
    """As in SciPy, `xdata` may be any object that the function understands."""
    if nan_policy not in (None, "raise", "omit"):
        raise ModelError(f"nan_policy must be None, 'raise' or 'omit', not {nan_policy!r:.60}.")
    is_numeric = isinstance(xdata, list | tuple | np.ndarray)
    x, y = np.asarray(xdata, dtype=float) if is_numeric else xdata, np.asarray(ydata, dtype=float)
    sigma = None if sigma is None else np.asarray(sigma, dtype=float)
    if y.ndim != 1 or not y.size:
        raise ModelError(f"ydata must be a 1-D array that is not empty, but its shape is {y.shape}.")
    if sigma is not None and sigma.size != 1 and sigma.shape not in (y.shape, y.shape * 2):
        raise ModelError(f"sigma has the shape {sigma.shape}, but ydata has {len(y)} values.")
    if nan_policy == "omit":
        if not is_numeric or x.shape[-1:] != y.shape:
            raise ModelError(
                f"to omit NaNs, xdata must be an array whose last axis has the length of ydata, {len(y)}."
            )
        kept = ~(np.isnan(y) | np.isnan(x).reshape(-1, len(y)).any(axis=0))
        if not kept.any():
            raise ModelError("every point has a NaN in xdata or ydata, so none is left to fit.")
        if sigma is not None and sigma.size != 1:
            sigma = sigma[np.ix_(*[kept] * sigma.ndim)]
        return _read_data(x[..., kept], y[kept], sigma, check_finite, None)
    for name, values in (("xdata", x if is_numeric and check_finite is not False else 0.0), ("ydata", y)):
        if not np.isfinite(values).all():
            place = np.argwhere(~np.isfinite(values))[0].tolist()
            kind = "NaN" if np.isnan(np.asarray(values)[tuple(place)]) else "infinite"
            raise ModelError(
                f"{name}{place} is {kind}, and the data must not contain infs or NaNs. "
                'Drop that point, or pass nan_policy="omit" to drop each NaN.'
            )
    return x, y, sigma


def _check_shape(f: Callable[..., Any], x: Any, y: Array, start: Array) -> None:
    with np.errstate(all="ignore"):
        shape = np.shape(f(x, *start))
    if shape not in ((), (1,), y.shape):
        raise ModelError(
            f"the model returns values of the shape {shape} for xdata, but ydata has the length {len(y)}. "
            "Give xdata and ydata the same length."
        )


def _weighing(sigma: Array | None, count: int) -> Callable[[Any], Any]:
    """It makes the errors along the last axis independent, and of unit variance."""
    if sigma is None:
        return lambda values: values
    if len(wrong := np.argwhere(np.isnan(sigma) if sigma.ndim == 1 else ~np.isfinite(sigma))):
        raise ModelError(f"sigma{wrong[0].tolist() or ''} is {sigma[tuple(wrong[0])]}. Drop that point.")
    if sigma.ndim == 2 and sigma.size != 1:
        try:
            inverse = linalg.solve_triangular(linalg.cholesky(sigma, lower=True), np.eye(count), lower=True)
        except linalg.LinAlgError:
            raise ModelError("sigma must be positive definite, since it is a covariance matrix.") from None
        return lambda values: values @ inverse.T
    if not sigma.all():
        raise ModelError(f"sigma[{np.flatnonzero(sigma == 0)[0]}] is 0, which would give an infinite weight.")
    if (is_ignored := np.isinf(sigma)).any():
        weights, finite = np.where(is_ignored, 0.0, 1.0), np.where(is_ignored, 1.0, sigma)
        return lambda values: values / finite * weights
    deviations = float(sigma.item()) if sigma.size == 1 else sigma
    return lambda values: values / deviations


def _covariance(best: Any, absolute_sigma: bool, has_bounds: bool) -> Array:
    """The inverse of J'J. As in SciPy, only a fit with bounds falls back on the pseudo-inverse."""
    rows, count = best.jac.shape
    if (absolute_sigma or rows > count) and np.isfinite(best.jac).all():
        lengths = np.linalg.norm(best.jac, axis=0)  # scaled by these, units do not decide the rank
        lengths[lengths == 0] = 1
        _, values, vectors = linalg.svd(best.jac / lengths, full_matrices=False)
        kept = values > np.finfo(float).eps * max(rows, count) * values[0]
        if has_bounds or kept.sum() == count:
            root = vectors[kept] / values[kept, None] / lengths
            return np.asarray(root.T @ root * (1 if absolute_sigma else 2 * best.cost / (rows - count)))
    warnings.warn(
        "Covariance of the parameters could not be estimated", optimize.OptimizeWarning, stacklevel=3
    )
    return np.full((count, count), np.inf)
