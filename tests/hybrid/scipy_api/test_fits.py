"""`curve_fit` and `least_squares` return what SciPy's do, and the best fit where those miss it."""

import numpy as np
import pytest
from scipy import optimize, special

import hybrid
from interval.model.limits import Limit
from interval.model.tracing import arrays

T = np.linspace(0, 4, 30)
NOISE = 0.05 * np.cos(7 * T**2)
BOUNDS = ([0, 0, -1], [10, 5, 1])
TIGHT = {"ftol": 1e-15, "xtol": 1e-15, "gtol": 1e-15}


def decay(t, height, rate, offset):
    return height * np.exp(-rate * t) + offset


Y = decay(T, 2.5, 1.3, 0.5) + NOISE
COVARIANCE = 0.01 * 0.5 ** np.abs(np.subtract.outer(np.arange(30), np.arange(30)))


@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"sigma": 0.1 + T},
        {"sigma": 0.1 + T, "absolute_sigma": True},
        {"sigma": COVARIANCE},
        {"p0": [1, 1, 0], "method": "trf", "maxfev": 5000},
        {"jac": lambda t, a, b, c: np.c_[np.exp(-b * t), -a * t * np.exp(-b * t), t**0], "sigma": 1 + T},
        {"bounds": optimize.Bounds([0, 0, -1], [10, 1.1, 1])},
        {"loss": "soft_l1", "f_scale": 0.03, "eps_obj": 1e-4},
    ],
)
def test_curve_fit_agrees_with_scipy(arguments):
    arguments = {"bounds": BOUNDS} | arguments
    theirs = optimize.curve_fit(
        decay, T, Y, **{k: v for k, v in arguments.items() if k != "eps_obj"}, **TIGHT
    )
    best, covariance, info, message, code = hybrid.curve_fit(
        decay, list(T), list(Y), full_output=True, **arguments
    )
    assert np.allclose(best, theirs[0], rtol=1e-6)
    assert np.allclose(covariance, theirs[1], rtol=1e-4)
    assert (info["result"].status, message, code) == ("optimal", info["result"].message, 2)
    if "loss" not in arguments:
        assert np.sum(info["fvec"] ** 2) == pytest.approx(info["result"].fun, rel=1e-10)


def test_a_frequency_that_scipy_misses():
    def wave(t, height, frequency):
        return height * np.sin(frequency * t)

    y, bounds = wave(T, 2, 11) + NOISE, ([0, 0], [5, 20])
    assert abs(optimize.curve_fit(wave, T, y, [1, 1], bounds=bounds)[0][1] - 11) > 1
    assert hybrid.curve_fit(wave, T, y, [1, 1], bounds=bounds)[0] == pytest.approx([2, 11], abs=0.05)


@pytest.mark.parametrize("unit", [1e-12, 1, 1e9])
@pytest.mark.parametrize("noise", [0, 1])
def test_units_do_not_matter_and_exact_data_close(unit, noise):
    y = decay(T, 2.5, 1.3, 0) + noise * NOISE
    right = optimize.least_squares(lambda p: decay(T, *p) - y, [2, 1, 0], "cs", **TIGHT).x
    scale = np.array([unit, 1, unit])
    bounds = np.array(BOUNDS) * scale
    best, covariance = hybrid.curve_fit(decay, T, unit * y, sigma=unit, absolute_sigma=True, bounds=bounds)
    assert np.allclose(best / scale, right, atol=1e-7)
    jacobian = np.c_[np.exp(-right[1] * T), -right[0] * T * np.exp(-right[1] * T), T**0]
    assert np.allclose(covariance / np.outer(scale, scale), np.linalg.inv(jacobian.T @ jacobian), rtol=1e-4)
    found = hybrid.least_squares(lambda p: decay(T, *p) - unit * y, [unit, 1, 0], bounds=bounds)
    assert found.outcome == "optimal"
    assert np.allclose(found.x / scale, right, atol=1e-7)


