"""Corners where a trace could part from NumPy. A Problem has no check at sample points to hide them."""

import itertools
import warnings
from fractions import Fraction

import numpy as np
import pytest
import scipy.special
from scipy.optimize import NonlinearConstraint

from hybrid import Problem, solve_hybrid
from hybrid.inputs.load import build_model
from interval.model.errors import TraceError
from tests.support.oracle import estimate, value

POINTS = np.array(list(itertools.product([-1.5, 0, 0.5, 1, 2], repeat=3)))
MASK = np.array([True, False, True])

AGREE = {
    "initial_of_numpy": lambda x: np.max(x, initial=np.int64(1)),
    "initial_fraction": lambda x: np.sum(x, initial=Fraction(1, 2)),
    "any_of_one": lambda x: 1 * np.any(x[:1]),
    "running_or": lambda x: np.logical_or.accumulate(x).sum(),
    "hypot_of_one": lambda x: np.hypot.reduce(x[:1]),
    "sum_as_integers": lambda x: np.sum(x, dtype=int),
    "running_count": lambda x: np.cumsum(x > 0, dtype=int).sum(),
    "not_below_infinity": lambda x: np.where(~(x[0] < np.inf), 1, x[1]),
    "not_finite": lambda x: np.where(~np.isfinite(x[0]), 1, x[1]),
    "root_below_infinity": lambda x: np.where(np.sqrt(x[0]) < np.inf, x[1], x[0] ** 0.5),
    "zero_times_log_of_root": lambda x: scipy.special.xlogy(x[0], np.sqrt(x[1] + 0.25)),
    "no_degrees_of_freedom": lambda x: np.var(x, ddof=4),
    "array_of_conditions": lambda x: np.piecewise(x, np.stack([x < 0, x >= 1]), [1, 2]).sum(),
    "list_as_one_condition": lambda x: np.piecewise(x[:2], [x[0] < 0, x[1] >= 1], [1, 2]).sum(),
    "pieces_of_a_scalar": lambda x: np.piecewise(x[0], [x[0] < 0, x[0] < 1], [1, 2, 3]),
    "reciprocal_of_two": lambda x: np.reciprocal(np.full_like(x, 2)) @ x,
    "large_product": lambda x: np.prod(np.full_like(x, 10**10)) * x[0],
    "negative_zero": lambda x: np.copysign(x[0], -0.0),
    "nothing_to_replace": lambda x: np.nan_to_num(np.append(x, np.nan), nan=2).sum() + np.fmax(x[0], x[1]),
    "extremes_of_conditions": lambda x: 1 * np.maximum(x[0] > 0, x[1] > 0) + np.min(x > 0),
    "choice_of_conditions": lambda x: np.where(x > 0, x > 1, x < -1).sum(),
    "differences": lambda x: np.diff(1 * (x > 0), prepend=x[0]).prod() + np.diff(x, 2)[0],
    "remainders": lambda x: (x[0] + 5) % x[1] + x[0] // x[1] + 7 % x[2] + np.fmod(-7, x[2]),
    "ties": lambda x: np.round(10 * x, -1).sum() + np.round(x / 2, 1).sum(),
    "beyond_the_knots": lambda x: np.interp(x, [-1.5, 0, 1], [3, 1, 2], left=7, right=9).sum(),
    "crossed_clip": lambda x: np.clip(x, 1, -1).sum() + np.clip(0.5, x[0], x[1]),
    "norms": lambda x: sum(np.linalg.norm(x, order) for order in (0.5, 3, -np.inf)),
}
REFUSED = {
    "fmax": (lambda x: np.fmax(np.sqrt(x[0]), -1), "replaces NaN"),
    "nan_to_num": (lambda x: np.nan_to_num(x * np.log(x)), "replaces NaN"),
    "condition_plus_mask": (lambda x: (x > 0) + MASK, "both ways"),
    "maximum_plus_condition": (lambda x: np.maximum(x > 0, x < -1) + (x > 1), "both ways"),
    "choice_plus_condition": (lambda x: np.where(x > 0, x > 1, x < -1) + (x > 1), "both ways"),
    "matrix_product": (lambda x: MASK @ (x > 0), "both ways"),
    "inner_product": (lambda x: np.inner(MASK, x > 0), "both ways"),
    "changes_of_sign": (lambda x: np.diff(x > 0), "no difference"),
    "missing_brackets": (lambda x: (x[0] > 0) & x[1] < 3, "brackets"),
    "bits": (lambda x: (x[0] > 0) & 2, "take conditions"),
    "negative_order": (lambda x: np.linalg.norm(x, -1), "order -1"),
    "bytes": (lambda x: x.astype(np.uint8), "wrap around"),
    "masked_data": (lambda x: x * np.ma.array([1, 2, 3], mask=MASK), "masked array"),
}


@pytest.mark.parametrize("name", AGREE)
def test_a_corner_has_numpys_value_and_domain(name):
    problem = Problem()
    problem.minimize(AGREE[name](problem.variable("x", -3, 3, shape=3)))
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        expected = np.array([float(AGREE[name](point.copy())) for point in POINTS])
    expected[np.isinf(expected)] = np.nan
    assert estimate(problem.model().objective, POINTS) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("name", REFUSED)
def test_what_a_graph_would_read_otherwise_is_refused(name):
    function, cause = REFUSED[name]
    with pytest.raises(TraceError, match=cause):
        function(Problem().variable("x", -3, 3, shape=3))


def test_a_function_cannot_look_a_value_up_but_a_problems_variable_may_be_a_key():
    with pytest.raises(TraceError, match="a set, a dictionary"):
        build_model(lambda x: {17: 1, 18: 2}.get(x[0], 0), [(0, 500)])
    x = Problem().variable("x")
    assert {x: 3}[x] == 3


@pytest.mark.parametrize(
    "constraint",
    [lambda x: np.sqrt(x[0]) <= np.inf, NonlinearConstraint(lambda x: np.sqrt(x[0]), -np.inf, np.inf)],
)
def test_a_constraint_with_no_finite_side_keeps_its_domain(constraint):
    result = solve_hybrid(lambda x: x[0], [(-1, 1)], constraints=constraint, mode="interval", threads=1)
    assert -1e-6 < result.lower_bound <= 0 <= result.upper_bound


def test_a_variable_fixed_at_a_whole_number_is_a_whole_exponent():
    objective = build_model(lambda x: x[0] ** x[1], [(-2, 2), (3, 3)]).objective
    assert value(objective, [-2, 3]) == (-8, -8)
