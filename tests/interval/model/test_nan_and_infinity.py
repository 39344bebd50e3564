"""Functions that go on after a NaN or an infinity, on a part of the box that samples would miss."""

import math
from collections import defaultdict

import numpy as np
import pytest
from scipy import stats

from hybrid import solve_hybrid
from hybrid.inputs.load import build_model
from interval.model.errors import TraceError
from interval.model.tracing.checks import Comparison
from tests.support.oracle import estimate

BOUNDS = [(-1e-6, 4), (0, 4)]
POINTS = np.array([(a, b) for a in (-1e-6, 0, 0.5, 1, 3.5) for b in (0, 0.25, 1, 4)], dtype=float)


@pytest.fixture(autouse=True)
def unchecked(monkeypatch):
    monkeypatch.setattr(Comparison, "check_samples", lambda self: None)


def guarded_ratio(x):
    ratio = 0.0
    if x[0] > 0 and x[1] > 0:
        ratio = np.log(x[0]) / x[1]
    return 1 if np.tanh(ratio) * x[0] > 0.3 else 2


def newton(x):
    u = x[1]
    for turn in range(6):
        step = (u * u - 2) / (2 * u)
        u = u - step
        if abs(u * u - 2) < 1e-2:
            return turn
    return -1


def division_under_another_handler(x):
    try:
        ratio = math.cos(x[0]) / x[1]
    except KeyError:
        return 7
    return -5 if x[1] == 0 else ratio


def read_of_a_defaultdict(x):
    seen = defaultdict(float)
    if x[0] < 0:
        seen["low"] += 1
    return len(seen) + x[1]


def slices_with_terms(x):
    part = slice(int(x[1]), None) if x[0] < 0 else slice(int(x[1] / 2), None)
    return sum([1, 2, 4, 8, 16][part])


TRACED = {
    "log": lambda x: 1 if np.log(x[0]) > 1 else 2,
    "settled log": lambda x: 1 if np.log(x[0]) < 9 else 2,
    "sqrt": lambda x: 1 if np.sqrt(x[0]) > 1 else 2,
    "quotient": lambda x: 1 if (x[0] - 1) / x[1] >= 2 else 2,
    "reversed quotient": lambda x: 1 if -3 * ((x[0] - 1) / x[1]) + 1 >= x[0] else 2,
    "cancelled divisor": lambda x: 1 if 1 / (x[0] - x[1]) < 0.7 else 2,
    "two poles": lambda x: 1 if np.log10(x[0]) - x[1] ** -2 < -1.5 else 2,
    "equality": lambda x: 1 if np.log(x[1]) == 0 else 2,
    "truth": lambda x: 1 if np.log(x[1]) else 2,
    "and": lambda x: 1 if (np.log(x[0]) < 1) & (x[1] <= 2) else 2,
    "or": lambda x: 1 if (np.log(x[0]) < -1) | (x[1] >= 2) else 2,
    "any": lambda x: 1 if np.any(np.log(x) < -1) else 2,
    "mask": lambda x: x[np.log(x) < 0.5].sum(),
    "selected pole": lambda x: 1 if (np.log(x[1]) if x[0] > 0.7 else 1 / x[1]) > 0.5 else 2,
    "root of a pole": lambda x: 1 if math.sqrt(2 / x[1]) > 2 else 2,
    "guarded ratio": guarded_ratio,
    "newton": newton,
    "equality after a product": lambda x: 1 if x[1] * np.log(x[1]) != 0 else 2,
    "max": lambda x: max(0.5, np.sqrt(x[0])),
    "min": lambda x: min(x[1], 0.7, x[0] ** 1.5),
    "max of a NaN first": lambda x: max(np.sqrt(x[0]), 0.5),
    "nested max": lambda x: 1 if min(1.5, max(0.5, np.sqrt(x[0])), np.sqrt(x[1] - 1)) < 0.7 else 2,
    "penalty with a pole": lambda x: max(0, (x[0] * x[1] - 1) / (x[0] + x[1] - 2.2) + np.sqrt(x[0])),
    "guarded size": lambda x: 1 if np.sin(np.log(abs(x[0])) if x[0] != 0 else 0) > 0 else 2,
    "guarded log": lambda x: np.exp(np.log(max(x[0], 0))) if max(x[0], 0) > 0 else -1,
    "power of a complex zero": lambda x: ((1j * x[1]) ** 0.7).real,
    "on a cut": lambda x: np.sqrt(1 - 2 * (x[1] + 0j) ** 2).imag + np.angle((x[0] + 0j) / (1 + x[1])),
    "mended zero": lambda x: np.sqrt(np.sin(x[0] + 0j) * (x[1] - 2) + 0j).imag,
    "another handler": division_under_another_handler,
    "defaultdict": read_of_a_defaultdict,
    "slices": slices_with_terms,
    "float64": lambda x: np.float64(x[0]) * np.float64(x)[1],
}