def test_a_polynomial_needs_no_bounds():
    best, _ = hybrid.curve_fit(lambda t, a, b, c: a * t**2 + b * t + c, T, Y)
    assert np.allclose(best, np.polyfit(T, Y, 2), rtol=1e-9)


@pytest.mark.parametrize("loss", ["linear", "soft_l1", "huber", "cauchy", "arctan"])
def test_least_squares_agrees_with_scipy(loss):
    def misses(p, t, *, y):
        return [p[0] * np.exp(-p[1] * a) - b for a, b in zip(t, y, strict=True)]

    y = Y[::3] - 0.5 + (np.arange(10) == 4)
    arguments = {"bounds": (0, 5), "loss": loss, "f_scale": 0.2, "args": (T[::3],), "kwargs": {"y": y}}
    theirs = optimize.least_squares(misses, [2, 1], **arguments, **TIGHT)
    ours = hybrid.least_squares(misses, [2, 1], **arguments, **TIGHT)
    assert ours.keys() >= theirs.keys()
    assert (ours.success, ours.outcome) == (True, "optimal")
    assert ours.lower_bound <= theirs.cost <= ours.upper_bound * (1 + 1e-12) <= theirs.cost * (1 + 1e-7)
    for name in ("x", "cost", "fun", "jac", "active_mask"):
        assert np.allclose(ours[name], theirs[name], atol=1e-5), name


def test_a_callback_gets_scipy_s_arguments():
    seen = []

    def callback(intermediate_result):
        seen.append(intermediate_result.cost)

    found = hybrid.least_squares(lambda p: decay(T, *p) - Y, [1, 1, 0], bounds=BOUNDS, callback=callback)
    assert seen[-1] == pytest.approx(found.cost)


def test_constraints_and_integers_are_kept():
    best, _ = hybrid.curve_fit(
        decay, T, Y, bounds=BOUNDS, integrality=[0, 1, 0], constraints=lambda p: p[0] + p[2] <= 2.5
    )
    assert best[1] == 1
    assert best[0] + best[2] == pytest.approx(2.5)


@pytest.mark.parametrize(
    ("model", "options", "cause"),
    [
        (decay, {"node_limit": 50}, r"parameters \[0, 1, 2\] lack finite bounds"),
        (decay, {"bounds": BOUNDS, "node_limit": 1}, "gap is still open"),
        (
            lambda t, a, b, c: decay(t, a, b, c) + 0 * special.jv(0.5, b),
            {"bounds": BOUNDS, "evolution": {"generations": 5}},
            "cannot be traced",
        ),
    ],
)
def test_an_unproven_fit_is_returned_with_the_reason(model, options, cause):
    with pytest.warns(optimize.OptimizeWarning, match=f"not proven to be the best.*{cause}"):
        best, _ = hybrid.curve_fit(model, T, Y, **options)
    assert np.allclose(best, optimize.curve_fit(decay, T, Y, **TIGHT)[0], rtol=1e-6)


def test_nans_can_be_omitted():
    y = np.where(np.arange(30) == 3, np.nan, Y)
    arguments = {"sigma": 1 + T, "bounds": BOUNDS, "nan_policy": "omit"}
    right = optimize.curve_fit(decay, np.delete(T, 3), np.delete(Y, 3), sigma=1 + np.delete(T, 3), **TIGHT)
    assert np.allclose(hybrid.curve_fit(decay, T, y, **arguments)[0], right[0], rtol=1e-6)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ydata": np.where(np.arange(30) == 3, np.nan, Y)}, r"ydata\[3\] is NaN"),
        ({"xdata": np.where(np.arange(30) == 5, np.inf, T)}, r"xdata\[5\] is infinite"),
        ({"ydata": Y[1:]}, r"shape \(30,\) for xdata, but ydata has the length 29"),
        ({"ydata": []}, "not empty"),
        ({"sigma": T}, r"sigma\[0\] is 0"),
        ({"sigma": T[1:]}, "sigma has the shape"),
        ({"sigma": np.where(T > 0, 1, np.nan)}, r"sigma\[0\] is nan"),
        ({"ydata": np.nan * Y, "nan_policy": "omit"}, "every point has a NaN"),
        ({"sigma": -COVARIANCE}, "positive definite"),
        ({"bounds": [(0, 10), (0, 5), (-1, 1)]}, r"bounds must be \(lower, upper\)"),
        ({"bounds": ([0, 6, 0], 5)}, "parameter 1 has the bounds 6.0 and 5.0"),
        ({"p0": [1, 7, 0]}, r"p0\[1\] is 7.0, which is outside"),
        ({"loss": "square"}, "loss must be one of"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        hybrid.curve_fit(decay, **{"xdata": T, "ydata": Y, "bounds": BOUNDS} | changes)


def test_a_nan_behind_the_residuals_is_named():
    with pytest.raises(ValueError, match="residual 1 is nan at x0"):
        hybrid.least_squares(lambda p: p[0] - np.array([1, np.nan]), [0], bounds=(-5, 5))


@pytest.mark.parametrize("trend", [1.7e9 + 0 * T, 1e9 * (1 + T)], ids=["offset", "drift"])
def test_large_data_do_not_hide_their_signal_below_the_tolerance(trend, tmp_path):
    best, _, info, *_ = hybrid.curve_fit(
        lambda t, scale, frequency: scale * trend + np.sin(frequency * t),
        T,
        trend + np.sin(7.3 * T) + NOISE,
        p0=[1, 1],
        bounds=([0, 0], [2, 10]),
        full_output=True,
        mode="interval",
        checkpoint=tmp_path / "fit.checkpoint",
    )
    assert best[1] == pytest.approx(7.3, abs=0.01)
    assert info["result"].status == "optimal"
    assert info["result"].gap < 0.5 * np.sum(NOISE**2)


def test_a_far_start_does_not_loosen_the_tolerance():
    fit = hybrid.least_squares(
        lambda p: p[0] + np.sin(p[1] * T) - np.sin(7.3 * T),
        [5e9, 1],
        bounds=([-1e10, 0], [1e10, 10]),
        mode="interval",
    )
    assert fit.outcome == "optimal"
    assert fit.x == pytest.approx([0, 7.3], abs=1e-3)


def test_a_jacobian_may_come_by_columns():
    arguments = {"jac": lambda t, a, b: np.array([t, t**2]), "col_deriv": True}
    ours, theirs = (
        each.curve_fit(lambda t, a, b: a * t + b * t**2, T, Y, **arguments) for each in (hybrid, optimize)
    )
    assert np.allclose(ours[1], theirs[1], rtol=1e-6, atol=0)


def test_a_nan_is_named_whatever_the_tolerance():
    with pytest.raises(hybrid.ModelError, match="residual 1 is nan"):
        hybrid.least_squares(lambda p: p - np.array([1, np.nan]), [0, 0], bounds=(-5, 5), eps_abs=1e-9)


def test_a_fit_that_is_too_large_to_trace_comes_with_a_warning(monkeypatch):
    monkeypatch.setattr(arrays, "NODES", Limit(20, "operations in a model"))
    arguments = {"bounds": BOUNDS, "loss": "soft_l1"}
    with pytest.warns(optimize.OptimizeWarning, match="cannot be traced.*over the limit"):
        best, _ = hybrid.curve_fit(decay, T, Y, evolution={"generations": 3}, **arguments)
    assert np.allclose(best, optimize.curve_fit(decay, T, Y, **arguments, **TIGHT)[0], rtol=1e-5)


@pytest.mark.parametrize("loss", ["cauchy", "arctan"])
def test_a_wild_datum_does_not_loosen_the_tolerance_of_a_robust_loss(loss):
    y = np.where(np.arange(30) == 4, 1e20, 2 * np.sin(11 * T) + NOISE)
    best, _, info, *_ = hybrid.curve_fit(
        lambda t, w: 2 * np.sin(w * t),
        T,
        y,
        [1],
        bounds=(0, 14),
        loss=loss,
        full_output=True,
        mode="interval",
    )
    assert best == pytest.approx([11], abs=0.05)
    assert info["result"].status == "optimal"
    assert info["result"].gap < 1e-6 * info["result"].fun


@pytest.mark.parametrize("unit", [1e15, 1e34])
def test_a_parameter_far_below_its_start_does_not_loosen_the_tolerance(unit):
    fit = hybrid.least_squares(
        lambda p: p[0] * unit * T + np.sin(p[1] * T) - T - np.sin(7.3 * T) - NOISE,
        [1, 1],
        bounds=([0, 0], [2, 10]),
        mode="interval",
    )
    assert fit.outcome == "optimal"
    assert fit.x * [unit, 1] == pytest.approx([1, 7.3], abs=0.02)
    assert fit.gap < 1e-6 * fit.cost


def test_powell_s_singular_function_closes_at_zero():
    def powell(x):
        return [x[0] + 10 * x[1], x[2] - x[3], (x[1] - 2 * x[2]) ** 2, (x[0] - x[3]) ** 2]

    fit = hybrid.least_squares(powell, [3, -1, 0, 1], bounds=(-4, 5), node_limit=2000)
    assert fit.outcome == "optimal"
    assert fit.cost < 1e-20


@pytest.mark.parametrize(
    "model",
    [
        decay,
        lambda t, *p: decay(t.to_numpy(), *p),
        lambda t, *p: decay(t / t.std(), *p),  # pandas divides by n - 1, and NumPy by n
    ],
)
def test_a_column_of_pandas_means_what_it_means_to_scipy(model):
    frame = pytest.importorskip("pandas").DataFrame({"t": T, "y": Y}, index=np.arange(30)[::-1])
    right, _ = optimize.curve_fit(model, frame.t, frame.y, [1, 1, 0], **TIGHT)
    assert np.allclose(
        hybrid.curve_fit(model, frame.t, frame.y, [0, 0, 0], bounds=BOUNDS)[0], right, rtol=1e-6
    )


@pytest.mark.parametrize("container", ["dict", "frame"])
def test_a_nan_inside_an_object_is_named(container):
    data = {"t": np.where(np.arange(30) == 5, np.nan, T)}
    data = data if container == "dict" else pytest.importorskip("pandas").DataFrame(data)
    with pytest.raises(hybrid.ModelError, match="residual 5 is nan"):
        hybrid.curve_fit(lambda d, a, b, c: decay(d["t"], a, b, c), data, Y, bounds=BOUNDS, time_limit=5)


def test_an_infinite_sigma_ignores_its_point():
    arguments = {"sigma": np.where(T > 3, np.inf, 1 + T), "bounds": BOUNDS}
    ours, theirs = (each.curve_fit(decay, T, Y, **arguments, **TIGHT) for each in (hybrid, optimize))
    assert np.allclose(ours[0], theirs[0], rtol=1e-6)
    assert np.allclose(ours[1], theirs[1], rtol=1e-4)


def test_a_parameter_without_effect_or_bounds_has_no_covariance():
    with pytest.warns(optimize.OptimizeWarning, match="Covariance of the parameters"):
        _, covariance = hybrid.curve_fit(lambda t, a, b: a * t, T, Y)
    assert np.isinf(covariance).all()


def test_complex_residuals_are_named():
    with pytest.raises(hybrid.ModelError, match="complex residuals"):
        hybrid.least_squares(lambda p: p[0] - 1j * T, [0], bounds=(-5, 5))


@pytest.mark.parametrize("loss", ["soft_l1", "huber", "cauchy", "arctan"])
def test_exact_data_close_with_each_loss(loss):
    fit = hybrid.least_squares(
        lambda p: decay(T[::3], *p, 0) - decay(T[::3], 2.5, 1.3, 0), [1, 1], bounds=(0, 5), loss=loss
    )
    assert fit.outcome == "optimal"
    assert fit.x == pytest.approx([2.5, 1.3], rel=1e-6)