@pytest.mark.parametrize("name", TRACED)
def test_the_trace_has_a_value_wherever_the_function_has(name):
    with np.errstate(all="ignore"):
        expected = [float(TRACED[name](point.copy())) for point in POINTS]
    found = estimate(build_model(TRACED[name], BOUNDS).objective, POINTS)
    assert list(found) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x: 1 if x[1] * np.log(x[1]) > 1 else 2, "division by zero"),
        (lambda x: 1 if 1 / -x[1] > -1 else 2, "division by zero"),
        (lambda x: 1 if np.log(x[0]) <= np.log(x[1]) else 2, "division by zero"),
        (lambda x: 1 if np.exp(-1 / x[1]) > 0.5 else 2, "division by zero"),
        (lambda x: 1 if 3 * (np.sqrt(x[0]) > 1) > x[1] else 2, "may be NaN"),
        (lambda x: np.exp(stats.expon.logpdf(x[0])), "whole region"),
        (lambda x: max(-700, stats.uniform.logpdf(x[0], 0, 5) + x[1]), "whole region"),
        (lambda x: np.logaddexp(stats.expon.logpdf(x[0]), x[1]), "whole region"),
        (lambda x: np.exp(np.log(stats.expon.pdf(x[0])) / 2), "whole region"),
        (lambda x: sorted([2, np.sqrt(x[0]), x[1], 1])[0], "sorts by values"),
        (lambda x: np.sqrt(-(x[0] + 0j)).imag, "imaginary zero"),
        (lambda x: np.log((x[0] + 0j) ** 2 - 1).imag, "imaginary zero"),
        (lambda x: np.angle(1 / (x[0] + 0j)), "imaginary zero"),
    ],
)
def test_a_value_that_the_trace_would_lose_is_refused(function, cause):
    with pytest.raises(TraceError, match=cause):
        build_model(function, BOUNDS)


@pytest.mark.parametrize(
    "use",
    [np.sum, lambda s: s.mean(), lambda s: s.dropna().iloc[1], lambda s: math.sin(s.cumsum().iloc[-1])],
)
def test_pandas_gets_no_chance_to_skip_a_nan(use):
    data = pytest.importorskip("pandas").Series([1.0, 0.0, 2.0])
    with pytest.raises(TraceError, match="skips NaN"):
        build_model(lambda x: use(np.sqrt(data + x[0])), BOUNDS)
    assert build_model(lambda x: use(np.sqrt(data + x[1])), BOUNDS).objective is not None


def test_an_optimum_at_a_pole_is_found():
    result = solve_hybrid(lambda n: n[0] if np.log(n[0]) < 1 else 9, [(0, 5)], integrality=True)
    assert (result.status, result.lower_bound, result.upper_bound) == ("optimal", 0, 0)


def test_a_point_where_pythons_floats_raise_is_no_answer():
    with pytest.raises(TraceError, match="raises ZeroDivisionError"):
        solve_hybrid(lambda n: n[0] if 1 / float(n[0]) > 0.4 else 9, [(0, 5)], integrality=True)
